"""The faults that explain a day's readings, one at a time, the best explanation first.

Each is judged against errors that are no fault: a place's own, which stays all day or for some hours, and the doubt
about each cell's gain and aim and each router's offset. So a step within the day shows far better than one overnight.
"""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from docking.model.alert import Alert, AlertKind, Differences
from docking.model.base import Bools, Floats, Ints
from docking.model.cell import cell_key
from docking.model.fleet import SLOT_S
from docking.monitoring.expectation import Expectation
from docking.monitoring.steps_in_time import Effect, Errors, Step

_CONVINCING, _CONVINCING_AREA, _CONVINCING_END = 16.0, 30.0, 8.0
"""In log-likelihood."""
LEAST: dict[AlertKind, float] = {"cell_weaker": 3.0, "cell_turned": 15.0, "device_weaker": 3.5, "area_changed": 7.0}
"""Smaller changes are left to the calibration."""
_TRIED_DB, _TRIED_DEG = 5.0, (-90.0, -55.0, -35.0, -20.0, 20.0, 35.0, 55.0, 90.0)
_SIZE_SD = 0.08
"""What the model's own error adds to a size, as a share of it."""
_MOST_FAULTS = 12
_SQUARE_M, _SPELL_S = 25.0, 7200
_PASS_DB, _SPELL_DB, _WORST_DB = 3.5, 1.2, 20.0
_FEWEST_SQUARES, _CLEARLY_DB = 6, 6.0
_MOST_POINTS = 200


@dataclass(frozen=True)
class _Finding:
    fault: Alert
    evidence: float
    replaces: Alert | None = None


def faults_on(day: datetime.date, expected: Expectation, lasting: Sequence[Alert]) -> tuple[Alert, ...]:
    """Those that were `lasting`, perhaps ended or resized, and the new ones.

    A router that reads higher than before, as after a repair, comes as a weaker one with a negative size.
    """
    search = _Search(day, expected, list(lasting))
    for _ in range(_MOST_FAULTS):
        found = max(search.silences(), key=_evidence, default=None) or max(search.steps(), key=_evidence, default=None)
        if found is None:
            break
        search.take(found)
    return tuple(search.faults)


def _evidence(finding: _Finding) -> float:
    return finding.evidence


def _at(time_s: float) -> datetime.datetime:
    return datetime.datetime.fromtimestamp(time_s, datetime.UTC)


