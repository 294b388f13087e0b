"""Sizes and angles beside positions in a map grid. They are metres and from true north, unless the user says not."""

import re
from typing import TYPE_CHECKING

import numpy as np

from docking.ingest.columns.vocabulary import split_unit
from docking.ingest.coordinates import crs_name, grid_north_deg, metres_per_unit, parse_crs
from docking.model.base import Floats

if TYPE_CHECKING:
    from docking.ingest.columns.rows import Rows

_NOTICEABLE_DEG = 0.1
"""It moves the ends of a 400 m block by a third of a metre."""


def sizes_m(rows: "Rows", column: int, values: Floats) -> Floats:
    """A column of lengths or heights. A unit in its header or in a value holds in any case."""
    crs, header = rows.grid_crs, rows.table.headers[column]
    if crs is None or metres_per_unit(crs) == 1 or rows.options.size_unit == "m" or split_unit(header, "length")[1]:
        return values
    is_bare = np.array([not re.search(r"[a-z'\"]\s*$", text.lower()) for text in rows.table.texts(column)], dtype=bool)
    if rows.options.size_unit == "crs":
        return np.where(is_bare, values * metres_per_unit(crs), values)
    warning = (
        f"the unit of {crs_name(crs)} is the {parse_crs(crs).axis_info[0].unit_name}, but sizes and heights with no "
        "unit are read as metres. Say whether they are in the CRS's unit or in metres (--size-unit crs or m)."
    )
    if (is_bare & np.isfinite(values)).any() and not any(warning in given for given in rows.warnings):
        rows.warn(warning)
    return values


def turn_to_true_deg(rows: "Rows", what: str, matters: bool = True) -> Floats:
    """What to add to each row's azimuth, and to take from its anticlockwise angle."""
    none = np.zeros(len(rows))
    if rows.grid_crs is None or rows.grid_xy is None or rows.options.north == "true" or not matters:
        return none
    turn_deg = np.nan_to_num(grid_north_deg(rows.grid_xy, rows.grid_crs))
    if rows.options.north == "grid":
        return turn_deg
    if rows.kept.any() and abs(usual := np.median(turn_deg[rows.kept])) >= _NOTICEABLE_DEG:
        rows.warn(
            f"{what} are read against true north, and the grid north of {crs_name(rows.grid_crs)} lies "
            f"{abs(usual):.1f}° {'east' if usual > 0 else 'west'} of it here. "
            "Say which is meant (--north grid or true)."
        )
    return none


def true_azimuths_deg(rows: "Rows", azimuth_deg: Floats) -> Floats:
    turn_deg = turn_to_true_deg(rows, "azimuths", bool(np.isfinite(azimuth_deg).any()))
    return np.where(turn_deg == 0, azimuth_deg, (azimuth_deg + turn_deg) % 360)
