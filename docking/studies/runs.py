"""One run of a study, and what it measures against the truth of its simulated port.

A run is plain JSON in and out, so that any process on any machine can do it.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import fields
from statistics import fmean, median
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.model.base import Bools, Floats
from docking.obstacles.scores import Rates
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.radio.budget import paper_metrics
from docking.studies.design import LAST_STAGE, Cell, Spec, scenario_of
from docking.studies.results import Row, StudyOutcome

METRICS = ("sinr", "attenuation")
_CURVE_PERCENTILES = np.arange(100) + 0.5
_KEPT_RESULTS = 24
"""The steps of two or three runs."""


class _MapErrors:
    """Absolute errors at UE height, and the sets of pixels to count them over."""

    def __init__(self, run: Pipeline) -> None:
        truth, survey, maps = run.truth, run.survey, run.maps
        assert truth and survey and maps
        true = paper_metrics(truth.ue, truth.port.transmitters, truth.port.radio)
        self.of = {metric: np.abs(maps.layers[metric].mean - true[metric]).ravel() for metric in METRICS}
        self.inside: Bools = truth.grid.inside().ravel()
        self.free: Bools = self.inside & ~truth.occupied.ravel()
        self.unsampled: Bools = self.free.copy()
        self.unsampled[truth.grid.index_of(survey.samples.xy_m)] = False
        points, area_km2 = int((self.free & ~self.unsampled).sum()), self.inside.sum() * truth.grid.pixel_m**2 / 1e6
        self.survey: dict[str, Cell] = {"points": points, "points_per_km2": points / area_km2, "maps": maps.method}

    def counted(self, metric: str) -> Floats:
        """On the free pixels that the survey did not visit or, if it visited all, on those."""
        return self.of[metric][self.unsampled if self.unsampled.any() else self.free]


def _p90(errors_db: Floats) -> float:
    return float(np.percentile(errors_db, 90))


def _kriging(run: Pipeline) -> dict[str, Any]:
    errors, rows = _MapErrors(run), []
    for metric in METRICS:
        counted_db = errors.counted(metric)
        values: dict[str, Cell] = {
            "metric": metric,
            "p90_db": _p90(counted_db),
            "median_db": float(np.median(counted_db)),
            "rmse_db": float(np.sqrt(np.mean(counted_db**2))),
            "p90_free_pixels_db": _p90(errors.of[metric][errors.free]),
            "p90_all_pixels_db": _p90(errors.of[metric][errors.inside]),
        }
        curve_db = np.percentile(counted_db, _CURVE_PERCENTILES).round(3).tolist()
        rows.append(Row(values=values | errors.survey, curves={"error_db": curve_db}))
    return {"rows": rows}


def _obstacles(run: Pipeline) -> dict[str, Any]:
    errors, scores, obstacles = _MapErrors(run), run.scores, run.obstacles
    assert scores and obstacles
    score = scores.inversion or scores.paper
    values: dict[str, Cell] = {rate.name: getattr(score.classification, rate.name) for rate in fields(Rates)}
    values |= {"links_right": score.links_right, "empty_yard_links_right": scores.empty_yard_links_right}
    values |= {"cuboids": len(obstacles.stacks)}
    values |= {f"{metric}_p90_db": _p90(errors.counted(metric)) for metric in METRICS}
    return {"rows": [Row(values=values | errors.survey)], "stacks": obstacles.stacks}


def _plans(run: Pipeline) -> dict[str, Any]:
    plan = run.plan
    assert plan
    moments = plan.snapshots
    gains = [gain for moment in moments if (gain := moment.gain_percent) is not None]
    seconds = [moment.seconds for moment in moments]
    gaps = [_shortfall_percent(moment.objective_mbps, moment.bound_mbps) for moment in moments]
    values: dict[str, Cell] = {
        "snapshots": len(moments),
        "median_gain_percent": median(gains) if gains else None,
        "peak_gain_percent": max(gains, default=None),
        "snapshots_without_baseline": len(moments) - len(gains),
        "baseline_mbps": fmean(moment.baseline_mbps for moment in moments),
        "promised_mbps": plan.objective_mbps,
        "delivered_mbps": _mean([moment.delivered_mbps for moment in moments]),
        "optimum_mbps": _mean([moment.optimum_mbps for moment in moments]),
        "solver_used": plan.solver,
        "median_snapshot_s": median(seconds),
        "longest_snapshot_s": max(seconds),
        "mean_gap_percent": fmean(gaps),
        "worst_gap_percent": max(gaps),
    }
    return {"rows": [Row(values=values, curves={"gain_percent": gains, "snapshot_s": seconds, "gap_percent": gaps})]}


def _shortfall_percent(reached: float, best: float) -> float:
    """Rounded, so that the last bits of a float are no gap."""
    return max(0.0, round(100 * (1 - reached / best), 4)) if best > 0 else 0.0


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


MEASURES: dict[str, Callable[[Pipeline], dict[str, Any]]] = {
    "kriging": _kriging,
    "obstacles": _obstacles,
    "plans": _plans,
}
"""Each gives fields of an `Outcome`."""


class _RecentResults(MemoryResults):
    """Lets neighbouring runs share their maps. A key names a step's inputs, so sharing never changes a result."""

    def load(self, key: str) -> object | None:
        value = self._values.pop(key, None)
        if value is not None:
            self._values[key] = value
        return value

    def save(self, key: str, value: object) -> None:
        self._values[key] = value
        while len(self._values) > _KEPT_RESULTS:
            del self._values[next(iter(self._values))]


_RECENT = _RecentResults()


def execute_run(spec: Spec) -> dict[str, Any]:
    """An `Outcome` as JSON. A configuration that the port cannot have, such as too few samples, is no failure."""
    started = time.process_time()
    try:
        found = MEASURES[spec["measure"]](Pipeline(scenario_of(spec), _RECENT).run(LAST_STAGE[spec["measure"]]))
    except InputError as error:
        found = {"problem": str(error)}
    return StudyOutcome(key=spec["key"], seconds=time.process_time() - started, **found).model_dump(mode="json")
