"""The solvers' speed and their gap to the optimum: at the paper's size, beyond it, and on a whole terminal.

`python -m benchmarks.placement_solvers [paper] [searches] [large]` runs some parts.
"""

import sys
from dataclasses import replace
from unittest import mock

import numpy as np

from benchmarks.measure import alone, peak_mb, print_table, timed
from benchmarks.placement_reference import brute_force, rates_of
from docking.model.base import generator
from docking.model.cell import Cell
from docking.model.plan import Plan
from docking.model.scenario import Scenario
from docking.pipeline.run import Pipeline
from docking.placement import planner
from docking.placement.device_tracks import make_tracks
from docking.placement.planner import plan_miabs
from docking.placement.problem import Problem, World
from docking.placement.solvers import exact
from docking.placement.solvers.drawn import DrawnSweep
from docking.placement.solvers.effort import CLOCK
from docking.radio.umi import Umi
from docking.studies.ports import REPORT_SEEDS, benchmark_port

_PORTS = 10


def _problem(scenario: Scenario, **settings: object) -> Problem:
    """On the true layout, so that only the solver is measured."""
    run = Pipeline(scenario.with_settings(method="layout", **settings)).run("obstacles")
    assert run.truth is not None
    truth, radio = run.truth, run.settings.radio
    tracks = make_tracks((), truth.grid, truth.occupied, run.settings.walk, generator(truth.port.seed, "walk"))
    direct = truth.port.at(tracks.xy_m.reshape(-1, 2), radio.ue_height_m).reshaped(*tracks.xy_m.shape[:2])
    world = World(truth.port.transmitters, truth.miab, direct, (truth.port.stacks,), Umi())
    return Problem(truth.grid, tracks, (), radio, run.settings.plan, world)


def _plan(problem: Problem, **settings: object) -> Plan:
    return plan_miabs(replace(problem, settings=problem.settings.replace(**settings)), np.random.default_rng(0))


def _paper_size() -> None:
    solvers = ("exact", "ga-fast", "ga")
    seconds: dict[str, list[float]] = {name: [] for name in ("brute force", *solvers)}
    gaps: dict[str, list[float]] = {name: [] for name in solvers}
    for seed in REPORT_SEEDS[:_PORTS]:
        problem, optima = _problem(benchmark_port(seed, 4), snapshots=2), []
        for snapshot in range(2):
            rates = rates_of(problem, snapshot)
            took_s, (_, best) = timed(lambda: brute_force(problem, rates))  # noqa: B023 (called at once)
            seconds["brute force"].append(took_s)
            optima.append(float(np.nanmax(best)))
        for solver in solvers:
            for planned, optimum in zip(_plan(problem, solver=solver).snapshots, optima, strict=True):
                seconds[solver].append(planned.seconds)
                gaps[solver].append(max(0.0, 100 * (1 - planned.objective_mbps / optimum)))
    targets = {"exact": "50 x, no slower than ga-fast, no gap", "ga-fast": "median gap within 2 %", "ga": ""}
    brute_s = np.mean(seconds["brute force"])
    print(
        f"4 FIABs, 5 UEs, 1,600 pixels; 2 snapshots on each of {_PORTS} ports. Every solver starts from link tables.\n"
    )
    print_table(
        ["solver", "ms a snapshot", "times faster", "median gap", "largest gap", "target"],
        [
            ["NumPy brute force", f"{1000 * brute_s:.0f}", "1", "", "", ""],
            *(
                [
                    solver,
                    f"{1000 * np.mean(seconds[solver]):.1f}",
                    f"{brute_s / np.mean(seconds[solver]):.1f}",
                    f"{np.median(gaps[solver]):.2f} %",
                    f"{np.max(gaps[solver]):.2f} %",
                    targets[solver],
                ]
                for solver in solvers
            ),
        ],
    )


_SEARCHED: dict[str, dict[str, object]] = {
    "10 UEs, total": {"ues": 10, "team": 4},
    "10 UEs, weakest": {"ues": 10, "team": 4, "objective": "weakest"},
    "10 UEs, total, on a route": {"ues": 10, "team": 4, "movement": "route", "snapshots": 3},
    "8 UEs, total, 2 MIABs": {"ues": 8, "team": 3, "miabs": 2},
    "30 UEs, total": {"ues": 30, "team": 6},
    "30 UEs, weakest, 2 MIABs, parked": {
        "ues": 30,
        "team": 6,
        "miabs": 2,
        "objective": "weakest",
        "movement": "parked",
    },
}


