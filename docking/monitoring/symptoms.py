"""What a day's entries show against what was expected: the levels that they read, and which cell served them.

A cell that weakens at its edge shows little in its levels, since it soon stops serving there. So both count.
"""

import numpy as np
from scipy.special import softmax

from docking.model.alert import Alert
from docking.model.base import Bools, Floats, Ints
from docking.model.cell import cell_key
from docking.monitoring.expectation import Expectation
from docking.monitoring.steps_in_time import Effect, Errors, Step

SQUARE_M = 25.0
_SPELL_S = 7200
# Assumed: the noise of one pass, and what lasts for a spell, as a crane does. Then the same for the chance of serving.
_PASS_DB, _SPELL_DB = 3.5, 1.2
_PASS_CHANCE, _SPELL_CHANCE, _PLACE_CHANCE = 0.45, 0.12, 0.4
_HANDOVER_DB, _STANDS_IN_DB, _WORST_DB = 2.2, 6.0, 20.0
_NEW_DEVICE_DB = 8.0
_FEWEST_SQUARES = 5


class Symptoms:
    """Judged against errors that are no fault: each place's own, and the doubt about each cell and each router."""

    def __init__(self, expected: Expectation, level_dbm: Floats, slot: Ints) -> None:
        """`level_dbm[entry, cell]` has the faults that are known so far."""
        table, memory = expected.table, expected.calibration.memory
        assert memory is not None
        offsets_db = np.array([memory.offsets_db.get(name, (0.0, _NEW_DEVICE_DB)) for name in table.devices])
        self._expected, self.level_dbm, self._entry = expected, level_dbm, np.arange(len(table))
        self.read_dbm, self.square = table.rsrp_dbm - offsets_db[table.device, 0], _squares(table.xy_m)
        self._best, serving, self._named = level_dbm.argmax(axis=1), expected.serving(level_dbm), expected.cell >= 0
        self._now = now_dbm, chance = self._shown_by(level_dbm)
        healthy_dbm, sd_db = expected.healthy
        # Where a cell stands in for a broken one, nothing has ever checked its level.
        stands_in = self._named & (healthy_dbm[self._entry, serving] < healthy_dbm.max(axis=1) - _STANDS_IN_DB)
        self._counts = np.array([~stands_in & (now_dbm > -140), self._named])
        errors = np.clip(self.read_dbm - now_dbm, -_WORST_DB, _WORST_DB), (serving == self._best) - chance

        cells, strange, doubt = len(expected.port.transmitters), np.where(expected.familiar, 1.0, 1.4), self._doubt()
        cell = np.array([serving, self._best])
        place = 2 * (self.square * cells + cell) + [[0], [1]]
        # A waiting truck's entries are one pass.
        passes = (self.square * len(table.devices) + table.device) + 1j * slot
        _, passing, crowd = np.unique(passes, return_inverse=True, return_counts=True)
        noise = np.where(self._counts, np.outer([_PASS_DB, _PASS_CHANCE], np.sqrt(crowd[passing])), 1e3)
        by_gain = np.array([0 * chance + 1, chance * (1 - chance) / _HANDOVER_DB])
        by_aim = by_gain * expected.turned_by(10.0)[self._entry, cell]
        effects = (
            (place, strange * [sd_db[self._entry, serving], 0 * chance + _PLACE_CHANCE]),
            (place + 1j * (table.time_s // _SPELL_S), np.array([[_SPELL_DB], [_SPELL_CHANCE]])),
            (cell, by_gain * (0.6 + 4 * doubt[cell])),
            (cell, by_aim * (0.2 + 1.2 * doubt[cell])),
            (table.device, np.outer([1, 0], np.hypot(offsets_db[table.device, 1], 0.5))),
        )
        flat = [Effect(*(np.broadcast_to(each, noise.shape).ravel() for each in effect)) for effect in effects]
        self._errors = Errors(np.concatenate(errors), noise.ravel(), np.tile(slot, 2), flat)

    def _shown_by(self, level_dbm: Floats) -> Floats:
        """`[2, entry]`: the level that it would read, and the chance that the cell now thought strongest serves it."""
        chance = softmax(level_dbm / _HANDOVER_DB, axis=1)[self._entry, self._best]
        return np.array([self._expected.read(level_dbm), chance])

    def _doubt(self) -> Floats:
        """By cell, from 1 to 0, as the earlier days have logged it in more squares."""
        samples = self._expected.calibration.samples
        squares = {
            cell_key(name): len(np.unique(_squares(samples.xy_m[samples.cell == number])))
            for number, name in enumerate(samples.cells)
        }
        return 4 / (4 + np.array([squares.get(cell_key(cell.cell), 0) for cell in self._expected.port.transmitters]))

    def step(self, fault: Alert, *, undone: bool = False, sign: int = 0) -> Step | None:
        """When, and how strongly, the entries show this fault, or show it `undone` for the rest of the day."""
        change_db = self._expected.change_db(fault)
        if fault.kind.startswith("cell"):
            pattern = self._shown_by(self.level_dbm + (-change_db if undone else change_db)) - self._now
        else:  # all cells change alike
            pattern = np.outer([-1 if undone else 1, 0], change_db[:, 0])
        counts: Bools = self._counts & (abs(pattern) > [[0.05], [0.01]])
        counts[0] &= (fault.kind != "cell_silent") | ~self._named
        if fault.kind == "area_changed":
            counts &= self._expected.familiar
        if len(np.unique(self.square[counts.any(axis=0)])) < _FEWEST_SQUARES:
            return None
        return self._errors.step(np.clip(pattern * counts, -_WORST_DB, _WORST_DB).ravel(), lasting=undone, sign=sign)


def _squares(xy_m: Floats) -> Ints:
    return np.unique(xy_m // SQUARE_M @ (1, 1j), return_inverse=True)[1]
