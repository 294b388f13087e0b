"""Stage 5: where the MIABs stand in each snapshot, and who is served by what."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from docking.errors import InputError
from docking.model.base import Floats, Ints
from docking.model.plan import HeatMap, Plan
from docking.placement.advice import floor_warnings, idle_reason, runners_up
from docking.placement.bound import upper_bound_mbps
from docking.placement.capacity import loads_of, split
from docking.placement.describing import describe, miab_ids
from docking.placement.effort import Effort
from docking.placement.ground import allowed_ground, choose_spots, ground_of
from docking.placement.links import Links
from docking.placement.movement import Movement
from docking.placement.problem import Problem
from docking.placement.solving import Solving
from docking.progress import Progress, portion, silent


def plan_miabs(problem: Problem, rng: np.random.Generator, progress: Progress = silent) -> Plan:
    """The plan is feasible on the problem's own world, never below the baseline, and says how near the best it is."""
    settings, snapshots = problem.settings, len(problem.tracks.snapshots)
    if not problem.world.transmitters:
        raise InputError("There is no FIAB to feed a MIAB. Add one, or switch one on.")
    links = Links(problem)
    effort = Effort(links)
    with effort.off_the_clock():
        links.tables(links.spots(np.zeros(1, dtype=np.int64)), 0)
    allowed = allowed_ground(links)
    if settings.solver == "exact":
        effort.check_exact(int(allowed.sum()))
    ground = ground_of(links, allowed, choose_spots(links, allowed, effort.most_spots()))
    tables = []
    for snapshot in range(snapshots):
        progress(0.3 * snapshot / snapshots, f"Tracing links, snapshot {snapshot + 1} of {snapshots}")
        tables.append(links.tables(ground.spots, snapshot))

    solving = Solving(tables, ground, Movement(links, ground), effort, rng)
    solver = solving.solve(settings.solver, settings.miabs, portion(progress, 0.3, 0.9))
    bounds_mbps, bound_mbps = _bounds_mbps(links, solving, portion(progress, 0.9, 1))
    proven = solving.exact_mbps is not None and settings.miabs == 1
    heat_mbps = np.array(solving.heat_mbps, dtype=np.float32)
    heat_mbps[np.isinf(heat_mbps)] = np.nan
    if settings.movement == "free":
        _save_driving(solving, heat_mbps)
    nearest = np.where(ground.allowed, ground.nearest, -1).astype(np.int32)
    heat, ids = HeatMap(ground.spots.pixels, heat_mbps, proven, nearest), miab_ids(problem)

    plans = []
    for snapshot, (genes, baseline) in enumerate(zip(solving.genes, solving.baselines, strict=True)):
        plan = describe(links, ground.spots, tables[snapshot], snapshot, genes, baseline)
        optimal = bounds_mbps[snapshot] <= plan.objective_mbps * (1 + 1e-6)
        plans.append(
            replace(
                plan,
                bound_mbps=float(bounds_mbps[snapshot]),
                idle_reason=idle_reason(tables[snapshot], genes, heat_mbps[:, snapshot], settings, proven=optimal),
                runners_up=runners_up(problem, heat, snapshot, plan),
                convergence_mbps=tuple(solving.convergence_mbps[snapshot]),
                seconds=float(solving.seconds[snapshot]),
            )
        )
    return Plan(
        solver=solver,
        snapshots=tuple(plans),
        routes_m={name: solving.movement.line_m(np.array(solving.genes)[:, miab]) for miab, name in enumerate(ids)},
        warnings=(*_warnings(problem, solving), *floor_warnings(tables, plans, problem)),
        objective=settings.objective,
        movement=settings.movement,
        bound_mbps=bound_mbps,
        by_count_mbps=tuple(float(objectives_mbps.mean()) for objectives_mbps in solving.by_count_mbps),
        heat=heat,
    )


