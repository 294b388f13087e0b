"""A log as JSON or JSON lines, with an object for each row."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from docking.ingest.columns.vocabulary import VOCABULARY, columns_for, names_a_position
from docking.ingest.decode.column import Column
from docking.ingest.decode.halves import names_a_level
from docking.ingest.decode.table import Table, check_size, stacked, unread_lines
from docking.ingest.decode.workbook import as_field
from docking.ingest.limits import MAX_ROWS
from docking.model.notice import Notice

_Object = dict[str, Any]
_OF_GEOJSON = re.compile(r'"(features|geometry|geometries)"\s*:')
_WRAPPERS = frozenset(VOCABULARY["wrappers"].split())
_BATCH_LINES = 20_000
_MOST_LISTED = 32
# Numbers stay as they are written: the table's reader parses them, and an id keeps all its digits.
_loads = partial(json.loads, parse_int=str, parse_float=str, parse_constant=str, strict=False)


def json_table(name: str, text: str, warnings: tuple[Notice, ...]) -> Table | None:
    """None for any other JSON."""
    if _OF_GEOJSON.search(text):
        return None
    check_size(name, text.count("{") // 10, 1)  # before each object takes memory
    parts, unread, count = list[dict[str, Column]](), list[int](), 0
    try:
        for objects in _batches(text, unread):
            if objects := _unwrapped(objects):
                check_size(name, count := count + len(objects), 1)
                parts.append(dict(_columns(name, objects, "", set())))
    except RecursionError:
        return None
    headers = list(dict.fromkeys(chain.from_iterable(parts)))
    is_placed, has_level = names_a_position(headers, loosely=True), names_a_level(headers)
    if len(unread) > count or is_placed + has_level + bool(columns_for(headers, "time")) < 2:
        return None
    columns = stacked(name, [part for part in parts if part])
    lines = np.arange(1, len(columns[headers[0]]) + 1)
    return Table.of(name, columns, lines, warnings + unread_lines(name, unread), "record")


def _batches(text: str, unread: list[int]) -> Iterator[list[_Object]]:
    """The whole document; or its lines, some at a time, since objects take far more memory than columns."""
    with suppress(ValueError):
        yield _objects(_loads(text))
        return
    lines = text.split("\n", 2 * MAX_ROWS)
    for start in range(0, len(lines), _BATCH_LINES):
        batch = [line.strip().removesuffix(",") for line in lines[start : start + _BATCH_LINES]]
        try:
            values = _loads(f"[{','.join(filter(None, batch))}]")
        except ValueError:
            values = []
            for number, line in enumerate(batch, start=start + 1):
                try:
                    values.append(_loads(line or "0"))
                except ValueError:
                    unread.append(number)
        yield values if set(map(type, values)) == {dict} else [each for value in values for each in _objects(value)]


def _objects(value: Any) -> list[_Object]:
    return [each for each in (value if type(value) is list else [value]) if type(each) is dict]


def _unwrapped(objects: list[_Object]) -> list[_Object]:
    """The rows inside envelopes such as `{"router": "A", "data": [...]}`, whose device they take."""
    key = next((key for each in objects[:20] for key, value in each.items() if _holds_rows(value)), None)
    if key is None:
        return objects
    rows = []
    for each in objects:
        keys = list(each)
        device = {keys[column]: each[keys[column]] for column in columns_for(keys, "device") if keys[column] != key}
        rows += [device | row if device else row for row in _objects(each.get(key))]
    return _unwrapped(rows)


def _holds_rows(value: Any) -> bool:
    return any(
        (type(value) is list and (columns_for(list(first), "time") or names_a_position(list(first))))
        or any(map(_holds_rows, first.values()))
        for first in _objects(value)[:1]
    )


def _columns(name: str, objects: list[_Object], path: str, seen: set[str]) -> Iterator[tuple[str, Column]]:
    """A nested value is named by its path, as `gps.lat` and `neighbours.1.rsrp` are."""
    for key in dict.fromkeys(chain.from_iterable(objects)):
        header, values = path + key.encode(errors="replace").decode(), [each.get(key) for each in objects]
        seen.add(header)
        check_size(name, len(objects), len(seen))
        kinds = set(map(type, values))
        if kinds == {str} and "\n" not in "".join(values):  # type: ignore[arg-type]
            yield header, Column.of(values)  # type: ignore[arg-type]
        elif kinds & {dict, list} and any(inner := list(map(_inner, values))):
            yield from _columns(name, inner, path if key in _WRAPPERS else f"{header}.", seen)
        else:
            yield header, Column.of(map(_field, values))


def _inner(value: Any) -> _Object:
    if type(value) is list:
        return {str(number): each for number, each in enumerate(_objects(value)[:_MOST_LISTED], start=1)}
    if type(value) is dict and value.get("type") == "Point" and type(value.get("coordinates")) is list:
        return dict(zip(("longitude", "latitude"), value["coordinates"], strict=False))
    return value if type(value) is dict else {}


def _field(value: Any) -> str:
    return "; ".join(map(as_field, value)) if type(value) is list else "" if type(value) is dict else as_field(value)