class _Search:
    def __init__(self, day: datetime.date, expected: Expectation, faults: list[Alert]) -> None:
        self._day, self._expected, self.faults, self._judged = day, expected, faults, set[tuple[str, str]]()
        table, memory = expected.table, expected.calibration.memory
        assert memory is not None
        offsets_db = np.array([memory.offsets_db.get(name, (0.0, 8.0)) for name in table.devices])[table.device]
        self._read_dbm, self._offset_sd_db = table.rsrp_dbm - offsets_db[:, 0], np.hypot(offsets_db[:, 1], 0.5)
        self._start_s, self._cells = int(table.time_s.min()), expected.port.transmitters
        self._slot = (table.time_s - self._start_s) // SLOT_S
        self._square = np.unique(table.xy_m // _SQUARE_M @ (1, 1j), return_inverse=True)[1]
        self._level_dbm = expected.under(faults)

    def take(self, found: _Finding) -> None:
        """A cell, router or block is judged once a day, so that one fault gets one cause."""
        fault = found.fault
        if found.replaces:
            self.faults.remove(found.replaces)
        else:
            fault = fault.replace(**self._shown(fault))
        self._judged.add((fault.key, "") if found.replaces else (fault.kind[:4], fault.subject))
        self.faults.append(fault)
        self._level_dbm = self._expected.under(self.faults)

    def _candidate(self, kind: AlertKind, subject: str, size: float | None) -> Alert:
        return Alert(day=self._day, since=_at(self._start_s), kind=kind, subject=subject, size=size)

    def _timed(self, fault: Alert, first: int, end: int | None) -> Alert:
        ended = None if end is None else _at(self._start_s + SLOT_S * end)
        return fault.replace(since=_at(self._start_s + SLOT_S * first), ended=ended)

    def _lasting(self) -> list[Alert]:
        return [each for each in self.faults if each.day < self._day and (each.key, "") not in self._judged]

    def _is_open(self, kind: AlertKind, subject: str) -> bool:
        same = any((each.kind, each.subject, each.ended) == (kind, subject, None) for each in self.faults)
        return same or (kind[:4], subject) in self._judged

    def silences(self) -> Iterator[_Finding]:
        """A cell is silent while routers name others on familiar ground where it is clearly the strongest."""
        expected, named = self._expected, self._expected.cell >= 0
        for number, cell in enumerate(self._cells):
            heard = np.bincount(self._slot[expected.cell == number], minlength=self._slot.max() + 1)
            for fault in self._lasting():
                if (fault.kind, cell_key(fault.subject)) == ("cell_silent", cell_key(cell.cell)) and heard.sum() >= 3:
                    yield _Finding(
                        fault.replace(ended=_at(self._start_s + SLOT_S * int(np.argmax(heard > 0)))), np.inf, fault
                    )
            if self._is_open("cell_silent", cell.cell):
                continue
            lead_db = self._level_dbm[:, number] - expected.read(self._level_dbm)
            missed, edges = (
                named & expected.familiar & (lead_db > _CLEARLY_DB),
                np.r_[-1, np.flatnonzero(heard), len(heard)],
            )
            for last, back in pairwise(edges):
                own = missed & (self._slot > last) & (self._slot < back)
                if back > last + 2 and (squares := len(np.unique(self._square[own]))) >= _FEWEST_SQUARES:
                    ends = int(self._slot[own].min()), int(back) if back < len(heard) else None
                    yield _Finding(self._timed(self._candidate("cell_silent", cell.cell, None), *ends), squares)

    def steps(self) -> Iterator[_Finding]:
        expected, now_dbm = self._expected, self._expected.read(self._level_dbm)
        errors, trusted = self._errors(now_dbm)

        def pattern_db(fault: Alert, sign: int = 1) -> Floats:
            changed_dbm = expected.read(self._level_dbm + sign * expected.change_db(fault))
            return np.clip(changed_dbm - now_dbm, -_WORST_DB, _WORST_DB) * trusted

        for fault in self._lasting():
            if step := errors.step(pattern_db(fault, -1) * (fault.size is not None or expected.cell < 0), lasting=True):
                yield from self._since_changed(fault, step)
        for fault, sign in self._candidates():
            in_area = fault.kind == "area_changed"
            own_db = pattern_db(fault) * (expected.familiar if in_area else fault.size is not None or expected.cell < 0)
            if len(np.unique(self._square[own_db != 0])) < _FEWEST_SQUARES or not (
                step := errors.step(own_db, sign=sign)
            ):
                continue
            if step.evidence < (_CONVINCING_AREA if in_area else _CONVINCING):
                continue
            fault, linear = self._timed(fault, step.first, step.end), fault.kind not in ("cell_turned", "cell_silent")
            if fault.size is not None:
                size, size_sd = (
                    fault.size * step.scale,
                    abs(fault.size) * math.hypot(step.scale_sd, _SIZE_SD * step.scale),
                )
                fault = fault.replace(size=round(size, 1), size_sd=round(size_sd, 1))
            if (linear or 0.7 <= step.scale <= 1.4) and (fault.size is None or abs(fault.size) >= LEAST[fault.kind]):
                yield _Finding(fault, step.evidence)

    def _since_changed(self, fault: Alert, step: Step) -> Iterator[_Finding]:
        """`step` is of the pattern that would undo it."""
        left = None if fault.size is None else round(fault.size * (1 - step.scale), 1)
        if step.evidence < _CONVINCING_END:
            return
        if step.scale > 0.5 and (left is None or abs(left) < LEAST[fault.kind] or step.scale > 1):
            yield _Finding(fault.replace(ended=_at(self._start_s + SLOT_S * step.first)), 2 * step.evidence, fault)
        elif left is not None and abs(step.scale) > 0.25:
            yield _Finding(fault.replace(size=left), step.evidence, fault)

    def _candidates(self) -> Iterator[tuple[Alert, int]]:
        """With the sign that its scale must have, or 0."""
        tried: list[tuple[AlertKind, str, float | None, int]] = []
        for cell in self._cells:
            tried += [("cell_weaker", cell.cell, _TRIED_DB, 1), ("cell_silent", cell.cell, None, 1)]
            tried += [
                ("cell_turned", cell.cell, turn_deg, 1) for turn_deg in _TRIED_DEG if cell.azimuth_deg is not None
            ]
        tried += [("device_weaker", name, _TRIED_DB, 0) for name in self._expected.table.devices]
        tried += [("area_changed", block.name, _TRIED_DB, 0) for block in self._expected.blocks]
        return ((self._candidate(*each[:3]), each[3]) for each in tried if not self._is_open(*each[:2]))

    def _errors(self, now_dbm: Floats) -> tuple[Errors, Bools]:
        """Also which entries count. Where a cell stands in for a broken one, nothing has ever checked its level."""
        expected, table, serving = self._expected, self._expected.table, self._expected.serving(self._level_dbm)
        entry, (healthy_dbm, sd_db) = np.arange(len(table)), expected.healthy
        stands_in = healthy_dbm[entry, serving] < healthy_dbm.max(axis=1) - _CLEARLY_DB
        place = self._square * len(self._cells) + serving
        # A waiting truck's entries are one pass.
        _, passing, crowd = np.unique(
            (place * len(table.devices) + table.device) + 1j * self._slot, return_inverse=True, return_counts=True
        )
        trusted, known = ~(stands_in & (expected.cell >= 0)) & (now_dbm > -140), self._known(serving)
        aside_db = sum(expected.change_db(self._candidate("cell_turned", cell.cell, 10.0)) for cell in self._cells)
        effects = (
            Effect(place, sd_db[entry, serving] * np.where(expected.familiar, 1.0, 1.4)),
            Effect(place + 1j * (table.time_s // _SPELL_S), _SPELL_DB),
            Effect(serving, 0.6 + 4 * (1 - known)),
            Effect(serving, (0.2 + 1.2 * (1 - known)) * np.asarray(aside_db)[entry, serving]),
            Effect(table.device, self._offset_sd_db),
        )
        error_db = np.clip(self._read_dbm - now_dbm, -_WORST_DB, _WORST_DB)
        return Errors(
            error_db, np.where(trusted, _PASS_DB * np.sqrt(crowd[passing]), 1e3), self._slot, effects
        ), trusted

    def _known(self, serving: Ints) -> Floats:
        """By entry, from 0 to 1: how well the earlier days know its cell, by the squares where they logged it."""
        samples = self._expected.calibration.samples
        squares = {
            cell_key(name): len(np.unique(samples.xy_m[samples.cell == number] // _SQUARE_M @ (1, 1j)))
            for number, name in enumerate(samples.cells)
        }
        counts = np.array([squares.get(cell_key(cell.cell), 0) for cell in self._cells])
        return (counts / (counts + 4))[serving]

    def _shown(self, fault: Alert) -> dict[str, Differences]:
        """Measured less expected, square by square, before it and during it, wherever it makes a difference."""
        expected, now_dbm = self._expected, self._expected.read(self._level_dbm)
        change_db, during, xy_m = expected.change_db(fault), expected.during(fault), expected.table.xy_m
        if fault.kind == "cell_silent":
            now_dbm = self._level_dbm.max(axis=1)
        touched = abs(change_db[np.arange(len(during)), self._level_dbm.argmax(axis=1)]) > 1

        def points(which: Bools) -> Differences:
            square, count = np.unique(self._square[which], return_inverse=True, return_counts=True)[1:]
            means = [np.bincount(square, each[which]) / count for each in (*xy_m.T, self._read_dbm - now_dbm)]
            return tuple(map(tuple, np.transpose(means)[np.argsort(-count)[:_MOST_POINTS]].round(1).tolist()))

        earlier = expected.table.time_s < fault.since.timestamp()
        return {"before": points(touched & earlier), "after": points(touched & during)}
