"""Carrying a level from the height where it was measured to another."""

from dataclasses import dataclass

import numpy as np

from docking.model.base import Floats
from docking.model.coverage import Trend
from docking.model.settings.groups import RadioSettings
from docking.model.site import Transmitter
from docking.radio.budget import link_rsrp_dbm

FADING_CHANGE_DB2 = 4.0
"""Assumed: what any change of height adds."""
_CHANCE_OF_CLEARING = 0.2
"""Assumed: that a blocked link is clear at the other height. It widens the spread, but no plan counts on it."""


def height_change(
    transmitter: Transmitter, xy_m: Floats, level_dbm: Floats, from_m: float, to_m: float, radio: RadioSettings
) -> tuple[Floats, Floats]:
    """UMi's gain in dB and its variance: a clear link's for a level near a clear link's, else a blocked one's."""
    if from_m == to_m:
        return np.zeros(len(xy_m)), np.zeros(len(xy_m))
    clear, blocked, clear_to, blocked_to = (
        link_rsrp_dbm(transmitter, xy_m, height_m, in_sight, radio)
        for height_m in (from_m, to_m)
        for in_sight in (True, False)
    )
    # Without the site's position there is no telling, and the blocked link's gain does not depend on it.
    share = np.clip((level_dbm - blocked) / np.maximum(clear - blocked, 1.0), 0, 1) * transmitter.located
    gain_db = share * (clear_to - clear) + (1 - share) * (blocked_to - blocked)
    changing = 1 - share if to_m > from_m else share
    return gain_db, FADING_CHANGE_DB2 + changing * _CHANCE_OF_CLEARING * (clear_to - blocked_to) ** 2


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
