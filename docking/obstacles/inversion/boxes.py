"""Cuboids as rows of numbers, and the compiled geometry of their footprints."""

import math

import numpy as np

from docking.compiled import inlined, kernel
from docking.model.base import Floats
from docking.model.grid import Grid
from docking.model.stack import Stack

X, Y, LENGTH, WIDTH, COS, SIN, HEIGHT = range(7)
COLUMNS = 7

Box = tuple[float, float, float, float, float, float, float]
"""One row. Either side may be the longer; `COS` and `SIN` give the direction of `LENGTH`."""
Lattice = tuple[float, float, float, int, int]
"""A grid as kernels take it: west, south, pixel size, rows, columns."""


def lattice_of(grid: Grid) -> Lattice:
    return float(grid.west_m), float(grid.south_m), float(grid.pixel_m), grid.rows, grid.columns


def running_sums(raster: Floats) -> Floats:
    """`[row, column]`: the sum of the row's pixels before that column."""
    return np.pad(np.cumsum(raster, axis=1, dtype=float), ((0, 0), (1, 0)))


def long_side_angles(boxes: Floats) -> Floats:
    """In radians, 0 to pi."""
    return (np.arctan2(boxes[:, SIN], boxes[:, COS]) + np.pi / 2 * (boxes[:, WIDTH] > boxes[:, LENGTH])) % np.pi


def as_stacks(boxes: Floats) -> tuple[Stack, ...]:
    return tuple(
        Stack(x_m=x, y_m=y, length_m=max(a, b), width_m=min(a, b), angle_deg=angle_deg, height_m=round(height, 3))
        for (x, y, a, b, _, _, height), angle_deg in zip(
            boxes.tolist(), np.degrees(long_side_angles(boxes)).tolist(), strict=True
        )
    )


@inlined
def box_at(boxes: Floats, row: int) -> Box:
    return boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, 3], boxes[row, 4], boxes[row, 5], boxes[row, 6]


@inlined
def put_box(boxes: Floats, row: int, box: Box) -> None:
    for column in range(COLUMNS):
        boxes[row, column] = box[column]


@inlined
def with_face_moved(box: Box, face: int, outward_m: float) -> Box:
    """Faces 0 and 1 end the length, 2 and 3 the width."""
    x, y, length, width, cos, sin, height = box
    shift = outward_m / 2 if face % 2 == 0 else -outward_m / 2
    if face < 2:
        return x + shift * cos, y + shift * sin, length + outward_m, width, cos, sin, height
    return x - shift * sin, y + shift * cos, length, width + outward_m, cos, sin, height


@inlined
def depth_inside(box: Box, x: float, y: float) -> float:
    """How far a point lies from the nearest face; negative outside."""
    east, north = x - box[X], y - box[Y]
    along, across = east * box[COS] + north * box[SIN], north * box[COS] - east * box[SIN]
    return min(box[LENGTH] / 2 - abs(along), box[WIDTH] / 2 - abs(across))


@inlined
def overlap(one: Box, other: Box) -> bool:
    """The separating axis test."""
    east, north = 2 * (other[X] - one[X]), 2 * (other[Y] - one[Y])
    cos = abs(one[COS] * other[COS] + one[SIN] * other[SIN])
    sin = abs(one[COS] * other[SIN] - one[SIN] * other[COS])
    return (
        abs(north * one[COS] - east * one[SIN]) < one[WIDTH] + other[LENGTH] * sin + other[WIDTH] * cos
        and abs(east * one[COS] + north * one[SIN]) < one[LENGTH] + other[LENGTH] * cos + other[WIDTH] * sin
        and abs(north * other[COS] - east * other[SIN]) < other[WIDTH] + one[LENGTH] * sin + one[WIDTH] * cos
        and abs(east * other[COS] + north * other[SIN]) < other[LENGTH] + one[LENGTH] * cos + one[WIDTH] * sin
    )


@inlined
def collides(box: Box, boxes: Floats, count: int, skip: int, skip_too: int) -> bool:
    """Whether `box` overlaps one of the first `count` boxes, but for two rows."""
    for row in range(count):  # noqa: SIM110 (Numba compiles no generator)
        if overlap(box, box_at(boxes, row)) and row != skip and row != skip_too:
            return True
    return False


@inlined
def rows_under(box: Box, lattice: Lattice) -> tuple[int, int]:
    """The range of rows whose centre line meets the footprint."""
    _, south, pixel, rows, _ = lattice
    reach = (box[LENGTH] * abs(box[SIN]) + box[WIDTH] * abs(box[COS])) / 2
    first, last = math.ceil((box[Y] - reach - south) / pixel - 0.5), math.ceil((box[Y] + reach - south) / pixel - 0.5)
    return max(first, 0), min(last, rows)


@inlined
def columns_under(box: Box, lattice: Lattice, row: int) -> tuple[int, int]:
    """The range of a row's pixels whose centre lies in the footprint."""
    west, south, pixel, _, columns = lattice
    north = south + (row + 0.5) * pixel - box[Y]
    per_cos, per_sin = 1 / (box[COS] + 1e-30), 1 / (box[SIN] + 1e-30)
    along, half_along = -north * box[SIN] * per_cos, box[LENGTH] / 2 * abs(per_cos)
    across, half_across = north * box[COS] * per_sin, box[WIDTH] / 2 * abs(per_sin)
    low = (box[X] + max(along - half_along, across - half_across) - west) / pixel - 0.5
    high = (box[X] + min(along + half_along, across + half_across) - west) / pixel - 0.5
    low = min(max(low, 0.0), float(columns))
    return math.ceil(low), math.ceil(min(max(high, low), float(columns)))


@inlined
def sum_under(box: Box, lattice: Lattice, sums: Floats) -> float:
    """The sum of a raster over the footprint, from its `running_sums`."""
    total = 0.0
    first_row, last_row = rows_under(box, lattice)
    for row in range(first_row, last_row):
        first, last = columns_under(box, lattice, row)
        total += sums[row, last] - sums[row, first]
    return total


@kernel
def paint(boxes: Floats, values: Floats, lattice: Lattice) -> Floats:
    """The raster that sums each box's value over its footprint."""
    raster = np.zeros((lattice[3], lattice[4]))
    for index in range(len(boxes)):
        box = box_at(boxes, index)
        first_row, last_row = rows_under(box, lattice)
        for row in range(first_row, last_row):
            first, last = columns_under(box, lattice, row)
            for column in range(first, last):
                raster[row, column] += values[index]
    return raster
