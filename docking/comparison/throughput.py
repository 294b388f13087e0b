"""The paper's field check: measured throughput against the prediction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.model.base import Ints
from docking.model.notice import Notice, info
from docking.model.plan import MiabPlacement
from docking.model.settings.groups import USUAL_TDD_PATTERN
from docking.model.stack import Stack
from docking.model.throughput import ThroughputTest
from docking.model.users import Tracks
from docking.pipeline.run import Pipeline
from docking.pipeline.whatif import apart_from
from docking.placement.capacity.sharing import evaluate
from docking.placement.capacity.tables import TableBuilder
from docking.placement.explain.outcome import described
from docking.placement.lone_device import Relay, likely_mbps, relays_of
from docking.placement.problem import Problem
from docking.placement.solvers.moves import silence_unused


@dataclass(frozen=True)
class Predicted:
    """In the test's own direction."""

    mbps: float
    range_mbps: tuple[float, float] | None
    """The 10th and 90th percentiles, widened to hold the expected rate. None where there is no doubt."""


@dataclass(frozen=True)
class Checked:
    test: ThroughputTest
    predicted: Predicted | None = None
    notes: tuple[Notice, ...] = ()
    """Why there is no prediction, or what it assumes."""

    @property
    def within_range(self) -> bool | None:
        if self.predicted is None or self.predicted.range_mbps is None:
            return None
        return self.predicted.range_mbps[0] <= self.test.mbps <= self.predicted.range_mbps[1]


def check_test(pipeline: Pipeline, test: ThroughputTest) -> Checked:
    """The plan's capacity model, for one UE with the cells to itself: on its strongest FIAB, or on the MIAB."""
    problem, maps, plan = pipeline.problem, pipeline.maps, pipeline.plan
    if test.xy_m is None:
        return Checked(test, notes=(info("test.no_position", "Give its position."),))
    if problem is None or maps is None or plan is None:
        return Checked(test, notes=(info("test.not_run", "The prediction appears after a run."),))
    grid, planned = problem.grid, plan.snapshots[0].miabs[0]
    miab_xy_m = test.miab_xy_m or (planned.x_m, planned.y_m)
    if not grid.covers([test.xy_m, miab_xy_m] if test.with_miab else test.xy_m).all():
        return Checked(test, notes=(info("test.outside", "It lies outside the study area."),))

    pixels = grid.index_of([miab_xy_m])
    x_m, y_m = grid.centres()[pixels[0]]
    # The vehicle did stand there, whatever the inversion thought of that ground.
    parked = (Stack(x_m=x_m, y_m=y_m, length_m=1, width_m=1, height_m=1),)
    height_m = test.height_m or problem.radio.ue_height_m
    world = replace(
        problem.world,
        direct=maps.at(np.array([test.xy_m]), height_m).reshaped(1, 1),
        yards=tuple(apart_from(yard, parked) for yard in problem.world.yards) if test.with_miab else ((),),
    )
    alone = Tracks(("UE",), np.array([1]), np.array([[test.xy_m]]), np.array([True]), np.array([height_m]))
    settings = problem.settings.replace(miabs=1, backhaul="cap", floor_mbps=0)
    problem, spot = replace(problem, tracks=alone, world=world, settings=settings), pixels if test.with_miab else None
    notes = []
    if test.with_miab and not test.miab_xy_m:
        notes.append(info("test.relay_assumed", "The {paper:MIAB} is taken to stand where the plan starts."))
    if test.direction == "up" or settings.plan_shares[1] or settings.relay_channel == "shared":
        if not settings.tdd_pattern:
            notes.append(info("test.frame_assumed", "The frame is taken to be {pattern}.", pattern=USUAL_TDD_PATTERN))
        return Checked(test, _in_a_tdd_frame(problem, spot, test.direction), tuple(notes))
    notes.append(info("test.all_downlink", "Every slot is taken as downlink: set the TDD pattern."))
    return Checked(test, _in_the_papers_frame(problem, pixels, with_miab=test.with_miab), tuple(notes))


def _in_a_tdd_frame(problem: Problem, spot: Ints | None, direction: str) -> Predicted:
    """A MIAB takes the donor that is best in this direction."""
    cells, radio, fixed = problem.world.transmitters, problem.radio, problem.world.direct.reshaped(1)
    relays: Sequence[Relay | None] = [None]
    if spot is not None:
        x_m, y_m = problem.grid.centres()[spot[0]]
        fed = [MiabPlacement("", x_m, y_m, radio.miab_height_m, cell.cell, 0.0) for cell in cells]
        relays = relays_of(problem, fed, problem.tracks.xy_m[0], float(problem.heights_m[0]))
    draws = (likely_mbps(fixed, cells, radio, problem.settings, relay)[:, int(direction == "up")] for relay in relays)
    mbps = max(draws, key=np.mean)
    low, mean, high = float(np.quantile(mbps, 0.1)), float(mbps.mean()), float(np.quantile(mbps, 0.9))
    if not problem.settings.doubt:
        return Predicted(float(np.median(mbps)), None)
    return Predicted(mean, (min(low, mean), max(high, mean)) if np.ptp(mbps) > 0 else None)


def _in_the_papers_frame(problem: Problem, pixels: Ints, *, with_miab: bool) -> Predicted:
    links = TableBuilder(problem)
    spots = links.spots(pixels)
    tables, cells = links.tables(spots, 0), len(problem.world.transmitters)
    direct = np.array([0, 0, tables.strongest[0]])
    relayed = np.array([(0, donor, cells) for donor in range(cells)])
    genes = relayed[np.argmax(evaluate(tables, relayed).objective_mbps)] if with_miab else direct
    service = described(links, 0, spots.pixels, silence_unused(genes[None], 1, cells)[0], tables.strongest).ues[0]
    return Predicted(service.mbps, service.range_mbps)
