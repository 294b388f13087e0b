"""The solvers over all snapshots: the baseline, then one MIAB after another."""

import time
from collections.abc import Iterator

import numpy as np

from docking.model.base import Floats, Ints
from docking.placement.capacity.sharing import SLACK, Tables, objective_of, split
from docking.placement.parking import Parking
from docking.placement.solvers import exact
from docking.placement.solvers.annealing import anneal, tidy
from docking.placement.solvers.effort import Effort
from docking.placement.solvers.genetic import MODES, evolve
from docking.placement.solvers.search import (
    Sweep,
    annealed,
    best_of,
    plain_variants,
    released,
    scan,
    seeded_search,
    useful_seconds,
    with_idle_miab,
)
from docking.placement.vehicle_routes import VehicleRoutes
from docking.progress import Progress, portion

_POLISH_ROUNDS = 3
_BREEDING_S = 0.5
"""A search of this length has room for some generations of the GA, however small the problem."""


class Incumbent:
    """The plan so far. `genes[snapshot]` is always feasible, and never worse than the baseline."""

    def __init__(
        self, tables: list[Tables], parking: Parking, movement: VehicleRoutes, effort: Effort, rng: np.random.Generator
    ) -> None:
        self.tables, self.parking, self.movement, self.effort, self._rng = tables, parking, movement, effort, rng
        self.baselines: list[Ints] = []
        self.genes: list[Ints] = []
        self.exact_mbps: Floats | None = None
        """`[snapshot, spot]`: the optimum for one MIAB, where that was quick to find."""
        self.heat_mbps: list[Floats] = []
        self.by_count_mbps: list[Floats] = []
        self.convergence_mbps: list[list[float]] = [[] for _ in tables]
        self.seconds = np.zeros(len(tables))

    def solve(self, solver: str, miabs: int, progress: Progress) -> str:
        """Returns the name of the solver as used."""
        provable = self.effort.exact_relay(len(self.parking.spots.pixels))
        proves = provable and solver not in MODES
        self._warm_up(searching=miabs > 1 or not proves, proving=provable or self.effort.exact_baseline())
        self.find_baselines(portion(progress, 0, 0.1))
        for miab in range(miabs):
            step = portion(progress, 0.1 + 0.75 * miab / miabs, 0.1 + 0.75 * (miab + 1) / miabs)
            self.genes = [with_idle_miab(*pair) for pair in zip(self.tables, self.genes, strict=True)]
            if miab == 0 and provable and (proves or miabs == 1):
                self._solve_exactly(step if proves else portion(step, 0, 0), adopt=proves)
            if miab > 0 or not proves:
                share = (miab + 1) / sum(range(miabs + 1))  # a later MIAB has more to settle with
                self._search(solver, miab, share, step)
            self.by_count_mbps.append(self.objectives_mbps())
        if not self.effort.exact_baseline():
            self._recheck_baselines()
        if miabs == 1 and self.exact_mbps is not None:
            self.heat_mbps = [self.exact_mbps]
        else:
            self._polish(miabs, portion(progress, 0.85, 1), adopt=solver not in MODES)
        if solver not in MODES:
            self.genes = [self._tidied(*pair) for pair in zip(self.tables, self.genes, strict=True)]
        self.by_count_mbps[-1] = self.objectives_mbps()
        return solver if solver in MODES else "exact" if proves and miabs == 1 else "ga-polished"

    def objectives_mbps(self) -> Floats:
        return np.array([objective_of(*pair) for pair in zip(self.tables, self.genes, strict=True)])

    def _tidied(self, tables: Tables, genes: Ints) -> Ints:
        return tidy(tables, genes) if self.effort.affords_tidying() else genes

    def _warm_up(self, *, searching: bool, proving: bool) -> None:
        """Compile on a problem of one UE, so that neither the time limit nor the timings count it."""
        tables = self.tables[0]
        alone = tables._replace(
            direct_mbps=tables.direct_mbps[:, :1].copy(),
            **{name: getattr(tables, name)[:1] for name in ("access_mbps", "floors_mbps", "strongest")},
            team=np.ones(1, dtype=bool),
        )
        genes = with_idle_miab(alone, alone.strongest)
        with self.effort.off_the_clock():
            objective_of(alone, genes)
            scan(alone, genes[None], 0, 0.0)
            if proving:
                exact.best_baseline(alone)
                exact.relay_cases(alone, 0.0)
            if searching:
                anneal(alone, self.parking, genes, [], 0.0, np.random.default_rng(0))

    def _snapshots(self, progress: Progress, step: str, *, timed: bool = True) -> Iterator[tuple[int, Tables]]:
        for snapshot, tables in enumerate(self.tables):
            progress(snapshot / len(self.tables), f"{step}, snapshot {snapshot + 1} of {len(self.tables)}")
            start = time.process_time()
            yield snapshot, tables
            self.seconds[snapshot] += timed * (time.process_time() - start)

    def find_baselines(self, progress: Progress) -> None:
        for _, tables in self._snapshots(progress, "Finding the best plan with no relay"):
            pool = [tables.strongest]
            if self.effort.exact_baseline():
                pool.append(exact.best_baseline(tables))
            elif not self.effort.out_of_time():
                starts = [tables.strongest, *self.baselines[-1:]]
                pool += annealed(tables, self.parking, starts, [], 0.7 * self.effort.seconds("baseline"), self._rng)
            self.baselines.append(self._tidied(tables, best_of(tables, pool)[0]))
        self.genes = list(self.baselines)
        self.by_count_mbps.append(self.objectives_mbps())

    def _recheck_baselines(self) -> None:
        """Search again from each plan, so that a better association is not credited to the MIABs."""
        for snapshot, (tables, genes) in enumerate(zip(self.tables, self.genes, strict=True)):
            pool = [self.baselines[snapshot], released(tables, genes)]
            if not self.effort.out_of_time():
                pool += annealed(tables, self.parking, pool, [], 0.3 * self.effort.seconds("baseline"), self._rng)
            best, best_mbps = best_of(tables, pool)
            if best is not pool[0]:
                self.baselines[snapshot] = best = self._tidied(tables, best)
                self.genes[snapshot] = best_of(tables, [np.append(genes[: -len(best)], best), genes])[0]
            for objectives_mbps in self.by_count_mbps:
                objectives_mbps[snapshot] = max(objectives_mbps[snapshot], best_mbps)

    def _solve_exactly(self, progress: Progress, *, adopt: bool) -> None:
        sweeps = []
        for snapshot, tables in self._snapshots(progress, "Solving exactly", timed=adopt):
            idle = self.genes[snapshot]
            cases = exact.relay_cases(tables, objective_of(tables, idle))
            sweeps.append(Sweep(tables, idle, np.vstack([idle, cases]), 0))
        self.exact_mbps = np.array([sweep.mbps for sweep in sweeps])
        if adopt:
            self._follow(sweeps)

    def _follow(self, sweeps: list[Sweep]) -> None:
        spots = self.movement.best_spots(np.array([sweep.mbps for sweep in sweeps]))
        self.genes = [sweep.genes_at(spot) for sweep, spot in zip(sweeps, spots, strict=True)]

    def _search(self, solver: str, miab: int, share: float, progress: Progress) -> None:
        """Add one MIAB. Unless it moves freely, the earlier ones keep their spots."""
        step = f"Placing relay {miab + 1}"
        if self.movement.kind == "free":
            self._improve(solver, list(range(miab + 1)), share, progress, step)
            return
        # What it would do if it were free shows where it is wanted; then it is tied down, and the UEs settle.
        pools = self._improve(solver, [miab], 0.4 * share, portion(progress, 0, 0.4), step)
        for start in (0.4, 0.7) if solver not in MODES else (0.4,):
            self._follow([self._sweep(snapshot, miab, pool) for snapshot, pool in enumerate(pools)])
            settled = self._improve(solver, [], 0.3 * share, portion(progress, start, start + 0.3), step)
            pools = [earlier + later for earlier, later in zip(pools, settled, strict=True)]

    def _improve(
        self, solver: str, movable: list[int], share: float, progress: Progress, step: str
    ) -> list[list[Ints]]:
        """Search every snapshot, and return the good genes met in each."""
        pools = []
        for snapshot, tables in self._snapshots(progress, step):
            pool = [self.genes[snapshot]]
            history: list[float] = []
            if solver in MODES:
                bred, history = evolve(tables, self.parking, pool, movable, MODES[solver], self._rng)
                pool += [] if bred is None else [bred]
            elif not self.effort.out_of_time():
                # UEs move little between snapshots, so the last plan is a good start for this one.
                last, spots = self.genes[max(snapshot - 1, 0)].copy(), split(tables, pool[0])[0]
                pinned = np.setdiff1d(np.arange(len(spots)), movable)
                last[pinned] = spots[pinned]
                useful_s = max(3 * useful_seconds(tables, len(spots)), _BREEDING_S)
                work_s = self.effort.search_seconds(share, useful_s)
                pool, history = seeded_search(
                    tables, self.parking, [*pool, last], movable, work_s, self._rng, self.effort.out_of_time
                )
            self.genes[snapshot], self.convergence_mbps[snapshot] = best_of(tables, pool)[0], history
            pools.append(pool)
        return pools

    def _sweep(self, snapshot: int, miab: int, pool: list[Ints]) -> Sweep:
        tables, genes = self.tables[snapshot], self.genes[snapshot]
        variants = plain_variants(tables, genes, self.baselines[snapshot], miab)
        rows = [genes, variants[0]] if self.effort.out_of_time() else [genes, *variants, *pool]
        return Sweep(tables, genes, np.array(list({row.tobytes(): row for row in rows}.values())), miab)

    def _polish(self, miabs: int, progress: Progress, *, adopt: bool) -> None:
        """Try each MIAB on every spot, which gives the heat map. Move it where that gains."""
        heat_mbps = {}
        settled, turns = 0, miabs * _POLISH_ROUNDS
        for turn in range(turns):
            progress(turn / turns, "Trying every spot")
            miab, before, before_mbps = turn % miabs, self.genes, self.objectives_mbps().sum()
            sweeps = [self._sweep(snapshot, miab, []) for snapshot in range(len(self.tables))]
            heat_mbps[miab] = np.array([sweep.mbps for sweep in sweeps], dtype=np.float32)
            # The last round only looks, so that every map shows the other MIABs where they end.
            if adopt and turn < turns - miabs and not self.effort.out_of_time():
                self._follow(sweeps)
            if self.objectives_mbps().sum() > before_mbps * (1 + SLACK):
                settled = 1
            else:
                self.genes, settled = before, settled + 1
            if settled == miabs:
                break
        self.heat_mbps = list(heat_mbps.values())
