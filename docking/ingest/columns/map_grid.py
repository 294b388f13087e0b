"""Angles beside positions in a map grid. They are from true north, unless the user says not."""

import numpy as np

from docking.ingest.columns.rows import Rows
from docking.ingest.coordinates import crs_name, grid_north_deg
from docking.model.base import Floats

_NOTICEABLE_DEG = 0.1
"""It moves the ends of a 400 m block by a third of a metre."""


def turn_to_true_deg(rows: Rows, what: str, matters: bool = True) -> Floats:
    """What to add to each row's azimuth, and to take from its anticlockwise angle."""
    none = np.zeros(len(rows))
    if rows.grid_crs is None or rows.grid_xy is None or rows.options.north == "true" or not matters:
        return none
    turn_deg = np.nan_to_num(grid_north_deg(rows.grid_xy, rows.grid_crs))
    if rows.options.north == "grid":
        return turn_deg
    if rows.kept.any() and abs(usual := np.median(turn_deg[rows.kept])) >= _NOTICEABLE_DEG:
        template = (
            "{what} are read against true north, and the grid north of {crs} lies {degrees:.1f}° {side} of it here. "
            "Say which is meant{flag:--north grid or true}."
        )
        crs, side = crs_name(rows.grid_crs), "east" if usual > 0 else "west"
        rows.warn("table.grid_north", template, what=what, crs=crs, degrees=abs(usual), side=side)
    return none


def true_azimuths_deg(rows: Rows, azimuth_deg: Floats) -> Floats:
    turn_deg = turn_to_true_deg(rows, "azimuths", bool(np.isfinite(azimuth_deg).any()))
    return np.where(turn_deg == 0, azimuth_deg, (azimuth_deg + turn_deg) % 360)
