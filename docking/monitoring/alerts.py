"""The faults that explain a day's readings, one at a time, the best explanation first.

A step within the day shows far better than one overnight, since each place is then compared with itself.
"""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.model.alert import Alert, AlertKind, Differences
from docking.model.base import Bools, Ints
from docking.model.cell import cell_key
from docking.model.fleet import SLOT_S
from docking.monitoring.expectation import Expectation
from docking.monitoring.steps_in_time import Step
from docking.monitoring.symptoms import Symptoms

_CONVINCING, _CONVINCING_AREA, _CONVINCING_END = 16.0, 30.0, 8.0
"""In log-likelihood."""
_TURN_COST = 2.0
"""A turn has a side to choose too, so where it and a loss explain as much, the loss is named."""
_TURN_SHOWN = 0.92
"""The traced pattern of a turn is only partly right, so the readings show this share of it on the tuning terminals."""
_LEAST = {"cell_weaker": 3.0, "cell_turned": 15.0, "device_weaker": 3.5, "area_changed": 7.0}
"""Smaller changes are left to the calibration."""
_OVERNIGHT = 1.3
"""So much larger must one be that has no hours before it to be compared with."""
_TRIED_DB, _TRIED_DEG = (4.0, 6.5, 11.0, 18.0), (-90.0, -55.0, -35.0, -20.0, 20.0, 35.0, 55.0, 90.0)
_NEAR_ENOUGH = 0.62, 1.45
"""A cell's fault is not linear in its size, so its pattern holds only for about the size that was tried."""
_SIZE_SD = 0.15
"""What the model's own error adds to a size, as a share of it."""
_MOST_FAULTS, _FEWEST_ENTRIES, _MOST_POINTS = 12, 3, 200


@dataclass(frozen=True)
class _Finding:
    fault: Alert
    evidence: float
    replaces: Alert | None = None


def faults_on(day: datetime.date, expected: Expectation, lasting: Sequence[Alert]) -> tuple[Alert, ...]:
    """Those that were `lasting`, perhaps ended or resized, and the new ones.

    A router that reads higher than before, as after a repair, comes as a weaker one with a negative size.
    """
    search = _Search(day, expected, lasting)
    for _ in range(_MOST_FAULTS):
        symptoms = search.symptoms()
        if not (found := [*search.changes(symptoms), *search.onsets(symptoms)]):
            break
        search.take(max(found, key=lambda finding: finding.evidence), symptoms)
    return tuple(search.faults)