def _searched(problem: Problem, *, annealing: bool) -> tuple[float, float]:
    """CPU seconds and the objective, with the exact solver out of reach."""
    sweep = planner.DownlinkSweep if annealing else lambda links, parking, effort, _: DrawnSweep(links, parking, effort)
    with (
        mock.patch.object(exact, "MOST_UES", 0),
        mock.patch.object(planner, "DownlinkSweep", sweep),
        mock.patch.object(CLOCK, "read", lambda: np.zeros(2)),  # a busy machine must not shorten either search
    ):
        took_s, plan = timed(lambda: _plan(problem))
    return took_s, plan.objective_mbps


def _searches(ports: int = 4) -> None:
    """Whether the annealing earns its place beside the single changes that serve every other problem."""
    rows = []
    for label, settings in _SEARCHED.items():
        found, provable = [], settings["ues"] <= exact.MOST_UES and "miabs" not in settings
        for seed in REPORT_SEEDS[:ports]:
            problem = _problem(
                benchmark_port(seed, 4), **{"pixel_m": 40, "snapshots": 1, "time_limit_s": 10, **settings}
            )
            seconds, mbps = np.transpose([_searched(problem, annealing=annealing) for annealing in (True, False)])
            found.append([seconds, mbps / (_plan(problem, solver="exact").objective_mbps if provable else mbps.max())])
        seconds, shares = np.transpose(found, (1, 2, 0))
        figures = [
            f"{own.mean():.3f}; {own.min():.3f}; {np.median(s):.2f} s" for s, own in zip(seconds, shares, strict=True)
        ]
        rows.append([label, "the optimum" if provable else "the better one", *figures])
    print(f"4 FIABs and 625 pixels, on {ports} ports: the mean share, the least, and the median CPU time.\n")
    print_table(["problem", "share of", "annealing", "single changes"], rows)


def _terminal(seed: int, fiabs: int, stacks: int, stack_scale: float) -> Scenario:
    """2 x 2 km, with two rows of FIABs along the yard."""
    spots_m = [(x_m, y_m) for x_m in np.linspace(200, 1800, fiabs // 2) for y_m in (380, 1620)]
    sites = tuple(Cell(cell=f"F{n}", x_m=x_m, y_m=y_m, height_m=15) for n, (x_m, y_m) in enumerate(spots_m, 1))
    return benchmark_port(seed, side_m=2000, stacks=stacks, stack_scale=stack_scale).replace(sites=sites)


def _large(team: int, own_frequencies: bool) -> list[str]:
    scenario = _terminal(REPORT_SEEDS[0], 10, 60, 1.0)
    if own_frequencies:
        sites = (site.replace(frequency_mhz=3400 + 40 * n) for n, site in enumerate(scenario.sites))
        scenario = scenario.replace(sites=tuple(sites))
    problem = _problem(scenario, pixel_m=10, ues=100, team=team, miabs=4, snapshots=2, time_limit_s=15)
    channels = "a frequency each" if own_frequencies else "one frequency"
    return _row(f"100 UEs, team of {team}, 10 FIABs ({channels}), 4 MIABs, 40,000 pixels, 2 snapshots", problem)


def _whole_terminal() -> list[str]:
    problem = _problem(_terminal(REPORT_SEEDS[0], 8, 500, 0.3), pixel_m=5, ues=50, team=5)
    rng, world = np.random.default_rng(0), problem.world
    yards = tuple(tuple(stack.replace(x_m=stack.x_m + rng.normal(0, 3)) for stack in world.yards[0]) for _ in range(32))
    backhaul, direct = (replace(maps, sd_db=maps.sd_db + 3) for maps in (world.backhaul, world.direct))
    label = "50 UEs, team of 5, 8 FIABs, 1 MIAB, 160,000 pixels, 32 yards of 500 stacks, 10 snapshots"
    return _row(label, replace(problem, world=replace(world, yards=yards, backhaul=backhaul, direct=direct)))


def _row(label: str, problem: Problem) -> list[str]:
    took_s, plan = timed(lambda: _plan(problem))
    by_count = ", ".join(f"{mbps:.0f}" for mbps in plan.by_count_mbps)
    limit = f"{took_s:.0f} of {problem.settings.time_limit_s:.0f}"
    limit += " (the machine was busy, and the clock cut it short)" * any(
        each.code == "plan.cut_short" for each in plan.warnings
    )
    return [label, limit, f"{peak_mb():.0f}", by_count]


def _large_sizes() -> None:
    rows = [alone(_large, 2, False), alone(_large, 10, False), alone(_large, 10, True), alone(_whole_terminal)]
    print_table(["auto", "seconds", "peak MB", "Mbit/s with 0, 1, ... MIABs"], rows)


PARTS = {"paper": _paper_size, "searches": _searches, "large": _large_sizes}


def main(parts: list[str] | None = None) -> None:
    for part in parts or PARTS:
        PARTS[part]()


if __name__ == "__main__":
    main(sys.argv[1:])
