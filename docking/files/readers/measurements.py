"""A table as a log of measurements."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from docking.files.columns.cell_ids import NO_CELL, TECHNOLOGIES, CellNames, row_technologies
from docking.files.columns.channels import RSRP_RANGE_DBM, Channel, find_channels
from docking.files.columns.days import Days, read_days
from docking.files.columns.numbers import read_numbers
from docking.files.columns.positions import find_position, read_position
from docking.files.columns.rows import Rows
from docking.files.columns.vocabulary import VOCABULARY, key_of
from docking.files.coordinates import Places
from docking.files.inspection import Context, Reading
from docking.model.base import Bools, Floats, Ints
from docking.model.frame import Frame
from docking.model.samples import Samples
from docking.model.site import cell_key
from docking.survey.cells import listed
from docking.survey.outliers import far_from_rest

NOT_SAID = "not said"
"""In the filters, the technology or day of rows that give none."""
_SINR_RANGE_DB = (-50.0, 90.0)
_HIGHEST_ANTENNA_M = 100.0
_NO_LEVEL = (0, 255, 2147483647)
_4G, _5G = TECHNOLOGIES.index("4G"), TECHNOLOGIES.index("5G")


@dataclass(frozen=True)
class _Heard:
    """Parallel arrays, one entry for each sample."""

    row: Ints
    cell: Ints
    technology: Ints
    rsrp_dbm: Floats
    sinr_db: Floats

    def take(self, which: Bools | Ints) -> "_Heard":
        return _Heard(*(getattr(self, field.name)[which] for field in fields(self)))


def read_measurements(rows: Rows, context: Context) -> Reading:
    position_columns = find_position(rows)
    channels = find_channels(rows, context.cells)
    rows.columns["rsrp"] = channels[0].level
    names = CellNames(rows, context.cells)
    places = read_position(rows)
    height_m = _heights(rows)
    days = _days(rows)
    heard = _heard(rows, channels, names, places, context, [*position_columns, channels[0].level])
    heard, choices = _filtered(rows, heard, names.names, days)
    rows.require_some()

    used, cell = np.unique(heard.cell, return_inverse=True)
    cells = tuple(names.names[number] for number in used)
    places = places.take(heard.row)
    _warn_of_shared_names(rows, heard, names.names)
    if cells == ("",) and rows.chosen("cell") is None and (unread := names.possible_columns()):
        rows.warn(f"no column is known to name the cell, so all rows are one cell. Is it one of {listed(unread)}?")

    def in_frame(frame: Frame | None) -> Samples:
        count = np.ones(len(cell), dtype=np.int64)
        return Samples(cells, cell, places.in_frame(frame), height_m[heard.row], heard.rsrp_dbm, heard.sinr_db, count)

    named = tuple(filter(None, cells))
    return Reading(
        rows.inspection("measurements", places, cells=named, rsrp_dbm=heard.rsrp_dbm, choices=choices), in_frame
    )


def _heard(
    rows: Rows, channels: list[Channel], names: CellNames, places: Places, context: Context, numeric: list[int]
) -> _Heard:
    """Every valid sample. A row that gives none is dropped for what is wrong with its main level."""
    technology_column, of_row = row_technologies(rows, channels[0].technology_columns)
    technologies = [_technologies(rows, channel, of_row) for channel in channels]
    levels = [read_numbers(rows.table, channel.level, "decibels") for channel in channels]
    levels = [np.where(np.isin(np.abs(level), _NO_LEVEL), np.nan, level - context.level_offset_db) for level in levels]
    # A simulated survey holds levels that no phone could report.
    is_simulated = "simulated" in rows.table.headers
    low, high = (-400.0, 50.0) if is_simulated else RSRP_RANGE_DBM
    valid = [
        (level >= low) & (level <= high) & np.isin(technology, (0, _4G, _5G))
        for level, technology in zip(levels, technologies, strict=True)
    ]
    _limit_fallbacks(channels, valid, of_row)
    first = next((index for index, keep in enumerate(valid) if keep.any()), 0)
    rows.columns["rsrp"] = channels[first].level
    if technology_column is not None:
        rows.columns["technology"] = technology_column
    cells = _cells(rows, channels, valid, names, first)
    sinrs = [_sinr(rows, channel, keep) for channel, keep in zip(channels, valid, strict=True)]
    for index in sorted(np.flatnonzero([keep.any() for keep in valid]), key=lambda index: index != first):
        _note_columns(rows, channels[index], sinrs[index], index == first)

    rows.drop_broken(numeric)
    rows.drop(places.missing(), "no position")
    _drop_shifted(rows, places)
    silent = ~np.any(valid, axis=0)
    rows.drop(silent & np.isin(of_row, [TECHNOLOGIES.index(name) for name in ("2G", "3G")]), "2G or 3G")
    rows.drop(silent & (of_row == TECHNOLOGIES.index("Wi-Fi")), "Wi-Fi")
    has_level = [np.isfinite(level) for level, c in zip(levels, channels, strict=True) if not c.is_fallback]
    rows.drop(silent & ~np.any(has_level, axis=0), "no level")
    rows.drop(silent, f"RSRP outside {low:g}..{high:g} dBm")
    valid = [keep & (cell != NO_CELL) for keep, cell in zip(valid, cells, strict=True)]
    rows.drop(~np.any(valid, axis=0), "no cell")

    kept = [np.flatnonzero(keep & rows.kept) for keep in valid]
    arrays: Iterable[Any] = (
        np.concatenate([values[row] for values, row in zip(per_channel, kept, strict=True)])
        for per_channel in (cells, technologies, levels, sinrs)
    )
    heard = _Heard(np.concatenate(kept), *arrays)
    if len(channels) == 1:
        return heard
    # One sample for each row and cell. Where two columns have it, the row's own technology decides.
    order = np.argsort((heard.technology != of_row[heard.row]) & (of_row[heard.row] != 0), kind="stable")
    return heard.take(order[np.unique((heard.row * len(names.names) + heard.cell)[order], return_index=True)[1]])


def _technologies(rows: Rows, channel: Channel, of_row: Ints) -> Ints:
    own = of_row if channel.is_main else row_technologies(rows, channel.technology_columns)[1]
    technology = np.where(own > 0, own, of_row)
    if not channel.technology:
        return technology
    return np.where(np.isin(technology, (0, _4G, _5G)), TECHNOLOGIES.index(channel.technology), technology)


def _limit_fallbacks(channels: list[Channel], valid: list[Bools], of_row: Ints) -> None:
    """Beside a column that says RSRP, "signal" may be RSSI. It counts only for a technology that has no other."""
    better = [
        keep for channel, keep in zip(channels, valid, strict=True) if channel.is_main and not channel.is_fallback
    ]
    for channel, keep in zip(channels, valid, strict=True):
        if channel.is_fallback:
            # With an NR cell named apart, the vague level is the anchor's, as in G-NetTrack's.
            rivals = [other for other, c in zip(better, channels, strict=False) if c.cells == channel.cells]
            keep &= (of_row > 0) & ~np.isin(of_row, of_row[np.any(rivals, axis=0)] if rivals else [])


def _cells(rows: Rows, channels: list[Channel], valid: list[Bools], names: CellNames, first: int) -> list[Ints]:
    kind = names.best_kind(channels, valid)
    cells: list[Ints] = []
    for index, (channel, keep) in enumerate(zip(channels, valid, strict=True)):
        column = channel.cells.get(kind, next(iter(channel.cells.values()), None)) if kind else None
        if channel.name or column is None:
            is_named = bool(channel.name) or (kind is None and channel.is_main)
            cells.append(np.full(len(rows), names.number(channel.name) if is_named else NO_CELL, dtype=np.int32))
            continue
        cell = names.of_column(column)
        is_short = kind == "id" or key_of(rows.table.headers[column]).startswith("sector")
        cells.append(names.with_nodes(cell, keep) if is_short and channel.is_main else cell)
        if keep.any():
            rows.columns["cell" if index == first else f"cell of {rows.table.headers[channel.level]}"] = column
    return cells


def _sinr(rows: Rows, channel: Channel, valid: Bools) -> Floats:
    nothing = np.broadcast_to(np.nan, len(rows))
    if channel.sinr is None:
        return nothing
    sinr_db, header = read_numbers(rows.table, channel.sinr, "decibels"), rows.table.headers[channel.sinr]
    fits = (sinr_db >= _SINR_RANGE_DB[0]) & (sinr_db <= _SINR_RANGE_DB[1])
    measured = sinr_db[fits & valid]
    if len(np.unique(sinr_db[valid & ~fits & (np.abs(sinr_db) <= 400)])) > 3:
        rows.warn(f"'{header}' is not in dB, perhaps in tenths, so it is not used as SINR.")
        return nothing
    if len(measured) > 1 and not np.ptp(measured):
        rows.warn(f"the SINR in '{header}' is always {measured[0]:g}, so it is no measurement and is not used.")
        return nothing
    return np.where(fits, sinr_db, np.nan)


def _note_columns(rows: Rows, channel: Channel, sinr_db: Floats, is_first: bool) -> None:
    header = rows.table.headers[channel.level]
    if not is_first:
        rows.columns[f"rsrp of {channel.name or header}"] = channel.level
    if channel.sinr is not None and np.isfinite(sinr_db).any():
        rows.columns["sinr" if is_first else f"sinr of {channel.name or header}"] = channel.sinr


def _drop_shifted(rows: Rows, places: Places) -> None:
    overlong = rows.overlong() & rows.kept
    if overlong.any():
        far = np.zeros(len(rows), dtype=bool)
        far[rows.kept] = far_from_rest(places.take(rows.kept).roughly_m())
        rows.drop(overlong & far, "shifted by a stray separator")
    if (overlong := overlong & rows.kept).any():
        rows.warn(
            f"{overlong.sum():,} rows have more fields than the others, the first on line "
            f"{rows.table.lines[overlong][0]}. Their last fields are unread: check them for stray separators."
        )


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
            rows.warn(f"'{rows.header('height')}' looks like an altitude, not a height above ground, and is not used.")
            del rows.columns["height"]
            return nothing
    return np.where((height_m > 0) & (height_m <= _HIGHEST_ANTENNA_M), height_m, np.nan)


def _days(rows: Rows) -> Days:
    for column in rows.candidates("time"):
        days, is_open = read_days(rows.table, column)
        rows.columns.setdefault("time", column)
        if not np.isnat(days).all():
            rows.columns["time"] = column
            if is_open:
                first = days[~np.isnat(days)][0]
                rows.warn(f"day and month could be either way round in its dates. The first is read as {first}.")
            return days
    return np.full(len(rows), "NaT", dtype="datetime64[D]")


def _filtered(rows: Rows, heard: _Heard, names: list[str], days: Days) -> tuple[_Heard, dict[str, dict[str, int]]]:
    distinct_days, day_of = np.unique(days.astype(np.int64), return_inverse=True)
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
    return heard.take(keep), choices


def _warn_of_shared_names(rows: Rows, heard: _Heard, names: list[str]) -> None:
    """A PCI is unique only on one frequency."""
    column = next(iter(rows.candidates("channel")), None)
    if column is None or "cell" not in rows.columns or np.any(np.diff(heard.row) == 0):
        return
    channel = read_numbers(rows.table, column)[heard.row]
    known = (channel > 0) & (channel < 4e6)
    pairs = np.unique(heard.cell[known].astype(np.int64) << 22 | channel[known].astype(np.int64))
    cells, counts = np.unique(pairs >> 22, return_counts=True)
    if shared := [names[cell] for cell in cells[counts > 1]]:
        rows.warn(f"these cells appear on several frequencies, and each may be more than one cell: {listed(shared)}.")
