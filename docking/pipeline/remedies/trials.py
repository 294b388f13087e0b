"""Changed cells, scored quickly at the devices alone."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from docking.maps.calibration.model import CalibratedTracer
from docking.model.base import Floats
from docking.model.cell import Transmitter
from docking.model.coverage import Coverage
from docking.model.stack import Layout
from docking.pipeline.remedies.result import clearly_above
from docking.placement.capacity.scoring import NO_MIABS, standings
from docking.placement.capacity.tables import TableBuilder
from docking.placement.planner import without_relay
from docking.placement.problem import Problem
from docking.placement.solvers.baseline import baselines_of
from docking.radio.budget import sinr_db
from docking.radio.propagation import PropagationModel
from docking.radio.tracing.tracer import Tracer

_MOST_POSITIONS, _MOST_SNAPSHOTS = 120, 10
_MOST_CELLS, _MOST_PLANNED_UES = 6, 10
_MOST_YARDS = 2
_SEARCH_EFFORT = 0.25


def score_without_relay(problem: Problem) -> float:
    return fmean(snapshot.objective_mbps for snapshot in without_relay(problem))


def quick_score(problem: Problem) -> float:
    """The same figure, without each UE's range."""
    links = TableBuilder(problem)
    found = (standings(links.drawn(NO_MIABS, n), genes, 0) for n, genes in enumerate(baselines_of(links)))
    return float(np.mean([each.objective for each in found]))


class Trials:
    """A problem cut down to a few snapshots. Levels are `[cell, snapshot, ue]`."""

    def __init__(self, problem: Problem) -> None:
        tracks, world = problem.tracks, problem.world
        count = min(len(tracks.snapshots), _MOST_SNAPSHOTS, max(1, _MOST_POSITIONS // len(tracks.ues)))
        kept = ((np.arange(count) + 0.5) * len(tracks.snapshots) / count).astype(int)
        self.direct = Coverage(*(a[:, kept] for a in (world.direct.rsrp_dbm, world.direct.sinr_db, world.direct.sd_db)))
        # The best association of many UEs takes a search of its own, too slow to repeat for each trial.
        association = "strongest" if len(tracks.ues) > _MOST_PLANNED_UES else problem.settings.association
        self.problem = replace(
            problem,
            settings=problem.settings.replace(association=association),
            tracks=replace(tracks, snapshots=tracks.snapshots[kept], xy_m=tracks.xy_m[kept]),
            world=replace(world, direct=self.direct),
        )
        self.cells = world.transmitters
        # Measured SINR holds interference from outside the port, which no remedy removes.
        self._unexplained_db = self.direct.sinr_db - sinr_db(self.direct.rsrp_dbm, self.cells, problem.radio)
        self.model = _with_other_rays(world.model)
        layouts = world.yards or ((),)
        self.yards: Sequence[Layout] = layouts[:: -(-len(layouts) // _MOST_YARDS)]
        self.as_it_is = quick_score(self.problem)

    def score(self, cells: Sequence[Transmitter], rsrp_dbm: Floats, sd_db: Floats | None = None) -> float:
        """New cells come after the present ones."""
        ratio_db = sinr_db(rsrp_dbm, cells, self.problem.radio)
        ratio_db[: len(self.cells)] += self._unexplained_db
        direct = Coverage(rsrp_dbm, ratio_db, self.direct.sd_db if sd_db is None else sd_db)
        world = replace(self.problem.world, transmitters=tuple(cells), direct=direct)
        return quick_score(replace(self.problem, world=world))

    def worth_a_step(self, score: float, before: float) -> bool:
        """Each changed cell is a crew's work, so it must bring half of what tells two remedies apart."""
        return clearly_above(2 * score - before, before, self.problem.settings.objective)

    def loudest(self, among: Sequence[int]) -> list[int]:
        """The few of these cells that the team hears best, as a server or as interference."""
        levels_dbm = self.direct.rsrp_dbm[:, :, self.problem.tracks.team]
        heard = (10 ** ((levels_dbm - levels_dbm.max(axis=0)) / 10)).sum(axis=(1, 2))
        return sorted(sorted(among, key=lambda cell: -heard[cell])[:_MOST_CELLS])


def _with_other_rays(model: PropagationModel) -> PropagationModel:
    """Fewer, and not the plan's: a winner that owes its place to their noise then gains nothing in its score."""
    if isinstance(model, CalibratedTracer):
        tracer = _with_other_rays(model.tracer)
        assert isinstance(tracer, Tracer)
        return replace(model, tracer=tracer)
    if isinstance(model, Tracer):
        return replace(model, seed=model.seed + 1, effort=_SEARCH_EFFORT * model.effort, heights_m=())
    return model
