"""A day's forecast as it was issued, and its score once the day's logs have come."""

import datetime
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr

from docking.maps.result import Z_90
from docking.model.base import Floats, Ints
from docking.model.cell import cell_key
from docking.model.fleet import FleetTable
from docking.monitoring.logbook import DayScore

UNKNOWN_DEVICE_DB = 3.0
"""Assumed: how far a router reads off before it has logged anything."""
_SAME_HEIGHT_M = 1.0


@dataclass(frozen=True)
class Forecast:
    """What a router with no offset will read outside the blocks. The last two are `[height, cell, point]`."""

    cells: tuple[str, ...]
    heights_m: tuple[float, ...]
    offsets_db: dict[str, float]
    """Of the routers that were known."""
    calibrated: bool
    reach_m: float
    """How far from a point a reading may lie."""
    xy_m: Floats
    rsrp_dbm: Floats
    sd_db: Floats


def cells_of(table: FleetTable, names: tuple[str, ...]) -> Ints:
    """Each entry's place among these names; -1 where it names no cell, and -2 where it names another."""
    numbers = {cell_key(name): number for number, name in enumerate(names)} | {"": -1}
    return np.array([numbers.get(cell_key(name), -2) for name in table.cells])[table.cell]


def scored(day: datetime.date, forecast: Forecast, table: FleetTable) -> tuple[DayScore, Floats]:
    """Also `[point, 3]`: x, y and the mean of measured less forecast, at each point that had a reading."""
    apart_m, point = KDTree(forecast.xy_m).query(table.xy_m)
    higher_m, cell = abs(table.height_m[:, None] - forecast.heights_m), cells_of(table, forecast.cells)
    kept = (apart_m <= forecast.reach_m) & (higher_m.min(axis=1) <= _SAME_HEIGHT_M) & (cell > -2)
    if not kept.any():
        return DayScore(day=day, calibrated=forecast.calibrated), np.zeros((0, 3))
    table, point, height, cell = table.take(kept), point[kept], higher_m[kept].argmin(axis=1), cell[kept]
    cell = np.where(cell < 0, forecast.rsrp_dbm.argmax(axis=1)[height, point], cell)
    offset_db = np.array([forecast.offsets_db.get(name, np.nan) for name in table.devices])[table.device]
    error_db = table.rsrp_dbm - np.nan_to_num(offset_db) - forecast.rsrp_dbm[height, cell, point]
    reach_db = Z_90 * np.hypot(forecast.sd_db[height, cell, point], UNKNOWN_DEVICE_DB * np.isnan(offset_db))
    # The rows of an entry are not kept, so they are taken as normal about its mean.
    spread_db, rows = np.maximum(table.sd_db, 1e-6), table.count
    inside = ndtr((reach_db - error_db) / spread_db) - ndtr((-reach_db - error_db) / spread_db)
    score = DayScore(
        day=day,
        rows=int(rows.sum()),
        rmse_db=float(np.sqrt(np.average(error_db**2 + table.sd_db**2, weights=rows))),
        bias_db=float(np.average(error_db, weights=rows)),
        inside_90=float(np.average(inside, weights=rows)),
        calibrated=forecast.calibrated,
    )
    points, own = np.unique(point, return_inverse=True)
    return score, np.column_stack([forecast.xy_m[points], np.bincount(own, rows * error_db) / np.bincount(own, rows)])