def _bounds_mbps(links: Links, solving: Solving, progress: Progress) -> tuple[Floats, float]:
    """For each snapshot alone, and for the mean under the way of moving."""
    ground, miabs, exact_mbps = solving.ground, links.problem.settings.miabs, solving.exact_mbps
    if exact_mbps is not None and miabs == 1 and not ground.thinned:
        best_spots = solving.movement.best_spots(exact_mbps)
        return exact_mbps.max(axis=1), float(exact_mbps[np.arange(len(exact_mbps)), best_spots].mean())
    unseen = None
    if ground.thinned:
        unseen = links.best_feed_mbps(np.flatnonzero(ground.allowed)), links.access_mhz * links.curve.top
    bounds_mbps = solving.objectives_mbps()
    for snapshot, tables in enumerate(solving.tables):
        progress(snapshot / len(bounds_mbps), "Bounding the optimum")
        work_s = 0.0 if solving.effort.out_of_time() else solving.effort.seconds("bound")
        bounds_mbps[snapshot] = upper_bound_mbps(tables, miabs, bounds_mbps[snapshot], work_s, unseen)
    return bounds_mbps, float(bounds_mbps.mean())


def _save_driving(solving: Solving, heat_mbps: Floats) -> None:
    """Give each task to the nearest MIAB, and let an idle one wait where it last worked or will first work."""
    cells, spots_m = len(solving.tables[0].direct_mbps), solving.ground.spots.xy_m
    working = np.array([loads_of(*pair)[cells:] > 0 for pair in zip(solving.tables, solving.genes, strict=True)])
    last: Ints = split(solving.tables[0], solving.genes[int(working.any(axis=1).argmax())])[0].copy()
    for snapshot, tables in enumerate(solving.tables):
        spots, donors, servers = split(tables, solving.genes[snapshot])
        drive_m = np.linalg.norm(spots_m[last][:, None] - spots_m[spots], axis=2) + (last[:, None] != spots) * 1e6
        _, order = linear_sum_assignment(drive_m * working[snapshot])
        renamed = np.concatenate([np.arange(cells), cells + np.argsort(order)])
        # A MIAB whose last spot is still in use keeps that task, so an idle one's spot is free.
        last = np.where(working[snapshot, order], spots[order], last)
        solving.genes[snapshot] = np.concatenate([last, donors[order], renamed[servers]])
        heat_mbps[:, snapshot] = heat_mbps[order, snapshot]


def _warnings(problem: Problem, solving: Solving) -> tuple[str, ...]:
    ground, settings, warnings = solving.ground, problem.settings, []
    if ground.thinned:
        warnings.append(
            f"To keep within its time and memory the search weighed {len(ground.spots.pixels):,} of the "
            f"{ground.allowed.sum():,} allowed pixels: those near the team, and the best fed of each block elsewhere. "
            "The stated gap to the optimum holds for all of them."
        )
    if not solving.effort.exact_baseline() and len(problem.world.transmitters) > 1:
        found_mbps = solving.by_count_mbps[0]
        work_s = 0.0 if solving.effort.out_of_time() else solving.effort.seconds("bound") / 2
        most_mbps = [
            upper_bound_mbps(tables, 0, mbps, work_s) for tables, mbps in zip(solving.tables, found_mbps, strict=True)
        ]
        if np.mean(most_mbps) > 1.001 * found_mbps.mean():
            warnings.append(
                f"With this many UEs the baseline is not proven the best. The search found a mean of "
                f"{found_mbps.mean():.1f} Mbit/s without a MIAB, and the best is at most {np.mean(most_mbps):.1f}."
            )
    if solving.effort.cut_short:
        warnings.append(
            f"The time limit of {settings.time_limit_s:g} s cut the search short, so the same seed may give another "
            "plan. Raise it for a better plan that repeats."
        )
    if settings.movement == "route" and solving.movement.reach_m < problem.grid.pixel_m:
        warnings.append(
            f"A vehicle drives {solving.movement.reach_m:.0f} m between snapshots, less than one pixel, so it stays "
            "parked. Raise the top speed or the time between snapshots, or use smaller pixels."
        )
    return tuple(warnings)
