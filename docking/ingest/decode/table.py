"""A table of text, by columns, and how lines are split into one."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.csv

from docking.errors import InputError
from docking.ingest.decode.column import Column, TextLines
from docking.ingest.decode.workbook import SEPARATOR
from docking.ingest.limits import MAX_COLUMNS, MAX_ROWS, MAX_VALUES
from docking.model.base import Ints
from docking.model.notice import Notice, warning

SPACES, WIDE_SPACES = " ", "  "
"""As separators: any run of spaces, and a run of at least two."""
_BLOCK_BYTES = 1 << 20
_BLOCK_ROWS = 1_000
_MOST_SURPLUS_FIELDS = 20


@dataclass(frozen=True)
class Table:
    name: str
    headers: tuple[str, ...]
    """No two are the same."""
    columns: tuple[Column, ...]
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

    @classmethod
    def of(
        cls, name: str, columns: Mapping[str, Column], lines: Ints, warnings: tuple[Notice, ...], row_word: str = "line"
    ) -> "Table":
        """From columns that did not come as separated text."""
        headers, counts = unique_headers(list(columns)), np.full(len(lines), len(columns))
        return cls(name, headers, tuple(columns.values()), lines, counts, SEPARATOR, False, warnings, row_word=row_word)

    def __len__(self) -> int:
        return len(self.lines)

    def texts(self, column: int) -> list[str]:
        return self.columns[column].texts()

    def first_texts(self, column: int) -> list[str]:
        return self.columns[column].first().texts()

    def with_texts(self, column: int, texts: Iterable[str]) -> "Table":
        return replace(self, columns=(*self.columns[:column], Column.of(texts), *self.columns[column + 1 :]))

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


def split_columns(name: str, rows: TextLines, separator: str, width: int) -> tuple[tuple[Column, ...], Ints]:
    """The first `width` columns, and each row's number of fields, not counting empty ones past the last name."""
    check_size(name, len(rows), width)
    is_regular = np.full(len(rows), separator not in (SPACES, WIDE_SPACES))
    if is_regular.any() and len(rows.data) > MAX_VALUES:  # fields past the last name count too
        check_size(name, len(rows), min(int(rows.counts(separator).mean()), MAX_COLUMNS))
    if separator != SEPARATOR and rows.has_any('"'):
        field = f'("([^"]|"")*"|[^"{separator}]*)'
        is_regular &= rows.matching(f"^{field}([{separator}]{field})*\n$")
    counts = np.zeros(len(rows), dtype=np.int64)
    parts: list[list[pa.Array]] = [[] for _ in range(width)]
    if is_regular.any():
        regular = rows.take(is_regular)
        usual = Counter(len(split_line(row, separator)) for row in regular.first().texts()).most_common(1)[0][0]
        usual = min(usual, width + _MOST_SURPLUS_FIELDS)
        columns, skipped = _parsed(regular, separator, usual)
        is_regular[np.flatnonzero(is_regular)[skipped]] = False
        filled = np.full(is_regular.sum(), min(usual, width))
        for count, surplus in enumerate(map(_whole, columns[width:]), start=width + 1):
            filled[surplus.stripped().sizes() > 0] = count
        counts[is_regular] = filled
        parts = columns[:width] + [[Column.of([""] * len(filled)).array] for _ in range(width - usual)]
        del columns
    if is_regular.all():
        return tuple(map(_whole, parts)), counts
    mended, counts[~is_regular] = _mended(rows.take(~is_regular), separator, width)
    for part, more in zip(parts, _parsed(mended, SEPARATOR, width)[0], strict=True):
        part += more
    order = np.where(is_regular, np.cumsum(is_regular), is_regular.sum() + np.cumsum(~is_regular)) - 1
    return tuple(_whole(part).take(order) for part in parts), counts


def _parsed(rows: TextLines, separator: str, width: int) -> tuple[list[list[pa.Array]], list[int]]:
    """Each column in pieces, and the rows that are left out for having another number of fields."""
    names, skipped = list(map(str, range(width))), []

    def skip(row: pyarrow.csv.InvalidRow) -> str:
        skipped.append(row.number - 1)
        return "skip"

    block_bytes = max(_BLOCK_BYTES, rows.sizes().max())
    # Only a single thread knows a row's number.
    table = pyarrow.csv.read_csv(
        pa.BufferReader(rows.data),
        pyarrow.csv.ReadOptions(use_threads=False, block_size=block_bytes, column_names=names),
        pyarrow.csv.ParseOptions(
            delimiter=separator,
            quote_char=separator != SEPARATOR and '"',
            ignore_empty_lines=False,
            invalid_row_handler=skip,
        ),
        pyarrow.csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.string())),
    )
    return [column.chunks for column in table.columns], skipped


def _whole(pieces: list[pa.Array]) -> Column:
    """It empties the list, so that a table is never in memory twice."""
    column = Column(pa.concat_arrays(pieces)) if pieces else Column.of([])
    pieces.clear()
    return column


def _mended(rows: TextLines, separator: str, width: int) -> tuple[TextLines, list[int]]:
    """Rows that are ragged, have stray quotes or are aligned by spaces, with `width` fields each; and what they had."""
    lines, counts = [], []
    for row in (row for start in range(0, len(rows), _BLOCK_ROWS) for row in _trimmed(rows, start, separator, width)):
        fields = split_line(row if separator == SEPARATOR else row.replace(SEPARATOR, " "), separator)
        while len(fields) > width and not fields[-1].strip():
            fields.pop()
        counts.append(len(fields))
        lines.append(SEPARATOR.join(fields[:width]) + SEPARATOR * (width - len(fields)))
    return TextLines.of(lines), counts


def _trimmed(rows: TextLines, start: int, separator: str, width: int) -> list[str]:
    """A block of rows, with no more separators at their ends than can matter."""
    return [row[: len(row.rstrip(separator)) + width] for row in rows.take(slice(start, start + _BLOCK_ROWS)).texts()]


def stacked(name: str, parts: Sequence[Mapping[str, Column]]) -> dict[str, Column]:
    """The parts' columns, one under the other. A part that lacks one has it empty."""
    headers, counts = dict.fromkeys(h for part in parts for h in part), [len(next(iter(p.values()))) for p in parts]
    check_size(name, sum(counts), len(headers))
    empty = Column.of([""] * max(counts))
    return {
        header: _whole([part.get(header, empty).first(n).array for part, n in zip(parts, counts, strict=True)])
        for header in headers
    }


def unread_lines(name: str, lines: Sequence[int]) -> tuple[Notice, ...]:
    template = "{file}: {count:,} lines are cut off or damaged, and are left out. The first is line {line}."
    return (warning("table.unread_lines", template, name, count=len(lines), line=min(lines)),) if lines else ()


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
