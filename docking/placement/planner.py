"""Stage 5: where the MIABs stand in each snapshot and who is served by what; then what that delivers in the truth."""

from dataclasses import replace
from statistics import fmean

import numpy as np

from docking.errors import InputError
from docking.model.base import generator
from docking.model.plan import Channel, OtherChannel, Plan, SnapshotPlan
from docking.model.settings.groups import USUAL_TDD_PATTERN
from docking.placement.capacity.sharing import evaluate
from docking.placement.capacity.tables import TableBuilder
from docking.placement.demand.draws import LinkSampler
from docking.placement.demand.outcome import as_delivered, with_uplink
from docking.placement.demand.planning import Sweeper, rescored, unaided
from docking.placement.explain.rates import genes_of
from docking.placement.problem import Problem, World
from docking.placement.solvers.downlink import plan_downlink, unaided_downlink
from docking.placement.solvers.effort import check_solver
from docking.progress import Progress, portion, silent

_ASIDE_EFFORT = 0.15
"""Of a sweep that only gives the shared channel's result beside a plan of the downlink solvers."""


def plan_miabs(
    problem: Problem, rng: np.random.Generator, progress: Progress = silent, *, both_channels: bool = False
) -> Plan:
    """The plan is feasible on the problem's own world, never below the baseline, and says how near the best it is.

    `both_channels` plans again for the other kind of channel, as the plan's `other_channel`.
    """
    settings = problem.settings
    if not problem.world.transmitters:
        raise InputError("There is no FIAB to feed a MIAB. Add one, or switch one on.")
    check_solver(settings)
    links, both, sweeper = TableBuilder(problem), both_channels and settings.backhaul == "cap", None
    first, second = portion(progress, 0, 0.8 if both else 1), portion(progress, 0.8, 1)
    if settings.steered_downlink:
        plan = plan_downlink(links, rng, first)
        plan = replace(plan, snapshots=_with_uplinks(links, plan.snapshots))
    else:
        sweeper = Sweeper(links, portion(first, 0, 0.5))
        plan = sweeper.plan(settings.relay_channel, portion(first, 0.5, 1))
    return replace(
        plan,
        relay_channel=settings.relay_channel,
        association="strongest" if settings.picks_strongest else "planned",
        tdd_pattern=settings.tdd_pattern or (USUAL_TDD_PATTERN if settings.objective == "demand" else None),
        other_channel=_other_channel(links, plan, sweeper, rng, second) if both else None,
    )


def _other_channel(
    links: TableBuilder, plan: Plan, sweeper: Sweeper | None, rng: np.random.Generator, progress: Progress
) -> OtherChannel:
    problem = links.problem
    channel: Channel = "shared" if problem.settings.relay_channel == "separate" else "separate"
    if (settings := problem.settings.replace(relay_channel=channel)).steered_downlink:
        other = plan_downlink(TableBuilder(replace(problem, settings=settings)), rng, progress)
    else:
        used = problem.grid.index_of([(miab.x_m, miab.y_m) for now in plan.snapshots for miab in now.miabs])
        other = (sweeper or Sweeper(links, portion(progress, 0, 0), _ASIDE_EFFORT, used)).plan(
            channel, progress, aside=True
        )
    return OtherChannel(
        relay_channel=channel,
        objective_mbps=other.objective_mbps,
        baseline_objective_mbps=fmean(now.baseline_objective_mbps for now in other.snapshots),
        by_snapshot_mbps=tuple(now.objective_mbps for now in other.snapshots),
        miabs=tuple(now.miabs for now in other.snapshots),
    )


def without_relay(problem: Problem) -> tuple[SnapshotPlan, ...]:
    """Each snapshot's baseline, under the plan's own model and draws. It reads only the cells and the direct links."""
    links = TableBuilder(problem)
    if problem.settings.steered_downlink:
        return _with_uplinks(links, unaided_downlink(problem, generator(0, "baseline")))
    return unaided(links)


def _with_uplinks(links: TableBuilder, plans: tuple[SnapshotPlan, ...]) -> tuple[SnapshotPlan, ...]:
    if links.problem.settings.tdd_pattern is None:
        return plans
    sampler = LinkSampler(links)
    return tuple(with_uplink(plan, rescored(sampler, snapshot, plan)) for snapshot, plan in enumerate(plans))


def with_delivery(
    plan: Plan, problem: Problem, truth: World, rng: np.random.Generator, progress: Progress = silent
) -> Plan:
    """The plan with what it delivers in `truth`, and the optimum there under the same settings.

    `truth` has the cells of the problem's world, in the same order.
    """
    solver = "exact" if problem.settings.solver == "exact" else "auto"
    true_problem = replace(problem, world=truth, settings=problem.settings.replace(solver=solver))
    links, best, warnings = TableBuilder(true_problem), None, plan.warnings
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


def _delivered(links: TableBuilder, snapshot: int, plan: SnapshotPlan) -> SnapshotPlan:
    settings = links.problem.settings
    if settings.tdd_pattern or not settings.steered_downlink:
        plan = as_delivered(plan, rescored(LinkSampler(links), snapshot, plan))
    if not settings.steered_downlink:
        return plan
    pixels, genes, _ = genes_of(links.problem, plan)
    scores = evaluate(links.tables(links.spots(pixels), snapshot), genes)
    ues = (replace(ue, delivered_mbps=mbps) for ue, mbps in zip(plan.ues, scores.rates_mbps[0].tolist(), strict=True))
    return replace(plan, ues=tuple(ues), delivered_mbps=float(scores.objective_mbps[0]))


def _same(one: World, other: World) -> bool:
    coverages = ((one.backhaul, other.backhaul), (one.direct, other.direct))
    return (one.yards, one.model) == (other.yards, other.model) and all(
        np.array_equal(first.sinr_db, second.sinr_db) and np.array_equal(first.sd_db, second.sd_db)
        for first, second in coverages
    )
