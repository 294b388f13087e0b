"""InfluxDB's long CSV and line protocol, as a table with a row for each series and time."""

import re

import numpy as np

from docking.ingest.columns.vocabulary import words
from docking.ingest.decode.column import Column, TextLines
from docking.ingest.decode.table import Table, check_size, split_columns, split_line, stacked, unread_lines
from docking.ingest.limits import MAX_ROWS
from docking.model.base import Ints
from docking.model.notice import Notice

_LONG_HEADER = r'(^|[,;\t]) *"?_field"? *[,;\t\n]'
_OF_THE_QUERY = ("", "result", "table", "_start", "_stop")
_POINT = r"^[^ ,=#]+(,[^ ,=]+=[^ ,=]*)* [^ ,=]+=[^ ,=]*(,[^ ,=]+=[^ ,=]*)*( \d+)?\n$"
_ESCAPED = re.compile(r'\\([ ,=\\])|="((?:[^"\\\n]|\\.)*+)"')
_MARKS, _MASKS = b" ,=", b"\x01\x02\x03"
_MASKED = str.maketrans(_MARKS.decode(), _MASKS.decode())
_TOP_CHARACTERS = 20_000


def influx_table(name: str, text: str, warnings: tuple[Notice, ...]) -> Table | None:
    """None for any other text."""
    top = text[:_TOP_CHARACTERS]
    if "_value" in top and "_time" in top and TextLines.of_text(top).holds(_LONG_HEADER):
        return _from_long_csv(name, _lines(name, text), warnings)
    if "=" in top:
        lines = _trimmed(TextLines.of_text(_masked(top)))
        if 2 * lines.matching(_POINT).sum() > lines.matching(r"^[^#\n]").sum():
            return _from_line_protocol(name, _trimmed(_lines(name, _masked(text))), warnings)
    return None


def _lines(name: str, text: str) -> TextLines:
    lines = TextLines.of_text(text, most=MAX_ROWS + 1)
    check_size(name, len(lines) - 1, 1)
    return lines


def _trimmed(lines: TextLines) -> TextLines:
    return lines.replaced(r"^[ \t]*(.*?)[ \t]*\n", "\\1\n") if lines.holds(r"^[ \t]|[ \t]\n") else lines


def _from_long_csv(name: str, lines: TextLines, warnings: tuple[Notice, ...]) -> Table | None:
    """Each row holds one field. A new header comes wherever the tags or the type change."""
    is_header = lines.matching(_LONG_HEADER)
    headers, of_header = lines.take(is_header).coded()
    check_size(name, 1, len(headers))
    header_of = np.append(-1, of_header)[np.cumsum(is_header)]
    is_row = ~is_header & lines.matching(r"\w") & ~lines.matching('^"?#')
    parts, numbers, unread = [], [], []
    for index, header in enumerate(headers.texts()):
        separator = max(",;\t", key=header.count)
        names = [each.strip() for each in split_line(header.rstrip(separator), separator)]
        own = np.flatnonzero(is_row & (header_of == index))
        if len(own) and {"_time", "_value", "_field"} <= set(names):
            columns, counts = split_columns(name, lines.take(own), separator, len(names))
            is_whole = counts >= len(names)
            parts.append({n: c.take(is_whole) for n, c in zip(names, columns, strict=True) if n not in _OF_THE_QUERY})
            numbers.append(own[is_whole] + 1)
            unread += (own[~is_whole] + 1).tolist()
    if not sum(map(len, numbers)):
        return None
    tags = {header: column.stripped() for header, column in stacked(name, parts).items()}
    keys, values = tags.pop("_field"), tags.pop("_value")
    first, row = _groups([column.coded()[1] for column in tags.values()])
    tags = {header: column.take(first) for header, column in tags.items()}
    return _pivoted(
        name, tags, keys, values, row, np.concatenate(numbers)[first], warnings + unread_lines(name, unread)
    )


