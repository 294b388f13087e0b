"""A terminal's tiers and lanes, as every view reads them."""

from functools import lru_cache

import numpy as np
import shapely

from docking.model.base import Bools, Floats, Ints
from docking.model.block import LANE_REACH_M, Block, ground_near
from docking.model.grid import Grid
from docking.model.inventory import Inventory
from docking.model.region import Zone
from docking.model.scenario import Scenario
from docking.model.yard import Yard
from docking.pipeline.state import PipelineState
from docking.survey.extent import off_lanes

SHIP_COLOUR = "#6f8fa8"


def inventory_tiers(scenario: Scenario, inventory: Inventory) -> Ints:
    """Of every slot, in the order of a `Yard`."""
    return np.concatenate([np.zeros(0, int), *(own.ravel() for own in inventory.in_blocks(scenario.blocks)[0])])


def planned_tiers(state: PipelineState) -> Ints | None:
    """Those that the plan goes by: the inventory's, or else the inferred ones, once there are any."""
    if inventory := state.scenario.inventory():
        return inventory_tiers(state.scenario, inventory)
    yard = state.obstacles.stacks if state.obstacles else None
    return np.rint(yard.heights_m / state.settings.general.tier_m).astype(int) if isinstance(yard, Yard) else None


def judged_pixels(scenario: Scenario, grid: Grid) -> Bools:
    """The raster that coverage figures keep to: a terminal's lanes, or else the whole area."""
    return _lanes(scenario.blocks, scenario.zones, grid)[0].copy()


def judged_ground(scenario: Scenario) -> str:
    return "lanes" if scenario.blocks else "area"


def in_lanes(scenario: Scenario, grid: Grid, values: Floats | Ints) -> Floats:
    """The raster with the ground beyond the lanes blank. Blocks keep theirs, or gaps would show along their edges."""
    if not scenario.blocks:
        return values.astype(float)
    return np.where(_lanes(scenario.blocks, scenario.zones, grid)[1], values, np.nan)


@lru_cache(maxsize=8)
def _lanes(blocks: tuple[Block, ...], zones: tuple[Zone, ...], grid: Grid) -> tuple[Bools, Bools]:
    """The judged pixels, and those with the blocks' own. Nearly every sheet asks for them."""
    judged = grid.inside() & ~off_lanes(Scenario(blocks=blocks, zones=zones), grid)
    judged = judged if judged.any() else grid.inside()
    near = shapely.intersects_xy(ground_near(blocks, LANE_REACH_M), *grid.centres().T).reshape(grid.shape)
    return judged, near | judged
