"""Carrying a level from the height where it was measured to another."""

from dataclasses import dataclass

import numpy as np

from docking.model.base import Floats
from docking.model.coverage import Trend
from docking.model.settings.groups import RadioSettings
from docking.model.site import Transmitter
from docking.radio.budget import reference_dbm
from docking.radio.port import model_of

FADING_CHANGE_DB2 = 4.0
"""Assumed: what any change of height adds."""


def height_change(
    cell: Transmitter, xy_m: Floats, level_dbm: Floats, from_m: float, to_m: float, radio: RadioSettings
) -> tuple[Floats, Floats]:
    """The model's gain in dB, and its variance."""
    if from_m == to_m:
        return np.zeros(len(xy_m)), np.zeros(len(xy_m))
    change = model_of(radio).height_gain(cell, xy_m, level_dbm - reference_dbm(cell, radio), from_m, to_m)
    return change.gain_db, np.full(len(xy_m), FADING_CHANGE_DB2) + change.sd_db**2


@dataclass(frozen=True)
class Lifted:
    """Levels that hold at one height, carried to any other."""

    levels: Trend
    height_m: float
    transmitters: tuple[Transmitter, ...]
    radio: RadioSettings

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        level_dbm, variance_db2 = self.levels.predict(xy_m, self.height_m)
        changes = [
            height_change(cell, xy_m, level, self.height_m, height_m, self.radio)
            for cell, level in zip(self.transmitters, level_dbm, strict=True)
        ]
        gain_db, added_db2 = np.swapaxes(changes, 0, 1)
        return level_dbm + gain_db, variance_db2 + added_db2
