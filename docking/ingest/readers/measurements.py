"""A table as a log of measurements."""

from dataclasses import replace
from itertools import compress

import numpy as np

from docking.ingest.columns.beams import without_lists
from docking.ingest.columns.cell_ids import TECHNOLOGIES, CellNames
from docking.ingest.columns.channels import find_channels
from docking.ingest.columns.devices import find_devices, recordings_of
from docking.ingest.columns.fixes import LONGEST_GAP_S, joined_by_time, left_blank, without_fix
from docking.ingest.columns.levels import Heard, read_levels
from docking.ingest.columns.near_origin import local_m
from docking.ingest.columns.numbers import read_numbers
from docking.ingest.columns.positions import find_position, read_position
from docking.ingest.columns.rows import NoRowsLeft, Rows
from docking.ingest.columns.times import Times, read_moments
from docking.ingest.columns.unused import warn_of_unused_columns
from docking.ingest.columns.vocabulary import POSITION_ROLES, VOCABULARY, columns_for, is_about_a_mast, key_of, words
from docking.ingest.coordinates import Places
from docking.ingest.inspection import Context, Reading
from docking.model.base import Bools, Floats, Ints
from docking.model.cell import cell_key
from docking.model.notice import refusal
from docking.model.projection import Projection
from docking.model.samples import Samples
from docking.survey.cells import listed
from docking.survey.outliers import far_from_rest

NOT_SAID = "not said"
"""In the filters, the technology or day of rows that give none."""
_HIGHEST_ANTENNA_M = 100.0
_HIGHEST_VEHICLE_M = 5.0
_NO_ACCURACY_M = 1e6


def read_measurements(rows: Rows, context: Context) -> Reading:
    position_columns = find_position(rows)
    channels = [one for channel in find_channels(rows, context.cells) for one in without_lists(rows, channel)]
    rows.columns["rsrp"] = channels[0].levels[0]
    names = CellNames(rows, context.cells)
    places = read_position(rows)
    height_m = _heights(rows)
    days, time_s = _times(rows)
    devices, device = find_devices(rows)
    others = [c for one in channels for columns in (one.levels, one.sinrs, *one.cells.values()) for c in columns]
    rows.drop_broken([*position_columns, channels[0].levels[0]], others)
    is_blank = left_blank(rows, position_columns, places)
    rows.drop(places.missing() & ~is_blank, "no position")
    rows.drop(without_fix(rows), "no GPS fix")
    _drop_shifted(rows, places)
    _drop_inaccurate(rows, context.accuracy_limit_m, ~is_blank)
    places = _with_blanks_placed(rows, places, time_s, device if len(set(devices) - {""}) > 1 else 0 * device)
    heard = read_levels(rows, channels, names, context.level_offset_db)
    heard, choices = _filtered(rows, heard, names.names, days)
    for notice in rows.warnings if not rows.kept.any() else ():
        if notice.code == "log.no_fix_in_time":
            raise NoRowsLeft(replace(notice, severity="error"), rows.dropped)
    rows.require_some()

    is_used = np.bincount(heard.cell) > 0
    cells, cell = tuple(compress(names.names, is_used)), (np.cumsum(is_used) - 1)[heard.cell]
    if not np.array_equal(heard.row, np.arange(len(rows))):
        places = places.take(heard.row)
    _warn_of_shared_names(rows, heard, names.names)
    if cells == ("",) and rows.chosen("cell") is None and (unread := names.possible_columns()):
        template = "no column is known to name the cell, so all rows are one cell. Is it one of {columns}?"
        rows.warn("log.one_cell", template, columns=listed(unread))
    if (
        is_about_a_mast(header := rows.table.headers[position_columns[0]])
        and header not in rows.options.columns.values()
    ):
        template = "'{column}' is read as where each level was measured. Check that it is not where the mast stands."
        rows.warn("log.position_of_mast", template, column=header)
    recordings, recording = recordings_of(devices, device[heard.row])
    warn_of_unused_columns(rows)

    def projected(projection: Projection | None) -> Samples:
        count = np.ones(len(cell), dtype=np.int64)
        columns = local_m(places, projection), height_m[heard.row], heard.rsrp_dbm, heard.sinr_db, count
        return Samples(cells, cell, *columns, recordings, recording, time_s=time_s[heard.row])

    named = tuple(each.device for each in recordings if each.device)
    found = rows.inspection(
        "measurements", places, cells=tuple(filter(None, cells)), rsrp_dbm=heard.rsrp_dbm, choices=choices
    )
    return Reading(replace(found, details={"devices": named} if named else {}), projected)


