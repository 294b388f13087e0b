"""summary.json: how a run was made, and its headline figures."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from pydantic_core import to_json

from docking.model.plan import Plan, SnapshotPlan
from docking.pipeline.outcomes import Score
from docking.pipeline.run import Pipeline

FORMAT_VERSION = 1
_PLAN_FIGURES = "objective movement optimality objective_mbps gap_percent bound_mbps by_count_mbps optimum_proven"
_SNAPSHOT_FIGURES = """snapshot team_mbps baseline_mbps gain_percent objective_mbps baseline_objective_mbps range_mbps
bound_mbps delivered_mbps optimum_mbps others_loss_mbps idle_reason"""


def summary_json(pipeline: Pipeline, warnings: Sequence[str] = ()) -> bytes:
    plan, maps, obstacles, scores = pipeline.plan, pipeline.maps, pipeline.obstacles, pipeline.scores
    summary = {
        "format": FORMAT_VERSION,
        "method": _method(pipeline),
        "solver": plan and plan.solver,
        "maps_method": maps and maps.method,
        "explanation": maps and maps.explanation,
        "cross_validation": maps and maps.validation and _figures(maps.validation, "rmse_db p90_db candidates_db"),
        "origin": pipeline.scenario.origin,
        "grid": maps and _figures(maps.grid, "bounds_m pixel_m rows columns"),
        "cells": maps and [cell.cell for cell in maps.transmitters],
        "stacks": obstacles and len(obstacles.stacks),
        "scores": scores and {"paper": _score(scores.paper), "inversion": _score(scores.inversion)},
        "settings": pipeline.settings.flat(),
        "warnings": list(dict.fromkeys((*warnings, *pipeline.warnings))),
        "notes": list(maps.notes) if maps else [],
        "seconds": {stage: round(seconds, 3) for stage, seconds in pipeline.seconds.items()},
        "plan": plan and _plan(plan),
        "snapshots": [_snapshot(snapshot) for snapshot in plan.snapshots] if plan else [],
    }
    # NumPy's scalars become plain ones, and what is not finite becomes null.
    plain = json.loads(to_json(summary, inf_nan_mode="null", fallback=lambda value: value.tolist()))
    return (json.dumps(plain, indent=2) + "\n").encode()


def _method(pipeline: Pipeline) -> str | None:
    if pipeline.obstacles:
        return pipeline.obstacles.method
    return pipeline.maps.method if pipeline.maps else None


def _figures(result: object, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}


def _plan(plan: Plan) -> dict[str, Any]:
    return {"rates": "downlink", **_figures(plan, _PLAN_FIGURES)}


def _snapshot(snapshot: SnapshotPlan) -> dict[str, Any]:
    return {**_figures(snapshot, _SNAPSHOT_FIGURES), "runners_up": [asdict(other) for other in snapshot.runners_up]}


def _score(score: Score | None) -> dict[str, Any] | None:
    if score is None:
        return None
    rates = _figures(score.classification, "iou true_positive_rate false_positive_rate precision")
    return {**rates, "links_judged_right": score.links_right}
