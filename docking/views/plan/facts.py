"""The figures and tables about a plan."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import Any

from dash import html
from dash.development.base_component import Component

from docking.comparison.findings import CHANNELS
from docking.model.block import Block
from docking.model.frame import Frame
from docking.model.plan import Plan, SnapshotPlan
from docking.model.scenario import Scenario
from docking.model.settings.groups import PlanSettings
from docking.placement.problem import Problem
from docking.views.components import explained, notice, table, tile
from docking.views.plan import words
from docking.views.plan.demands import answer
from docking.views.wording import counted

_LABELS = ("Team total, downlink", "Delivered in the true port", "The other UEs", "How near the best")


def plan_tiles(plan: Plan | None, settings: PlanSettings) -> list[Component]:
    """Means over the snapshots."""
    if plan is None:
        labels = ("Get what they need",) if settings.objective == "demand" else _LABELS
        return [tile(label, note=words.NOT_RUN) for label in labels]
    if plan.objective == "demand":
        return [answer(plan, settings.confidence)]
    baseline_mbps = fmean(snapshot.baseline_objective_mbps for snapshot in plan.snapshots)
    mean = f"; mean of {len(plan.snapshots)} snapshots" if len(plan.snapshots) > 1 else ""
    note = f"{baseline_mbps:.1f} without a MIAB: {words.gain(plan.objective_mbps, baseline_mbps)}{mean}"
    verdict = plan.optimality.removesuffix(" of optimal").capitalize()
    unproven = plan.solver == "sweep" and plan.gap_percent
    proof = "a better plan may exist" if unproven else f"no plan on these maps beats {plan.bound_mbps:.1f} Mbit/s"
    return [
        tile(f"{words.OBJECTIVES[plan.objective]}, downlink", f"{plan.objective_mbps:.1f} Mbit/s", note),
        _channel_tile(plan, baseline_mbps),
        _trust_tile(plan),
        _others_tile(plan),
        tile(_LABELS[3], verdict, f"{words.SOLVERS[plan.solver]}; {proof}"),
    ]


def _channel_tile(plan: Plan, baseline_mbps: float) -> Component:
    assumed = f"this plan has it {CHANNELS[plan.relay_channel]}"
    if (other := plan.other_channel) is None:
        return tile("On its donor's channel", note=f"Not planned; {assumed}")
    label = "If on its donor's channel" if other.relay_channel == "shared" else "If on a second channel"
    return tile(
        label,
        f"{other.objective_mbps:.1f} Mbit/s",
        f"{words.gain(other.objective_mbps, baseline_mbps).capitalize()}; {assumed}",
    )


def _trust_tile(plan: Plan) -> Component:
    delivered = [snapshot.delivered_mbps for snapshot in plan.snapshots if snapshot.delivered_mbps is not None]
    optima = [snapshot.optimum_mbps for snapshot in plan.snapshots if snapshot.optimum_mbps is not None]
    ranges = [snapshot.range_mbps for snapshot in plan.snapshots if snapshot.range_mbps]
    if delivered:
        best = f"; {optimum_name(plan).lower()} with full knowledge {fmean(optima):.1f}" if optima else ""
        return tile(_LABELS[1], f"{fmean(delivered):.1f} Mbit/s", f"Promised {plan.objective_mbps:.1f}{best}")
    if ranges:
        low_mbps, high_mbps = map(fmean, zip(*ranges, strict=True))
        note = f"10th to 90th percentile{' in a typical snapshot' * (len(ranges) > 1)}, by the maps' spread"
        return tile("Likely range (Mbit/s)", f"{low_mbps:.0f} to {high_mbps:.0f}", note)
    return tile("Likely range", note="None: the plan takes its maps and stacks as certain")


def optimum_name(plan: Plan) -> str:
    return "Optimum" if plan.optimum_proven else "Best found"


def _others_tile(plan: Plan) -> Component:
    rows = [[ue for ue in snapshot.ues if not ue.team] for snapshot in plan.snapshots]
    if not rows[0]:
        return tile(_LABELS[2], note="Every UE is in the team")
    # The baseline already steers them for the team's sake, so against it alone a great loss could read as none.
    change_mbps = fmean(sum(ue.mbps - ue.strongest_mbps for ue in row) for row in rows)
    verb = "Lose" if change_mbps < 0 else "Gain"
    value = "Lose nothing" if abs(change_mbps) < 0.05 else f"{verb} {abs(change_mbps):.1f} Mbit/s"
    by_miab_mbps = round(-fmean(snapshot.others_loss_mbps for snapshot in plan.snapshots), 1) + 0
    return tile(_LABELS[2], value, f"Against their strongest cells; {by_miab_mbps:+.1f} is due to the MIAB")


def unjudged_needs(plan: Plan, scenario: Scenario) -> list[Component]:
    """Where devices were given needs that the objective does not look at."""
    given = any(user.device or user.needs_up_mbps or user.needs_down_mbps for user in scenario.users)
    if plan.objective == "demand" or not (given or scenario.work_areas):
        return []
    return [notice("This objective ignores what the devices need. To plan for that, change Objective below.")]


def advice(
    plan: Plan, problem: Problem, snapshot: int, origin: Frame | None, blocks: Sequence[Block] = ()
) -> list[Any]:
    """Where to send the vehicles in one snapshot, and what that brings."""
    now, cells = plan.snapshots[snapshot], problem.world.transmitters
    orders = [html.P(words.order(miab, now, cells, origin, blocks), className="plan-order") for miab in now.miabs]
    assumed = f" {words.channels(plan, snapshot)}"
    return [
        *(
            [notice(now.idle_reason, "info" if now.idle_reason.startswith("No MIAB is needed") else "warning")]
            if now.idle_reason
            else []
        ),
        *orders,
        html.P(explained(words.promise(now, plan.objective) + assumed)),
        html.P(explained(words.others([now]))),
        html.P(words.moving(plan)),
        html.P(words.frame(plan)),
    ]


def runners_up_table(plan: Plan, snapshot: int, origin: Frame | None, blocks: Sequence[Block] = ()) -> Any:
    now, parked = plan.snapshots[snapshot], plan.movement == "parked"
    if not now.runners_up:
        return html.P("No spot well apart from this one helps.")
    best_mbps = plan.objective_mbps if parked else now.objective_mbps
    rows = [
        [
            f"{spot.miab}: " * (len(now.miabs) > 1)
            + (words.beside(spot.x_m, spot.y_m, blocks) or words.place(spot.x_m, spot.y_m, origin)),
            words.rate(spot.objective_mbps, None, plan.objective),
            f"{words.step(spot.objective_mbps - best_mbps, plan.objective):+.1f}",
        ]
        for spot in now.runners_up
    ]
    scope = {"parked": "Means over all snapshots.", "route": "For this snapshot alone: the route may not reach them."}
    numbered = [[number, *cells] for number, cells in enumerate(rows, 1)]
    return [
        table(["No.", "Place", "Met (%)" if plan.objective == "demand" else "Mbit/s", "Change"], numbered),
        html.P(scope.get(plan.movement) if len(plan.snapshots) > 1 else None),
    ]


def trial_facts(plan: Plan, snapshot: int, tried: SnapshotPlan, miab: int, origin: Frame | None) -> list[Any]:
    """A spot of the user's choice against the plan's."""
    now, there = plan.snapshots[snapshot], tried.miabs[miab]
    change, by = (
        words.step(tried.objective_mbps - now.objective_mbps, plan.objective),
        "points" if plan.objective == "demand" else "Mbit/s",
    )
    verdict = f"{abs(change):.1f} {by} {'better' if change > 0 else 'worse'} than the plan in this snapshot."
    served = ", ".join(ue.id for ue in tried.ues if ue.serving == there.id)
    role = (
        f"{there.donor} would feed it, and it would relay {served}."
        if served
        else "It would relay nobody for sure."
        if there.donor
        else "It would not help there."
    )
    rows = [
        [
            name,
            words.rate(option.objective_mbps, option.range_mbps, plan.objective),
            _of_the_others(option, plan.objective),
        ]
        for name, option in (("Your spot", tried), ("The plan", now))
    ]
    return [
        html.P(f"{there.id} at {words.place(there.x_m, there.y_m, origin)}. {role}"),
        html.P(html.Strong(verdict if change else "As good as the plan in this snapshot.")),
        table([f"In {words.unit(plan.objective)}", words.OBJECTIVES[plan.objective], "Other UEs"], rows),
    ]


def _of_the_others(now: SnapshotPlan, objective: str) -> str:
    others = [ue for ue in now.ues if not ue.team]
    if objective != "demand":
        return words.rate(sum(ue.mbps for ue in others))
    return words.rate(fmean(ue.met or 0.0 for ue in others), None, objective) if others else "–"


def ue_table(now: SnapshotPlan) -> list[Any]:
    """The team first."""
    ues = sorted(now.ues, key=lambda ue: not ue.team)
    known, uplink = now.delivered_mbps is not None, now.ues[0].up_mbps is not None
    rows = [
        [
            f"{ue.id} (team)" if ue.team else ue.id,
            ue.serving,
            f"{ue.strongest_mbps:.1f}",
            f"{ue.baseline_mbps:.1f}",
            words.rate(ue.mbps, ue.range_mbps),
            *([f"{ue.delivered_mbps:.1f}"] if known else []),
            *([f"{ue.baseline_up_mbps:.1f} → {ue.up_mbps:.1f}"] if uplink else []),
            [html.Strong(f"{ue.limit.capitalize()}. "), ue.limit_words],
        ]
        for ue in ues[: words.MOST_ROWS]
    ]
    header = ["UE", "Served by", "On its strongest cell", "Best without a MIAB", "Promised", *["Delivered"] * known]
    header += ["Uplink, without and with"] * uplink
    notes = f"Rates in Mbit/s, and downlink{' but for the uplink column' * uplink}."
    notes += " Brackets hold the 10th to 90th percentile." if now.range_mbps else ""
    notes += f" The download has all {counted(len(ues), 'UE')}." if len(ues) > words.MOST_ROWS else ""
    return [table([*header, "What limits it"], rows), html.P(explained(notes))]


def schedule_table(plan: Plan, origin: Frame | None) -> Component:
    """Every snapshot's places, with promised, delivered and optimum side by side where the truth is known."""
    known = plan.snapshots[0].delivered_mbps is not None
    rows = [
        [
            now.snapshot,
            [
                html.Div(f"{miab.id}: {words.place(miab.x_m, miab.y_m, origin)}, " + _feed(miab.donor))
                for miab in now.miabs
            ],
            words.rate(now.baseline_objective_mbps, None, plan.objective),
            words.rate(now.objective_mbps, now.range_mbps, plan.objective),
            *(
                "n/a" if mbps is None else words.rate(mbps, None, plan.objective)
                for mbps in (now.delivered_mbps, now.optimum_mbps)
                if known
            ),
        ]
        for now in plan.snapshots
    ]
    truth = ["Delivered", optimum_name(plan)] if known else []
    return table(["Snapshot", "Where", "Without a MIAB", f"Promised ({words.unit(plan.objective)})", *truth], rows)


def count_table(plan: Plan) -> Component:
    """What each further MIAB adds."""
    rows = [
        [
            count,
            words.rate(mbps, None, plan.objective),
            "" if math.isnan(fewer_mbps) else f"{words.step(max(mbps - fewer_mbps, 0), plan.objective):+.1f}",
        ]
        for count, (fewer_mbps, mbps) in enumerate(
            zip((math.nan, *plan.by_count_mbps), plan.by_count_mbps, strict=False)
        )
    ]
    measure = f"{words.OBJECTIVES[plan.objective]}, mean {words.unit(plan.objective)}"
    return table([f"MIABs, {CHANNELS[plan.relay_channel]}", measure, "The last one adds"], rows)


def _feed(donor: str | None) -> str:
    return "idle" if donor is None else f"fed by {donor}"
