"""A whole plan by the sweep, and single plans scored on the same draws."""

import time
from dataclasses import replace

import numpy as np

from docking.model.base import Ints
from docking.model.plan import HeatMap, Plan, SnapshotPlan
from docking.placement.capacity.tables import TableBuilder
from docking.placement.demand.cells import OFF
from docking.placement.demand.draws import FIRST_DRAWS, DrawnLinks, LinkSampler
from docking.placement.demand.moves import best_row, climbed, draw_seconds, switched_off, trials_a_spot
from docking.placement.demand.outcome import described, genes_in
from docking.placement.demand.scoring import DEMAND, NO_MIABS, WEAKEST, likeliest_cells, with_floor
from docking.placement.demand.sweep import DemandSearch, SpotValues, sweeps_of
from docking.placement.demand.verdicts import demand_warnings, why_idle
from docking.placement.explain.advice import runners_up
from docking.placement.explain.rates import miab_ids
from docking.placement.parking import allowed_ground, choose_spots, parking_of
from docking.placement.solvers import exact
from docking.placement.solvers.effort import Effort, cut_short_warnings
from docking.placement.vehicle_routes import VehicleRoutes
from docking.progress import Progress, portion

_MOST_ACCESS_VALUES = 60_000_000
_FEWEST_SPOTS = 64
_SHARES = {"first look": 0.06, "closer look": 0.03, "baseline": 0.02}
"""Of the time limit, in estimated seconds, so that a seed repeats on any machine. The other channel takes as much."""
_TRIAL_S = 0.2