class _Search:
    def __init__(self, day: datetime.date, expected: Expectation, lasting: Sequence[Alert]) -> None:
        self._day, self._expected, self.faults, self._unjudged = day, expected, list(lasting), list(lasting)
        self._start_s = int(expected.table.time_s.min())
        self._slot = (expected.table.time_s - self._start_s) // SLOT_S

    def symptoms(self) -> Symptoms:
        return Symptoms(self._expected, self._expected.under(self.faults), self._slot)

    def take(self, found: _Finding, symptoms: Symptoms) -> None:
        if found.replaces:
            self._unjudged.remove(found.replaces)
            self.faults[self.faults.index(found.replaces)] = found.fault
        else:
            self.faults.append(found.fault.replace(**self._shown(found.fault, symptoms)))

    def _time(self, slot: int) -> datetime.datetime:
        return datetime.datetime.fromtimestamp(self._start_s + SLOT_S * slot, datetime.UTC)

    def _heard(self, cell: str) -> Ints:
        """The slots of the entries that name it."""
        keys = [cell_key(each.cell) for each in self._expected.port.transmitters]
        return self._slot[(self._expected.cell == keys.index(cell_key(cell))) if cell_key(cell) in keys else []]

    def changes(self, symptoms: Symptoms) -> Iterator[_Finding]:
        """Of the faults that lasted from earlier days."""
        for fault in self._unjudged:
            if fault.kind == "cell_silent" and len(heard := self._heard(fault.subject)) >= _FEWEST_ENTRIES:
                yield _Finding(fault.replace(ended=self._time(int(heard.min()))), math.inf, fault)
            elif (step := symptoms.step(fault, undone=True)) and step.evidence >= _CONVINCING_END:
                left = None if fault.size is None else round(fault.size * (1 - step.scale), 1)
                if step.scale > 0.5 and (left is None or abs(left) < _LEAST[fault.kind] or step.scale > 1):
                    # An end is a simpler cause than any new fault that would undo this one.
                    yield _Finding(fault.replace(ended=self._time(step.first)), 2 * step.evidence, fault)
                elif left is not None and abs(step.scale) > 0.25:
                    yield _Finding(fault.replace(size=left), step.evidence, fault)

    def onsets(self, symptoms: Symptoms) -> Iterator[_Finding]:
        for fault in self._candidates():
            of_cell = fault.kind.startswith("cell")
            step = symptoms.step(fault, sign=of_cell)
            if step is None or step.evidence < (_CONVINCING_AREA if fault.kind == "area_changed" else _CONVINCING):
                continue
            if fault.kind == "cell_turned":
                step = replace(step, scale=step.scale / _TURN_SHOWN, scale_sd=step.scale_sd / _TURN_SHOWN)
            fault = fault.replace(since=self._time(step.first), ended=step.end and self._time(step.end))
            if fault.size is not None:
                size_sd = abs(fault.size) * math.hypot(step.scale_sd, _SIZE_SD * step.scale)
                fault = fault.replace(size=round(fault.size * step.scale, 1), size_sd=round(size_sd, 1))
            large = fault.size is None or abs(fault.size) >= _LEAST[fault.kind] * (1 if step.first else _OVERNIGHT)
            if large and (not of_cell or self._fits(fault, step)):
                yield _Finding(fault, step.evidence - _TURN_COST * (fault.kind == "cell_turned"))

    def _fits(self, fault: Alert, step: Step) -> bool:
        """A silent cell is named by no entry, and one that is still named is not silent."""
        if (self._expected.cell < 0).all():
            return _NEAR_ENOUGH[0] <= step.scale <= _NEAR_ENOUGH[1]
        heard = self._heard(fault.subject)
        silent = np.sum((heard > step.first) & (heard < (step.end or math.inf))) < _FEWEST_ENTRIES
        if fault.kind == "cell_silent":
            return bool(silent)
        return not silent and _NEAR_ENOUGH[0] <= step.scale <= _NEAR_ENOUGH[1]

    def _candidates(self) -> Iterator[Alert]:
        """One fault has one cause: a cell, router or block gets one new alert a day, and none like one that lasts."""
        tried: list[tuple[AlertKind, str, float | None]] = []
        for cell in self._expected.port.transmitters:
            tried += [("cell_silent", cell.cell, None), *(("cell_weaker", cell.cell, each) for each in _TRIED_DB)]
            tried += [("cell_turned", cell.cell, each) for each in _TRIED_DEG if cell.azimuth_deg is not None]
        tried += [("device_weaker", name, 1.0) for name in self._expected.table.devices]
        tried += [("area_changed", block.name, 1.0) for block in self._expected.blocks]
        new = {(each.kind.partition("_")[0], each.subject) for each in self.faults if each.day == self._day}
        lasting = {(each.kind, each.subject) for each in self.faults if each.ended is None}
        for kind, subject, size in tried:
            if (kind.partition("_")[0], subject) not in new and (kind, subject) not in lasting:
                yield Alert(day=self._day, since=self._time(0), kind=kind, subject=subject, size=size)

    def _shown(self, fault: Alert, symptoms: Symptoms) -> dict[str, Differences]:
        """Measured less expected, square by square, before it and during it, wherever it makes a difference."""
        expected, level_dbm, table = self._expected, symptoms.level_dbm, self._expected.table
        touched = abs(expected.change_db(fault)[np.arange(len(table)), level_dbm.argmax(axis=1)]) > 1
        above_db = symptoms.read_dbm - level_dbm.max(axis=1)

        def points(which: Bools) -> Differences:
            square, count = np.unique(symptoms.square[which], return_inverse=True, return_counts=True)[1:]
            means = [np.bincount(square, each[which]) / count for each in (*table.xy_m.T, above_db)]
            return tuple(map(tuple, np.transpose(means)[np.argsort(-count)[:_MOST_POINTS]].round(1).tolist()))

        earlier = table.time_s < fault.since.timestamp()
        return {"before": points(touched & earlier), "after": points(touched & expected.during(fault))}
