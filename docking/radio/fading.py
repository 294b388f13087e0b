"""Shadow fading, correlated in space (TR 38.901, table 7.5-6, UMi)."""

import numpy as np

from docking.model.base import Bools, Floats, generator
from docking.model.site import Transmitter

LOS_SD_DB, NLOS_SD_DB = 4.0, 7.82
_LOS_DISTANCE_M, _NLOS_DISTANCE_M = 10.0, 13.0
_MODES = 256


def fading_db(transmitter: Transmitter, xy_m: Floats, clear: Bools, seed: int) -> Floats:
    """The loss added at each point. It depends on the cell's name and the place, so a what-if keeps it."""
    import gstools  # slow to import, and fading is off by default

    rng = generator(seed, f"fading {transmitter.cell}")
    loss_db = np.zeros(len(xy_m))
    for where, sd_db, distance_m in ((clear, LOS_SD_DB, _LOS_DISTANCE_M), (~clear, NLOS_SD_DB, _NLOS_DISTANCE_M)):
        model = gstools.Exponential(dim=2, var=sd_db**2, len_scale=distance_m)
        field = gstools.SRF(model, mode_no=_MODES, seed=int(rng.integers(2**31)))
        if where.any():
            loss_db[where] = field(xy_m[where].T)
    return loss_db
