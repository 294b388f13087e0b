"""Each sample's cell and technology."""

import re
from collections.abc import Sequence

import numpy as np

from docking.files.columns.channels import CELL_KINDS, Channel
from docking.files.columns.rows import Rows, clean_name, is_blank
from docking.files.columns.vocabulary import VOCABULARY, key_of
from docking.model.base import Bools, Ints
from docking.model.site import cell_key

TECHNOLOGIES = ("", *VOCABULARY["technologies"])
"""Rows carry an index into these. The first is "not said"."""
NO_CELL = -1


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


class CellNames:
    """Numbers the cells of one table. Two spellings of a name are one cell, which goes by the first."""

    def __init__(self, rows: Rows, known_cells: Sequence[str]) -> None:
        self.rows, self.known_keys = rows, set(map(cell_key, known_cells))
        self.names: list[str] = []
        self._numbers: dict[str, int] = {}
        self._columns: dict[int, Ints] = {}

    def number(self, name: str) -> int:
        number = self._numbers.setdefault(cell_key(name), len(self.names))
        if number == len(self.names):
            self.names.append(name)
        return number

    def of_column(self, column: int) -> Ints:
        if column not in self._columns:
            names, index = self.rows.coded(column, clean_name)
            numbers = [NO_CELL if self._is_unknown(name) else self.number(name) for name in names]
            self._columns[column] = np.array(numbers, dtype=np.int32)[index]
        return self._columns[column]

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

    def best_kind(self, channels: Sequence[Channel], valid: Sequence[Bools]) -> str | None:
        """Logs name a cell in several ways at once. Take the one that the sites use; else the one that the most
        samples have; else a plain `cell` column, or the one that tells the most cells apart."""
        kinds = [kind for kind in CELL_KINDS if any(kind in channel.cells for channel in channels)]

        def merit(kind: str) -> tuple[int, int, bool, int]:
            pairs = [(c.cells[kind], keep) for c, keep in zip(channels, valid, strict=True) if kind in c.cells]
            cells = np.concatenate([self.of_column(column)[keep] for column, keep in pairs])
            counts = np.bincount(cells[cells != NO_CELL], minlength=len(self.names))
            matched = sum(counts[number] for key, number in self._numbers.items() if key in self.known_keys)
            is_plain = key_of(self.rows.table.headers[pairs[0][0]]) in ("cell", "cellname")
            return int(matched), int(counts.sum()), is_plain, int(np.count_nonzero(counts))

        merits = {kind: merit(kind) for kind in kinds}
        named = [kind for kind in kinds if merits[kind][1]]
        return max(named, key=merits.__getitem__, default=None)

    def with_nodes(self, cells: Ints, valid: Bools) -> Ints:
        """A short cell id repeats from one base station to the next. Where it does, names become node-cell."""
        column = next(iter(self.rows.candidates("node")), None)
        if column is None:
            return cells
        nodes = self.of_column(column)
        named = (cells != NO_CELL) & (nodes != NO_CELL)
        size = len(self.names)
        pairs, pair_of = np.unique(nodes[named].astype(np.int64) * size + cells[named], return_inverse=True)
        used = pairs[np.unique(pair_of[valid[named]])]
        joined = [f"{self.names[pair // size]}-{self.names[pair % size]}" for pair in pairs]
        if len(np.unique(used % size)) == len(used) and self.known_keys.isdisjoint(map(cell_key, joined)):
            return cells
        self.rows.columns["node"] = column
        cells = cells.copy()
        cells[named] = np.array([self.number(name) for name in joined])[pair_of]
        return cells
