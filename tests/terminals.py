"""A small terminal with a known truth."""

from dataclasses import replace
from functools import cache

from benchmarks.simulated import FIRST_DAY, TrueRadio, benchmark_terminal, simulated_drive
from docking.model.base import generator
from docking.model.log import Log
from docking.radio.tracing.tracer import Tracer

TERMINAL = benchmark_terminal(7, "rtg", (380, 200)).with_settings(tracing_effort=0.25, snapshots=1, ues=3)
ERRORS = {"M1A": (0, 0), "M1B": (-6, 0), "M2A": (0, 20), "M2B": (0, 0)}
"""Of gain and azimuth."""
TRUTH = TrueRadio(Tracer(3.5, 0.3, 0.5, 99), ERRORS)
SURVEYED = TERMINAL.replace(logs=(Log(name="drive.csv", digest="1" * 64, inventory_date=FIRST_DAY),))


def drive(scenario=TERMINAL, seed=0, offset_db=0.0, share=0.6):
    rows = simulated_drive(scenario, TRUTH.port(scenario), generator(seed, "drive"), share)
    return replace(rows, rsrp_dbm=rows.rsrp_dbm + offset_db)


QUICK = SURVEYED.with_settings(tracing_effort=0.03, pixel_m=10, propagation="rays")
"""With `quick_drive`, calibrated and planned in about a second."""


@cache
def quick_drive():
    return drive(share=0.4)
