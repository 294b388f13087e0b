"""A small terminal's days, with trucks whose logs show a fault from 10:00."""

from dataclasses import replace
from functools import cache

import numpy as np

from benchmarks.simulated import TrueRadio, days_from_first, simulated_fleet, with_days
from docking.radio.antennas import turned
from docking.radio.tracing.tracer import Tracer
from tests.terminals import TERMINAL

DAYS = days_from_first(4)
WEEK = with_days(TERMINAL, len(DAYS)).with_settings(tracing_effort=0.08)
_TRUTH = TrueRadio(Tracer(2.0, 0.3, 0.2, 99), {"M1A": (1, 4), "M1B": (-2, 0), "M2A": (0, -5), "M2B": (0, 0)})
OFFSETS_DB = 3.0, -3.0, 1.0, -1.0


@cache
def shift(day, kind=None, subject=None, size=None, hours=(10, 24)):
    scenario = WEEK.on_day(DAYS[day])
    port = _TRUTH.port(scenario)

    def changed(level_dbm, xy_m, hour):
        broken, level_dbm = (hour >= hours[0]) & (hour < hours[1]), level_dbm.copy()
        if kind == "cell_turned":
            cell = (turned(port.transmitters[subject], size, 0),)
            level_dbm[broken, subject] = replace(port, transmitters=cell).at(xy_m[broken], 1.5).rsrp_dbm[0]
        elif kind == "device_weaker":
            level_dbm[broken & (np.arange(len(hour)) * len(OFFSETS_DB) // len(hour) == subject)] -= size
        elif kind == "area_changed":
            block = scenario.blocks[subject]
            apart_m = abs((xy_m - (block.x_m, block.y_m)) @ block.axes().T) - (block.length_m / 2, block.width_m / 2)
            level_dbm[broken & (apart_m.max(axis=1) < 15)] += size
        elif kind:
            level_dbm[broken, subject] -= size or 200
        return level_dbm

    return simulated_fleet(scenario, port, np.random.default_rng(day), OFFSETS_DB, DAYS[day], changed, share=1.0)
