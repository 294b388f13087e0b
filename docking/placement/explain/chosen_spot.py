"""Try a spot of the user's choice against the plan."""

from dataclasses import replace

from docking.errors import InputError
from docking.model.base import generator
from docking.model.plan import Plan, SnapshotPlan
from docking.placement.capacity.tables import TableBuilder
from docking.placement.explain.advice import runners_up
from docking.placement.explain.outcome import described, genes_in
from docking.placement.parking import barriers
from docking.placement.problem import Problem
from docking.placement.solvers.downlink import best_downlink_in_place
from docking.placement.solvers.drawn import best_drawn_in_place
from docking.placement.solvers.effort import Effort


class SpotTrials:
    """One spot after another. It keeps the yard prepared, which is most of a single trial's cost."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._links, self._plan = TableBuilder(problem), plan

    def at(self, snapshot: int, xy_m: tuple[float, float], miab: int = 0) -> SnapshotPlan:
        """The best plan for one snapshot with this MIAB on the pixel at `xy_m`, and the others where they are.

        `snapshot` and `miab` count from 0. The MIAB is idle in the result where it cannot help. It is exact for one
        MIAB and few UEs, and otherwise a short search. Ground where a MIAB may not stand raises InputError.
        """
        links, grid = self._links, self._links.problem.grid
        pixels, genes, baseline = genes_in(links.problem, self._plan.snapshots[snapshot])
        pixels[miab] = pixel = int(grid.index_of(xy_m))
        reasons = ["taken by another relay"] * (len(set(pixels)) < len(pixels))
        if not grid.covers(xy_m):
            reasons = ["outside the study area"]
        elif self._plan.heat is None or self._plan.heat.nearest.flat[pixel] < 0:
            reasons[:0] = [reason for reason, barred in barriers(links, pixels[[miab]]).items() if barred[0]]
        if reasons:
            raise InputError(f"A relay cannot stand there: that ground is {reasons[0]}. Try another spot.")
        if links.problem.settings.steered_downlink:
            tables, rng = links.tables(links.spots(pixels), snapshot), generator(snapshot, "trial")
            genes = best_downlink_in_place(tables, genes, baseline, miab, Effort(links), rng)
        else:
            genes = best_drawn_in_place(links.drawn(pixels, snapshot), genes, baseline, miab)
        tried = described(links, snapshot, pixels, genes, baseline)
        # The other MIABs' heat maps hold only with this one where it was.
        others = runners_up(links.problem, self._plan.heat, snapshot, tried) if self._plan.heat else ()
        return replace(tried, runners_up=tuple(spot for spot in others if spot.miab == tried.miabs[miab].id))