def _with_blanks_placed(rows: Rows, places: Places, time_s: Floats, device: Ints) -> Places:
    """Routers log their level and their position apart, each at its own pace."""
    is_wanted = places.missing() & rows.kept
    joined = joined_by_time(places, time_s, device, rows.kept & ~is_wanted, is_wanted)
    is_lost = joined.missing() & is_wanted
    if count := int(is_wanted.sum() - is_lost.sum()):
        template = "{count:,} rows with no position are placed by the fixes around their time."
        rows.warn("log.joined_by_time", template, count=count)
    rows.drop(is_lost, "no position")
    has_level = rows.table.columns[rows.columns["rsrp"]].sizes() > 0
    if (lost := int((is_lost & has_level & np.isfinite(time_s)).sum())) > (
        rows.kept & has_level
    ).sum() and rows.kept.any():
        template = (
            "{count:,} levels have no fix near their time. A device needs one at least every {gap_s:g} s. "
            "Check that levels and positions have the same clock, zone and device names."
        )
        rows.warn("log.no_fix_in_time", template, count=lost, gap_s=LONGEST_GAP_S)
    return joined


def _drop_inaccurate(rows: Rows, limit_m: float, is_fix: Bools) -> None:
    """A fix that states no accuracy is kept."""
    if rows.find_loosely("accuracy") is None or not (rows.kept & is_fix).any():
        return
    accuracy_m = rows.numbers("accuracy")
    rows.drop(is_fix & (accuracy_m > limit_m) & (accuracy_m < _NO_ACCURACY_M), f"GPS accuracy worse than {limit_m:g} m")
    if not (rows.kept & is_fix).any():
        template = (
            "No row of {file} can be used: '{column}' is worse than {limit_m:g} m. "
            "Raise the GPS accuracy limit{key:accuracy_limit_m}, or measure again with the GPS on."
        )
        said = refusal("log.all_inaccurate", template, rows.table.name, column=rows.header("accuracy"), limit_m=limit_m)
        raise NoRowsLeft(said, rows.dropped)


def _drop_shifted(rows: Rows, places: Places) -> None:
    placed = rows.kept & ~places.missing()
    overlong = rows.overlong() & placed
    if overlong.any():
        far = np.zeros(len(rows), dtype=bool)
        far[placed] = far_from_rest(places.take(placed).roughly_m())
        rows.drop(overlong & far, "shifted by a stray separator")
    if (overlong := overlong & rows.kept).any():
        template = (
            "{count:,} rows have more fields than the others, the first on line {line}. "
            "Their last fields are unread: check them for stray separators."
        )
        rows.warn("log.overlong_rows", template, count=overlong.sum(), line=rows.table.lines[overlong][0])


def _heights(rows: Rows) -> Floats:
    """Above the ground. A height above the sea would move every row to the MIAB's height, so it is not read."""
    nothing = np.full(len(rows), np.nan)
    is_gnettrack = set(VOCABULARY["formats"]["gnettrack"]) <= set(map(key_of, rows.table.headers))
    if is_gnettrack and not rows.chosen("height"):
        return nothing
    height_m = rows.numbers("height")
    given = height_m[np.isfinite(height_m)]
    if len(given) and not rows.chosen("height"):
        drifts = len(np.unique(np.round(given, 1))) > 10 and np.median(given) > 3
        if drifts or not 0 <= np.median(given) <= _HIGHEST_ANTENNA_M:
            template = "'{column}' looks like an altitude, not a height above ground, and is not used."
            rows.warn("log.altitude", template, column=rows.header("height"))
            del rows.columns["height"]
            return nothing
        if np.median(given) > _HIGHEST_VEHICLE_M and _is_height_of_masts(rows):
            template = "'{column}' looks like the mast's height, and is not used. If it is not, call it rx_height."
            rows.warn("log.height_of_mast", template, column=rows.header("height"))
            del rows.columns["height"]
            return nothing
    return np.where((height_m > 0) & (height_m <= _HIGHEST_ANTENNA_M), height_m, np.nan)


