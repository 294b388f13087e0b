"""A plan's rates by UE, by snapshot and by generation."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from docking.model.plan import Plan, SnapshotPlan
from docking.views import theme
from docking.views.figures import chart, message_figure
from docking.views.plan.facts import optimum_name
from docking.views.plan.words import OBJECTIVES
from docking.views.wording import plain

_RATE = "Downlink (Mbit/s)"
_HOVER = "%{y:.1f} Mbit/s"


def ue_chart(now: SnapshotPlan) -> go.Figure:
    ues = sorted(now.ues, key=lambda ue: not ue.team)
    names = [f"<b>{plain(ue.id)}</b> (team)" if ue.team else plain(ue.id) for ue in ues]
    figure = chart(f"Each device, at time step {now.snapshot}", y_title=_RATE)
    figure.add_bar(
        x=names, y=[ue.baseline_mbps for ue in ues], name="No relay", marker_color=theme.BEFORE, offsetgroup=0
    )
    promised = [ue.mbps for ue in ues]
    spread = _error_bars(promised, [ue.range_mbps for ue in ues])
    figure.add_bar(x=names, y=promised, name="Promised", marker_color=theme.BLUE, error_y=spread, offsetgroup=1)
    if now.delivered_mbps is not None:
        delivered = [ue.delivered_mbps for ue in ues]
        figure.add_bar(x=names, y=delivered, name="Delivered", marker_color=theme.ORANGE, offsetgroup=2)
    return figure.update_traces(hovertemplate=_HOVER).update_xaxes(type="category").update_layout(hovermode="x unified")


def timeline_chart(plan: Plan) -> go.Figure:
    snapshots = plan.snapshots
    numbers, promised = [str(now.snapshot) for now in snapshots], [now.objective_mbps for now in snapshots]
    figure = chart(f"{OBJECTIVES[plan.objective]} at each time step", "Time step", _RATE)
    hover = _HOVER
    if plan.objective == "demand":
        hover = "%{y:.1%}"
        figure.update_yaxes(title_text="Share of the needs", tickformat=".0%")
    series: dict[str, tuple[Sequence[float | None], dict[str, Any]]] = {
        "No relay": ([now.baseline_objective_mbps for now in snapshots], {"color": theme.BEFORE}),
        "Promised": (promised, {"color": theme.BLUE}),
        "Delivered": ([now.delivered_mbps for now in snapshots], {"color": theme.ORANGE}),
        optimum_name(plan): ([now.optimum_mbps for now in snapshots], {"color": theme.INK, "dash": "dot", "width": 1}),
    }
    for name, (mbps, line) in series.items():
        if mbps[0] is not None:
            spread = _error_bars(promised, [now.range_mbps for now in snapshots]) if name == "Promised" else None
            figure.add_scatter(
                x=numbers, y=mbps, name=name, line=line, marker_size=5, error_y=spread, hovertemplate=hover
            )
    return figure.update_xaxes(type="category").update_yaxes(rangemode="tozero").update_layout(hovermode="x unified")


def convergence_chart(plan: Plan, snapshot: int) -> go.Figure:
    now = plan.snapshots[snapshot]
    if not now.convergence_mbps:
        if plan.solver == "sweep":
            return message_figure(
                f"A sweep of the spots made this plan, which is {plan.optimality}. It has no convergence to show."
            )
        how = "Solved exactly" if plan.solver == "exact" else "The time limit left no room for a search"
        return message_figure(f"{how}, so there is no convergence to show. Choose ga or ga-fast to see the paper's GA.")
    seeded = " from good seeds" if plan.solver == "ga-polished" else ""
    figure = chart(f"The GA's convergence{seeded}, time step {now.snapshot}", "Generation", _RATE)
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
