"""A table of text, by columns, and how lines are split into one."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np

from docking.errors import InputError
from docking.ingest.decode.workbook import SEPARATOR
from docking.ingest.limits import MAX_COLUMNS, MAX_ROWS, MAX_VALUES
from docking.model.base import Ints
from docking.model.notice import Notice

SPACES, WIDE_SPACES = " ", "  "
"""As separators: any run of spaces, and a run of at least two."""
_CHUNK_VALUES = 200_000
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Table:
    name: str
    headers: tuple[str, ...]
    """No two are the same."""
    columns: tuple[str, ...]
    """Each column's fields, joined by line ends: a tenth of the memory of a list, and quick to search."""
    lines: Ints
    """Where each row stands in the file, from 1."""
    field_counts: Ints
    separator: str
    ends_abruptly: bool = False
    """Its last row ends the file with no line end, so it may be cut off."""
    warnings: tuple[Notice, ...] = ()
    crs: str | None = None
    """Where the file itself declares one."""
    row_word: str = "line"
    titles: tuple[str, ...] = ()
    """The lines above the header."""

    def __len__(self) -> int:
        return len(self.lines)

    def texts(self, column: int) -> list[str]:
        return self.columns[column].split("\n") if len(self) else []

    def first_texts(self, column: int) -> list[str]:
        return self.columns[column].split("\n", _SAMPLE_ROWS)[: min(_SAMPLE_ROWS, len(self))]

    def where(self, row: int) -> str:
        return f"{self.name}, {self.row_word} {self.lines[row]}"

    @cached_property
    def usual_fields(self) -> int:
        return int(np.bincount(self.field_counts).argmax()) if len(self) else len(self.headers)


def split_line(line: str, separator: str) -> list[str]:
    if separator == WIDE_SPACES:
        return re.split(r"\s{2,}", line.strip())
    if '"' not in line or separator == SEPARATOR or len(line) > csv.field_size_limit():
        return line.split(None if separator == SPACES else separator)
    if separator == SPACES:
        line = line.replace("\t", " ").strip()
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def split_columns(name: str, rows: Sequence[str], separator: str, width: int) -> tuple[tuple[str, ...], Ints]:
    """The first `width` columns, and each row's number of fields, not counting empty ones past the last name."""
    check_size(name, len(rows), width)
    parts: list[list[str]] = [[] for _ in range(width)]
    counts: list[int] = []
    step = _CHUNK_VALUES // width
    for start in range(0, len(rows), step):
        columns, chunk_counts = _split_chunk(rows[start : start + step], separator, width)
        counts += chunk_counts
        for part, column in zip(parts, columns, strict=True):
            part.append("\n".join(column))
    return tuple("\n".join(part) for part in parts), np.array(counts, dtype=np.int64)


def _split_chunk(rows: Sequence[str], separator: str, width: int) -> tuple[Sequence[Sequence[str]], list[int]]:
    text = separator.join(rows)
    if separator not in (SPACES, WIDE_SPACES) and '"' not in text:
        # Most files are this regular, and one split of the whole chunk is several times faster than one per row.
        count = rows[0].count(separator) + 1
        if width <= count <= width + 2 and set(map(str.count, rows, repeat(separator))) == {count - 1}:
            fields = text.split(separator)
            if not any(any(fields[extra::count]) for extra in range(width, count)):
                return [fields[column::count] for column in range(width)], [width] * len(rows)
    split = _split_rows(rows, separator)
    counts = [len(row) if len(row) <= width else _filled(row, width) for row in split]
    padded = (row if len(row) >= width else row + [""] * (width - len(row)) for row in split)
    return list(zip(*(row[:width] for row in padded), strict=True)), counts


def _split_rows(rows: Sequence[str], separator: str) -> list[list[str]]:
    if separator not in (SPACES, WIDE_SPACES, SEPARATOR):
        try:
            split = list(csv.reader(rows, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            split = []
        # Otherwise a stray quote has swallowed the rows after it.
        if len(split) == len(rows):
            return split
    return [split_line(row, separator) for row in rows]


def _filled(row: list[str], width: int) -> int:
    count = len(row)
    while count > width and not row[count - 1].strip():
        count -= 1
    return count


def unique_headers(names: Sequence[str]) -> tuple[str, ...]:
    """Names for columns with none, and a number for repeats, which also pairs up `PCI, RSRP, PCI, RSRP`."""
    seen: Counter[str] = Counter()
    headers = []
    for number, name in enumerate(names, start=1):
        header = name = name.strip() or f"column {number}"
        while seen[header]:
            seen[name] += 1
            header = f"{name} #{seen[name]}"
        seen[header] += 1
        headers.append(header)
    return tuple(headers)


def check_size(name: str, rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_VALUES, "values (rows times columns)"),
    ):
        if count > limit:
            raise InputError(f"{name} has more than the limit of {limit:,} {what}. Split it into several files.")
