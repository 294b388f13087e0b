"""A plan's rates by UE, by snapshot and by generation."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from docking.model.plan import Plan, SnapshotPlan
from docking.views import theme
from docking.views.figures import chart
from docking.views.plan.facts import team_first
from docking.views.plan.words import OBJECTIVES
from docking.views.wording import plain

_RATE = "Downlink (Mbit/s)"
_COLOURS = {"No relay": theme.BEFORE, "Promised": theme.BLUE, "Delivered": theme.ORANGE}
_HOVER = "%{y:.1f} Mbit/s"


def ue_chart(now: SnapshotPlan) -> go.Figure:
    """Of the needs that are met where the plan is for those, and else of the downlink."""
    ues, series = team_first(now), dict[str, list[float | None]]()
    if by_demand := ues[0].demand is not None:
        series["No relay"] = [ue.baseline_demand.met if ue.baseline_demand else None for ue in ues]
        series |= {"Promised": [ue.met for ue in ues], "Delivered": [ue.delivered_met for ue in ues]}
    else:
        series["No relay"] = [ue.baseline_mbps for ue in ues]
        series |= {"Promised": [ue.mbps for ue in ues], "Delivered": [ue.delivered_mbps for ue in ues]}
    figure, hover = _measured(f"Each device, at time step {now.snapshot}", "", by_demand)
    names = [f"<b>{plain(ue.id)}</b> (team)" if ue.team else plain(ue.id) for ue in ues]
    spread = None if by_demand else _error_bars([ue.mbps for ue in ues], [ue.range_mbps for ue in ues])
    for name, values in series.items():
        if values[0] is not None:
            look = {"marker_color": _COLOURS[name], "error_y": spread if name == "Promised" else None}
            figure.add_bar(x=names, y=values, name=name, offsetgroup=name, hovertemplate=hover, **look)
    return figure


def _measured(title: str, x_title: str, by_demand: bool) -> tuple[go.Figure, str]:
    """An empty chart of the objective over some categories, and the template of its values under the pointer."""
    figure = chart(title, x_title, "Needs met" if by_demand else _RATE).update_layout(hovermode="x unified")
    figure.update_xaxes(type="category").update_yaxes(rangemode="tozero", tickformat=".0%" if by_demand else None)
    return figure, "%{y:.1%}" if by_demand else _HOVER


def timeline_chart(plan: Plan) -> go.Figure:
    snapshots = plan.snapshots
    numbers, promised = [str(now.snapshot) for now in snapshots], [now.objective_mbps for now in snapshots]
    figure, hover = _measured(
        f"{OBJECTIVES[plan.objective]} at each time step", "Time step", plan.objective == "demand"
    )
    series: dict[str, Sequence[float | None]] = {
        "No relay": [now.baseline_objective_mbps for now in snapshots],
        "Promised": promised,
        "Delivered": [now.delivered_mbps for now in snapshots],
    }
    for name, mbps in series.items():
        if mbps[0] is not None:
            spread = _error_bars(promised, [now.range_mbps for now in snapshots]) if name == "Promised" else None
            line = {"color": _COLOURS[name]}
            figure.add_scatter(
                x=numbers, y=mbps, name=name, line=line, marker_size=5, error_y=spread, hovertemplate=hover
            )
    return figure


def convergence_chart(plan: Plan, snapshot: int) -> go.Figure:
    now = plan.snapshots[snapshot]
    figure = chart(f"The GA's convergence, time step {now.snapshot}", "Generation", _RATE)
    generations = list(range(1, len(now.convergence_mbps) + 1))
    best = {"name": "Best feasible plan", "line": {"color": theme.BLUE, "shape": "hv"}, "hovertemplate": _HOVER}
    figure.add_scatter(x=generations, y=now.convergence_mbps, **best)
    exact = plan.heat is not None and plan.heat.exact and not plan.heat.thinned
    for name, mbps, colour in (
        ("Optimum" if exact else "Upper bound", now.bound_mbps, theme.INK),
        ("No relay", now.baseline_objective_mbps, theme.BEFORE),
    ):
        line = {"color": colour, "dash": "dot", "width": 1.5}
        figure.add_scatter(
            x=[0, generations[-1]], y=[mbps] * 2, mode="lines", name=name, line=line, hovertemplate=_HOVER
        )
    return figure


def _error_bars(mbps: Sequence[float], ranges: Sequence[tuple[float, float] | None]) -> dict[str, Any] | None:
    spans = [(value - span[0], span[1] - value) for value, span in zip(mbps, ranges, strict=True) if span]
    if not spans:
        return None
    below, above = zip(*spans, strict=True)
    return {"symmetric": False, "array": above, "arrayminus": below, "color": theme.MUTED, "thickness": 1, "width": 2}