def _is_height_of_masts(rows: Rows) -> bool:
    """A log may repeat the table of sites in each row."""
    if {"rx", "ue", "device", "phone"} & set(words(rows.header("height"))):
        return False
    unread = [header for column, header in enumerate(rows.table.headers) if rows.is_free(column)]
    return (
        is_about_a_mast(rows.header("height"))
        or any(
            columns_for(words(header), role) for header in filter(is_about_a_mast, unread) for role in POSITION_ROLES
        )
        or any(columns_for(unread, role) for role in ("downtilt_deg", "mechanical_tilt", "electrical_tilt"))
        or "azimuth" in map(key_of, unread)
    )


def _times(rows: Rows) -> tuple[Times, Floats]:
    """Each row's day on its own clock, and its time in UTC."""
    for column in (columns := rows.candidates("time")):
        times, utc_s, is_open = read_moments(rows.table, column, columns)
        days = times.astype("datetime64[D]")
        rows.columns.setdefault("time", column)
        if not np.isnat(days).all():
            rows.columns["time"] = column
            if is_open:
                template = "day and month could be either way round in its dates. The first is read as {day}."
                rows.warn("log.ambiguous_dates", template, day=days[~np.isnat(days)][0].item())
            if np.isnan(utc_s).all():  # a column of dates may stand beside one of whole times
                others = (read_moments(rows.table, other).utc_s for other in columns if other != column)
                utc_s = next((other for other in others if np.isfinite(other).any()), utc_s)
            return days, utc_s
    return np.full(len(rows), "NaT", dtype="datetime64[D]"), np.full(len(rows), np.nan)


def _filtered(rows: Rows, heard: Heard, names: list[str], days: Times) -> tuple[Heard, dict[str, dict[str, int]]]:
    distinct_days = np.unique(days.view(np.int64))
    day_of = np.searchsorted(distinct_days, days.view(np.int64))
    day_names = [str(day).replace("NaT", "") for day in distinct_days.astype("datetime64[D]")]
    filters = {
        "cells": ("cell", names, heard.cell),
        "technologies": ("technology", TECHNOLOGIES, heard.technology),
        "days": ("day", day_names, day_of[heard.row]),
    }
    choices, keep = {}, np.ones(len(heard.row), dtype=bool)
    for key, (word, values, index) in filters.items():
        labels = [value or NOT_SAID for value in values]
        counts = {
            label: int(n) for label, n in zip(labels, np.bincount(index, minlength=len(labels)), strict=True) if n
        }
        choices[key] = {} if list(counts) == [NOT_SAID] else counts
        if wanted := set(map(cell_key, getattr(rows.options, key))):
            keep &= np.array([cell_key(label) in wanted for label in labels], dtype=bool)[index]
            rows.drop(np.bincount(heard.row[keep], minlength=len(rows)) == 0, f"filtered out by {word}")
    return heard if keep.all() else heard.take(keep), choices


def _warn_of_shared_names(rows: Rows, heard: Heard, names: list[str]) -> None:
    """A PCI is unique only on one frequency."""
    column = next(iter(rows.candidates("channel")), None)
    if column is None or "cell" not in rows.columns or np.any(np.diff(heard.row) == 0):
        return
    channel = read_numbers(rows.table, column)[heard.row]
    known = (channel > 0) & (channel < 4e6)
    pairs = np.unique(heard.cell[known].astype(np.int64) << 22 | channel[known].astype(np.int64))
    cells, counts = np.unique(pairs >> 22, return_counts=True)
    if shared := [names[cell] for cell in cells[counts > 1]]:
        template = "these cells appear on several frequencies, and each may be more than one cell: {cells}."
        rows.warn("log.cells_share_names", template, cells=listed(shared))
