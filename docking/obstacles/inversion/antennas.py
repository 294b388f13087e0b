"""Sector antennas that the sites do not declare."""

from dataclasses import replace

import numpy as np

from docking.model.base import Floats
from docking.model.site import Transmitter
from docking.radio.pathloss import sector_loss_db

_AZIMUTHS_DEG = np.arange(0.0, 360.0, 2.0)
_MOST_POINTS = 500
_FLAT_DB = 0.7


def aimed(cell: Transmitter, xy_m: Floats, pattern_db: Floats) -> Transmitter:
    """The cell with an azimuth, if it has none and its fitted pattern at these points is a sector's.

    A smooth fit cannot follow a sector down to its weak back, and the search would put a stack there.
    """
    if cell.azimuth_deg is not None or len(xy_m) < 10 or _spread_db(pattern_db) < _FLAT_DB:
        return cell
    some = slice(None, None, len(xy_m) // _MOST_POINTS + 1)
    offset_m = xy_m[some] - (cell.x_m, cell.y_m)
    left_db = [_spread_db(pattern_db[some] + sector_loss_db(offset_m, azimuth)) for azimuth in _AZIMUTHS_DEG]
    if min(left_db) > _spread_db(pattern_db) / 2:
        return cell
    return replace(cell, azimuth_deg=float(_AZIMUTHS_DEG[np.argmin(left_db)]))


def _spread_db(values_db: Floats) -> float:
    return float(np.abs(values_db - np.median(values_db)).mean())
