"""The tables about a plan."""

import math
from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from docking.comparison.findings import CHANNELS
from docking.model.block import Block
from docking.model.plan import Plan, SnapshotPlan
from docking.model.projection import Projection
from docking.views.components import explained, table
from docking.views.plan import words
from docking.views.wording import counted


def optimum_name(plan: Plan) -> str:
    return "Best with perfect maps" if plan.optimum_proven else "Best found with perfect maps"


def runners_up_table(plan: Plan, snapshot: int, origin: Projection | None, blocks: Sequence[Block] = ()) -> Any:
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
    scope = {"parked": "Means over all time steps.", "route": "For this time step alone: the route may not reach them."}
    numbered = [[number, *cells] for number, cells in enumerate(rows, 1)]
    return [
        table(["No.", "Place", "Met (%)" if plan.objective == "demand" else "Mbit/s", "Change"], numbered),
        html.P(scope.get(plan.movement) if len(plan.snapshots) > 1 else None),
    ]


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
    header = [
        "Device (UE)",
        "Served by",
        "On its strongest cell",
        "Best with no relay",
        "Promised",
        *["Delivered"] * known,
    ]
    header += ["Uplink, without and with"] * uplink
    notes = f"Rates in Mbit/s, and downlink{' but for the uplink column' * uplink}."
    notes += " Brackets hold the 10th to 90th percentile." if now.range_mbps else ""
    notes += f" The download has all {counted(len(ues), 'device')}." if len(ues) > words.MOST_ROWS else ""
    return [table([*header, "What limits it"], rows), html.P(explained(notes))]


def schedule_table(plan: Plan, origin: Projection | None) -> Component:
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
    return table(["Time step", "Where", "No relay", f"Promised ({words.unit(plan.objective)})", *truth], rows)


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
    return table([f"Relays, {CHANNELS[plan.relay_channel]}", measure, "The last one adds"], rows)


def _feed(donor: str | None) -> str:
    return "idle" if donor is None else f"fed by {donor}"
