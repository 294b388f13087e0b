"""What one file added to one day: its reduced table, and the seconds in which each router logged."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from docking.errors import InputError
from docking.ingest.fleet.clocks import DAY_S
from docking.ingest.fleet.rows import FleetRows, groups_of
from docking.model.base import Bools, Floats, Ints
from docking.model.cell import cell_key
from docking.model.fleet import SLOT_S, SQUARE_M, FleetTable

VERSION = 1
_MOST_UNPACKED_BYTES = 500_000_000
_WHOLE, _REAL = ("device", "cell", "time_s", "count"), ("xy_m", "height_m", "rsrp_dbm", "sd_db")


@dataclass(frozen=True)
class FleetRecord:
    table: FleetTable
    start_s: int
    logged: NDArray[np.uint8]
    """`[device, byte]`: a bit for each second from `start_s`. It says when, not where, so that no row counts twice."""

    @classmethod
    def of(cls, rows: FleetRows) -> "FleetRecord":
        second = rows.time_s.astype(np.int64)
        start_s, (used, device) = int(second.min()), np.unique(rows.device, return_inverse=True)
        logged = np.zeros((len(used), int(np.ptp(second)) // 8 + 1), dtype=np.uint8)
        np.bitwise_or.at(logged, (device, (second - start_s) // 8), (1 << (second - start_s) % 8).astype(np.uint8))
        named, cell = np.unique(rows.cell, return_inverse=True)
        single = FleetTable(
            devices=tuple(rows.routers()),
            cells=tuple(rows.cells[each] for each in named),
            device=device,
            cell=cell,
            time_s=second // SLOT_S * SLOT_S,
            xy_m=rows.xy_m,
            height_m=rows.height_m,
            rsrp_dbm=rows.rsrp_dbm,
            sd_db=np.zeros(len(rows)),
            count=np.ones(len(rows), dtype=np.int64),
        )
        return cls(_averaged(single), start_s, logged)

    def holds(self, rows: FleetRows) -> Bools:
        """The rows of a router and second that it has already."""
        own = {name: number for number, name in enumerate(self.table.devices)}
        device = np.array([own.get(name, -1) for name in rows.devices], dtype=np.int64)[rows.device]
        second = rows.time_s.astype(np.int64) - self.start_s
        held = (device >= 0) & (second >= 0) & (second < 8 * self.logged.shape[1])
        held[held] = self.logged[device[held], second[held] // 8] >> second[held] % 8 & 1
        return held

    def as_bytes(self) -> bytes:
        table, file = self.table, io.BytesIO()
        arrays = {name: getattr(table, name) for name in _WHOLE}
        arrays |= {name: getattr(table, name).astype(np.float32) for name in _REAL}
        arrays |= {"devices": np.array(table.devices, dtype=str), "cells": np.array(table.cells, dtype=str)}
        arrays |= {"version": np.array(VERSION), "start_s": np.array(self.start_s), "logged": self.logged}
        np.savez_compressed(file, allow_pickle=False, **arrays)
        return file.getvalue()


def record_from(data: bytes, source: str) -> FleetRecord:
    """It may have come in a download, so nothing in it is trusted."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise ValueError("too large")
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            if (version := int(arrays["version"])) > VERSION:
                raise InputError(
                    f"{source} was saved by a newer Docking, in format version {version}; this one reads up to "
                    f"version {VERSION}. Upgrade Docking to open it."
                )
            columns = {name: arrays[name].astype(np.int64, casting="safe") for name in _WHOLE}
            columns |= {name: arrays[name].astype(np.float64, casting="safe") for name in _REAL}
            devices, cells = (tuple(map(str, arrays[name].tolist())) for name in ("devices", "cells"))
            record = FleetRecord(FleetTable(devices, cells, **columns), int(arrays["start_s"]), arrays["logged"])
        if not _is_sound(record):
            raise ValueError("its arrays do not agree")
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, MemoryError, OSError, TypeError, ValueError) as error:
        remedy = "Put back a copy of the file, or forget that day and add its logs again."
        raise InputError(f"{source} is damaged, or is no record of a fleet's day. {remedy}") from error
    return record


def _is_sound(record: FleetRecord) -> bool:
    table, size = record.table, len(record.table)
    return bool(
        size
        and all(getattr(table, name).shape == ((size, 2) if name == "xy_m" else (size,)) for name in _WHOLE + _REAL)
        and all(np.isfinite(getattr(table, name)).all() for name in _REAL if name != "height_m")
        and 0 <= table.device.min() <= table.device.max() < len(table.devices)
        and 0 <= table.cell.min() <= table.cell.max() < len(table.cells)
        and table.count.min() > 0
        and 0 <= record.start_s < 2**37
        and np.abs(table.time_s - record.start_s).max() < 2 * DAY_S
        and record.logged.dtype == np.uint8
        and record.logged.ndim == 2
        and len(record.logged) == len(table.devices)
    )


def as_one(records: Sequence[FleetRecord]) -> FleetTable | None:
    """As if one file had held all of their rows."""
    tables = [record.table for record in records]
    if len(tables) < 2:
        return next(iter(tables), None)
    devices = sorted({name for table in tables for name in table.devices})
    spellings = {cell_key(name): name for table in reversed(tables) for name in table.cells}
    keys = sorted(spellings)
    columns = {name: np.concatenate([getattr(table, name) for table in tables]) for name in _WHOLE + _REAL}
    columns["device"] = np.concatenate([np.searchsorted(devices, table.devices)[table.device] for table in tables])
    columns["cell"] = np.concatenate([np.searchsorted(keys, list(map(cell_key, t.cells)))[t.cell] for t in tables])
    return _averaged(FleetTable(tuple(devices), tuple(spellings[key] for key in keys), **columns))


def _averaged(table: FleetTable) -> FleetTable:
    height_m = np.nan_to_num(np.round(table.height_m), nan=-1)
    first, group = groups_of(table.device, table.time_s, table.cell, height_m, *(table.xy_m // SQUARE_M).T)
    count: Ints = np.bincount(group, table.count).astype(np.int64)

    def mean(values: Floats) -> Floats:
        return np.bincount(group, table.count * values) / count

    rsrp_dbm = mean(table.rsrp_dbm)
    return FleetTable(
        table.devices,
        table.cells,
        table.device[first],
        table.cell[first],
        table.time_s[first],
        xy_m=np.column_stack([mean(axis) for axis in table.xy_m.T]),
        height_m=mean(table.height_m),
        rsrp_dbm=rsrp_dbm,
        sd_db=np.sqrt(mean(table.sd_db**2 + (table.rsrp_dbm - rsrp_dbm[group]) ** 2)),
        count=count,
    )
