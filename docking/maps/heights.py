"""Carrying a level from the height where it was measured to another."""

import numpy as np

from docking.model.base import Floats
from docking.model.settings.radio import RadioSettings
from docking.model.site import Transmitter
from docking.radio.budget import link_rsrp_dbm

DERIVED_VARIANCE_DB2 = 16.0
"""Assumed: what a change of height adds, since it may clear an obstacle that the model does not know."""


def height_gain_db(
    transmitter: Transmitter, xy_m: Floats, level_dbm: Floats, from_m: float, to_m: float, radio: RadioSettings
) -> Floats:
    """UMi's change with height: that of a clear link for a level near a clear link's, else that of a blocked one."""
    if from_m == to_m:
        return np.zeros(len(xy_m))
    clear, blocked, clear_to, blocked_to = (
        link_rsrp_dbm(transmitter, xy_m, height_m, in_sight, radio)
        for height_m in (from_m, to_m)
        for in_sight in (True, False)
    )
    # Without the site's position there is no telling, and the blocked link's change does not depend on it.
    share = np.clip((level_dbm - blocked) / np.maximum(clear - blocked, 1.0), 0, 1) * transmitter.located
    return share * (clear_to - clear) + (1 - share) * (blocked_to - blocked)
