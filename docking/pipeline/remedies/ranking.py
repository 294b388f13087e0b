"""Find the best form of each remedy quickly, then score it by the very steps that a run of it takes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from docking.errors import InputError
from docking.model.plan import Channel, MiabPlacement
from docking.pipeline.remedies.cells import other_aims, other_frame, second_channel
from docking.pipeline.remedies.mast import one_more_mast
from docking.pipeline.remedies.result import TITLES, Remedies, Remedy, RemedyKind, objective_without_relay
from docking.pipeline.remedies.trials import Trials, score_without_relay
from docking.pipeline.requirement import requirement_map
from docking.pipeline.run import Pipeline
from docking.progress import Progress, portion

_RELAYS: dict[Channel, RemedyKind] = {"separate": "relay_separate", "shared": "relay_shared"}


def ranked_remedies(run: Pipeline, progress: Progress) -> Remedies:
    plan, problem, scenario = run.plan, run.problem, run.scenario
    assert plan is not None and problem is not None
    nothing = objective_without_relay(plan)
    remedies = [Remedy("nothing", "Keep the network as it is.", nothing, _passing_share(run))]
    remedies.append(_relay(run, plan.relay_channel, plan.objective_mbps, [each.miabs for each in plan.snapshots]))
    if other := plan.other_channel:
        remedies.append(_relay(run, other.relay_channel, other.objective_mbps, other.miabs))
    else:
        remedies.append(Remedy("relay_shared", "The paper's backhaul constraint needs a second channel."))

    trials = Trials(problem)
    searches: dict[RemedyKind, Callable[[], Remedy]] = {
        "tdd": lambda: other_frame(trials),
        "second_channel": lambda: second_channel(trials, scenario),
        "sectors": lambda: other_aims(trials, scenario),
        "mast": lambda: one_more_mast(trials, scenario),
    }
    ends = (0.05, 0.1, 0.3, 0.65, 1.0)
    for (kind, search), start, end in zip(searches.items(), ends, ends[1:], strict=False):
        progress(start, f"{TITLES[kind]}: searching")
        remedies.append(_scored(run, search(), portion(progress, (start + end) / 2, end)))
    effort = list(TITLES).index
    scored = sorted((each for each in remedies if each.score is not None), key=lambda each: effort(each.kind))
    return Remedies(
        plan.objective,
        plan.relay_channel,
        ranked=tuple(sorted(scored, key=lambda each: -round(each.score or 0.0, 4))),
        unranked=tuple(each for each in remedies if each.score is None),
    )


def _relay(run: Pipeline, channel: Channel, score: float, miabs: Sequence[Sequence[MiabPlacement]]) -> Remedy:
    at_work = [[miab for miab in snapshot if miab.donor] for snapshot in miabs]
    first = next(filter(None, at_work), [])
    spots = " and at ".join(f"x = {miab.x_m:,.0f} m, y = {miab.y_m:,.0f} m" for miab in first)
    moves = len({(miab.x_m, miab.y_m) for snapshot in at_work for miab in snapshot}) > len(first)
    change = f"Start at {spots}, and follow the plan." if moves else f"Park at {spots}."
    share = _passing_share(run, first, channel)
    change = change if first else "No spot helps, so it stays off."
    return Remedy(_RELAYS[channel], change, score, share, settings={"relay_channel": channel})


def _scored(run: Pipeline, remedy: Remedy, progress: Progress) -> Remedy:
    """Its maps stay in the store of results, so opening it costs only its plan."""
    if remedy.sites is None and not remedy.settings:
        return remedy
    changed = run.on(remedy.scenario(run.scenario))
    try:
        problem = changed.run_to_problem(lambda share, step: progress(share, f"{remedy.title}: {step.lower()}"))
    except InputError as error:
        return Remedy(remedy.kind, f"It cannot be scored. {error}")
    return replace(remedy, score=score_without_relay(problem), passing_share=_passing_share(changed))


def _passing_share(run: Pipeline, miabs: Sequence[MiabPlacement] = (), channel: Channel | None = None) -> float | None:
    judged = requirement_map(run, miabs, channel)
    return judged.share() if judged else None
