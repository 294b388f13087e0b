"""Quick answers that follow a drag: a relay on another spot, or devices in other places."""

import re
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.editing.anchoring import pasted_place
from docking.errors import InputError
from docking.model.plan import Plan, SnapshotPlan
from docking.model.projection import Projection
from docking.model.scenario import Scenario
from docking.pipeline.devices import at_devices
from docking.pipeline.run import Pipeline
from docking.placement.device_tracks import given_tracks
from docking.placement.explain.chosen_spot import SpotTrials
from docking.placement.explain.moved_devices import DeviceTrials
from docking.views.plan.words import NOT_RUN
from docking.views.sheets.showing import Choices
from docking.views.site.view import place_of

_DRAG_S = 0.1
_MOST_KEPT = 200
_one_at_a_time = threading.Lock()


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


class _Prepared:
    """What all the trials on one plan share. Loading it anew would take longer than a trial does."""

    def __init__(self, pipeline: Pipeline) -> None:
        plan, problem, maps = pipeline.plan, pipeline.problem, pipeline.maps
        if plan is None or problem is None or maps is None:
            raise InputError(NOT_RUN)
        self.plan, self.problem, self.source = plan, problem, maps.source
        self.spots, self.devices = SpotTrials(problem, plan), DeviceTrials(problem, plan)
        self.tried: dict[object, SnapshotPlan] = {}


_latest: dict[str, _Prepared] = {}


def _prepared(pipeline: Pipeline) -> _Prepared:
    with _one_at_a_time:
        if (key := pipeline.keys.get("plan", "")) not in _latest:
            _latest.clear()
            _latest[key] = _Prepared(pipeline)
        return _latest[key]


def spot_of(typed: str, origin: Projection | None) -> tuple[float, float]:
    """In either form that the panel gives. Nobody parks to the millimetre, so three decimals mean degrees."""
    if re.search(r"°|\.\d{3}.*\.\d{3}", typed):
        place = pasted_place(typed)
        return place_of(f"{place.latitude:.9f}, {place.longitude:.9f}", True, origin)
    return place_of(re.sub(r"\b[xy]\b ?=? ?| ?m\b", "", typed), False, None)


def spot_trial(pipeline: Pipeline, choices: Choices) -> Trial:
    """A parked relay is tried in every snapshot or, during a drag, in as many as there is time for."""
    ready, xy_m = _prepared(pipeline), spot_of(choices.asked.get("spot", ""), pipeline.scenario.origin)
    plan, miab = ready.plan, choices.index("moved", len(ready.plan.snapshots[0].miabs))

    def at(snapshot: int) -> SnapshotPlan:
        if (asked := (snapshot, xy_m, miab)) not in ready.tried:
            if len(ready.tried) > _MOST_KEPT:
                ready.tried.clear()
            ready.tried[asked] = ready.spots.at(*asked)
        return ready.tried[asked]

    snapshots = _from_the_one_on_show(plan, choices)
    return _trial(plan, snapshots if plan.movement == "parked" else snapshots[:1], at, "dragging" in choices.asked)


def device_trial(planned: Pipeline, now: Scenario, choices: Choices) -> Trial | None:
    """With the rows of `now`'s devices that the map asks for, as "row: x, y; ...", in those places.

    None where more than the devices' places has changed since the plan, which then says nothing about them.
    """
    then, users = planned.scenario, list(now.users)
    if not planned.has("plan") or _unplaced(now) != _unplaced(then):
        return None
    for move in choices.asked["devices"].split(";"):
        row, _, place = move.partition(":")
        if row not in map(str, range(len(users))):
            return None
        x_m, y_m = place_of(place, False, None)
        users[int(row)] = users[int(row)].replace(x_m=x_m, y_m=y_m)
    ready = _prepared(planned)
    plan, problem = ready.plan, ready.problem
    placed = given_tracks(now.model_copy(update={"users": tuple(users)}).planned_users(), problem.grid)
    tracks = replace(problem.tracks, xy_m=placed.xy_m)
    with _one_at_a_time:
        direct = at_devices(ready.source, tracks, problem.radio)

    def at(snapshot: int) -> SnapshotPlan:
        stayed = np.array_equal(tracks.xy_m[snapshot], problem.tracks.xy_m[snapshot])
        return plan.snapshots[snapshot] if stayed else ready.devices.at(snapshot, tracks, direct)

    return _trial(plan, _from_the_one_on_show(plan, choices), at, hurried=True)  # the run needs the processor more


def _unplaced(scenario: Scenario) -> dict[str, object]:
    return vars(scenario) | {"users": [vars(user) | {"x_m": 0, "y_m": 0} for user in scenario.users]}


def _from_the_one_on_show(plan: Plan, choices: Choices) -> list[int]:
    first = choices.index("time", len(plan.snapshots))
    return [*range(first, len(plan.snapshots)), *range(first)]


def _trial(plan: Plan, snapshots: Sequence[int], at: Callable[[int], SnapshotPlan], hurried: bool) -> Trial:
    tried = {}
    with _one_at_a_time:
        started = time.perf_counter()
        for snapshot in snapshots:
            tried[snapshot] = at(snapshot)
            if hurried and time.perf_counter() - started > _DRAG_S:
                break
    return Trial(plan, tried)
