"""Each sample's cell and technology."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from docking.ingest.columns.channels import Channel
from docking.ingest.columns.labels import CELL_KINDS, TAGS
from docking.ingest.columns.rows import Rows, clean_name, is_blank
from docking.ingest.columns.vocabulary import VOCABULARY, key_of, words
from docking.ingest.decode.table import Table
from docking.model.base import Bools, Ints
from docking.model.cell import cell_key
from docking.model.notice import Notice, info

TECHNOLOGIES = ("", *VOCABULARY["technologies"])
"""Rows carry an index into these. The first is "not said"."""
NO_CELL = -1
_NEARLY_ALL = 0.9
_FORM_WORDS = TAGS["id_filler"] | {"identity", "eci", "nci", "cgi", "cid"}


def row_technologies(rows: Rows, columns: Sequence[int]) -> tuple[int | None, Ints]:
    """The first of these columns that mostly names technologies, and each row's."""
    for column in columns:
        codes = VOCABULARY["technology_codes"].get(key_of(rows.table.headers[column]), {})
        names, index = rows.coded(column, lambda text, codes=codes: _technology(text, codes))  # type: ignore[misc]
        # A column such as "type" may be about something else, and hold "edge" by chance.
        if any(names) and (codes or 2 * np.array(list(map(bool, names)))[index].sum() >= _filled(rows, column)):
            return column, np.array([TECHNOLOGIES.index(name) for name in names], dtype=np.int8)[index]
    return None, np.zeros(len(rows), dtype=np.int8)


def _filled(rows: Rows, column: int) -> int:
    names, index = rows.coded(column, lambda text: "" if is_blank(text) else "filled")
    return int(np.array(list(map(bool, names)))[index].sum())


def _technology(text: str, codes: dict[str, str]) -> str:
    spelled = cell_key(text[:60])
    named = (name for name, pattern in VOCABULARY["technologies"].items() if re.search(pattern, spelled))
    return codes.get(spelled) or next(named, "")


@dataclass(frozen=True)
class Naming:
    """One way to tell a channel's cells: by a column, or by a node's column and a cell's."""

    column: int
    node: int | None
    cells: Ints
    """Each row's, as a number of `CellNames`."""
    counts: Ints
    """The valid samples of each number."""
    form: tuple[object, ...]
    """What it shares with the same id in another group: `SCell_Cell_Identity` with `PCell_Cell_Identity`."""


