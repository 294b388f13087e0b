"""The whole product: waits that a user feels, and a terminal of 2 x 2 km."""

import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np

import docking
from benchmarks.measure import alone, field_data, peak_mb, print_table
from docking.examples import DEFAULT_EXAMPLE, example
from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.pipeline.run import Pipeline, expected_seconds
from docking.pipeline.stages import STAGES
from docking.projects.store import Store
from tests.server import serving


def terminal() -> Scenario:
    """500 of the 640 slots of a regular yard are filled, and eight FIABs stand in its aisles."""
    rng = np.random.default_rng(1000)
    slots = [(100 + 95 * column, 70 + 60 * row) for column in range(20) for row in range(32)]
    stacks = tuple(
        Stack(
            x_m=slots[slot][0],
            y_m=slots[slot][1],
            length_m=12.192 * rng.integers(3, 7),
            width_m=2.438 * rng.integers(6, 11),
            height_m=2.59 * rng.integers(2, 6),
        )
        for slot in rng.permutation(len(slots))[:500]
    )
    masts = [(52.5 + 95 * column, 40 + 60 * row) for column in (3, 10, 17) for row in (5, 16, 27)]
    sites = tuple(Cell(cell=f"F{n}", x_m=x, y_m=y, height_m=25) for n, (x, y) in enumerate(masts[:4] + masts[5:], 1))
    return Scenario(area=Region.box(0, 0, 2000, 2000), sites=sites, stacks=stacks).with_settings(
        pixel_m=5, ues=50, team=5
    )


def _first_page_s() -> float:
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        with serving(Path(folder)) as dashboard:
            for route in ("/", "/_dash-layout", "/_dash-dependencies"):
                urllib.request.urlopen(dashboard.url + route).read()
            return time.perf_counter() - started


def _example_and_rerun() -> tuple[float, float, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        store, started = Store(Path(folder)), time.perf_counter()
        project = store.create("Example", example(DEFAULT_EXAMPLE).scenario)
        store.pipeline(project).run()
        planned = time.perf_counter()
        rerun = store.pipeline(project.replace(scenario=project.scenario.with_settings(team=3)))
        repeated = rerun.stale_steps()
        rerun.run()
        return planned - started, time.perf_counter() - planned, repeated


def _campus(folder: Path) -> tuple[float, float]:
    started = time.perf_counter()
    docking.run(measurements=folder / "Duke_CBRS.csv", sites=folder / "sites.csv")
    return time.perf_counter() - started, peak_mb()


def _terminal() -> list[str]:
    pipeline = Pipeline(terminal())
    announced = expected_seconds(pipeline)
    seconds = pipeline.run().seconds
    times = [*(seconds[stage] for stage in STAGES), sum(seconds.values()), announced]
    return [*(f"{each:.0f} s" for each in times), f"{peak_mb():.0f} MB", pipeline.plan.optimality]


def main() -> None:
    alone(_example_and_rerun)  # compiles the kernels, if this is the first run
    whole_s, rerun_s, repeated = alone(_example_and_rerun)
    rows = [
        ("start to first page", f"{_first_page_s():.1f} s", ""),
        ("the example, from nothing to a plan", f"{whole_s:.1f} s", ""),
        ("a rerun after changing the team", f"{rerun_s:.1f} s", f"steps run again: {', '.join(repeated)}"),
    ]
    if folder := field_data():
        seconds, megabytes = alone(_campus, folder / "duke")
        rows.append(("the Duke log, 46,655 rows, to a plan", f"{seconds:.1f} s", f"{megabytes:.0f} MB (target: 1,000)"))
    print_table(["work", "time", "note"], rows)
    print("A terminal of 2 x 2 km: 5 m pixels, 500 stacks, 8 FIABs, 50 UEs, a 15 % survey, 10 snapshots.\n")
    print_table([*STAGES, "total", "announced", "peak memory (target: 4,000 MB)", "plan"], [alone(_terminal)])
