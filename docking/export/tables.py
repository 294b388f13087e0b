"""CSV that a spreadsheet opens without running anything, and that our own readers load back."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from docking.model.base import Floats
from docking.model.projection import Projection

_NEEDS_ESCAPE = re.compile(r"'*[=+\-@#]")
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?")
_CHUNK_ROWS = 50_000

Columns = Mapping[str, Sequence[Any] | np.ndarray]


def as_text(text: str) -> str:
    """An apostrophe in front keeps a name such as =1+1 from being a formula. The readers take it off again."""
    text = re.sub(r"[\x00-\x1f]", " ", text).strip()
    return f"'{text}" if _NEEDS_ESCAPE.match(text) and not _NUMBER.fullmatch(text) else text


def csv_of(columns: Columns) -> bytes:
    """None and NaN are empty fields, and truth values are 1 and 0."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\r\n")
    writer.writerow(map(as_text, columns))
    for start in range(0, max(map(len, columns.values())), _CHUNK_ROWS):
        writer.writerows(
            zip(*(_fields(values[start : start + _CHUNK_ROWS]) for values in columns.values()), strict=True)
        )
    text = file.getvalue()
    # Excel reads UTF-8 only after a byte-order mark, which scripts trip over, so only files that need it get one.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


def _fields(values: Sequence[Any] | np.ndarray) -> Iterable[Any]:
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return [value if math.isfinite(value) else None for value in values.tolist()]
    return (
        as_text(value) if isinstance(value, str) else int(value) if isinstance(value, bool) else value
        for value in values
    )


def columns_of(records: Sequence[Mapping[str, Any]], names: Iterable[str]) -> dict[str, list[Any]]:
    return {name: [record.get(name) for record in records] for name in names}


def degree_columns(xy_m: Any, projection: Projection | None) -> dict[str, Floats]:
    """Latitude and longitude to a tenth of a millimetre, or nothing for a port with no place on Earth."""
    if projection is None:
        return {}
    longitude, latitude = projection.to_degrees(xy_m).round(9).T
    return {"latitude": latitude, "longitude": longitude}


def position_columns(xy_m: Any, projection: Projection | None) -> dict[str, Floats]:
    x_m, y_m = np.asarray(xy_m, dtype=float).reshape(-1, 2).T
    return {"x": x_m, "y": y_m, **degree_columns(xy_m, projection)}
