"""Rows that were not measured where they say, or say nothing of the lanes."""

import numpy as np
import shapely

from docking.ingest.fleet.rows import FleetRows, groups_of, repeats
from docking.model.base import Bools, Floats
from docking.model.block import LANE_REACH_M, ground_near
from docking.model.fleet import SLOT_S
from docking.model.scenario import Scenario

GPS_ERROR_M = 6.0
"""How far a fix may lie in a block or a building."""
_OFF_M, _FAR_M = 10.0, 100.0
"""Beyond the lanes. Between the two lie the quay and the roads, where vehicles pass and wait but do not stay."""
_STAY_S, _STAY_SPREAD_M = 1800, 15.0
_AROUND_M = 200.0
_FROZEN_ROWS, _DRIVING_SD_DB, _DRIVING_CELLS = 6, 4.5, 4


def frozen(rows: FleetRows) -> Bools:
    """One exact fix, while levels or cells change as on a drive. A waiting truck's levels only scatter."""
    stay = np.cumsum(~repeats(rows.device, *rows.xy_m.T)) - 1
    count = np.bincount(stay)
    is_long = count[stay] >= _FROZEN_ROWS
    own, rsrp_dbm = stay[is_long], rows.rsrp_dbm[is_long]
    # About each cell's own mean, since a cell that fails hands a waiting truck to a weaker one.
    first, group = groups_of(own, rows.cell[is_long])
    squares = (rsrp_dbm - (np.bincount(group, rsrp_dbm) / np.bincount(group))[group]) ** 2
    cells = np.bincount(own[first], minlength=len(count))
    variance = np.bincount(own, squares, len(count)) / np.maximum(count - cells, 1)
    return ((variance > _DRIVING_SD_DB**2) | (cells >= _DRIVING_CELLS))[stay]


def outside_area(rows: FleetRows, scenario: Scenario) -> Bools:
    if scenario.area is not None:
        return ~_within(scenario.area.shape().buffer(GPS_ERROR_M), rows.xy_m)
    return ~_within(_worked_ground(scenario).convex_hull.buffer(_AROUND_M), rows.xy_m)


def indoors(rows: FleetRows, scenario: Scenario) -> Bools:
    """A router that is mostly in a building is there also while its fix wanders out."""
    if not scenario.stacks:
        return np.zeros(len(rows), dtype=bool)
    buildings = shapely.union_all([stack.footprint() for stack in scenario.stacks])
    is_inside, group = _within(buildings, rows.xy_m), groups_of(rows.device, rows.time_s // SLOT_S)[1]
    stays = (np.bincount(group, is_inside) > np.bincount(group) / 2)[group]
    stays[stays] = _within(buildings.buffer(2 * GPS_ERROR_M), rows.xy_m[stays])
    is_inside[is_inside] = _within(buildings.buffer(-GPS_ERROR_M), rows.xy_m[is_inside])
    return stays | is_inside


def off_lanes(rows: FleetRows, scenario: Scenario) -> Bools:
    """A crane's router may well be over a block."""
    in_block = _within(ground_near(scenario.blocks, -GPS_ERROR_M), rows.xy_m)
    is_on_crane = rows.height_m > scenario.settings.general.tier_m * 3
    ground = _worked_ground(scenario)
    is_off = ~_within(ground.buffer(_OFF_M), rows.xy_m)
    is_off[is_off] = _stays(rows, is_off)[is_off] | ~_within(ground.buffer(_FAR_M), rows.xy_m[is_off])
    return is_off | (in_block & ~is_on_crane)


def _stays(rows: FleetRows, is_off: Bools) -> Bools:
    """Whether each spell on or off the lanes is a long one at one place."""
    spell = np.cumsum(~repeats(rows.device, is_off.astype(int))) - 1
    count = np.bincount(spell)
    last = np.cumsum(count) - 1
    middles_m = np.column_stack([np.bincount(spell, axis) / count for axis in rows.xy_m.T])
    is_near = np.linalg.norm(rows.xy_m - middles_m[spell], axis=1) < _STAY_SPREAD_M
    is_long = rows.time_s[last] - rows.time_s[last - count + 1] >= _STAY_S
    return (is_long & (np.bincount(spell, is_near) > count / 2))[spell]


def _worked_ground(scenario: Scenario) -> shapely.Geometry:
    zones = [zone.region.shape() for zone in scenario.zones if zone.kind == "allowed"]
    areas = [area.region.shape() for area in scenario.work_areas if area.region]
    return shapely.union_all([ground_near(scenario.blocks, LANE_REACH_M), *zones, *areas])


def _within(shape: shapely.Geometry, xy_m: Floats) -> Bools:
    shapely.prepare(shape)
    return shapely.contains_xy(shape, xy_m[:, 0], xy_m[:, 1])