def _masked(text: str) -> str:
    """With no quotes and escapes, and the separators that they protect as control characters."""

    def plain(found: re.Match[str]) -> str:
        if found[1]:
            return found[1].translate(_MASKED)
        return "=" + found[2].replace('\\"', '"').replace("\\\\", "\\").translate(_MASKED)

    is_simple = "\\" not in text and not re.search(r'="[^"\n]*[ ,=]', text)
    return text.replace('"', "") if is_simple else _ESCAPED.sub(plain, text)


def _from_line_protocol(name: str, lines: TextLines, warnings: tuple[Notice, ...]) -> Table:
    """A line is `measurement,tag=value field=value,field=value time`."""
    is_point = lines.matching(_POINT)
    # Only its time shows that a last line with no end is whole.
    stamps = [len(re.sub(r".* (\d+)$|.*", r"\1", line, count=1)) for line in lines.take(slice(-2, None)).texts()]
    is_point[-1] &= stamps[-1] >= stamps[0]
    unread = np.flatnonzero(~is_point & lines.matching(r"^[^#\n]")) + 1
    pieces, line = Column(lines.take(is_point).array).split(" ")
    starts = np.flatnonzero(np.diff(line, prepend=-1))
    pieces, is_timed = pieces.trimmed(), np.diff(starts, append=len(line)) > 2
    series, of_series = pieces.take(starts).coded()
    times = pieces.take(starts[is_timed] + 2).scattered(np.flatnonzero(is_timed), len(starts))
    first, row = _groups([of_series, np.where(is_timed, times.coded()[1], len(starts) + np.arange(len(starts)))])

    tags, of_tag = series.replaced("^", "_measurement=").translated(b"=", b",").split(",")
    tag_columns = _by_key(name, *_pairs(tags), of_tag[::2], len(series))
    columns = {"_time": times.take(first)} | {key: tag.take(of_series[first]) for key, tag in tag_columns.items()}
    fields, of_field = pieces.take(starts + 1).translated(b"=", b",").split(",")
    numbers, warnings = np.flatnonzero(is_point)[first] + 1, warnings + unread_lines(name, unread.tolist())
    return _pivoted(name, columns, *_pairs(fields), row[of_field[::2]], numbers, warnings)


def _pairs(pieces: Column) -> tuple[Column, Column]:
    pieces = pieces.translated(_MASKS, _MARKS)
    return pieces.take(np.arange(0, len(pieces), 2)), pieces.take(np.arange(1, len(pieces), 2))


def _groups(codes: list[Ints]) -> tuple[Ints, Ints]:
    """Of the records with the same codes: each group's first, in the file's order; and each record's group."""
    key = np.zeros(len(codes[0]), dtype=np.int64)
    for code in filter(np.any, codes):
        key = np.unique(key * (int(code.max()) + 1) + code, return_inverse=True)[1]
    first = np.unique(key, return_index=True)[1]
    order = np.argsort(first)
    return first[order], np.argsort(order)[key]


def _by_key(name: str, keys: Column, values: Column, row: Ints, count: int) -> dict[str, Column]:
    """Two spellings of a key share a column."""
    distinct, index = keys.coded()
    check_size(name, count, len(distinct))
    texts, first = distinct.texts(), dict[tuple[str, ...], int]()
    of_key = np.array([first.setdefault(tuple(words(text)), n) for n, text in enumerate(texts)], dtype=np.int32)[index]
    return {texts[n]: values.take(of_key == n).scattered(row[of_key == n], count) for n in first.values()}


def _pivoted(
    name: str, tags: dict[str, Column], keys: Column, values: Column, row: Ints, lines: Ints, notes: tuple[Notice, ...]
) -> Table:
    """A column for each field. One that is just called `value` goes by its measurement."""
    fields = _by_key(name, keys, values, row, len(lines))
    if "value" in fields and "_measurement" in tags:
        given = np.flatnonzero(fields["value"].sizes())
        fields |= _by_key(name, tags["_measurement"].take(given), fields.pop("value").take(given), given, len(lines))
    for key, column in fields.items():
        if column.has_any("iu"):  # the marks of integers
            distinct, index = column.coded()
            fields[key] = distinct.replaced(r"^(-?\d+)[iu]$", r"\1").take(index)
    return Table.of(name, tags | {f"{key} field" if key in tags else key: c for key, c in fields.items()}, lines, notes)
