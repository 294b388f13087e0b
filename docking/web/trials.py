"""Spots that the planner tries for a relay, quickly enough to follow a drag."""

import threading
import time
from dataclasses import dataclass, replace

from docking.errors import InputError
from docking.model.plan import Plan, SnapshotPlan
from docking.pipeline.run import Pipeline
from docking.placement.explain.chosen_spot import SpotTrials
from docking.views.plan.words import NOT_RUN
from docking.views.sheets.showing import Choices
from docking.views.site.view import place_of

_DRAG_S = 0.1
_MOST_KEPT = 200
_one_at_a_time = threading.Lock()
_prepared: dict[str, SpotTrials] = {}
_tried: dict[object, SnapshotPlan] = {}


@dataclass(frozen=True)
class Trial:
    plan: Plan
    tried: dict[int, SnapshotPlan]
    """By the snapshot's index. The one on show comes first."""

    def sides(self) -> tuple[Plan, Plan]:
        """The plan and the trial, over the snapshots that were tried."""
        planned = tuple(self.plan.snapshots[index] for index in self.tried)
        return replace(self.plan, snapshots=planned), replace(self.plan, snapshots=tuple(self.tried.values()))

    def whole(self) -> Plan:
        snapshots = tuple(self.tried.get(index, planned) for index, planned in enumerate(self.plan.snapshots))
        return replace(self.plan, snapshots=snapshots, other_channel=None)


def trial(pipeline: Pipeline, choices: Choices, *, dragging: bool = False) -> Trial:
    """A parked relay is tried in every snapshot or, while `dragging`, in as many as there is time for."""
    if (plan := pipeline.plan) is None:
        raise InputError(NOT_RUN)
    key, count = pipeline.keys["plan"], len(plan.snapshots)
    xy_m, first = place_of(choices.asked.get("spot", ""), False, None), choices.index("time", count)
    miab, tried = choices.index("moved", len(plan.snapshots[0].miabs)), {}
    with _one_at_a_time:
        if key not in _prepared:
            if pipeline.problem is None:
                raise InputError(NOT_RUN)
            _prepared.clear()
            _prepared[key] = SpotTrials(pipeline.problem, plan)
        if len(_tried) > _MOST_KEPT:
            _tried.clear()
        started = time.perf_counter()
        for index in range(first, first + (count if plan.movement == "parked" else 1)):
            if (asked := (key, index % count, xy_m, miab)) not in _tried:
                _tried[asked] = _prepared[key].at(*asked[1:])
            tried[index % count] = _tried[asked]
            if dragging and time.perf_counter() - started > _DRAG_S:
                break
    return Trial(plan, tried)
