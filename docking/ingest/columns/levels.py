"""The samples in a log's rows: each channel's levels, with their cells, technologies and SINR."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import reduce
from typing import Any

import numpy as np

from docking.ingest.columns.cell_ids import NO_CELL, TECHNOLOGIES, CellNames, Naming, row_technologies
from docking.ingest.columns.channels import RSRP_RANGE_DBM, Channel
from docking.ingest.columns.numbers import read_numbers
from docking.ingest.columns.rows import Rows
from docking.model.base import Bools, Floats, Ints
from docking.model.notice import info

_SINR_RANGE_DB = (-50.0, 90.0)
_NO_LEVEL = (0, 255, 2147483647)
_4G, _5G = TECHNOLOGIES.index("4G"), TECHNOLOGIES.index("5G")


@dataclass(frozen=True)
class Heard:
    """Parallel arrays, one entry for each sample."""

    row: Ints
    channel: Ints
    cell: Ints
    technology: Ints
    rsrp_dbm: Floats
    sinr_db: Floats

    def take(self, which: Bools | Ints) -> "Heard":
        return Heard(*(getattr(self, field.name)[which] for field in fields(self)))


def read_levels(rows: Rows, channels: list[Channel], names: CellNames, offset_db: float) -> Heard:
    """Every valid sample of the kept rows. A row that gives none is dropped for what is wrong with its main level."""
    technology_column, of_row = row_technologies(rows, channels[0].technology_columns)
    technologies = [_technologies(rows, channel, channels[0], of_row) for channel in channels]
    # A simulated survey holds levels that no phone could report.
    low, high = (-400.0, 50.0) if "simulated" in rows.table.headers else RSRP_RANGE_DBM
    levels = [_level(channel, offset_db, high) for channel in channels]
    valid = [
        (level >= low) & (level <= high) & np.isin(technology, (0, _4G, _5G))
        for level, technology in zip(levels, technologies, strict=True)
    ]
    _limit_fallbacks(channels, valid, of_row)
    namings = names.namings(channels, valid)
    cells = [_cells(channel, naming, names, any(namings)) for channel, naming in zip(channels, namings, strict=True)]

    silent = ~np.any(valid, axis=0)
    rows.drop(silent & np.isin(of_row, [TECHNOLOGIES.index(name) for name in ("2G", "3G")]), "2G or 3G")
    rows.drop(silent & (of_row == TECHNOLOGIES.index("Wi-Fi")), "Wi-Fi")
    has_level = [np.isfinite(level) for level, c in zip(levels, channels, strict=True) if not c.is_fallback]
    rows.drop(silent & ~np.any(has_level, axis=0), "no level")
    rows.drop(silent, f"RSRP outside {low:g}..{high:g} dBm")
    named = [keep & (cell != NO_CELL) for keep, cell in zip(valid, cells, strict=True)]
    rows.drop(~np.any(named, axis=0), "no cell")

    sinrs = [_sinr(rows, channel, keep) for channel, keep in zip(channels, named, strict=True)]
    kept = [np.flatnonzero(keep & rows.kept) for keep in named]
    arrays: Iterable[Any] = (
        np.concatenate([values[row] for values, row in zip(per_channel, kept, strict=True)])
        for per_channel in (cells, technologies, levels, sinrs)
    )
    of_channel = np.repeat(np.arange(len(kept), dtype=np.int32), list(map(len, kept)))
    heard = Heard(np.concatenate(kept), of_channel, *arrays)
    if len(channels) > 1:
        heard = _once_each(rows, heard, channels, of_row, len(names.names))
    nameless = [int((keep & ~has_cell & rows.kept).sum()) for keep, has_cell in zip(valid, named, strict=True)]
    _warn_of_lost(rows, channels, nameless, "log.levels_without_cell", ": no column names it in their rows")

    used = np.flatnonzero(np.bincount(heard.channel)).tolist()
    for index in used or [next((index for index, keep in enumerate(valid) if keep.any()), 0)]:
        _note_columns(rows, channels[index], namings[index], sinrs[index], not used or index == used[0])
    if technology_column is not None:
        rows.columns["technology"] = technology_column
    return heard


def _level(channel: Channel, offset_db: float, highest_dbm: float) -> Floats:
    """Of several antennas the strongest, as a phone reports it (TS 36.214 and TS 38.215, 5.1.1)."""
    levels = [read_numbers(channel.table, column, "decibels") for column in channel.levels]
    levels = [np.where(np.isin(np.abs(level), _NO_LEVEL), np.nan, level - offset_db) for level in levels]
    if len(levels) == 1:
        return levels[0]
    return reduce(np.fmax, (np.where(level <= highest_dbm, level, np.nan) for level in levels))


def _technologies(rows: Rows, channel: Channel, first: Channel, of_row: Ints) -> Ints:
    columns = [column for column in channel.technology_columns if column not in first.technology_columns]
    own = of_row if channel.is_main else row_technologies(rows, columns)[1]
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


def _cells(channel: Channel, naming: Naming | None, names: CellNames, any_is_named: bool) -> Ints:
    if naming:
        return naming.cells
    is_named = bool(channel.name) or (channel.is_main and not any_is_named)
    return np.full(len(channel.table), names.number(channel.name) if is_named else NO_CELL, dtype=np.int32)


def _sinr(rows: Rows, channel: Channel, valid: Bools) -> Floats:
    found = [_one_sinr(rows, channel, column, valid) for column in channel.sinrs]
    return reduce(np.fmax, found) if found else np.broadcast_to(np.nan, len(rows))


def _one_sinr(rows: Rows, channel: Channel, column: int, valid: Bools) -> Floats:
    nothing = np.broadcast_to(np.nan, len(rows))
    sinr_db, header = read_numbers(channel.table, column, "decibels"), rows.table.headers[column]
    fits = (sinr_db >= _SINR_RANGE_DB[0]) & (sinr_db <= _SINR_RANGE_DB[1])
    measured = sinr_db[fits & valid]
    if len(np.unique(sinr_db[valid & ~fits & (np.abs(sinr_db) <= 400)])) > 3:
        template = "'{column}' is not in dB, perhaps in tenths, so it is not used as SINR."
        rows.warn("log.sinr_not_in_db", template, column=header)
        return nothing
    if len(measured) > 1 and not np.ptp(measured):
        template = "the SINR in '{column}' is always {value:g}, so it is no measurement and is not used."
        rows.warn("log.constant_sinr", template, column=header, value=measured[0])
        return nothing
    return np.where(fits, sinr_db, np.nan)


def _once_each(rows: Rows, heard: Heard, channels: list[Channel], of_row: Ints, cell_count: int) -> Heard:
    """One sample for each row and cell. Where two columns have it, the row's own technology decides, and then whose
    the cell column is."""
    is_other = (heard.technology != of_row[heard.row]) & (of_row[heard.row] != 0)
    borrows = np.array([channel.borrows_cell for channel in channels])[heard.channel] & (of_row[heard.row] != _5G)
    order = np.argsort(2 * is_other + borrows, kind="stable")
    keys = heard.row * cell_count + heard.cell
    distinct, first = np.unique(keys[order], return_index=True)
    once = heard.take(order[first])
    differs = heard.rsrp_dbm != once.rsrp_dbm[np.searchsorted(distinct, keys)]
    lost = np.bincount(heard.channel[differs], minlength=len(channels)).tolist()
    cause = " of their own: their rows have another level of that cell"
    _warn_of_lost(rows, channels, lost, "log.levels_of_same_cell", cause)
    return once


def _warn_of_lost(rows: Rows, channels: list[Channel], counts: Sequence[int], code: str, cause: str) -> None:
    """Levels in rows that are kept for another level, which the count of dropped rows does not show."""
    lost: Counter[str] = Counter()
    for channel, count in zip(channels, counts, strict=True):
        lost[channel.header] += count
    parts = tuple(info("log.levels", "{count:,} in '{column}'", count=n, column=name) for name, n in lost.items() if n)
    if parts:
        rows.warn(code, "some levels are not used, for want of a cell" + cause + " ({levels}).", levels=parts)


def _note_columns(rows: Rows, channel: Channel, naming: Naming | None, sinr_db: Floats, is_first: bool) -> None:
    roles = {
        "rsrp": channel.levels,
        "cell": [naming.column] if naming else [],
        "node": [naming.node] if naming and naming.node is not None else [],
        "sinr": channel.sinrs if np.isfinite(sinr_db).any() else [],
    }
    for role, columns in roles.items():
        for number, column in enumerate(columns, start=1):
            key = role if is_first else f"{role} of {channel.name or channel.header}"
            if is_first or column not in rows.columns.values():
                rows.columns[key if number == 1 else f"{key}, antenna {number}"] = column
