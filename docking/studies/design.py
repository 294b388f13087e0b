"""Each study as a list of runs: the paper's configurations, by seed, as published and with our defaults."""

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.pipeline.calls import METHOD_REVISION
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline, expected_seconds
from docking.pipeline.stages import Stage
from docking.studies.ports import REPORT_SEEDS, benchmark_port
from docking.studies.study import Study
from docking.survey.extent import layout_grid

RUN_FORMAT = 1
"""Raise it when a run's spec or outcome changes its shape or meaning."""

METHODS = ("paper", "auto")
PDFS = ("gaussian", "uniform", "exponential")
SHARES = {"kriging": (0.01, 0.02, 0.05, 0.1, 0.15), "obstacles": (0.05, 0.1, 0.15, 1.0)}
FIAB_COUNTS, TEAMS = (1, 2, 4), (1, 2, 5)
SOLVERS = (("paper", "ga"), ("paper", "ga-fast"), ("auto", "auto"))

_REPEATS = 3
_SEEDS_APART = 1_000_000
"""Between the repeats on one port, so that they never meet another port's seed."""
_PAPERS_PLAN = {
    "share": 0.15,
    "pdf": "gaussian",
    "ues": 5,
    "snapshots": 10,
    "miabs": 1,
    "objective": "total",
    "movement": "free",
}
_QUICK_PORT: dict[str, Any] = {"side_m": 600.0, "stacks": 5, "stack_scale": 0.8}
_QUICK_PIXELS = 600
_QUICK_EFFORT = {"inversion_effort": 0.1, "snapshots": 3}

LAST_STAGE: dict[str, Stage] = {"kriging": "maps", "obstacles": "obstacles", "plans": "plan"}
"""How far the pipeline runs for each measure."""

Cell = str | int | float | None
Spec = dict[str, Any]


@dataclass(frozen=True)
class Run:
    labels: dict[str, Cell]
    """The first columns of its rows."""
    spec: Spec
    """Plain JSON, and all that `execute_run` needs. Runs that do the same work have the same spec."""

    @property
    def key(self) -> str:
        return str(self.spec["key"])


class Setup:
    """One port, serialised once for all the runs on it."""

    def __init__(self, scenario: Scenario) -> None:
        self._port = scenario.model_dump(mode="json")
        self._digest = _digest(self._port)

    def run(self, measure: str, labels: dict[str, Cell], **changes: Any) -> Run:
        """`measure` names what `execute_run` reports, and `changes` are settings."""
        key = _digest([RUN_FORMAT, METHOD_REVISION, self._digest, measure, changes])
        return Run(labels, {"key": key, "measure": measure, "port": self._port, "changes": changes})


def scenario_of(spec: Spec) -> Scenario:
    return Scenario.model_validate(spec["port"]).with_settings(**spec["changes"])


def runs_of(study: Study) -> list[Run]:
    """Runs that can share maps stand next to each other."""
    runs = _survey_runs if study.name in SHARES else _plan_runs
    return [run for seed in REPORT_SEEDS[: study.seeds] for run in runs(study, seed)]


def port_of(study: Study, seed: int = REPORT_SEEDS[0], fiabs: int | None = None) -> Scenario:
    """A benchmark port, or the user's own with its first so many FIABs. A quick study's has few pixels."""
    if study.scenario is None:
        return benchmark_port(seed, fiabs or max(FIAB_COUNTS), **(_QUICK_PORT if study.quick else {}))
    grid = layout_grid(study.scenario)
    coarser = math.sqrt(grid.inside().sum() / _QUICK_PIXELS) if study.quick else 1
    pixel_m = min(1000, math.ceil(coarser * grid.pixel_m)) if coarser > 1 else grid.pixel_m
    port = study.scenario.replace(
        area=study.scenario.area or Region.box(*grid.bounds_m), sites=study.scenario.sites[:fiabs]
    )
    return port.with_settings(pixel_m=pixel_m)


def _survey_runs(study: Study, seed: int) -> Iterator[Run]:
    setup = Setup(port_of(study, seed))
    for share, pdf, method in product(SHARES[study.name], PDFS, METHODS):
        labels: dict[str, Cell] = {"method": method, "share": share, "pdf": pdf, "seed": seed}
        # A survey of every pixel is the same whatever its PDF, so it runs once.
        drawn = {"share": share, "pdf": pdf if share < 1 else "uniform", "seed": seed}
        yield setup.run(study.name, labels, **drawn, **_preset(study, method))


def _plan_runs(study: Study, seed: int) -> Iterator[Run]:
    most = max(FIAB_COUNTS) if study.scenario is None else len(study.scenario.sites)
    repeats = _REPEATS if study.name == "gains" and not study.quick else 1
    for fiabs in sorted({most, *(count for count in FIAB_COUNTS if count < most)}):
        setup = Setup(port_of(study, seed, fiabs))
        for repeat, (method, solver), team in product(range(repeats), SOLVERS, TEAMS):
            labels: dict[str, Cell] = {"method": method, "solver": solver, "fiabs": fiabs, "team": team, "seed": seed}
            chosen = {"solver": solver, "team": team, "seed": seed + repeat * _SEEDS_APART}
            yield setup.run(
                "plans", labels | {"repeat": repeat + 1}, **(_PAPERS_PLAN | chosen | _preset(study, method))
            )


def _preset(study: Study, method: str) -> dict[str, Any]:
    return {"as_published": method == "paper", "method": method} | (_QUICK_EFFORT if study.quick else {})


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]


def expected_core_seconds(study: Study) -> float:
    """One seed's runs, counting the steps that they share once, times the seeds."""
    counted, seconds = MemoryResults(), 0.0
    for run in runs_of(study.replace(seeds=1)):
        pipeline = Pipeline(scenario_of(run.spec), counted)
        needed = pipeline.steps(LAST_STAGE[run.spec["measure"]])
        # What the pipeline still expects once this run's steps count as done is no part of the run.
        seconds += expected_seconds(pipeline)
        for step in needed:
            counted.save(pipeline.keys[step], step)
        seconds -= expected_seconds(pipeline)
    return study.seeds * seconds
