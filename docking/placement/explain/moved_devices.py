"""A provisional answer for devices that have moved: the relays stay where the plan has them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from docking.model.base import Floats
from docking.model.cell import Transmitter
from docking.model.coverage import Coverage
from docking.model.plan import Plan, SnapshotPlan
from docking.model.stack import Layout
from docking.model.users import Tracks
from docking.placement.explain.chosen_spot import SpotTrials
from docking.placement.problem import Problem
from docking.radio.propagation import AccessLinks, PathGain, PropagationModel, Scene


class DeviceTrials:
    """One plan, for one move of its devices after another."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan = problem, plan

    @cached_property
    def _model(self) -> PropagationModel:
        return cast(PropagationModel, _FromRelays(self._problem.world.model, self._problem.tracks.xy_m))

    def at(self, snapshot: int, tracks: Tracks, direct: Coverage) -> SnapshotPlan:
        """`tracks` has the plan's devices in their new places, and `direct` their links to the cells there."""
        problem, plan, planned = self._problem, self._plan, self._plan.snapshots[snapshot]
        moved = (tracks.xy_m[snapshot] != problem.tracks.xy_m[snapshot]).any(axis=1)
        # The search starts from the plan's cells, and the one that a device had may be out of its reach now.
        strongest = [problem.world.transmitters[cell].cell for cell in direct.serving[snapshot]]
        ues = tuple(
            replace(ue, serving=cell, baseline_serving=cell) if has_moved else ue
            for ue, cell, has_moved in zip(planned.ues, strongest, moved, strict=True)
        )
        start = (*plan.snapshots[:snapshot], replace(planned, ues=ues), *plan.snapshots[snapshot + 1 :])
        there = replace(problem, tracks=tracks, world=replace(problem.world, direct=direct, model=self._model))
        return SpotTrials(there, replace(plan, snapshots=start)).at(
            snapshot, (planned.miabs[0].x_m, planned.miabs[0].y_m)
        )


class _FromRelays:
    """A propagation model that reads a moved device's link off each relay's map, so a drag traces nothing new."""

    def __init__(self, model: PropagationModel, planned_m: Floats) -> None:
        self._model, self._scenes = model, dict[int, Scene]()
        self._planned_m = {(x_m, y_m) for x_m, y_m in planned_m.reshape(-1, 2).tolist()}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)

    def scene(self, layout: Layout) -> Scene:
        if id(layout) not in self._scenes:  # the problem holds its layouts, so their ids stay theirs
            self._scenes[id(layout)] = _SceneFromRelays(self._model.scene(layout), self._planned_m)
        return self._scenes[id(layout)]


@dataclass(frozen=True)
class _SceneFromRelays:
    scene: Scene
    planned_m: set[tuple[float, float]]

    def path_gain(self, cells: Sequence[Transmitter], xy_m: Floats, height_m: float) -> PathGain:
        return self.scene.path_gain(cells, xy_m, height_m)

    def access_gain(self, links: AccessLinks) -> PathGain:
        """The devices that stay keep the very links that the plan gave them."""
        moved = np.array([(x_m, y_m) not in self.planned_m for x_m, y_m in links.devices_m.tolist()])
        gain_db, sd_db = np.empty((2, len(links.devices_m), len(links.relays_m)))
        for as_map in set(moved.tolist()):
            own = moved == as_map
            path = self.scene.access_gain(replace(links, devices_m=links.devices_m[own], as_map=as_map))
            gain_db[own], sd_db[own] = path.gain_db, path.sd_db
        return PathGain(gain_db, sd_db)
