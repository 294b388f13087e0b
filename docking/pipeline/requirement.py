"""The project's requirement on the ground: where it passes, and the rates that it is judged by."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.model.base import Bools, Floats, Ints
from docking.model.cell import Transmitter
from docking.model.coverage import Coverage
from docking.model.grid import Grid
from docking.model.plan import Channel, MiabPlacement, Plan
from docking.model.requirement import FAIL, PASS, UNSURE, Requirement, requirement_of
from docking.pipeline.state import PipelineState
from docking.placement.lone_device import Relay, lone_mbps, relays_of, verdicts
from docking.radio.sight import StackIndex
from docking.survey.extent import off_lanes

_MOST_KEPT = 4
_kept: dict[object, "Judged"] = {}
_one_at_a_time = threading.Lock()


@dataclass(frozen=True)
class Judged:
    """Arrays are rasters, or one value for each place that was asked about."""

    requirement: Requirement
    verdicts: Ints
    """FAIL, UNSURE or PASS."""
    down_mbps: Floats
    up_mbps: Floats
    """On the maps' mean levels."""
    counted: Bools
    """The ground that the shares are of: the lanes or, with no blocks, the open ground."""

    def share(self, verdict: int = PASS) -> float:
        return float(np.mean(self.verdicts[self.counted] == verdict))

    @property
    def shares(self) -> dict[str, float]:
        return {"pass": self.share(PASS), "unsure": self.share(UNSURE), "fail": self.share(FAIL)}


def judge_coverage(
    state: PipelineState, coverage: Coverage, cells: Sequence[Transmitter], relays: Sequence[Relay] = ()
) -> Judged:
    """The one meaning of covered, for levels `[cell, place]` at the requirement's height. Every place counts."""
    return _judge(state, coverage, cells, relays, state.settings.plan.relay_channel)


def _judge(
    state: PipelineState, coverage: Coverage, cells: Sequence[Transmitter], relays: Sequence[Relay], channel: Channel
) -> Judged:
    requirement, settings = requirement_of(state.scenario), state.settings.plan.replace(relay_channel=channel)
    chances = requirement.confidence, 0.5, 1 - requirement.confidence
    sure, middle, hopeful = lone_mbps(coverage, cells, state.settings.radio, settings, chances, relays)
    everywhere = np.ones(middle.shape[1], dtype=bool)
    return Judged(requirement, verdicts(requirement, sure, hopeful), middle[0], middle[1], everywhere)


def requirement_map(
    state: PipelineState, miabs: Sequence[MiabPlacement] = (), channel: Channel | None = None
) -> Judged | None:
    """On the maps, with these MIABs of the plan at work. The last few answers are kept.

    None until there are maps, and for a log with no sites: the uplink needs the cells' powers.
    """
    maps, problem = state.maps, state.problem if miabs else None
    if maps is None or not state.scenario.sites or (miabs and problem is None):
        return None
    requirement, grid, radio = requirement_of(state.scenario), maps.grid, state.settings.radio
    channel = channel or state.settings.plan.relay_channel
    key = *state.keys.values(), state.scenario.zones, requirement, state.settings.plan, tuple(miabs), channel
    with _one_at_a_time:
        if key not in _kept:
            relays = []
            if problem is not None:
                on_channel = replace(problem, settings=problem.settings.replace(relay_channel=channel))
                relays = relays_of(on_channel, miabs, grid.centres(), requirement.height_m)
            stored = {radio.ue_height_m: maps.ue, radio.miab_height_m: maps.miab}.get(requirement.height_m)
            coverage = stored.reshaped(-1) if stored else maps.at(grid.centres(), requirement.height_m)
            flat = _judge(state, coverage, maps.transmitters, relays, channel)
            down_mbps, up_mbps = flat.down_mbps.reshape(grid.shape), flat.up_mbps.reshape(grid.shape)
            counted = counted_ground(state, grid)
            if len(_kept) >= _MOST_KEPT:
                del _kept[next(iter(_kept))]
            _kept[key] = Judged(requirement, flat.verdicts.reshape(grid.shape), down_mbps, up_mbps, counted)
        return _kept[key]


def counted_ground(state: PipelineState, grid: Grid) -> Bools:
    """The raster of a terminal's lanes or, with no blocks, of the area. Ground under a given stack is left out."""
    under = StackIndex(state.scenario.standing()).covers(grid.centres()).reshape(grid.shape)
    counted = grid.inside() & ~off_lanes(state.scenario, grid) & ~under
    return counted if counted.any() else grid.inside()


def relay_snapshot(plan: Plan) -> int:
    """The index of the snapshot that stands for the plan on a map: the first in which a MIAB is at work."""
    return next((index for index, each in enumerate(plan.snapshots) if any(miab.donor for miab in each.miabs)), 0)


def requirement_map_with_relay(state: PipelineState, snapshot: int | None = None) -> Judged | None:
    """With the MIABs where the plan has them in the snapshot of this index. None until there is a plan."""
    if (plan := state.plan) is None:
        return None
    return requirement_map(state, plan.snapshots[relay_snapshot(plan) if snapshot is None else snapshot].miabs)
