"""The plan on the map. Whatever stands for a link carries its receiver's number, as `link_budget` counts them."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from docking.model.base import Floats
from docking.model.plan import Plan, SnapshotPlan, UeService
from docking.model.users import Tracks
from docking.pipeline.requirement import requirement_map
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.figures import add_raster, add_sites, add_stacks, add_zones, map_figure, message_figure, thinned
from docking.views.plan.words import NOT_RUN, OBJECTIVES, amount
from docking.views.terminal import goes_by_slots
from docking.views.wording import plain
from docking.views.yard import add_planned_yard, add_work_areas

BACKGROUNDS = {"sinr": "Radio map", "heat": "Heat map"}
_HALO = {"color": theme.INK, "size": 11, "shadow": theme.HALO}
_COLOUR_BAR = {"x": 1, "y": 0, "yanchor": "bottom", "len": 0.36, "title": {"side": "top", "font": {"size": 11}}}
_WIDE = 1.3
_MOST_LABELS = 20
_MOST_HANDLES = 3_000


def plan_map(
    pipeline: Pipeline,
    snapshot: int = 0,
    background: str = "sinr",
    miab: int = 0,
    tried_m: tuple[float, float] | None = None,
) -> go.Figure:
    """One snapshot over the trajectories. `miab` is the one that the heat map moves."""
    plan, maps, obstacles, tracks = pipeline.plan, pipeline.maps, pipeline.obstacles, pipeline.tracks
    if plan is None or maps is None or obstacles is None or tracks is None:
        return message_figure(NOT_RUN)
    now, figure = plan.snapshots[snapshot], map_figure(maps.grid)
    if background == "heat" and plan.heat:
        by_demand = plan.objective == "demand"
        label = f"{OBJECTIVES[plan.objective]},<br>{'mean ' * (plan.movement == 'parked')}downlink"
        label = "Needs met" if by_demand else label
        label += ",<br>roughly" if plan.heat.thinned else "" if plan.heat.exact else ",<br>at least"
        quantity = replace(theme.QUANTITIES["capacity"], label=label, unit="%" if by_demand else "Mbit/s")
        add_raster(figure, maps.grid, heat_raster(plan, snapshot, miab) * (100 if by_demand else 1), quantity)
    elif plan.objective == "demand" and (judged := requirement_map(pipeline)):
        label = f"Rate up at {judged.requirement.height_m:g} m,<br>with no MIAB"
        add_raster(figure, maps.grid, judged.up_mbps, replace(theme.QUANTITIES["up"], label=label), zmin=0)
    else:
        add_raster(figure, maps.grid, maps.layers["sinr"].combined, theme.QUANTITIES["sinr"])
    if pipeline.scenario.blocks:
        add_planned_yard(figure, pipeline)
    if not goes_by_slots(pipeline):
        add_stacks(figure, obstacles.stacks, obstacles.method)
        if pipeline.truth and obstacles.method != "layout":
            add_stacks(figure, pipeline.truth.port.stacks, "truth")
    add_zones(figure, pipeline.scenario.zones)
    add_work_areas(figure, pipeline.scenario)
    _add_trajectories(figure, plan, tracks, {ue for area in pipeline.scenario.work_areas for ue in area.ues})
    _add_links(figure, now, {cell.cell: (cell.x_m, cell.y_m) for cell in maps.transmitters})
    _add_runners_up(figure, now, plan.objective)
    add_sites(figure, maps.transmitters)
    _add_actors(figure, now)
    if tried_m:
        marker = {**theme.MIAB_MARKER, "color": "white", "line": {"color": theme.VERMILION, "width": 2}}
        figure.add_scatter(
            x=tried_m[:1], y=tried_m[1:], mode="markers", marker=marker, name="Your spot", hoverinfo="name"
        )
    # The key stands where the map leaves room: beside a square one, and under a wide one.
    figure.update_layout(legend_font_size=10, margin_t=8)
    if maps.grid.columns < _WIDE * maps.grid.rows:
        figure.update_layout(legend_orientation="v", legend_y=1, legend_yanchor="top")
        figure.update_layout(legend_xref="paper", legend_yref="paper", legend_x=1, legend_xanchor="left")
        figure.update_traces(selector={"type": "heatmap"}, colorbar=_COLOUR_BAR)
    return figure.update_layout(hoverdistance=5)  # so that the ground beside a link can be clicked too


def heat_raster(plan: Plan, snapshot: int, miab: int) -> Floats:
    """The objective with the MIAB on each pixel: over all snapshots if it is parked. NaN where it may not stand."""
    assert plan.heat is not None
    mbps = plan.heat.mbps[miab].mean(axis=0) if plan.movement == "parked" else plan.heat.mbps[miab, snapshot]
    return np.where(plan.heat.nearest >= 0, mbps[plan.heat.nearest], np.nan)


def _add_lines(figure: go.Figure, lines: list[Floats], name: str, **line: object) -> None:
    if lines:
        x_m, y_m = np.vstack([np.vstack([points, (np.nan, np.nan)]) for points in lines]).astype(np.float32).T
        figure.add_scatter(x=x_m, y=y_m, mode="lines", name=name, line=line, hoverinfo="skip")


def _add_trajectories(figure: go.Figure, plan: Plan, tracks: Tracks, touring: set[str]) -> None:
    """Those `touring` a work area have no track: their places only stand for its ground."""
    if len(plan.snapshots) > 1:
        walks = tracks.xy_m[thinned(tracks.xy_m[..., 0].size // 4)].swapaxes(0, 1)
        _add_lines(
            figure,
            [walk for ue, walk in zip(tracks.ues, walks, strict=True) if ue not in touring],
            "UE tracks",
            color="#aab3bc",
            width=1.5,
        )
    routes = [np.array(line) for line in plan.routes_m.values() if len(line) > 1]
    name = "MIAB route" if plan.movement == "route" else "MIAB jumps"
    _add_lines(figure, routes, name, color=theme.VERMILION, width=2 if plan.movement == "route" else 1, dash="dot")


def _add_links(figure: go.Figure, now: SnapshotPlan, cells_m: dict[str, tuple[float, float]]) -> None:
    at_m = cells_m | {miab.id: (miab.x_m, miab.y_m) for miab in now.miabs}
    ends = [(ue.serving, ue) for ue in now.ues] + [(miab.donor, miab) for miab in now.miabs]
    lines = {index: np.array([at_m[name], (end.x_m, end.y_m)]) for index, (name, end) in enumerate(ends) if name}
    access = [line for index, line in lines.items() if index < len(now.ues)]
    backhaul = [line for index, line in lines.items() if index >= len(now.ues)]
    _add_lines(figure, list(lines.values()), "Casing", color="rgba(255, 255, 255, 0.75)", width=4)
    figure.data[-1].showlegend = False
    _add_lines(figure, access, "Access", color=theme.INK, width=1.5)
    _add_lines(figure, backhaul, "Backhaul", color=theme.VERMILION, width=3)
    # Plotly reports clicks on points and not on lines, so each link gets a row of unseen ones.
    shares = np.linspace(0.08, 0.92, min(max(_MOST_HANDLES // len(lines), 3), 41))[:, None]
    x_m, y_m = np.vstack([start + shares * (end - start) for start, end in lines.values()]).astype(np.float32).T
    figure.add_scatter(
        x=x_m,
        y=y_m,
        customdata=[index for index in lines for _ in shares],
        mode="markers",
        marker={"opacity": 0, "size": 5},
        name="Links",
        showlegend=False,
        hovertemplate="Click for this link's profile and budget<extra></extra>",
    )


def _add_runners_up(figure: go.Figure, now: SnapshotPlan, objective: str) -> None:
    figure.add_scatter(
        x=[spot.x_m for spot in now.runners_up],
        y=[spot.y_m for spot in now.runners_up],
        text=[str(number) for number in range(1, len(now.runners_up) + 1)],
        hovertext=[f"{spot.miab} here: {amount(spot.objective_mbps, objective)}" for spot in now.runners_up],
        hoverinfo="text",
        mode="markers+text",
        textfont={"size": 10, "color": theme.INK},
        marker={"symbol": "diamond", "size": 15, "color": "white", "line": {"color": theme.VERMILION, "width": 1.5}},
        name="Runners-up",
    )


def _rates(ue: UeService) -> str:
    ways = ("up", ue.up_mbps, ue.baseline_up_mbps), ("down", ue.mbps, ue.baseline_mbps)
    lines = (f"{now:.1f} Mbit/s {way}, {before:.1f} without a MIAB" for way, now, before in ways if now is not None)
    return "<br>".join([f"{plain(ue.id)} on {plain(ue.serving)}", *lines])


def _add_actors(figure: go.Figure, now: SnapshotPlan) -> None:
    for in_team, name, marker in ((False, "Other UEs", theme.UE_MARKER), (True, "Team", theme.TEAM_MARKER)):
        ues = {index: ue for index, ue in enumerate(now.ues) if ue.team == in_team}
        figure.add_scatter(
            x=[ue.x_m for ue in ues.values()],
            y=[ue.y_m for ue in ues.values()],
            customdata=list(ues),
            text=[plain(ue.id) for ue in ues.values()],
            hovertext=[_rates(ue) for ue in ues.values()],
            hoverinfo="text",
            mode="markers+text" if len(ues) <= _MOST_LABELS else "markers",
            textposition="bottom center",
            textfont=_HALO,
            marker=marker,
            name=name,
        )
    figure.add_scatter(
        x=[miab.x_m for miab in now.miabs],
        y=[miab.y_m for miab in now.miabs],
        customdata=[len(now.ues) + index if miab.donor else None for index, miab in enumerate(now.miabs)],
        text=[miab.id if miab.donor else f"{miab.id} (idle)" for miab in now.miabs],
        hovertext=[
            f"{miab.id}: {miab.backhaul_mbps:.1f} Mbit/s downlink from {plain(miab.donor)}" if miab.donor else "Idle"
            for miab in now.miabs
        ],
        hoverinfo="text",
        mode="markers+text",
        textposition="top center",
        textfont={**_HALO, "weight": 600},
        marker={**theme.MIAB_MARKER, "opacity": [1 if miab.donor else 0.5 for miab in now.miabs]},
        name="MIAB",
    )
