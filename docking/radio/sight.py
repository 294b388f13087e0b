"""Exact 3D line of sight among stacks.

In the kernels, a box is a row of `x, y, cos / length, sin / length, cos / width, sin / width, height`, which maps its
footprint onto the square from -0.5 to 0.5. Its outline, if any, is a run of edges in that square.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from docking.compiled import kernel
from docking.model.base import Bools, Floats, Ints
from docking.model.stack import Stack
from docking.model.yard import Yard

_MOST_BINS_A_SIDE = 512


def at_height(xy_m: ArrayLike, height_m: ArrayLike) -> Floats:
    """Points `(..., 2)` lifted to `(..., 3)`."""
    ground = np.asarray(xy_m, dtype=float)
    return np.concatenate([ground, np.broadcast_to(height_m, ground.shape[:-1])[..., None]], axis=-1)


class StackIndex:
    """Stacks sorted into square bins, so that a ray is tested only against those near its path.

    Ends are `(..., 3)` arrays that broadcast against each other. A ray that only touches a stack is clear.
    """

    def __init__(self, stacks: Sequence[Stack]) -> None:
        self._empty = not stacks
        if self._empty:
            return
        slots = stacks.slot_boxes() if isinstance(stacks, Yard) else np.empty((0, 6))
        slots, stacks = slots[slots[:, 5] > 0], stacks.buildings if isinstance(stacks, Yard) else stacks
        x, y, length, width, angle, height = np.vstack(
            [np.array([s.geometry[:6] for s in stacks], dtype=float).reshape(-1, 6), slots]
        ).T
        cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        self._boxes = np.column_stack([x, y, cos / length, sin / length, cos / width, sin / width, height])
        self._edge_starts, self._edges = _outline_edges(stacks)
        self._edge_starts = np.pad(self._edge_starts, (0, len(slots)), mode="edge")
        reach = np.column_stack([length * abs(cos) + width * abs(sin), length * abs(sin) + width * abs(cos)]) / 2
        centres = np.column_stack([x, y])
        self._bins = _sort_into_bins(centres - reach - 1e-6, centres + reach + 1e-6)

    def clear(self, start_m: ArrayLike, end_m: ArrayLike) -> Bools:
        return self._count(start_m, end_m, 1) == 0

    def clear_between(self, starts_m: Floats, ends_m: Floats) -> Bools:
        """`[start, end]`, for every pair."""
        return self._walk(starts_m, ends_m, len(ends_m), 1).reshape(len(starts_m), len(ends_m)) == 0

    def crossings(self, start_m: ArrayLike, end_m: ArrayLike) -> Ints:
        """How many stacks each ray passes through."""
        return self._count(start_m, end_m, np.iinfo(np.int32).max)

    def covers(self, xy_m: ArrayLike, height_m: ArrayLike = 0.0) -> Bools:
        """Whether each point lies inside a stack: on its footprint and below its top."""
        points = at_height(xy_m, height_m)
        return ~self.clear(points, points)

    def _count(self, start_m: ArrayLike, end_m: ArrayLike, enough: int) -> Ints:
        starts, ends = np.broadcast_arrays(np.asarray(start_m, dtype=float), np.asarray(end_m, dtype=float))
        flat_starts, flat_ends = (np.array(points, order="C").reshape(-1, 3) for points in (starts, ends))
        return self._walk(flat_starts, flat_ends, 1, enough).reshape(starts.shape[:-1])

    def _walk(self, starts: Floats, ends: Floats, per_start: int, enough: int) -> Ints:
        if self._empty:
            return np.zeros(len(starts) * per_start, dtype=np.int32)
        return count_crossings(
            starts, ends, per_start, self._boxes, self._edge_starts, self._edges, *self._bins, enough
        )


def _outline_edges(stacks: Sequence[Stack]) -> tuple[Ints, Floats]:
    rings = [np.array(ring) for stack in stacks for ring in stack.outline or ()]
    edges = np.vstack([np.empty((0, 4)), *(np.hstack([ring, np.roll(ring, -1, axis=0)]) for ring in rings)])
    return np.cumsum([0, *(sum(map(len, stack.outline or ())) for stack in stacks)]), edges


def _sort_into_bins(lows: Floats, highs: Floats) -> tuple[tuple[float, float, float, int, int], Ints, Ints]:
    """The bins' geometry, and each bin's boxes as a compressed sparse row."""
    corner, extent = lows.min(axis=0), highs.max(axis=0) - lows.min(axis=0)
    # About one box a bin, but never so fine that each box fills many.
    side = max(np.sqrt(extent.prod() / len(lows)), extent.max() / _MOST_BINS_A_SIDE, np.mean(highs - lows) / 2)
    columns, rows = (extent // side).astype(int) + 1
    first, last = ((lows - corner) // side).astype(np.int64), ((highs - corner) // side).astype(np.int64)
    spans = last - first + 1
    per_box = spans.prod(axis=1)
    box = np.repeat(np.arange(len(lows)), per_box)
    within = np.arange(len(box)) - np.repeat(np.cumsum(per_box) - per_box, per_box)
    bin_of = (first[box, 1] + within // spans[box, 0]) * columns + first[box, 0] + within % spans[box, 0]
    order = np.argsort(bin_of, kind="stable")
    starts = np.searchsorted(bin_of[order], np.arange(rows * columns + 1))
    return (float(corner[0]), float(corner[1]), float(side), int(columns), int(rows)), starts, box[order]


@kernel
def _clip(start: float, step: float, low: float, high: float, enter: float, leave: float) -> tuple[float, float]:
    """Narrow `enter..leave` to where `start + t * step` lies strictly between `low` and `high`."""
    if abs(step) < 1e-12:
        return (enter, leave) if low + 1e-12 < start < high - 1e-12 else (1.0, 0.0)
    first, second = (low - start) / step, (high - start) / step
    return max(enter, min(first, second)), min(leave, max(first, second))


@kernel
def _meets_outline(edges: Floats, u: float, v: float, du: float, dv: float) -> bool:
    """Whether the segment crosses an edge, or lies wholly inside the outline."""
    middle_u, middle_v, inside = u + du / 2, v + dv / 2, False
    for edge in range(len(edges)):
        u0, v0, u1, v1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
        if (v0 > middle_v) != (v1 > middle_v) and middle_u < u0 + (middle_v - v0) / (v1 - v0) * (u1 - u0):
            inside = not inside
        if (du * (v0 - v) - dv * (u0 - u) > 0) != (du * (v1 - v) - dv * (u1 - u) > 0):
            along = ((u0 - u) * (v1 - v0) - (v0 - v) * (u1 - u0)) / (du * (v1 - v0) - dv * (u1 - u0))
            if 1e-9 < along < 1 - 1e-9:
                return True
    return inside


@kernel
def count_crossings(
    starts: Floats,
    ends: Floats,
    per_start: int,
    boxes: Floats,
    edge_starts: Ints,
    edges: Floats,
    bins: tuple[float, float, float, int, int],
    bin_starts: Ints,
    bin_boxes: Ints,
    enough: int,
) -> Ints:
    """How many boxes each segment passes through, up to `enough`. A start has its own end, or `per_start` all.

    It walks only the bins under the segment.
    """
    west, south, side, columns, rows = bins
    tallest = boxes[:, 6].max()
    counts = np.zeros(len(starts) * per_start, dtype=np.int32)
    last_ray = np.full(len(boxes), -1, dtype=np.int64)
    for ray in range(len(counts)):
        start, end = (ray, ray) if per_start == 1 and len(ends) > 1 else divmod(ray, per_start)
        x, y, z = starts[start, 0], starts[start, 1], starts[start, 2]
        dx, dy, dz = ends[end, 0] - x, ends[end, 1] - y, ends[end, 2] - z
        first, last = _clip(x, dx, west, west + side * columns, 0.0, 1.0)
        first, last = _clip(y, dy, south, south + side * rows, first, last)
        first, last = _clip(z, dz, -1e9, tallest, first, last)
        if first >= last:
            continue
        column = min(max(int((x + first * dx - west) / side), 0), columns - 1)
        row = min(max(int((y + first * dy - south) / side), 0), rows - 1)
        next_x = (west + (column + (dx > 0)) * side - x) / dx if dx != 0 else math.inf
        next_y = (south + (row + (dy > 0)) * side - y) / dy if dy != 0 else math.inf
        found = 0
        while found < enough and 0 <= column < columns and 0 <= row < rows:
            for slot in range(bin_starts[row * columns + column], bin_starts[row * columns + column + 1]):
                box = bin_boxes[slot]
                if last_ray[box] == ray:
                    continue
                last_ray[box] = ray
                east_m, north_m = x - boxes[box, 0], y - boxes[box, 1]
                u, du = east_m * boxes[box, 2] + north_m * boxes[box, 3], dx * boxes[box, 2] + dy * boxes[box, 3]
                v, dv = north_m * boxes[box, 4] - east_m * boxes[box, 5], dy * boxes[box, 4] - dx * boxes[box, 5]
                if abs(u * dv - v * du) > 0.5 * (abs(du) + abs(dv)):  # its line passes the box by
                    continue
                enter, leave = _clip(u, du, -0.5, 0.5, 0.0, 1.0)
                enter, leave = _clip(v, dv, -0.5, 0.5, enter, leave)
                enter, leave = _clip(z, dz, -1e9, boxes[box, 6], enter, leave)
                span = leave - enter
                if span > 1e-12 and (
                    edge_starts[box] == edge_starts[box + 1]
                    or _meets_outline(
                        edges[edge_starts[box] : edge_starts[box + 1]],
                        u + enter * du,
                        v + enter * dv,
                        span * du,
                        span * dv,
                    )
                ):
                    found += 1
            if min(next_x, next_y) > last:
                break
            if next_x < next_y:
                column += 1 if dx > 0 else -1
                next_x += side / abs(dx)
            else:
                row += 1 if dy > 0 else -1
                next_y += side / abs(dy)
        counts[ray] = min(found, enough)
    return counts
