"""Try a spot of the user's choice against the plan."""

import numpy as np

from docking.errors import InputError
from docking.model.base import generator
from docking.model.plan import Plan, SnapshotPlan
from docking.placement.capacity.tables import TableBuilder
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
    links, grid, planned = TableBuilder(problem), problem.grid, plan.snapshots[snapshot]
    pixels, genes, baseline = genes_of(problem, planned)
    pixels[miab] = grid.index_of(xy_m)
    reasons = [reason for reason, barred in barriers(links, pixels[[miab]]).items() if barred[0]]
    reasons += ["taken by another MIAB"] * (len(set(pixels)) < len(pixels))
    if not grid.covers(xy_m):
        reasons = ["outside the study area"]
    if reasons:
        raise InputError(f"A MIAB cannot stand there: that ground is {reasons[0]}. Try another spot.")

    allowed = np.zeros(grid.shape, dtype=bool)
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
