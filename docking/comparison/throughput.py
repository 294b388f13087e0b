"""The paper's field check: measured throughput against the prediction."""

from dataclasses import dataclass, replace

import numpy as np

from docking.model.plan import UeService
from docking.model.stack import Stack
from docking.model.throughput import ThroughputTest
from docking.model.users import Tracks
from docking.pipeline.run import Pipeline
from docking.pipeline.whatif import apart_from
from docking.placement.capacity.sharing import evaluate
from docking.placement.capacity.tables import TableBuilder
from docking.placement.explain.rates import describe


@dataclass(frozen=True)
class Checked:
    test: ThroughputTest
    predicted: UeService | None = None
    note: str = ""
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
        return Checked(test, note="Give its position.")
    if problem is None or maps is None or plan is None:
        return Checked(test, note="The prediction appears after a run.")
    grid, planned = problem.grid, plan.snapshots[0].miabs[0]
    miab_xy_m = test.miab_xy_m or (planned.x_m, planned.y_m)
    if not grid.covers([test.xy_m, miab_xy_m] if test.with_miab else test.xy_m).all():
        return Checked(test, note="It lies outside the study area.")

    pixels = grid.index_of([miab_xy_m])
    x_m, y_m = grid.centres()[pixels[0]]
    # The vehicle did stand there, whatever the inversion thought of that ground.
    parked = (Stack(x_m=x_m, y_m=y_m, length_m=1, width_m=1, height_m=1),)
    world = replace(
        problem.world,
        direct=maps.at(np.array([test.xy_m]), problem.radio.ue_height_m).reshaped(1, 1),
        yards=tuple(apart_from(yard, parked) for yard in problem.world.yards) if test.with_miab else ((),),
    )
    alone = Tracks(("UE",), np.array([1]), np.array([[test.xy_m]]), np.array([True]))
    settings = problem.settings.replace(miabs=1, backhaul="cap", floor_mbps=0)
    links = TableBuilder(replace(problem, tracks=alone, world=world, settings=settings))
    spots = links.spots(pixels)
    tables, cells = links.tables(spots, 0), len(world.transmitters)
    direct = np.array([0, 0, tables.strongest[0]])
    relayed = np.array([(0, donor, cells) for donor in range(cells)])
    genes = relayed[np.argmax(evaluate(tables, relayed).objective_mbps)] if test.with_miab else direct
    note = "The MIAB is taken to stand where the plan starts." if test.with_miab and not test.miab_xy_m else ""
    return Checked(test, describe(links, spots, tables, 0, genes, tables.strongest).ues[0], note)
