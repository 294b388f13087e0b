"""Try a spot of the user's choice against the plan."""

from functools import cached_property

import numpy as np

from docking.errors import InputError
from docking.model.base import Ints, generator
from docking.model.plan import Plan, SnapshotPlan
from docking.placement.capacity.tables import TableBuilder
from docking.placement.demand.draws import LinkSampler
from docking.placement.demand.outcome import with_uplink
from docking.placement.demand.planning import moved, rescored
from docking.placement.explain.rates import describe, genes_of
from docking.placement.parking import barriers, parking_of
from docking.placement.problem import Problem
from docking.placement.solvers import exact
from docking.placement.solvers.annealing import tidy
from docking.placement.solvers.effort import Effort
from docking.placement.solvers.search import Sweep, annealed, best_of, plain_variants

_WORK_S = 0.5


def try_spot(problem: Problem, plan: Plan, snapshot: int, xy_m: tuple[float, float], miab: int = 0) -> SnapshotPlan:
    """The best plan for one snapshot with this MIAB on the pixel at `xy_m`, and the others where the plan has them.

    `snapshot` and `miab` count from 0. The MIAB is idle in the result where it cannot help. It is exact for one MIAB
    and few UEs, and otherwise a short search. Ground where a MIAB may not stand raises InputError.
    """
    return SpotTrials(problem, plan).at(snapshot, xy_m, miab)


class SpotTrials:
    """`try_spot` for one spot after another. It keeps the yard prepared, which is most of a single trial's cost."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._links, self._plan = TableBuilder(problem), plan

    @cached_property
    def _sampler(self) -> LinkSampler:
        return LinkSampler(self._links)

    def at(self, snapshot: int, xy_m: tuple[float, float], miab: int = 0) -> SnapshotPlan:
        links, planned = self._links, self._plan.snapshots[snapshot]
        grid, settings, pixels = links.problem.grid, links.problem.settings, genes_of(links.problem, planned)[0]
        pixels[miab] = pixel = int(grid.index_of(xy_m))
        reasons = ["taken by another relay"] * (len(set(pixels)) < len(pixels))
        if not grid.covers(xy_m):
            reasons = ["outside the study area"]
        elif self._plan.heat is None or self._plan.heat.nearest.flat[pixel] < 0:
            reasons[:0] = [reason for reason, barred in barriers(links, pixels[[miab]]).items() if barred[0]]
        if reasons:
            raise InputError(f"A relay cannot stand there: that ground is {reasons[0]}. Try another spot.")
        if not settings.steered_downlink:
            return moved(self._sampler, snapshot, planned, pixels, miab)
        tried = _downlink_trial(links, planned, snapshot, pixels, miab)
        return with_uplink(tried, rescored(self._sampler, snapshot, tried)) if settings.tdd_pattern else tried


def _downlink_trial(links: TableBuilder, planned: SnapshotPlan, snapshot: int, pixels: Ints, miab: int) -> SnapshotPlan:
    _, genes, baseline = genes_of(links.problem, planned)
    allowed = np.zeros(links.problem.grid.shape, dtype=bool)
    allowed.flat[pixels] = True
    parking = parking_of(links, allowed, pixels)
    tables = links.tables(parking.spots, snapshot)
    pool = [*plain_variants(tables, genes, baseline, miab), genes]
    if len(pixels) == 1 and Effort(links).exact_relay(1):
        cases = np.vstack([pool[0], exact.relay_cases(tables, best_of(tables, pool[:1])[1])])
        best = Sweep(tables, genes, cases, miab).genes_at(0)
    else:
        starts = [best_of(tables, pool)[0], genes]
        best = best_of(tables, pool + annealed(tables, parking, starts, [], _WORK_S, generator(snapshot, "trial")))[0]
    return describe(links, parking.spots, tables, snapshot, tidy(tables, best), baseline)
