"""A table's position columns."""

import re
from dataclasses import replace

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.degrees import read_degree_pairs
from docking.ingest.columns.numbers import read_numbers
from docking.ingest.columns.rows import Rows
from docking.ingest.columns.vocabulary import is_about_a_mast, split_unit
from docking.ingest.coordinates import (
    LARGEST_LOCAL_M,
    Places,
    from_crs,
    largest_coordinate,
    like_a_map_grid,
    needs_crs,
    parse_crs,
    with_own_projection,
)
from docking.ingest.decode.halves import half_of
from docking.model.base import Floats
from docking.model.notice import refusal

_WIDEST_SURVEY_DEG = 4.0
_MOST_JUDGED = 50_000
_FEW_ROWS = 6
_DEGREES, _METRES = ("longitude", "latitude"), ("x", "y")
_PAIR = re.compile(r"(?i)\s*(point\s*z?\s*)?[(\[]?\s*([-+]?\d+\.?\d*)\s*[,; ]\s*([-+]?\d+\.?\d*)[-\d.,\s]*[)\]]?\s*")


def find_position(rows: Rows) -> list[int]:
    """The columns of the position, whose roles are then taken."""
    pairs = [pair for pair in (_DEGREES, _METRES) if all(map(rows.candidates, pair))]
    filled = [pair for pair in pairs if all(rows.is_filled(rows.candidates(role)[0]) for role in pair)]
    chosen = [pair for pair in pairs if any(map(rows.chosen, pair))]
    for role in (role for pair in chosen or filled or pairs for role in pair):
        rows.find(role)
    if (
        not pairs
        and not any(_find_loosely(rows, pair) for pair in (_DEGREES, _METRES))
        and rows.find("position") is None
    ):
        apart = " If the positions are in another file, give the two together." * bool(half_of(rows.table.headers))
        raise rows.missing("the position", "Name two columns latitude and longitude, or x and y." + apart)
    return list(rows.columns.values())


def _find_loosely(rows: Rows, pair: tuple[str, str]) -> bool:
    columns = [rows.find_loosely(role) for role in pair]
    is_masts = None not in columns and is_about_a_mast(rows.header(pair[0])) and bool(rows.candidates("position"))
    if None in columns or is_masts:
        rows.columns = {role: column for role, column in rows.columns.items() if role not in pair}
    return pair[0] in rows.columns


def read_position(rows: Rows) -> Places:
    """Every row's position, with NaN where it has none. Nothing is dropped yet."""
    crs = rows.table.crs or rows.options.crs
    if crs:
        parse_crs(crs)
    if "latitude" in rows.columns:
        places = _from_degree_columns(rows, _degrees(rows, *_DEGREES), crs)
        if "x" not in rows.columns:
            return places
        both = with_own_projection(places.xy, _metres(rows))
        if not both.own_projection:
            del rows.columns["x"], rows.columns["y"]
        return both
    if "position" in rows.columns:
        xy, is_wkt = _pairs(rows)
        return _from_xy(rows, xy, crs) if is_wkt else _from_degree_columns(rows, xy, crs)
    if crs and parse_crs(crs).is_geographic:
        return _from_degree_columns(rows, _degrees(rows, *_METRES), crs)
    return _from_xy(rows, _metres(rows, as_written=bool(crs)), crs)


def _degrees(rows: Rows, east: str, north: str) -> Floats:
    return read_degree_pairs(rows, rows.columns[east], rows.columns[north])


def _metres(rows: Rows, *, as_written: bool = False) -> Floats:
    """A CRS has a unit of its own, so with one the header's does not count."""
    table = rows.table
    if as_written:
        table = replace(table, headers=tuple(split_unit(header, "length")[0] for header in table.headers))
    return np.array([read_numbers(table, rows.columns[role], "length") for role in _METRES]).T


def _pairs(rows: Rows) -> tuple[Floats, bool]:
    """One column with both: `POINT (x y)`, or else latitude first, as maps on the web show it."""
    found = [_PAIR.fullmatch(text[:100]) for text in rows.texts("position")]
    xy = np.array([pair.groups()[1:] if pair else ("nan", "nan") for pair in found], dtype=float).reshape(-1, 2)
    is_wkt = any(pair and pair.group(1) for pair in found)
    if not is_wkt:
        rows.warn("table.pair_order", "'{column}' is read as latitude, then longitude.", column=rows.header("position"))
    return (xy if is_wkt else xy[:, ::-1].copy()), is_wkt


