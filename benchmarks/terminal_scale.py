"""Time and memory from the example to a terminal of 2 x 2 km. Run it on an idle machine: it uses every core."""

import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measure import alone, peak_mb, print_table
from benchmarks.simulated import FIRST_DAY, TerminalKind, TrueRadio, benchmark_terminal, sectors, simulated_drive
from docking.examples import example, example_logs
from docking.model.base import generator
from docking.model.log import Log
from docking.model.scenario import Scenario
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.projects.store import Store
from docking.studies.ports import REPORT_SEEDS

_WIDE = TerminalKind(11, 6, 5, lane_m=42, cross_road_m=50, mast_m=25, tilt_deg=6)


def spread_terminal(side_m: float, masts: int) -> Scenario:
    """Blocks over the whole square, and masts of three sectors on a lattice among them."""
    terminal = benchmark_terminal(REPORT_SEEDS[0], _WIDE, (side_m, side_m))
    shares = [(x, y) for x in (0.17, 0.5, 0.83) for y in (0.17, 0.5, 0.83)]
    shares = [(0.5, 0.5)] if masts == 1 else [each for each in shares if each != (0.5, 0.5)]
    sites = [
        cell
        for n, at in enumerate(shares, 1)
        for cell in sectors(f"M{n}", *np.multiply(at, side_m), _WIDE, [0, 120, 240])
    ]
    return terminal.replace(
        sites=tuple(sites), logs=(Log(name="drive.csv", digest="0" * 64, inventory_date=FIRST_DAY),)
    )


def _drive(side_m: float, masts: int):
    terminal = spread_terminal(side_m, masts)
    return simulated_drive(terminal, TrueRadio.drawn(terminal, effort=1).port(terminal), generator(0, "drive"))


def _run(side_m: float, masts: int, rows) -> list:
    terminal, results, seconds = spread_terminal(side_m, masts), MemoryResults(), []
    for scenario, until in ((terminal, "maps"), (terminal.replace(inventory_date=None), "plan")):
        started = time.perf_counter()
        run = Pipeline(scenario, results, lambda: rows).run(until)
        seconds.append(time.perf_counter() - started)
    stacks = len(terminal.yard(terminal.inventories[0]))
    return [
        f"{side_m:.0f} m square: {stacks:,} stacks of 20 ft, {3 * masts} cells, {len(rows):,} rows",
        *seconds,
        peak_mb(),
        run.maps.method,
    ]


def _example_s() -> float:
    with tempfile.TemporaryDirectory() as folder:
        started, store = time.perf_counter(), Store(Path(folder))
        store.pipeline(store.create("Example", example("terminal").scenario, uploads=example_logs("terminal"))).run()
        return time.perf_counter() - started


def main() -> None:
    alone(_example_s)  # compiles the kernels, if this is the first run
    print(f"The example takes {alone(_example_s):.1f} s from nothing to a plan.\n")
    results = [alone(_run, *case, alone(_drive, *case)) for case in ((632, 1), (632, 8), (2000, 8))]
    header = ["terminal", "calibration and maps, s", "new inventory to a plan, s", "peak MB", "method"]
    print_table(
        header, [[label, *(f"{value:.0f}" for value in figures), method] for label, *figures, method in results]
    )
    for label, *small, _, _ in results[:2]:
        ratios = np.divide(results[2][1:3], small)
        print(f"Ten times the area takes {ratios[0]:.1f} and {ratios[1]:.1f} times as long as the {label}.")
