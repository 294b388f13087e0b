"""Where each row of a log was, if levels and GPS fixes come on rows of their own."""

import numpy as np

from docking.ingest.columns.rows import Rows, is_blank
from docking.ingest.columns.vocabulary import VOCABULARY, key_of
from docking.ingest.coordinates import Places
from docking.model.base import Bools, Floats, Ints

LONGEST_GAP_S, NEAREST_S = 5.0, 0.5
_SLACK_S = 1e-3
_FASTEST_M_PER_S, _SCATTER_M = 50.0, 30.0
_NO_FIX = frozenset(map(key_of, (*VOCABULARY["no"], *VOCABULARY["no_fix"])))


def without_fix(rows: Rows) -> Bools:
    """The rows that say so. Their position is the last one that the GPS had."""
    lost = np.zeros(len(rows), dtype=bool)
    if (column := rows.find("fix")) is not None:
        states, index = rows.coded(column, lambda text: key_of(text.strip().removesuffix(".0")))
        # A mode counts the dimensions, and its 1 is no fix. NMEA's quality 1 is a fix.
        is_mode = "3" in states and not {"4", "5"} & set(states) and "quality" not in key_of(rows.header("fix"))
        lost = np.array([state in _NO_FIX or (is_mode and state == "1") for state in states], dtype=bool)[index]
    elif rows.find("satellites") is not None:
        lost = rows.numbers("satellites") == 0
    if len(rows) and lost.all():
        header = rows.header("fix" if "fix" in rows.columns else "satellites")
        rows.warn(
            "log.never_a_fix", "by '{column}', no row has a GPS fix. The positions are used as is.", column=header
        )
        return ~lost
    return lost


def left_blank(rows: Rows, columns: list[int], places: Places) -> Bools:
    """The rows that give no position at all. One that gives 0, 0 says that it has none."""
    blank = places.missing()
    for column in columns if blank.any() else ():
        texts, index = rows.table.columns[column].take(blank).coded()
        blank[blank] = np.array(list(map(is_blank, texts.texts())), dtype=bool)[index]
    return blank


def joined_by_time(places: Places, time_s: Floats, device: Ints, is_fix: Bools, is_wanted: Bools) -> Places:
    """The wanted rows get a place between two fixes of their device, else that of a fix at nearly their time."""
    fixes, wanted = (np.flatnonzero(which & np.isfinite(time_s)) for which in (is_fix, is_wanted))
    if not len(fixes) or not len(wanted):
        return places
    # One axis for all, on which each device has a stretch of its own.
    order = np.unique(time_s[np.append(fixes, wanted)])
    axis = device.astype(np.int64) * len(order) + np.searchsorted(order, time_s)
    fixes = fixes[np.argsort(axis[fixes], kind="stable")]
    fixes = fixes[~_jumps(places.take(fixes), time_s[fixes], device[fixes])]
    if not len(fixes):
        return places
    at = np.searchsorted(axis[fixes], axis[wanted])
    before, after = fixes[np.maximum(at - 1, 0)], fixes[np.minimum(at, len(fixes) - 1)]
    since_s = np.where((at > 0) & (device[before] == device[wanted]), time_s[wanted] - time_s[before], np.inf)
    until_s = np.where((at < len(fixes)) & (device[after] == device[wanted]), time_s[after] - time_s[wanted], np.inf)
    is_between = since_s + until_s <= LONGEST_GAP_S + _SLACK_S
    share = np.divide(since_s, since_s + until_s, out=(until_s < since_s).astype(float), where=is_between)
    found = is_between | (np.minimum(since_s, until_s) <= NEAREST_S + _SLACK_S)
    step, xy = places.xy[after] - places.xy[before], places.xy.copy()
    step = (step + 180) % 360 - 180 if places.in_degrees else step
    xy[wanted[found]] = (places.xy[before] + share[:, None] * step)[found]
    return Places(xy, places.in_degrees)


def _jumps(fixes: Places, time_s: Floats, device: Ints) -> Bools:
    """Fixes that no one vehicle can have made in turn: a stray, or two routers with no column to tell them apart."""
    gap_s, step_m = np.diff(time_s), np.linalg.norm(np.diff(fixes.roughly_m(), axis=0), axis=1)
    jumps = (np.diff(device) == 0) & (gap_s <= LONGEST_GAP_S) & (step_m > _SCATTER_M + _FASTEST_M_PER_S * gap_s)
    return np.append(jumps, False) | np.append(False, jumps)
