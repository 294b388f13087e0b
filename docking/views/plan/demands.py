"""A plan for the demand objective: who gets what they need, and what holds the rest back."""

from typing import Any

import plotly.graph_objects as go
from dash import html

from docking.model.plan import DemandMet, Plan, SnapshotPlan, UeService
from docking.views import theme
from docking.views.components import explained, table
from docking.views.figures import chart
from docking.views.plan.words import MOST_ROWS, amount
from docking.views.wording import counted, plain

MARKS = {"met": "✓", "unsure": "?", "short": "✗"}


def fate_of(chance: float, confidence: float) -> str:
    return "met" if chance >= confidence else "unsure" if chance > 1 - confidence else "short"


def share(value: float) -> str:
    return amount(value, "demand")


def team_size(plan: Plan) -> int:
    return sum(ue.team for ue in plan.snapshots[0].ues)


def satisfied(plan: Plan, confidence: float, *, relayed: bool = True) -> int:
    """How many of the team have both needs met in full with this chance, in every snapshot."""
    short = {
        ue.id
        for now in plan.snapshots
        for ue in now.ues
        if ue.team and (demand := ue.demand if relayed else ue.baseline_demand) and demand.chance < confidence
    }
    return team_size(plan) - len(short)


def _fates(now: SnapshotPlan) -> list[tuple[UeService, DemandMet, DemandMet]]:
    """The team first, each with how it fares without the MIAB and with it."""
    ues = sorted(now.ues, key=lambda ue: not ue.team)
    return [(ue, ue.baseline_demand, ue.demand) for ue in ues if ue.baseline_demand and ue.demand]


def demand_table(now: SnapshotPlan, confidence: float) -> list[Any]:
    def cells(ue: UeService, before: DemandMet, after: DemandMet) -> list[Any]:
        kind = html.Div(f"{ue.device}, {ue.height_m:g} m", className="tile-label")
        fate = fate_of(after.chance, confidence)
        mark = f"{MARKS[fate]} {fate.capitalize()}"
        picked = f" ({share(ue.serving_chance)})" if ue.serving_chance < 0.95 else ""
        return [
            [f"{ue.id} (team)" if ue.team else ue.id, kind],
            ue.serving + picked,
            *(
                [html.Div(rate, className="rate") for rate in (f"{up_mbps:.1f} up", f"{down_mbps:.1f} down")]
                for up_mbps, down_mbps in (
                    (ue.needs_up_mbps, ue.needs_down_mbps),
                    (before.up_mbps, before.mbps),
                    (after.up_mbps, after.mbps),
                )
            ),
            [html.Strong(mark), html.Div(f"{share(before.chance)} → {share(after.chance)}", className="rate")],
            after.limit_words,
        ]

    fates = _fates(now)
    header = ["Device (UE)", "Served by", "Needs", "No relay", "With the plan", "Chance of both", "What limits it"]
    notes = "Expected rates in Mbit/s, for one MIMO layer. A device takes no more than it needs."
    if any(ue.serving_chance < 0.95 for ue in now.ues):
        notes += " Brackets hold the chance that it picks that cell."
    notes += f" The download has all {counted(len(fates), 'device')}." if len(fates) > MOST_ROWS else ""
    return [table(header, [cells(*fate) for fate in fates[:MOST_ROWS]]), html.P(explained(notes))]


def demand_chart(now: SnapshotPlan) -> go.Figure:
    fates = _fates(now)
    names = [f"<b>{plain(ue.id)}</b> (team)" if ue.team else plain(ue.id) for ue, _, _ in fates]
    figure = chart(f"Each device, at time step {now.snapshot}", y_title="Need met (%)")
    series = {
        "No relay": ([before.met for _, before, _ in fates], theme.BEFORE),
        "Promised": ([after.met for _, _, after in fates], theme.BLUE),
        "Delivered": ([ue.delivered_met for ue, _, _ in fates if ue.delivered_met is not None], theme.ORANGE),
    }
    for name, (met, colour) in series.items():
        if met:
            percents = [100 * each for each in met]
            figure.add_bar(x=names, y=percents, name=name, marker_color=colour, hovertemplate="%{y:.1f} %")
    return figure.update_xaxes(type="category").update_layout(hovermode="x unified")
