"""A fleet's log, read as any log is once its clocks and its routers' names are settled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.errors import InputError
from docking.ingest.columns.devices import find_devices
from docking.ingest.columns.rows import Rows
from docking.ingest.columns.times import read_moments
from docking.ingest.columns.vocabulary import VOCABULARY, columns_for, words
from docking.ingest.decode.column import Column
from docking.ingest.decode.geojson import Document
from docking.ingest.decode.halves import Half, half_of
from docking.ingest.decode.parts import Part, open_parts
from docking.ingest.decode.source import Source
from docking.ingest.decode.table import Table
from docking.ingest.fleet.clocks import DAY_S, from_wall
from docking.ingest.inspection import Context, Reading
from docking.ingest.readers.dispatch import read_parts
from docking.model.base import Bools, Floats
from docking.model.log import ReadOptions
from docking.model.notice import refusal, warning
from docking.model.projection import Projection
from docking.model.samples import Recording, Samples

UNNAMED = "router"
_ZONE_NAMES = "|".join(("z", "utc", "gmt", *VOCABULARY["zones"]["hours"]))
_ZONED = rf"(?i)(\d[:.]\d\d|[T _]\d{{6}})[.,\d]*\s*([ap]\.?m\.?\s*)?(({_ZONE_NAMES})\b|[-+−]\d)"
_UNIX = r"(?i)^\s*(\d{9,10}|\d{12,13}|\d{15,19}|\d[.,]\d+e\+?\d+)([.,]\d*)?\s*$"
_FEW_ROWS = 20
_LONGEST_FILE_S = 366 * DAY_S
_MOST_AT_ONCE, _MOST_IN_TURN = 0.1, 0.7
"""The shares of a router's rows that may name another cell than the row before: at the same time, and at all."""


@dataclass(frozen=True)
class FleetContext(Context):
    time_zone: str = "UTC"


def read_fleet(source: Source, options: ReadOptions, context: FleetContext) -> Reading:
    """Its samples have times in UTC, and their recordings the routers' whole names, which must hold from day to day."""
    names: dict[str, int] = {}
    parts = [_settled(part, options, context.time_zone, names) for part in open_parts(source)]
    reading = read_parts(source.name, parts, "measurements", options.replace(days=()), context)
    found, by_code = reading.inspection, {f"r{number}": name or UNNAMED for name, number in names.items()}
    if "time" not in found.columns:
        template = (
            "{file} has no column for the time, and a fleet's log is cut into days by it. Export it with its times, "
            "or give it as a drive{flag:--measurements}."
        )
        raise InputError(refusal("fleet.no_times", template, source.name))

    def projected(projection: Projection | None) -> Samples:
        rows = reading.projected(projection)
        return replace(rows, recordings=tuple(Recording(by_code.get(each.device, UNNAMED)) for each in rows.recordings))

    notices = list(found.warnings)
    if "device" not in found.columns:
        template = (
            "{file} does not say which router logged each row, so all are taken as one router's, '{name}'. So are "
            "those of any other such file. Add a column 'device'."
        )
        notices.append(warning("fleet.no_device", template, source.name, name=UNNAMED))
    details = {"devices": tuple(by_code.values())}
    found = replace(found, warnings=tuple(notices), details=details, choices=found.choices | {"days": {}})
    return Reading(found, projected)


def _settled(part: Part, options: ReadOptions, zone: str, names: dict[str, int]) -> Part:
    """With Unix times, and with a code for each router, which `names` gains."""
    if isinstance(part, Document) and not part.layer and any(feature.points for feature in part.features):
        part = part.points()
    if not isinstance(part, Table) or not len(part):
        return part
    rows, columns = Rows(part, options), list(part.columns)
    for column in (times := rows.candidates("time")):
        if np.isfinite(utc_s := _utc_s(part, column, times, zone)).any():
            distinct, which = np.unique(np.round(np.nan_to_num(utc_s) * 1000).astype(np.int64), return_inverse=True)
            unix_ms = Column.of(map(str, distinct.tolist())).take(which)
            for each in times[: times.index(column) + 1]:  # a column of dates alone would be read first
                columns[each] = unix_ms
            break
    routers, index = find_devices(rows)
    if "device" in rows.columns:
        codes = [f"r{names.setdefault(name, len(names))}" for name in routers]
        columns[rows.columns["device"]] = Column.of(codes).take(index)
    field_counts, sizes = part.field_counts.copy(), part.columns[-1].sizes()
    # A field that is cut short may still be a valid one, and would then keep its whole row out when that comes.
    if part.ends_abruptly and len(part) > 1 and sizes[-1] < sizes[:-1].min():
        field_counts[-1] = 0
    return replace(part, columns=tuple(columns), field_counts=field_counts)


def _utc_s(table: Table, column: int, times: Sequence[int], zone: str) -> Floats:
    utc_s = read_moments(table, column, times).utc_s
    if zone == "UTC" or {"utc", "gmt"} & set(words(table.headers[column])):
        return utc_s
    return np.where(_names_its_zone(table.columns[column]), utc_s, from_wall(utc_s, zone))


def _names_its_zone(fields: Column) -> Bools:
    return fields.matching(_ZONED) | fields.matching(_UNIX)


def half_and_span(source: Source, zone: str) -> tuple[Half, float, float] | None:
    """Of a file of levels alone or positions alone: which it is, and its first and last time in UTC."""
    try:
        table, *others = open_parts(source)
    except InputError:
        return None
    if others or not isinstance(table, Table) or not (half := half_of(table.headers)):
        return None
    for column in (times := columns_for(table.headers, "time")):
        utc_s = _utc_s(table, column, times, zone)
        # A wrong clock must not tie the file to those of every other day.
        if len(known := utc_s[np.isfinite(utc_s)]):
            known = known[np.abs(known - np.quantile(known, 0.5, method="lower")) < _LONGEST_FILE_S]
            return half, float(known.min()), float(known.max())
    return None


def is_of_a_fleet(name: str, parts: Sequence[Part]) -> bool:
    """Whether a log has times and a column of devices, and holds only the serving cell."""
    tables = [part for part in parts if isinstance(part, Table)]
    if not any(columns_for(each.headers, "time") and columns_for(each.headers, "device") for each in tables):
        return False
    try:
        reading = read_parts(name, tables, "measurements", ReadOptions(), Context())
        places = reading.inspection.places
        rows: Samples = reading.projected(places.middle() if places.in_degrees else None)
    except InputError as error:
        return error.notice.code == "log.no_fix_in_time"  # its halves may meet in the project's time zone
    if "device" not in reading.inspection.columns or rows.time_s is None or rows.recording is None:
        return False
    rows = rows.take(np.lexsort((rows.time_s, rows.recording)))
    assert rows.time_s is not None and rows.recording is not None
    is_change = (np.diff(rows.recording) == 0) & (np.diff(rows.cell) != 0)
    at_once = (is_change & (np.diff(rows.time_s) == 0)).sum()
    takes_turns = len(rows) > _FEW_ROWS and is_change.sum() > _MOST_IN_TURN * len(rows)
    return bool(np.isfinite(rows.time_s).any() and at_once <= _MOST_AT_ONCE * len(rows) and not takes_turns)
