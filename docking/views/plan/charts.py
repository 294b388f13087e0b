"""A plan's rates by UE, by snapshot and by generation, and its coverage before and after."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import qualitative

from docking.model.coverage import Coverage
from docking.model.plan import Plan, SnapshotPlan
from docking.pipeline.state import PipelineState
from docking.placement.explain.link_budget import with_miabs
from docking.placement.problem import Problem
from docking.views import theme
from docking.views.figures import add_classes, add_sites, chart, map_figure, message_figure
from docking.views.plan.facts import optimum_name
from docking.views.plan.words import OBJECTIVES
from docking.views.wording import percent, plain
from docking.views.yard import add_planned_yard, in_lanes, judged_pixels

_RATE = "Downlink (Mbit/s)"
_HOVER = "%{y:.1f} Mbit/s"
_BEFORE = "#9aa5af"
_CELL_COLOURS = (theme.BLUE, theme.GREEN, theme.SKY, theme.YELLOW, *qualitative.Safe[3:])
_MIAB_COLOURS = (theme.ORANGE, theme.PURPLE, *qualitative.Antique)


def ue_chart(now: SnapshotPlan) -> go.Figure:
    ues = sorted(now.ues, key=lambda ue: not ue.team)
    names = [f"<b>{plain(ue.id)}</b> (team)" if ue.team else plain(ue.id) for ue in ues]
    figure = chart(f"Each UE before and after, snapshot {now.snapshot}", y_title=_RATE)
    figure.add_bar(
        x=names, y=[ue.baseline_mbps for ue in ues], name="Without a MIAB", marker_color=_BEFORE, offsetgroup=0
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
    figure = chart(f"{OBJECTIVES[plan.objective]} in each snapshot", "Snapshot", _RATE)
    series: dict[str, tuple[Sequence[float | None], dict[str, Any]]] = {
        "Without a MIAB": ([now.baseline_objective_mbps for now in snapshots], {"color": _BEFORE}),
        "Promised": (promised, {"color": theme.BLUE}),
        "Delivered": ([now.delivered_mbps for now in snapshots], {"color": theme.ORANGE}),
        optimum_name(plan): ([now.optimum_mbps for now in snapshots], {"color": theme.INK, "dash": "dot", "width": 1}),
    }
    for name, (mbps, line) in series.items():
        if mbps[0] is not None:
            spread = _error_bars(promised, [now.range_mbps for now in snapshots]) if name == "Promised" else None
            figure.add_scatter(
                x=numbers, y=mbps, name=name, line=line, marker_size=5, error_y=spread, hovertemplate=_HOVER
            )
    return figure.update_xaxes(type="category").update_yaxes(rangemode="tozero").update_layout(hovermode="x unified")


def convergence_chart(plan: Plan, snapshot: int) -> go.Figure:
    now = plan.snapshots[snapshot]
    if not now.convergence_mbps:
        how = "Solved exactly" if plan.solver == "exact" else "The time limit left no room for a search"
        return message_figure(f"{how}, so there is no convergence to show. Choose ga or ga-fast to see the paper's GA.")
    seeded = " from good seeds" if plan.solver == "ga-polished" else ""
    figure = chart(f"The GA's convergence{seeded}, snapshot {now.snapshot}", "Generation", _RATE)
    generations = list(range(1, len(now.convergence_mbps) + 1))
    best = {"name": "Best feasible plan", "line": {"color": theme.BLUE, "shape": "hv"}, "hovertemplate": _HOVER}
    figure.add_scatter(x=generations, y=now.convergence_mbps, **best)
    exact = plan.heat is not None and plan.heat.exact and not plan.heat.thinned
    for name, mbps, colour in (
        ("Optimum" if exact else "Upper bound", now.bound_mbps, theme.INK),
        ("Without a MIAB", now.baseline_objective_mbps, _BEFORE),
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


@dataclass(frozen=True)
class CoverageViews:
    before: go.Figure
    after: go.Figure
    summary: str


def coverage_views(
    problem: Problem, now: SnapshotPlan, fixed: Coverage, metric: str, threshold: float, state: PipelineState
) -> CoverageViews:
    """`fixed` is the cells' coverage at UE height, and `metric` "rsrp" or "sinr". The best server has the most RSRP."""
    names, served = with_miabs(problem, now, fixed)
    scenario = state.scenario
    cells, inside = len(problem.world.transmitters), judged_pixels(scenario, problem.grid)
    colours = [*zip(names[:cells], cycle(_CELL_COLOURS)), *zip(names[cells:], cycle(_MIAB_COLOURS))]
    figures, shares = [], []
    for label, coverage in (("Without a MIAB", fixed), (f"With the plan, snapshot {now.snapshot}", served)):
        # A MIAB's channel is its own, so a place keeps the level that it had from the cells.
        levels = [part.of_serving(part.rsrp_dbm if metric == "rsrp" else part.sinr_db) for part in (fixed, coverage)]
        covered = np.maximum(*levels) >= threshold
        shares.append(float(covered[inside].mean()))
        figure = map_figure(problem.grid, f"{label}: {percent(shares[-1], 1)} covered")
        styles = {
            index: (plain(name), colour) for index, (name, colour) in enumerate(colours[: len(coverage.rsrp_dbm)])
        }
        classes = in_lanes(scenario, problem.grid, np.where(covered, coverage.serving, -1))
        add_classes(
            figure, problem.grid, classes, {**styles, -1: ("Below", theme.VERMILION if scenario.blocks else "#d9dee3")}
        )
        if scenario.blocks:
            add_planned_yard(figure, state, key=False)
        add_sites(figure, problem.world.transmitters)
        figures.append(figure)
    if working := [miab for miab in now.miabs if miab.donor is not None]:
        x_m, y_m = [miab.x_m for miab in working], [miab.y_m for miab in working]
        figures[1].add_scatter(x=x_m, y=y_m, mode="markers", marker=theme.MIAB_MARKER, name="MIAB")
    level = f"an RSRP of {threshold:g} dBm" if metric == "rsrp" else f"a SINR of {threshold:g} dB"
    ground = "lane area" if scenario.blocks else "area"
    summary = (
        f"{percent(shares[0], 1)} of the {ground} has {level} or more without a MIAB, and {percent(shares[1], 1)} "
        "with the plan. Colours show the best server at UE height. A MIAB's coverage is modelled, not measured."
    )
    return CoverageViews(figures[0], figures[1], summary)
