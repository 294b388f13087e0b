"""A day's table as the survey that a calibration learns from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from docking.model.alert import Alert
from docking.model.base import Bools, Ints
from docking.model.cell import Transmitter
from docking.model.fleet import FleetTable
from docking.model.grid import Grid
from docking.model.samples import Recording, Samples, Survey
from docking.model.settings.groups import RadioSettings
from docking.monitoring.expectation import Expectation
from docking.monitoring.forecast import cells_of
from docking.survey.field import averaged, strongest_on_open_ground

_HEIGHT_STEP_M = 5.0
LOGS_A_DAY = 4
"""Entries count as of separate logs by whether they name their cell, and by whether a cell was broken meanwhile."""


def usable(table: FleetTable, cells: Sequence[Transmitter], grid: Grid, radio: RadioSettings) -> FleetTable:
    """The entries on the grid and of these cells. Each height costs a trace, so heights are rounded."""
    given_m = np.nan_to_num(table.height_m, nan=radio.ue_height_m)
    low = abs(given_m - radio.ue_height_m) <= _HEIGHT_STEP_M / 2
    height_m = np.where(low, radio.ue_height_m, np.maximum(np.round(given_m / _HEIGHT_STEP_M), 1) * _HEIGHT_STEP_M)
    known = cells_of(table, tuple(cell.cell for cell in cells)) > -2
    return replace(table, height_m=height_m).take(known & grid.covers(table.xy_m))


def mended(expected: Expectation, faults: Sequence[Alert]) -> tuple[FleetTable, Bools]:
    """As the entries would have read with nothing broken, and whether a cell's fault decided which cell served."""
    table, level_dbm = expected.table, expected.under(faults)
    entry, serving = np.arange(len(table)), expected.serving(level_dbm)
    change_db, disturbed = (level_dbm - expected.healthy[0])[entry, serving], np.zeros(len(table), dtype=bool)
    for fault in faults:
        disturbed |= expected.during(fault) & fault.kind.startswith("cell")
    if (guessed := disturbed & (expected.cell < 0)).any():  # the calibration knows of no fault, and would guess wrong
        names = tuple(cell.cell for cell in expected.port.transmitters)
        table = replace(
            table, cells=(*table.cells, *names), cell=np.where(guessed, len(table.cells) + serving, table.cell)
        )
    return replace(table, rsrp_dbm=table.rsrp_dbm - change_db), disturbed


def survey_of_day(
    table: FleetTable, disturbed: Bools, cells: tuple[Transmitter, ...], grid: Grid, radio: RadioSettings
) -> Survey:
    names, size = tuple(cell.cell for cell in cells), len(table)
    cell = cells_of(table, names)
    log = (cell < 0) + 2 * disturbed
    if (cell < 0).any():
        cell = np.where(cell < 0, strongest_on_open_ground(cells, table.xy_m, radio), cell)
    recordings = tuple(Recording(device, number) for number in range(LOGS_A_DAY) for device in table.devices)
    columns = cell, table.xy_m, table.height_m, table.rsrp_dbm, np.full(size, np.nan), table.count
    rows = Samples(names, *columns, recordings, log * len(table.devices) + table.device)
    assert rows.recording is not None
    group = (np.unique(table.height_m, return_inverse=True)[1] * len(cells) + cell) * grid.size + grid.index_of(
        table.xy_m
    )
    samples, recorded = (
        averaged(replace(rows, recording=None), group)[0],
        averaged(rows, group * len(recordings) + rows.recording)[0],
    )
    scatter_db2 = _scatter_db2(table, group * len(table.devices) + table.device)
    unnamed = (1, 3) * bool((log % 2).any())
    return Survey(grid, cells, samples, (), scatter_db2, recorded, None, True, (2, 3), unnamed)


def _scatter_db2(table: FleetTable, group: Ints) -> float:
    """The variance of one router's rows in one pixel."""
    member, rows = np.unique(group, return_inverse=True)[1], table.count
    mean_dbm = np.bincount(member, rows * table.rsrp_dbm) / np.bincount(member, rows)
    squares = rows @ ((table.rsrp_dbm - mean_dbm[member]) ** 2 + table.sd_db**2)
    return float((squares + 10 * 2.0**2) / (rows.sum() - len(mean_dbm) + 10))  # with few, it is taken as 2 dB
