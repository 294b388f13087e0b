"""A whole plan for the paper's kind of problem: a downlink objective, steered UEs, and a channel for the MIABs."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from docking.model.base import Floats, Ints
from docking.model.plan import HeatMap, Plan, SnapshotPlan
from docking.placement.capacity.sharing import loads_of, split
from docking.placement.capacity.tables import TableBuilder
from docking.placement.explain.advice import floor_warnings, idle_reason, runners_up
from docking.placement.explain.rates import describe, miab_ids
from docking.placement.parking import allowed_ground, choose_spots, parking_of
from docking.placement.problem import Problem
from docking.placement.solvers.bound import upper_bound_mbps
from docking.placement.solvers.effort import Effort, cut_short_warnings
from docking.placement.solvers.incumbent import Incumbent
from docking.placement.solvers.search import with_idle_miab
from docking.placement.vehicle_routes import VehicleRoutes
from docking.progress import Progress, portion, silent


def plan_downlink(links: TableBuilder, rng: np.random.Generator, progress: Progress) -> Plan:
    problem = links.problem
    settings, snapshots = problem.settings, len(problem.tracks.snapshots)
    effort = Effort(links)
    with effort.off_the_clock():
        links.tables(links.spots(np.zeros(1, dtype=np.int64)), 0)
    allowed = allowed_ground(links)
    if settings.solver == "exact":
        effort.check_exact(int(allowed.sum()))
    parking = parking_of(links, allowed, choose_spots(links, allowed, effort.most_spots()))
    tables = []
    for snapshot in range(snapshots):
        progress(0.3 * snapshot / snapshots, f"Tracing links, snapshot {snapshot + 1} of {snapshots}")
        tables.append(links.tables(parking.spots, snapshot))

    incumbent = Incumbent(tables, parking, VehicleRoutes(links, parking), effort, rng)
    solver = incumbent.solve(settings.solver, settings.miabs, portion(progress, 0.3, 0.9))
    bounds_mbps, bound_mbps = _bounds_mbps(links, incumbent, portion(progress, 0.9, 1))
    proven = incumbent.exact_mbps is not None and settings.miabs == 1
    heat_mbps = np.array(incumbent.heat_mbps, dtype=np.float32)
    heat_mbps[np.isinf(heat_mbps)] = np.nan
    if settings.movement == "free":
        _save_driving(incumbent, heat_mbps)
    nearest = np.where(parking.allowed, parking.nearest, -1).astype(np.int32)
    heat, ids = HeatMap(parking.spots.pixels, heat_mbps, proven, nearest), miab_ids(problem)

    plans = []
    for snapshot, (genes, baseline) in enumerate(zip(incumbent.genes, incumbent.baselines, strict=True)):
        plan = describe(links, parking.spots, tables[snapshot], snapshot, genes, baseline)
        optimal = bounds_mbps[snapshot] <= plan.objective_mbps * (1 + 1e-6)
        plans.append(
            replace(
                plan,
                bound_mbps=float(bounds_mbps[snapshot]),
                idle_reason=idle_reason(tables[snapshot], genes, heat_mbps[:, snapshot], settings, proven=optimal),
                runners_up=runners_up(problem, heat, snapshot, plan),
                convergence_mbps=tuple(incumbent.convergence_mbps[snapshot]),
                seconds=float(incumbent.seconds[snapshot]),
            )
        )
    return Plan(
        solver=solver,
        snapshots=tuple(plans),
        routes_m={name: incumbent.movement.line_m(np.array(incumbent.genes)[:, miab]) for miab, name in enumerate(ids)},
        warnings=(*_warnings(problem, incumbent), *floor_warnings(tables, plans, problem)),
        objective=settings.objective,
        movement=settings.movement,
        bound_mbps=bound_mbps,
        by_count_mbps=tuple(float(objectives_mbps.mean()) for objectives_mbps in incumbent.by_count_mbps),
        heat=heat,
    )


def _bounds_mbps(links: TableBuilder, incumbent: Incumbent, progress: Progress) -> tuple[Floats, float]:
    """For each snapshot alone, and for the mean under the way of moving."""
    parking, miabs, exact_mbps = incumbent.parking, links.problem.settings.miabs, incumbent.exact_mbps
    if exact_mbps is not None and miabs == 1 and not parking.thinned:
        best_spots = incumbent.movement.best_spots(exact_mbps)
        return exact_mbps.max(axis=1), float(exact_mbps[np.arange(len(exact_mbps)), best_spots].mean())
    unseen = None
    if parking.thinned:
        unseen = links.best_backhaul_mbps(np.flatnonzero(parking.allowed)), links.access_mhz * links.curve.top
    bounds_mbps = incumbent.objectives_mbps()
    for snapshot, tables in enumerate(incumbent.tables):
        progress(snapshot / len(bounds_mbps), "Bounding the optimum")
        work_s = 0.0 if incumbent.effort.out_of_time() else incumbent.effort.seconds("bound")
        bounds_mbps[snapshot] = upper_bound_mbps(tables, miabs, bounds_mbps[snapshot], work_s, unseen)
    return bounds_mbps, float(bounds_mbps.mean())


def _save_driving(incumbent: Incumbent, heat_mbps: Floats) -> None:
    """Give each task to the nearest MIAB, and let an idle one wait where it last worked or will first work."""
    cells, spots_m = len(incumbent.tables[0].direct_mbps), incumbent.parking.spots.xy_m
    working = np.array([loads_of(*pair)[cells:] > 0 for pair in zip(incumbent.tables, incumbent.genes, strict=True)])
    last: Ints = split(incumbent.tables[0], incumbent.genes[int(working.any(axis=1).argmax())])[0].copy()
    for snapshot, tables in enumerate(incumbent.tables):
        spots, donors, servers = split(tables, incumbent.genes[snapshot])
        drive_m = np.linalg.norm(spots_m[last][:, None] - spots_m[spots], axis=2) + (last[:, None] != spots) * 1e6
        _, order = linear_sum_assignment(drive_m * working[snapshot])
        renamed = np.concatenate([np.arange(cells), cells + np.argsort(order)])
        # A MIAB whose last spot is still in use keeps that task, so an idle one's spot is free.
        last = np.where(working[snapshot, order], spots[order], last)
        incumbent.genes[snapshot] = np.concatenate([last, donors[order], renamed[servers]])
        heat_mbps[:, snapshot] = heat_mbps[order, snapshot]


def _warnings(problem: Problem, incumbent: Incumbent) -> tuple[str, ...]:
    holds = " The stated gap to the optimum holds for all of them."
    warnings = [warning + holds for warning in incumbent.parking.warnings()]
    if not incumbent.effort.exact_baseline() and len(problem.world.transmitters) > 1:
        found_mbps = incumbent.by_count_mbps[0]
        work_s = 0.0 if incumbent.effort.out_of_time() else incumbent.effort.seconds("bound") / 2
        most_mbps = [
            upper_bound_mbps(tables, 0, mbps, work_s) for tables, mbps in zip(incumbent.tables, found_mbps, strict=True)
        ]
        if np.mean(most_mbps) > 1.001 * found_mbps.mean():
            warnings.append(
                f"With this many UEs the baseline is not proven the best. The search found a mean of "
                f"{found_mbps.mean():.1f} Mbit/s without a MIAB, and the best is at most {np.mean(most_mbps):.1f}."
            )
    return *warnings, *cut_short_warnings(problem.settings, incumbent.effort.cut_short), *incumbent.movement.warnings()


def unaided_search(problem: Problem, rng: np.random.Generator) -> tuple[TableBuilder, Incumbent]:
    """The baseline alone. Describing it costs ten times as much as finding it."""
    settings = problem.settings.replace(miabs=1, movement="free")
    links = TableBuilder(replace(problem.direct_only(), settings=settings))
    parking = parking_of(links, np.ones(problem.grid.shape, dtype=bool), np.zeros(1, dtype=np.int64))
    tables = [links.tables(parking.spots, snapshot) for snapshot in range(len(problem.tracks.snapshots))]
    incumbent = Incumbent(tables, parking, VehicleRoutes(links, parking), Effort(links), rng)
    incumbent.find_baselines(silent)
    return links, incumbent


def unaided_downlink(problem: Problem, rng: np.random.Generator) -> tuple[SnapshotPlan, ...]:
    links, incumbent = unaided_search(problem, rng)
    tables, parking = incumbent.tables, incumbent.parking
    return tuple(
        replace(describe(links, parking.spots, own, snapshot, with_idle_miab(own, baseline), baseline), miabs=())
        for snapshot, (own, baseline) in enumerate(zip(tables, incumbent.baselines, strict=True))
    )
