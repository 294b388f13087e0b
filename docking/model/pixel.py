"""The pixel that suits a drawn yard: fine enough for its lanes and stacks, and coarse enough to be quick."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from docking.model.block import Block
from docking.model.limits import MAX_MAP_VALUES
from docking.model.region import Region
from docking.model.stack import Stack

_SIZES_M = (1.0, 2.0, 2.5, 5.0, 10.0, 25.0, 50.0, 100.0, 250.0, 500.0, 1000.0)
_BLOCK_SIZES_M = (2.5, 5.0)
"""A finer pixel than a container is wide shows nothing more of a terminal."""
_FEWEST_PIXELS_A_SIDE = 50
_MOST_PIXELS = 60_000
_MOST_SURVEYED_PIXELS = 6_000
"""A survey visits a share of the pixels, and kriging grows with the cube of its points."""
_NARROWEST_LANE_M = 3.0
_SAMPLE = 200
_BLOCK_MARGIN_M, _STACK_MARGIN_M = 25.0, 200.0
"""What a grid adds around a drawing that has no study area."""


class Drawn(NamedTuple):
    blocks: tuple[Block, ...]
    stacks: tuple[Stack, ...]
    area: Region | None
    points_m: list[tuple[float, float]]
    """Of the masts, the devices and the corners of work areas."""
    cells: int


def fitted_pixel_m(drawn: Drawn, *, logged: bool, surveyed: bool) -> float | None:
    """None leaves it to the grid, which knows a log's extent, and the limits of a large terminal."""
    things = drawn.blocks or drawn.stacks
    if logged and (drawn.blocks or drawn.area is None):
        return None
    if (sides_m := _sides_m(drawn)) is None:
        return None
    most = min(_MOST_SURVEYED_PIXELS if surveyed else _MOST_PIXELS, MAX_MAP_VALUES / (2 * drawn.cells + 1))
    quick = [size for size in _SIZES_M if (sides_m[0] + 2 * size) * (sides_m[1] + 2 * size) / size**2 <= most]
    wanted_m = min(max(sides_m) / _FEWEST_PIXELS_A_SIDE, _narrowest_m(things[:_SAMPLE]) / 2)
    fine_m = max((size for size in _SIZES_M if size <= wanted_m), default=_SIZES_M[0])
    pixel_m = max(fine_m, min(quick, default=_SIZES_M[-1]))
    if not drawn.blocks:
        return pixel_m
    # A coarser pixel would miss a terminal's lanes.
    finest_m, coarsest_m = _BLOCK_SIZES_M
    return None if pixel_m > coarsest_m else max(pixel_m, finest_m)


def _sides_m(drawn: Drawn) -> tuple[float, float] | None:
    if drawn.area is not None:
        west, south, east, north = drawn.area.shape().bounds
        return east - west, north - south
    boxes: tuple[Block | Stack, ...] = drawn.blocks or drawn.stacks
    rows = [(x_m, y_m, 0, 0, 0) for x_m, y_m in drawn.points_m]
    rows += [(box.x_m, box.y_m, box.length_m, box.width_m, box.angle_deg) for box in boxes]  # type: ignore[misc]
    if not rows:
        return None
    x_m, y_m, length_m, width_m, angle_deg = np.array(rows).T
    cos, sin = np.abs(np.cos(np.radians(angle_deg))), np.abs(np.sin(np.radians(angle_deg)))
    margin_m = _BLOCK_MARGIN_M if drawn.blocks else _STACK_MARGIN_M
    east_m, north_m = (length_m * cos + width_m * sin) / 2 + margin_m, (length_m * sin + width_m * cos) / 2 + margin_m
    return float(np.ptp([x_m - east_m, x_m + east_m])), float(np.ptp([y_m - north_m, y_m + north_m]))


@lru_cache(maxsize=8)
def _narrowest_m(things: tuple[Block, ...] | tuple[Stack, ...]) -> float:
    """Of the stacks, and of the gaps between them that a vehicle fits through."""
    if not things:
        return np.inf
    footprints = np.array([thing.footprint() for thing in things])
    _, gaps_m = shapely.STRtree(footprints).query_nearest(footprints, exclusive=True, return_distance=True)
    return float(min([*(min(each.length_m, each.width_m) for each in things), *gaps_m[gaps_m >= _NARROWEST_LANE_M]]))
