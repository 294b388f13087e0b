"""Fields that hold lists, as Nemo writes them: a level for each beam of a cell, or for each of several cells."""

import math
import re
from dataclasses import replace
from functools import lru_cache

from docking.ingest.columns.channels import Channel
from docking.ingest.columns.numbers import holds_lists
from docking.ingest.columns.rows import Rows, is_blank

_SEPARATORS = (";", "|", ", ", ",", "/", None)
_LEVEL = re.compile(r"[-−]\d+(?:[.,]\d+)?(?=\s*(dBm)?$)")
_SERVING = re.compile(r"(?i)(?<!non.)(?<!not.)(?<!non)serv|^(1|true|yes)$")
_MOST_CELLS = 32


def without_lists(rows: Rows, channel: Channel) -> list[Channel]:
    """A channel for each cell of a list, whose table holds single values: the serving beam's, else the strongest's."""
    table, level = channel.table, channel.levels[0]
    if not holds_lists(table, level):
        return [channel]
    ids = [column for columns in channel.cells.values() for column in columns]
    columns = list(dict.fromkeys([level, *ids, *channel.nodes, *channel.sinrs]))
    types = [""] * len(table) if channel.beam_type is None else table.texts(channel.beam_type)
    of_cell = [column not in (level, *channel.sinrs) for column in columns]
    picks = [
        _beams(fields, of_cell, beam_types)
        for fields, beam_types in zip(zip(*map(table.texts, columns), strict=True), types, strict=True)
    ]
    if channel.beam_type is None:
        template = "'{column}' holds lists, and no column marks a serving beam. Each cell's strongest is used."
        rows.warn("log.strongest_beam", template, column=channel.header)
    else:
        rows.columns[f"beam type of {channel.header}"] = channel.beam_type
    if (most := max(map(len, picks))) > _MOST_CELLS:
        template = "'{column}' lists up to {count} cells in a row. The first {limit} are used."
        rows.warn("log.long_lists", template, column=channel.header, count=most, limit=_MOST_CELLS)
    channels = []
    for slot in range(min(most, _MOST_CELLS)):
        own = table
        for position, column in enumerate(columns):
            own = own.with_texts(column, (beams[slot][position] if slot < len(beams) else "" for beams in picks))
        channels.append(replace(channel, table=own))
    return channels


def _beams(fields: tuple[str, ...], of_cell: list[bool], beam_types: str) -> list[tuple[str, ...]]:
    """One row's fields, the level's first, as the best beam's for each cell."""
    levels = _levels(fields[0])
    count = len(levels)
    types = _entries(beam_types, count) or [""] * count
    serving = [bool(_SERVING.search(text)) for text in types]
    merits = [(math.isfinite(dbm), serves, dbm) for dbm, serves in zip(map(_dbm, levels), serving, strict=True)]
    best = max(range(count), key=merits.__getitem__)
    # A single id is every beam's, and a single SINR the best one's.
    others = [
        _entries(text, count) or [text if is_id or beam == best else "" for beam in range(count)]
        for text, is_id in zip(fields[1:], of_cell[1:], strict=True)
    ]
    beams = list(zip(levels, *others, strict=True))
    by_cell: dict[tuple[str, ...], tuple[str, ...]] = {}
    for beam in sorted(range(count), key=merits.__getitem__, reverse=True):
        cell = tuple(text for text, is_id in zip(beams[beam], of_cell, strict=True) if is_id)
        by_cell.setdefault(cell, beams[beam])
    return list(by_cell.values())


def _split(text: str, separator: str | None) -> list[str]:
    return [part.strip(" '\"") for part in text.strip(" []{}()").split(separator)]


def _entries(text: str, count: int) -> list[str] | None:
    return next((parts for separator in _SEPARATORS if len(parts := _split(text, separator)) == count), None)


@lru_cache(maxsize=1 << 12)
def _levels(text: str) -> list[str]:
    """Levels are negative, which tells a list from a decimal comma.

    >>> _levels("-73,5"), _levels("-73,-80"), _levels("[-73,5; n/a]")
    (['-73,5'], ['-73', '-80'], ['-73,5', 'n/a'])
    """
    for separator in _SEPARATORS:
        parts = _split(text, separator)
        if len(parts) > 1 and all(is_blank(part) or _LEVEL.match(part) for part in parts):
            return parts
    return [text.strip(" []{}")]


def _dbm(text: str) -> float:
    found = _LEVEL.match(text)
    return -float(found[0][1:].replace(",", ".")) if found else -math.inf
