"""The grid of a scenario: over its area, or fitted to what it holds."""

from dataclasses import dataclass

import numpy as np
import shapely

from docking.errors import InputError
from docking.model.base import Bools, Floats
from docking.model.block import Block
from docking.model.grid import Grid
from docking.model.limits import MAX_MAP_VALUES, MAX_PIXELS
from docking.model.region import Region, Zone
from docking.model.scenario import Scenario
from docking.model.settings.groups import PAPER_PIXEL_M

_PIXEL_SIZES_M = (1.0, 2.0, 5.0, 10.0, PAPER_PIXEL_M, 50.0, 100.0, 250.0, 500.0, 1000.0)
_FEWEST_PIXELS_A_SIDE, _MOST_PIXELS_A_SIDE = 16, 300
_LOG_MARGIN = 0.05
_LAYOUT_MARGIN_M = 200.0
_NEARBY_M = 500.0
_TERMINAL_MARGIN_M = 25.0
_LANE_PIXEL_M = 5.0


@dataclass(frozen=True)
class Extent:
    """What a grid is fitted to, besides the points that it must hold."""

    area: Region | None
    pixel_m: float | None
    blocks: tuple[Block, ...]
    cells: int


def extent_of(scenario: Scenario, cells: int) -> Extent:
    return Extent(scenario.area, scenario.settings.general.pixel_m, scenario.blocks, cells)


@dataclass(frozen=True)
class Lanes:
    """The ground beside the blocks, and that of the allowed zones."""

    blocks: tuple[Block, ...]
    allowed: tuple[Region, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario) -> "Lanes":
        allowed = tuple(zone.region for zone in scenario.zones if zone.kind == "allowed")
        return cls(scenario.blocks, allowed if scenario.blocks else ())

    def off(self, grid: Grid) -> Bools:
        zones = tuple(Zone(kind="allowed", region=region) for region in self.allowed)
        return off_lanes(Scenario(blocks=self.blocks, zones=zones), grid)


def layout_grid(scenario: Scenario) -> Grid:
    """The grid of a simulated port. With no area, it takes in all that is drawn, and a margin."""
    spots = [(site.x_m, site.y_m) for site in scenario.sites] + [
        (user.x_m, user.y_m) for user in scenario.planned_users()
    ]
    if scenario.blocks:
        return terminal_grid(extent_of(scenario, len(scenario.sites)), np.reshape(spots, (-1, 2)))
    pixel_m = scenario.settings.general.pixel_m or PAPER_PIXEL_M
    if scenario.area is not None:
        return Grid.over(scenario.area, pixel_m)
    points = np.vstack([np.array(spots or [(0.0, 0.0)]), *(stack.rings_m()[0] for stack in scenario.stacks)])
    low = np.floor((points.min(axis=0) - _LAYOUT_MARGIN_M) / pixel_m) * pixel_m
    return Grid.over(Region.box(*low, *(points.max(axis=0) + _LAYOUT_MARGIN_M)), pixel_m)


def terminal_grid(extent: Extent, also_m: Floats) -> Grid:
    """Over the area, or else over the blocks, their lanes and those of the points that lie near them."""
    corners_m = np.vstack([block.ring_m() for block in extent.blocks])
    near = np.all((also_m > corners_m.min(axis=0) - _NEARBY_M) & (also_m < corners_m.max(axis=0) + _NEARBY_M), axis=1)
    points = np.vstack([corners_m, also_m[near]])
    low, high = points.min(axis=0) - _TERMINAL_MARGIN_M, points.max(axis=0) + _TERMINAL_MARGIN_M
    if extent.area is not None:
        low, high = np.reshape(extent.area.shape().bounds, (2, 2))
    most_pixels = 0.9 * min(MAX_PIXELS, MAX_MAP_VALUES / max(extent.cells, 1))
    sizes_m = (
        size for size in _PIXEL_SIZES_M if size >= _LANE_PIXEL_M and (high - low).prod() / size**2 <= most_pixels
    )
    pixel_m = extent.pixel_m or next(sizes_m, _PIXEL_SIZES_M[-1])
    return Grid.over(extent.area or Region.box(*(np.floor(low / pixel_m) * pixel_m), *high), pixel_m)


def off_lanes(scenario: Scenario, grid: Grid) -> Bools:
    """The raster of pixels that surveys, walks and coverage figures keep off. With no blocks there are none."""
    lanes = scenario.lanes()
    return (
        np.zeros(grid.shape, dtype=bool)
        if lanes is None
        else ~shapely.intersects_xy(lanes, *grid.centres().T).reshape(grid.shape)
    )


def log_grid(fixes_m: Floats, also_m: Floats, pixel_m: float | None) -> Grid:
    """The grid fitted to a log's fixes, and to those points of `also_m` that lie near them.

    It hangs on the fixes and not on the origin, so it is the same in whatever coordinates the log came.
    """
    low, high = fixes_m.min(axis=0), fixes_m.max(axis=0)
    reach_m = max(_NEARBY_M, (high - low).max())
    points = np.vstack([low, high, also_m[np.all((also_m > low - reach_m) & (also_m < high + reach_m), axis=1)]])
    side_m = float(np.ptp(points, axis=0).max())
    pixel_m = pixel_m or _suitable_pixel_m(side_m)
    margin = max(1, round(_LOG_MARGIN * side_m / pixel_m))
    before, after = (np.round(reach / pixel_m - 1e-2) for reach in (low - points.min(axis=0), points.max(axis=0) - low))
    corners = low - (before + margin + 0.5) * pixel_m, low + (after + margin + 0.5) * pixel_m
    return Grid.over(Region.box(*corners[0], *corners[1]), pixel_m)


def _suitable_pixel_m(side_m: float) -> float:
    fine = [size for size in _PIXEL_SIZES_M if size <= PAPER_PIXEL_M and side_m / size >= _FEWEST_PIXELS_A_SIDE]
    coarse = [size for size in _PIXEL_SIZES_M if side_m / size <= _MOST_PIXELS_A_SIDE]
    return max(max(fine, default=_PIXEL_SIZES_M[0]), min(coarse, default=_PIXEL_SIZES_M[-1]))


def check_map_size(grid: Grid, cells: int) -> None:
    if grid.size * cells > MAX_MAP_VALUES:
        raise InputError(
            f"{cells} cells on {grid.size:,} pixels make more than the limit of {MAX_MAP_VALUES:,} map values. "
            "Use larger pixels, a smaller area or fewer cells.",
            "pixel_m",
        )
