"""A plan scored in the true port, beside the optimum that full knowledge allows."""

from dataclasses import replace

import numpy as np

from docking.errors import InputError
from docking.model.plan import Plan, SnapshotPlan
from docking.placement.capacity import evaluate
from docking.placement.describing import genes_of
from docking.placement.links import Links
from docking.placement.planner import plan_miabs
from docking.placement.problem import Problem, World
from docking.progress import Progress, silent


def with_delivery(
    plan: Plan, problem: Problem, truth: World, rng: np.random.Generator, progress: Progress = silent
) -> Plan:
    """The plan with what it delivers in `truth`, and the optimum there under the same settings.

    `truth` has the cells of the problem's world, in the same order.
    """
    solver = "exact" if problem.settings.solver == "exact" else "auto"
    true_problem = replace(problem, world=truth, settings=problem.settings.replace(solver=solver))
    links, best, warnings = Links(true_problem), None, plan.warnings
    try:
        known = problem.settings.solver == solver and _same(problem.world, truth)
        best = plan if known else plan_miabs(true_problem, rng, progress)
    except InputError as error:
        warnings += (f"The true port has no optimum to compare with. {error}",)
    snapshots = tuple(
        replace(_delivered(links, index, snapshot), optimum_mbps=best.snapshots[index].objective_mbps if best else None)
        for index, snapshot in enumerate(plan.snapshots)
    )
    return replace(plan, snapshots=snapshots, warnings=warnings, optimum_proven=bool(best and not best.gap_percent))


def _delivered(links: Links, snapshot: int, plan: SnapshotPlan) -> SnapshotPlan:
    pixels, genes, _ = genes_of(links.problem, plan)
    scores = evaluate(links.tables(links.spots(pixels), snapshot), genes)
    ues = (replace(ue, delivered_mbps=mbps) for ue, mbps in zip(plan.ues, scores.rates_mbps[0].tolist(), strict=True))
    return replace(plan, ues=tuple(ues), delivered_mbps=float(scores.objective_mbps[0]))


def _same(one: World, other: World) -> bool:
    coverages = ((one.backhaul, other.backhaul), (one.direct, other.direct))
    return one.yards == other.yards and all(
        np.array_equal(first.sinr_db, second.sinr_db) and np.array_equal(first.sd_db, second.sd_db)
        for first, second in coverages
    )