def _from_degree_columns(rows: Rows, xy: Floats, crs: str | None) -> Places:
    largest = largest_coordinate(xy) if crs else LARGEST_LOCAL_M
    given = _given(xy, largest)
    if not _fit_degrees(given):
        north = rows.header(next(role for role in ("latitude", "y", "position") if role in rows.columns))
        if _fit_degrees(given[:, ::-1]) and np.median(np.abs(given[:, 1])) > 90:
            template = "'{column}' goes beyond 90, so latitude and longitude are taken to be swapped."
            rows.warn("table.axes_swapped", template, column=north)
            xy = xy[:, ::-1].copy()
        elif crs and parse_crs(crs).is_projected:
            template = "'{column}' does not hold degrees, and is read as y in {crs}."
            rows.warn("table.metres_as_degrees", template, column=north, crs=crs)
            return _from_xy(rows, xy, crs)
        else:
            row = int(np.nanargmax(np.where(np.abs(xy[:, 1]) < largest, np.abs(xy[:, 1]), -1)))
            template = (
                "{place}: '{column}' is {value:.10g}, and the positions look like metres, not degrees of latitude and "
                "longitude. Give their CRS{flag:--crs}, or name the columns x and y if they are local metres."
            )
            fields = {"place": rows.table.where(row), "column": north, "value": xy[row, 1]}
            raise InputError(refusal("table.not_degrees", template, rows.table.name, **fields), "crs")
    elif crs and parse_crs(crs).is_geographic and "x" in rows.columns and "latitude" not in rows.columns:
        xy = np.where(xy.any(axis=1, keepdims=True), from_crs(rows.table.name, xy, crs), 0)
    xy[(xy[:, 0] > 180) & (xy[:, 0] <= 360), 0] -= 360
    # Phones write 0, 0 while they have no fix.
    xy[~(np.abs(xy) <= (180, 90)).all(axis=1) | ~xy.any(axis=1)] = np.nan
    return Places(xy, True)


def _given(xy: Floats, largest: float) -> Floats:
    """The positions to judge a table by: of a long one, an even sample."""
    rows = np.flatnonzero(xy.any(axis=1) & (np.abs(xy) < largest).all(axis=1))
    return xy[rows[:: 1 + len(rows) // _MOST_JUDGED]]


def _fit_degrees(xy: Floats) -> bool:
    """Small metres pass for degrees one by one, but then spread over a continent."""
    if not len(xy):
        return True
    if (np.abs(xy) <= (360, 90)).all(axis=1).mean() < 0.5:
        return False
    steps = (xy - np.quantile(xy, 0.5, axis=0, method="lower") + 180) % 360 - 180
    far = np.mean(np.abs(steps).max(axis=1) > _WIDEST_SURVEY_DEG)
    # One of two masts may be mistyped, and nobody gives metres to a tenth of a millimetre.
    return bool(far < 0.5 or (len(xy) <= _FEW_ROWS and _has_many_decimals(xy) and (np.abs(xy) <= (360, 90)).all()))


def _has_many_decimals(xy: Floats) -> bool:
    return bool(np.abs(xy - np.round(xy, 3)).max() > 1e-9)


def _from_xy(rows: Rows, xy: Floats, crs: str | None) -> Places:
    xy[~(np.abs(xy) < (largest := largest_coordinate(xy))).all(axis=1)] = np.nan
    if largest > LARGEST_LOCAL_M and not crs:
        raise needs_crs(rows.table.name, xy)
    given = _given(xy, largest)
    if _look_like_degrees(rows, given) and not (crs and parse_crs(crs).is_geographic):
        rows.warn("table.xy_as_degrees", "x and y span less than a metre, so they are read as longitude and latitude.")
        return _from_degree_columns(rows, xy, None)
    if crs:
        if len(given) and np.median(np.abs(given).max(axis=1)) > 1e4:
            xy[~xy.any(axis=1)] = np.nan
        if parse_crs(crs).is_projected:
            rows.grid_crs, rows.grid_xy = crs, xy
        return Places(from_crs(rows.table.name, xy, crs), True)
    if len(given) and np.median(np.abs(given).max(axis=1)) > 1e5:
        xy[~xy.any(axis=1)] = np.nan
        rows.warnings.append(like_a_map_grid(rows.table.name))
    return Places(xy, False)


def _look_like_degrees(rows: Rows, xy: Floats) -> bool:
    """A GIS calls longitude and latitude X and Y. In metres, they would all lie on one doormat."""
    if not len(xy) or ("x" in rows.columns and split_unit(rows.header("x"), "length")[1]):
        return False
    middle = np.median(xy, axis=0)
    is_tiny = np.quantile(np.abs(xy - middle), 0.8) < 0.2
    return bool(_has_many_decimals(xy) and is_tiny and (abs(middle) <= (180, 90)).all() and abs(middle).max() > 1)
