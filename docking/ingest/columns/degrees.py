"""Latitudes and longitudes as people and GPS receivers write them."""

import math
import re

import numpy as np

from docking.ingest.columns.numbers import read_spelled
from docking.ingest.columns.rows import Rows
from docking.ingest.decode.table import Table
from docking.model.base import Floats

_SEXAGESIMAL = re.compile(
    r"([nsew]?)\s*([-+]?)(\d+(?:\.\d+)?)\s*[°o˚d:-]?"
    r"(?:\s*(?<![\d.])(\d+(?:\.\d+)?)\s*['\u2032’m:-]?"
    r"(?:\s*(?<![\d.])(\d+(?:\.\d+)?)\s*(?:\"|”|\u2032\u2032|''|’’)?)?)?[\s.-]*([nsew]?)"
)
_SIDE_HEADERS = {"ns": r"^n[\W_]*s(?![a-z])|north.*south|lat", "ew": r"^e[\W_]*w(?![a-z])|east.*west|lon|lng"}
_SIDES = {"north": "n", "south": "s", "east": "e", "west": "w"}
_WIDEST_PACKED_DEG = 0.2


def read_degree_pairs(rows: Rows, east: int, north: int) -> Floats:
    """Longitude and latitude: decimal, with minutes and seconds, or packed as NMEA does."""
    table, axes, has_sides = rows.table, [], True
    for column, hemispheres in ((east, "ew"), (north, "ns")):
        degrees = read_spelled(table, column, lambda text, sides=hemispheres: _sexagesimal(text, sides))  # type: ignore[misc]
        side = _side_column(table, column, hemispheres)
        is_turned = np.full(len(table), _header_says(table.headers[column], hemispheres[1]))
        if side is not None and not is_turned.any():
            is_turned[:] = [text.strip()[:1].lower() == hemispheres[1] for text in table.texts(side)]
            rows.columns["north or south" if hemispheres == "ns" else "east or west"] = side
        has_sides &= side is not None or bool(
            re.search(f"(?im)^ *[{hemispheres}]|[{hemispheres}]$", _top(table, column))
        )
        axes.append(np.where(is_turned & (degrees > 0), -degrees, degrees))
    # Each axis in one piece, which NumPy checks row by row ten times as fast.
    return _unpacked(rows, np.array(axes).T, east, north, has_sides)


def _top(table: Table, column: int) -> str:
    return "\n".join(table.first_texts(column))


def _header_says(header: str, side: str) -> bool:
    return bool(re.search(rf"(?i)[(\[]\s*(°|deg(rees)?)?\s*({side}|south|west)\s*[)\]]", header))


def _side_column(table: Table, column: int, hemispheres: str) -> int | None:
    """Where N and S, or E and W, stand apart from the number: next to it as a rule, or under a header that says so."""
    for other in sorted(range(len(table.headers)), key=lambda other: other != column + 1):
        header = table.headers[other]
        is_next = other == column + 1 and re.search(r"(?i)^column \d+$|hem|dir|ref|ind", header)
        if other != column and (is_next or re.search(f"(?i){_SIDE_HEADERS[hemispheres]}", header)):
            texts = {text.strip().lower() for text in table.first_texts(other)} - {""}
            texts = texts or {text.strip().lower() for text in set(table.texts(other))} - {""}
            if texts and {_SIDES.get(text, text) for text in texts} <= set(hemispheres):
                return other
    return None


def _unpacked(rows: Rows, xy: Floats, east: int, north: int, has_sides: bool) -> Floats:
    """4312.072 is 43° 12.072', and 431204.32 N is 43° 12' 4.32". With no letter, it could as well be metres."""
    is_padded = all(
        re.search(rf"(?m)^\D*0\d{{{digits}}}[.,]", _top(rows.table, column))
        for column, digits in ((east, 4), (north, 3))
    )
    if not is_padded and not (np.abs(xy) > (360, 90)).any():
        return xy
    is_given = np.isfinite(xy).all(axis=1) & xy.any(axis=1)
    size = np.abs(xy)
    if not is_given.any() or not (is_padded or (size[is_given] > (360, 90)).any(axis=1).mean() > 0.5):
        return xy
    has_seconds = has_sides and np.median(size[is_given, 1]) > 9000
    whole, seconds = np.divmod(size, 100) if has_seconds else (size, np.zeros_like(size))
    degrees, minutes = np.divmod(whole, 100)
    unpacked = np.sign(xy) * (degrees + minutes / 60 + seconds / 3600)
    fits = np.all((minutes < 60) & (seconds < 60) & (np.abs(unpacked) <= (180, 90)), axis=1)
    if fits[is_given].mean() < 0.9:
        return xy
    if not (has_sides or is_padded):
        given = size[is_given & fits]
        is_fine = np.abs(given - np.round(given, 2)).max() > 1e-9 and np.median(given[:, 1]) >= 100
        is_small = (
            np.quantile(np.abs(unpacked - np.median(unpacked[is_given], axis=0))[is_given], 0.9) < _WIDEST_PACKED_DEG
        )
        # Swapped degrees, as 121.5 under latitude, fit too.
        if rows.table.crs or rows.options.crs or not (is_fine and is_small) or given.max() <= 180:
            return xy
        template = "'{column}' is read as degrees and minutes (ddmm.mmm), as NMEA writes them."
        rows.warn("table.nmea_degrees", template, column=rows.table.headers[north])
    return np.where(fits[:, None], unpacked, np.nan)


def _sexagesimal(text: str, hemispheres: str) -> float:
    """
    >>> _sexagesimal("52°30'36\\" S", "ns"), _sexagesimal("W 0 30.0", "ew"), _sexagesimal("13.4E", "ns")
    (-52.51, -0.5, nan)
    """
    found = _SEXAGESIMAL.fullmatch(text.strip().lower())
    if not found:
        return math.nan
    before, sign, degrees, minutes, seconds, after = found.groups()
    if seconds and after == "s" and "m" in text.lower():  # 52d30m36s: that s is the seconds.
        after = ""
    side = before + after
    if len(side) > 1 or side not in hemispheres or float(minutes or 0) >= 60 or float(seconds or 0) > 60:
        return math.nan
    if (sign == "-" and side == hemispheres[0]) or (minutes and "." in degrees):
        return math.nan
    size = float(degrees) + float(minutes or 0) / 60 + float(seconds or 0) / 3600
    return -size if sign == "-" or side == hemispheres[1] else size
