"""Find the best form of each remedy quickly, then score it by the very steps that a run of it takes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from docking.errors import InputError
from docking.model.notice import info
from docking.model.plan import Channel, MiabPlacement, Plan
from docking.model.scenario import Scenario
from docking.pipeline.remedies.cells import other_aims, other_projection, second_channel
from docking.pipeline.remedies.mast import one_more_mast
from docking.pipeline.remedies.result import TITLES, Remedies, Remedy, RemedyKind, objective_without_relay
from docking.pipeline.remedies.trials import Trials, score_without_relay
from docking.pipeline.requirement import requirement_map
from docking.pipeline.state import PipelineState
from docking.placement.capacity.tables import TableBuilder
from docking.placement.explain.bayside import whereabouts
from docking.placement.solvers.effort import Effort
from docking.progress import Progress, portion

_RELAYS: dict[Channel, RemedyKind] = {"separate": "relay_separate", "shared": "relay_shared"}


Tried = Callable[[Scenario, bool, Progress], PipelineState]
"""Runs another scenario over the same results: to its plan, or with False only to its problem."""


def ranked_remedies(run: PipelineState, tried: Tried, progress: Progress) -> Remedies:
    plan, problem, scenario = run.plan, run.problem, run.scenario
    assert plan is not None and problem is not None
    nothing = objective_without_relay(plan)
    remedies = [Remedy("nothing", "Keep the network as it is.", nothing, _passing_share(run))]
    remedies.append(_relay(run, plan.relay_channel, plan.objective_mbps, [each.miabs for each in plan.snapshots]))
    remedies.append(_on_the_other_channel(run, tried, plan, portion(progress, 0, 0.15)))

    trials = Trials(problem)
    searches: dict[RemedyKind, Callable[[], Remedy]] = {
        "tdd": lambda: other_projection(trials),
        "second_channel": lambda: second_channel(trials, scenario),
        "sectors": lambda: other_aims(trials, scenario),
        "mast": lambda: one_more_mast(trials, scenario),
    }
    ends = (0.15, 0.2, 0.35, 0.7, 1.0)
    for (kind, search), start, end in zip(searches.items(), ends, ends[1:], strict=False):
        progress(start, f"{TITLES[kind]}. Searching")
        remedies.append(_scored(scenario, tried, search(), portion(progress, (start + end) / 2, end)))
    effort = list(TITLES).index
    scored = sorted((each for each in remedies if each.score is not None), key=lambda each: effort(each.kind))
    return Remedies(
        plan.objective,
        plan.relay_channel,
        ranked=tuple(sorted(scored, key=lambda each: -round(each.score or 0.0, 4))),
        unranked=tuple(each for each in remedies if each.score is None),
    )


def _on_the_other_channel(run: PipelineState, tried: Tried, plan: Plan, progress: Progress) -> Remedy:
    if (other := plan.other_channel) is None:
        return Remedy("relay_shared", "The paper's backhaul constraint needs a second channel.")
    remedy = _relay(run, other.relay_channel, other.objective_mbps, other.miabs)
    if not run.settings.plan.replace(relay_channel="separate").steered_downlink:
        return remedy
    # Each channel has a solver of its own here, and the plan spent less on the other than a run of it does.
    own = tried(remedy.scenario(run.scenario), True, _under(remedy, progress)).plan
    assert own is not None
    return _relay(run, own.relay_channel, own.objective_mbps, [each.miabs for each in own.snapshots])


def _relay(run: PipelineState, channel: Channel, score: float, miabs: Sequence[Sequence[MiabPlacement]]) -> Remedy:
    at_work = [[miab for miab in snapshot if miab.donor] for snapshot in miabs]
    first = next(filter(None, at_work), [])
    spots = ", and ".join(whereabouts(miab.x_m, miab.y_m, run.scenario.blocks) for miab in first)
    moves = len({(miab.x_m, miab.y_m) for snapshot in at_work for miab in snapshot}) > len(first)
    change = f"Start {spots}, and follow the plan." if moves else f"Park {spots}."
    share = _passing_share(run, first, channel)
    change = change if first else "No spot helps, so it stays off."
    # The exact and genetic solvers know only a second channel.
    settings = {"relay_channel": channel, "solver": "auto"} if channel != run.settings.plan.relay_channel else {}
    return Remedy(_RELAYS[channel], change, score, share, settings=settings)


def _scored(base: Scenario, tried: Tried, remedy: Remedy, progress: Progress) -> Remedy:
    """Its maps stay in the store of results, so opening it costs only its plan."""
    if remedy.sites is None and not remedy.settings:
        return remedy
    try:
        changed = tried(remedy.scenario(base), False, _under(remedy, portion(progress, 0, 0.8)))
        problem = changed.problem
        assert problem is not None
        # The association of many UEs is searched for at random, and only the plan's own search repeats itself.
        searched = problem.settings.steered_downlink and not Effort(TableBuilder(problem)).exact_baseline()
        plan = tried(changed.scenario, True, _under(remedy, portion(progress, 0.8, 1))).plan if searched else None
    except InputError as error:
        return Remedy(remedy.kind, info("remedy.unscored", "It cannot be scored. {why}", why=error.notice))
    score = objective_without_relay(plan) if plan else score_without_relay(problem)
    return replace(remedy, score=score, passing_share=_passing_share(changed))


def _under(remedy: Remedy, progress: Progress) -> Progress:
    return lambda share, step: progress(share, f"{remedy.title}. {step}")


def _passing_share(
    run: PipelineState, miabs: Sequence[MiabPlacement] = (), channel: Channel | None = None
) -> float | None:
    judged = requirement_map(run, miabs, channel)
    return judged.share() if judged else None