class CellNames:
    """Numbers the cells of one table. Two spellings of a name are one cell, which goes by the first."""

    def __init__(self, rows: Rows, known_cells: Sequence[str]) -> None:
        self.rows, self.known_keys = rows, set(map(cell_key, known_cells))
        self.filter_keys = set(map(cell_key, rows.options.cells))
        self.names: list[str] = []
        self._numbers: dict[str, int] = {}
        self._columns: dict[tuple[int, int], Ints] = {}

    def number(self, name: str) -> int:
        number = self._numbers.setdefault(cell_key(name), len(self.names))
        if number == len(self.names):
            self.names.append(name)
        return number

    def _of_column(self, table: Table, column: int) -> Ints:
        if (id(table), column) not in self._columns:
            names, index = self.rows.coded(column, self._plain, table)
            numbers = [NO_CELL if self._is_unknown(name) else self.number(name) for name in names]
            self._columns[id(table), column] = np.array(numbers, dtype=np.int32)[index]
        return self._columns[id(table), column]

    def _plain(self, text: str) -> str:
        """Routers repeat an id in hexadecimal: `128101 (0x1f465)`."""
        name = clean_name(text)
        is_in_use = cell_key(name) in self.known_keys or cell_key(name) in self.filter_keys
        return name if is_in_use else re.sub(r"(?i)(?<=\d) ?\(0x[\da-f]+\)$", "", name)

    def _is_unknown(self, name: str) -> bool:
        key = cell_key(name)
        return key not in self.known_keys and (is_blank(name) or key in VOCABULARY["unknown_cells"])

    def possible_columns(self) -> list[str]:
        """The unread columns that hold a few different names or whole numbers."""
        table = self.rows.table
        values = {
            table.headers[c]: set(table.first_texts(c)) for c in range(len(table.headers)) if self.rows.is_free(c)
        }
        return [header for header, texts in values.items() if 1 < len(texts) <= 20 and "." not in "".join(texts)]

    def namings(self, channels: Sequence[Channel], valid: Sequence[Bools]) -> list[Naming | None]:
        """Logs name a cell in several ways at once. All groups take the same way where they have it, so that a cell
        is the same when it serves and when it is a neighbour."""
        options = [self._options(channel, keep) for channel, keep in zip(channels, valid, strict=True)]
        taken = self._taken(options, self.filter_keys)
        unfiltered = self._taken(options, set()) if self.filter_keys else taken
        for channel, own, naming, usual in zip(channels, options, taken, unfiltered, strict=True):
            if channel.is_main and naming:
                self._warn_of_merging(naming, [one for found in own.values() for one in found])
                if naming is not usual:
                    template = "cells go by {used: with }, because the filter of cells holds its names."
                    self.rows.warn("log.cells_by_filter", template, used=self._headers(naming))
        return taken

    def _taken(self, options: list[dict[str, list[Naming]]], filter_keys: set[str]) -> list[Naming | None]:
        def one_of(namings: Iterable[Naming]) -> Naming:
            return self._best([[naming] for naming in namings], filter_keys)[0]

        best = [{kind: one_of(found) for kind, found in own.items()} for own in options]
        ways = dict.fromkeys((kind, one.form) for kind in CELL_KINDS for own in options for one in own.get(kind, ()))
        if not ways:
            return [None] * len(options)

        def following(kind: str, form: tuple[object, ...]) -> list[Naming | None]:
            alike = ([one for one in own.get(kind, ()) if one.form == form] for own in options)
            return [one_of(found) if found else own.get(kind) for found, own in zip(alike, best, strict=True)]

        choices = [following(*way) for way in ways]
        found = [list(filter(None, choice)) for choice in choices]
        first = self._best(found, filter_keys)
        taken = next(choice for choice, namings in zip(choices, found, strict=True) if namings is first)
        return [naming or (one_of(own.values()) if own else None) for naming, own in zip(taken, best, strict=True)]

    def _options(self, channel: Channel, valid: Bools) -> dict[str, list[Naming]]:
        options: dict[str, list[Naming]] = {}
        for kind, columns in channel.cells.items():
            for column in columns:
                cells = self._of_column(channel.table, column)
                plain = self._naming(column, None, cells, valid)
                if not plain.counts.any():
                    continue
                options.setdefault(kind, []).append(plain)
                is_number = all(self.names[number].isdigit() for number in np.flatnonzero(plain.counts))
                is_sector = "sector" in key_of(channel.table.headers[column])
                if (kind == "id" or is_sector or (kind == "name" and is_number)) and column not in channel.nodes:
                    for node in channel.nodes:
                        joined = self._joined(self._of_column(channel.table, node), cells)
                        options[kind].append(self._naming(column, node, joined, valid))
        return options

    def _naming(self, column: int, node: int | None, cells: Ints, valid: Bools) -> Naming:
        form = node is None, *sorted(_FORM_WORDS.intersection(words(self.rows.table.headers[column])))
        return Naming(column, node, cells, np.bincount(cells[valid & (cells != NO_CELL)]), form)

    def _joined(self, nodes: Ints, cells: Ints) -> Ints:
        """A short cell id repeats from one base station to the next, so the name is node-cell."""
        named, size = (cells != NO_CELL) & (nodes != NO_CELL), len(self.names)
        keys = nodes[named].astype(np.int64) * size + cells[named]
        pairs = np.unique(keys)
        numbers = [self.number(f"{self.names[pair // size]}-{self.names[pair % size]}") for pair in pairs.tolist()]
        cells = cells.copy()
        cells[named] = np.array(numbers, dtype=np.int32)[np.searchsorted(pairs, keys)]
        return cells

    def _best(self, choices: list[list[Naming]], filter_keys: set[str]) -> list[Naming]:
        """The one that a kept filter was made with; else that the sites use; else, of those that nearly all samples
        have, a plain `cell` column or the one that tells the most cells apart."""
        totals = [sum(np.pad(one.counts, (0, len(self.names) - len(one.counts))) for one in ones) for ones in choices]
        fullest = max(np.sum(total) for total in totals)
        filtered, known = (
            [self._numbers[key] for key in keys if key in self._numbers] for keys in (filter_keys, self.known_keys)
        )

        def merit(index: int) -> tuple[int, ...]:
            counts, first = np.asarray(totals[index]), choices[index][0]
            is_plain = key_of(self.rows.table.headers[first.column]) in ("cell", "cellname")
            in_use = int(np.count_nonzero(counts[filtered])), int(counts[known].sum())
            fullness = min(int(counts.sum()), int(_NEARLY_ALL * fullest))
            return *in_use, fullness, is_plain, int(np.count_nonzero(counts)), int(counts.sum()), first.node is None

        return choices[max(range(len(choices)), key=merit)]

    def _headers(self, naming: Naming) -> tuple[Notice, ...]:
        headers = [self.rows.table.headers[column] for column in (naming.column, naming.node) if column is not None]
        return tuple(info("table.column", "'{column}'", column=header) for header in headers)

    def _warn_of_merging(self, taken: Naming, options: list[Naming]) -> None:
        finest = max(options, key=lambda naming: np.count_nonzero(naming.counts))
        if (most := np.count_nonzero(finest.counts)) > (count := np.count_nonzero(taken.counts)):
            used, other = self._headers(taken), self._headers(finest)
            template = (
                "cells go by {used: with }, which tells {count:,} apart, while {other: with } tells {most:,}. If one "
                "name stands for several cells, choose the other column, and name the sites by it."
            )
            self.rows.warn("log.cells_merged", template, used=used, count=count, other=other, most=most)
