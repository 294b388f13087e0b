"""The project's one requirement: its sentence, its form, and the maps that show where it holds."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go
from dash import html
from dash.development.base_component import Component

from docking.model.base import Floats
from docking.model.grid import Grid
from docking.model.requirement import FAIL, PASS, UNSURE, Requirement
from docking.model.scenario import Scenario
from docking.pipeline.requirement import Judged
from docking.pipeline.state import PipelineState
from docking.views import theme
from docking.views.components import section, tile
from docking.views.figures import add_classes, add_raster, add_sites, add_stacks, map_figure
from docking.views.forms import settings_form
from docking.views.wording import percent
from docking.views.yard import add_planned_yard, hide_key, in_lanes

Direction = Literal["down", "up"]
_VERDICTS = {
    PASS: ("Pass", theme.BLUE, None),
    UNSURE: ("Unsure", theme.YELLOW, "circle"),
    FAIL: ("Fail", "#f2a074", "x-thin"),
}
"""A mark goes with the colour, so that the map reads in grey too."""
_MARKS_A_SIDE = 45


def sentence(requirement: Requirement) -> str:
    return f"{'An' if requirement.device[0].lower() in 'aeiou' else 'A'} {requirement.words}."


def ground_of(scenario: Scenario) -> str:
    return "lanes" if scenario.blocks else "open ground"


def requirement_section(scenario: Scenario) -> Component:
    said = html.P(id="requirement-sentence", className="plan-order")
    return section("Requirement", said, settings_form(scenario.settings, "requirement", types=scenario.device_types))


def passing_tile(judged: Judged, scenario: Scenario) -> Component:
    rest = f"{percent(judged.share(UNSURE))} unsure, {percent(judged.share(FAIL))} fail"
    return tile(passing_label(scenario), percent(judged.share()), f"{judged.requirement.rates}, with no MIAB; {rest}")


def passing_label(scenario: Scenario) -> str:
    return "Lanes that pass" if scenario.blocks else "Open ground that passes"


def verdict_map(state: PipelineState, grid: Grid, judged: Judged, title: str) -> go.Figure:
    figure = map_figure(grid, title)
    colours = {verdict: (name, colour) for verdict, (name, colour, _) in _VERDICTS.items()}
    add_classes(figure, grid, in_lanes(state.scenario, grid, judged.verdicts), colours)
    hide_key(figure, 0)
    rows, columns = np.indices(grid.shape)
    step = math.ceil(max(grid.shape) / _MARKS_A_SIDE)
    # Slanted, so that no straight lane falls between the marks.
    marked = judged.counted & ((columns + rows * (step // 2 + 1)) % max(1, step * step // 2) == 0)
    for verdict, (name, colour, symbol) in _VERDICTS.items():
        key: dict[str, Any] = {"mode": "markers", "legendgroup": name, "hoverinfo": "skip"}
        label = f"{name}{ {UNSURE: ' (dots)', FAIL: ' (crosses)'}.get(verdict, '') }: {percent(judged.share(verdict))}"
        figure.add_scatter(
            x=[None], y=[None], marker={"symbol": "square", "size": 12, "color": colour}, name=label, **key
        )
        if symbol:
            x_m, y_m = grid.centres()[(marked & (judged.verdicts == verdict)).ravel()].astype(np.float32).T
            size, width = (4, 1) if verdict == FAIL else (2.5, 0)
            mark = {"symbol": symbol, "size": size, "color": theme.INK, "line": {"color": theme.INK, "width": width}}
            figure.add_scatter(x=x_m, y=y_m, marker=mark, name=name, showlegend=False, **key)
    return with_quiet_site(figure.update_layout(legend_tracegroupgap=0), state)


def rate_map(
    state: PipelineState, grid: Grid, mbps: Floats, way: Direction, title: str, top_mbps: float | None = None
) -> go.Figure:
    figure = map_figure(grid, title)
    quantity = replace(theme.QUANTITIES[way], limits=(0, top_mbps) if top_mbps else None)
    add_raster(figure, grid, in_lanes(state.scenario, grid, mbps), quantity, zmin=0)
    return with_quiet_site(figure, state)


def with_quiet_site(figure: go.Figure, state: PipelineState) -> go.Figure:
    """The yard and the FIABs, kept out of the legend."""
    first = len(figure.data)
    if state.scenario.blocks:
        add_planned_yard(figure, state)
    else:
        add_stacks(figure, state.scenario.stacks, "layout")
    add_sites(figure, state.maps.transmitters if state.maps else ())
    hide_key(figure, first)
    return figure
