"""A log in halves: tables of levels by time, and tables of positions by time."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from docking.ingest.columns.labels import label_of
from docking.ingest.columns.vocabulary import columns_for, names_a_position, words
from docking.ingest.decode.column import Column
from docking.ingest.decode.table import Table, stacked
from docking.model.notice import distinct

Half = Literal["levels", "positions"]
_OF_OTHER_TABLES = ("length", "snapshot", "team", "power_dbm", "gain_dbi", "mbps")


def names_a_level(headers: Sequence[str]) -> bool:
    labels = filter(None, map(label_of, headers))
    return any(label.what == "rsrp" or (label.what == "level" and not label.tag) for label in labels)


def half_of(headers: Sequence[str]) -> Half | None:
    if not columns_for(headers, "time"):
        return None
    is_placed = names_a_position(headers, loosely=True) or bool(columns_for(headers, "position"))
    if names_a_level(headers):
        return None if is_placed else "levels"
    return "positions" if is_placed and not any(columns_for(headers, role) for role in _OF_OTHER_TABLES) else None


def as_one(name: str, halves: Sequence[Table]) -> Table:
    """One under the other, for the reader of logs to join as it joins any rows."""
    parts, shared = [], dict[str, str]()
    for table, device in zip(halves, _devices_by_name(halves), strict=True):
        headers = list(table.headers)
        for role in ("time", "device"):
            for column in columns_for(headers, role)[:1]:
                headers[column] = shared.setdefault(role, headers[column])
        parts.append(dict(zip(headers, table.columns, strict=True)))
        if device:
            parts[-1]["device"] = Column.of([device]).take(np.zeros(len(table), dtype=np.int64))
    # A row that is cut off cannot be told from a whole one once it is among the others.
    keep = np.concatenate([np.arange(len(table)) < len(table) - _seems_cut_off(table) for table in halves])
    columns = {header: column.take(keep) for header, column in stacked(name, parts).items()}
    lines = np.concatenate([table.lines for table in halves])[keep]
    return Table.of(name, columns, lines, distinct(each for table in halves for each in table.warnings))


def _seems_cut_off(table: Table) -> bool:
    sizes = table.columns[-1].sizes()
    return bool(table.ends_abruptly and len(table) > 1 and sizes[-1] < sizes[:-1].min())


def _devices_by_name(halves: Sequence[Table]) -> list[str]:
    """With no column for the device, `rtg1-gps.csv` goes with `rtg1-signal.csv`, and not with `rtg2-signal.csv`."""
    kinds, names = [half_of(table.headers) for table in halves], [words(table.name) for table in halves]
    common = {
        kind: set.intersection(*(set(own) for own, its in zip(names, kinds, strict=True) if its == kind))
        for kind in kinds
    }
    devices = [" ".join(w for w in own if w not in common[kind]) for own, kind in zip(names, kinds, strict=True)]
    each = [{device for device, its in zip(devices, kinds, strict=True) if its == kind} for kind in common]
    is_paired = len(each[0] & each[1]) > 1 and not any(columns_for(table.headers, "device") for table in halves)
    return devices if is_paired else [""] * len(halves)