class Sweeper:
    """The spots and the links of one problem, from which it plans for either channel."""

    def __init__(self, builder: TableBuilder, progress: Progress, effort: float = 1.0, also: Ints = NO_MIABS) -> None:
        """`effort` scales the work. The pixels in `also` are among the spots, however few those are."""
        self._builder, problem = builder, builder.problem
        self._started, self._work_s = time.monotonic(), effort * problem.settings.time_limit_s
        allowed, sampler, count = allowed_ground(builder), LinkSampler(builder), len(problem.tracks.snapshots)
        pixels = np.union1d(choose_spots(builder, allowed, self._most_spots(sampler.draws)), also)
        self._parking, self._links = parking_of(builder, allowed, pixels), []
        for snapshot in range(count):
            progress(snapshot / count, f"Tracing links, snapshot {snapshot + 1} of {count}")
            self._links.append(sampler.links(pixels, snapshot))
        self._movement = VehicleRoutes(builder, self._parking)
        compiling = time.monotonic()
        self._links = [with_floor(links) for links in self._links]
        self._started += time.monotonic() - compiling
        self._baselines = [baseline_of(builder, links, snapshot, effort) for snapshot, links in enumerate(self._links)]
        self._cut_short = False

    def _most_spots(self, draws: int) -> int:
        problem, yards = self._builder.problem, len(self._builder.yards)
        (snapshots, ues), settings = problem.tracks.xy_m.shape[:2], problem.settings
        trials = trials_a_spot(len(problem.world.transmitters), planned=not settings.picks_strongest)
        scoring_s = trials * sweeps_of(settings.miabs) * min(draws, FIRST_DRAWS) * draw_seconds(ues, settings.miabs)
        affordable = _SHARES["first look"] * self._work_s / (snapshots * (scoring_s + 5e-8 * ues * yards))
        return max(min(int(affordable), _MOST_ACCESS_VALUES // (snapshots * ues * yards)), _FEWEST_SPOTS)

    def _out_of_time(self) -> bool:
        self._cut_short |= time.monotonic() > self._started + 0.9 * self._builder.problem.settings.time_limit_s
        return self._cut_short

    def plan(self, channel: str, progress: Progress, *, aside: bool = False) -> Plan:
        """With `aside`, its heat map may be out of date."""
        problem = replace(self._builder.problem, settings=self._builder.problem.settings.replace(relay_channel=channel))
        settings, parking, started = problem.settings, self._parking, time.process_time()
        links = [each._replace(rules=each.rules._replace(shared=channel == "shared")) for each in self._links]
        work_s = _SHARES["closer look"] * self._work_s
        search = DemandSearch(links, self._baselines, self._movement, work_s, self._out_of_time)
        search.solve(settings.miabs, portion(progress, 0, 0.95))
        if not aside:
            search.update_values()
        seconds, miabs = (time.process_time() - started) / len(links), settings.miabs
        if settings.movement == "free":
            _wait_in_place(search.genes, miabs)
        proven = search.exhaustive and not parking.thinned
        worth = np.array([[each.objective for each in search.values[miab]] for miab in range(miabs)], dtype=np.float32)
        nearest = np.where(parking.allowed, parking.nearest, -1).astype(np.int32)
        heat, plans = HeatMap(parking.spots.pixels, worth, search.exhaustive, nearest), []
        for snapshot, (own, genes, values) in enumerate(zip(links, search.genes, search.values[0], strict=True)):
            plan = described(problem, own, snapshot, genes, miabs, self._baselines[snapshot])
            plans.append(
                replace(
                    plan,
                    bound_mbps=max(plan.objective_mbps, float(np.nanmax(values.objective)))
                    if proven
                    else _ceiling(own),
                    idle_reason=why_idle(plan, values, settings, proven=proven),
                    runners_up=runners_up(problem, heat, snapshot, plan),
                    seconds=seconds,
                )
            )
        spots = np.array([genes[:miabs] for genes in search.genes])
        return Plan(
            solver="sweep",
            snapshots=tuple(plans),
            routes_m={name: self._movement.line_m(spots[:, miab]) for miab, name in enumerate(miab_ids(problem))},
            warnings=(*demand_warnings(plans, settings), *self._warnings()),
            objective=settings.objective,
            movement=settings.movement,
            bound_mbps=float(np.mean([plan.objective_mbps if proven else plan.bound_mbps for plan in plans])),
            by_count_mbps=tuple(float(objectives.mean()) for objectives in search.by_count),
            heat=heat,
        )

    def _warnings(self) -> tuple[str, ...]:
        return (
            *self._parking.warnings(),
            *cut_short_warnings(self._builder.problem.settings, self._cut_short),
            *self._movement.warnings(),
        )


def _ceiling(links: DrawnLinks) -> float:
    """What no plan can beat, whatever the links: every need met, or every cell at its top efficiency."""
    if links.rules.objective == DEMAND:
        return 1.0
    top_mbps = max(links.rules.air.down_mhz, links.rules.air.backhaul_down_mhz) * links.curve.top * links.widths
    return float(top_mbps.max() if links.rules.objective == WEAKEST else np.sort(top_mbps)[-links.team.sum() :].sum())


def _wait_in_place(plans: list[Ints], miabs: int) -> None:
    """A MIAB that is off waits where it last worked or will first work, unless another needs that spot."""
    for miab in range(miabs):
        last = next((genes[miab] for genes in plans if genes[miabs + miab] != OFF), plans[0][miab])
        for genes in plans:
            if genes[miabs + miab] == OFF and last not in genes[:miabs]:
                genes[miab] = last
            last = genes[miab]


def baseline_of(builder: TableBuilder, links: DrawnLinks, snapshot: int, effort: float = 1.0) -> Ints:
    """The genes of the best association found without a MIAB."""
    problem = builder.problem
    if problem.settings.picks_strongest:
        return NO_MIABS
    work_s = _SHARES["baseline"] * effort * problem.settings.time_limit_s / len(problem.tracks.snapshots)
    starts = [likeliest_cells(links)]
    if links.rules.objective != DEMAND and Effort(builder).exact_baseline():
        alone = TableBuilder(problem.direct_only())
        starts.append(exact.best_baseline(alone.tables(alone.spots(np.zeros(1, dtype=np.int64)), snapshot)))
    return best_row(links, np.array([climbed(links, start, 0, work_s / len(starts)) for start in starts]), 0)


def unaided(builder: TableBuilder) -> tuple[SnapshotPlan, ...]:
    sampler, plans = LinkSampler(builder), []
    for snapshot in range(len(builder.problem.tracks.snapshots)):
        links = with_floor(sampler.links(NO_MIABS, snapshot))
        baseline = baseline_of(builder, links, snapshot)
        plans.append(described(builder.problem, links, snapshot, baseline, 0, baseline))
    return tuple(plans)


def rescored(sampler: LinkSampler, snapshot: int, plan: SnapshotPlan) -> SnapshotPlan:
    """The same spots, donors and planned servers on the drawer's problem."""
    problem = sampler.builder.problem
    pixels, genes, baseline = genes_in(problem, plan)
    return described(problem, with_floor(sampler.links(pixels, snapshot)), snapshot, genes, len(pixels), baseline)


def moved(sampler: LinkSampler, snapshot: int, plan: SnapshotPlan, pixels: Ints, miab: int) -> SnapshotPlan:
    """The best plan found with the MIABs on these pixels, of which only that of `miab` is new."""
    problem, miabs = sampler.builder.problem, len(pixels)
    _, genes, baseline = genes_in(problem, plan)
    links = with_floor(sampler.links(pixels, snapshot))
    off = switched_off(links, genes, miabs, miab)
    if len(baseline):
        all_off = np.concatenate([genes[:miabs], np.full(miabs, OFF), baseline])
        off = best_row(links, np.array([all_off, climbed(links, off, miabs, _TRIAL_S)]), miabs)
    values = SpotValues(links, genes, off, miabs, miab)
    values.look(np.array([miab]), None, _TRIAL_S)
    return described(problem, links, snapshot, values.genes_at(miab), miabs, baseline)
