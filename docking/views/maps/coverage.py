"""Where the requirement holds, the rates each way, and which cell serves where."""

import numpy as np
import plotly.graph_objects as go
from plotly.colors import qualitative

from docking.model.base import Floats
from docking.model.settings.groups import USUAL_TDD_PATTERN
from docking.pipeline.requirement import judge_coverage, requirement_map
from docking.pipeline.state import PipelineState
from docking.views import theme
from docking.views.figures import add_classes, map_figure, message_figure
from docking.views.maps.panels import NOT_RUN, Shown, with_site
from docking.views.requirement import Direction, rate_map, verdict_map
from docking.views.wording import percent, plain
from docking.views.yard import hide_key, in_lanes, judged_ground

_CELL_COLOURS = (*theme.SERIES, *qualitative.Safe)


def coverage_map(state: PipelineState) -> go.Figure:
    """By the requirement, and so at its device's height and on the maps that the plan uses."""
    judged = requirement_map(state)
    if judged is None or state.maps is None:
        return message_figure(NOT_RUN)
    asked = judged.requirement
    return verdict_map(state, state.maps.grid, judged, f"Requirement: {asked.rates} at {asked.height_m:g} m")


def rate_maps(shown: Shown) -> list[go.Figure]:
    """Up and down, at the height that is shown."""
    state, grid = shown.pipeline, shown.maps.grid
    judged = judge_coverage(state, shown.coverage.reshaped(-1), shown.maps.transmitters)
    ways: dict[Direction, Floats] = {"up": judged.up_mbps, "down": judged.down_mbps}
    frame = state.settings.plan.tdd_pattern or USUAL_TDD_PATTERN
    return [
        rate_map(
            state,
            grid,
            mbps.reshape(grid.shape),
            way,
            f"Rate {way} at {shown.height_m:g} m: {frame[:20]}, one MIMO layer",
        )
        for way, mbps in ways.items()
    ]


def best_server_map(shown: Shown, fade: bool) -> go.Figure:
    grid, serving, scenario = shown.maps.grid, shown.coverage.serving, shown.pipeline.scenario
    shares = np.bincount(serving[shown.judged], minlength=len(shown.maps.transmitters)) / shown.judged.sum()
    styles = {
        index: (f"{plain(cell.cell)} ({percent(share)})", _CELL_COLOURS[index % len(_CELL_COLOURS)])
        for index, (cell, share) in enumerate(zip(shown.maps.transmitters, shares, strict=True))
        if share > 0
    }
    figure = map_figure(grid, f"Best server, with its share of the {judged_ground(scenario)}")
    add_classes(figure, grid, in_lanes(scenario, grid, serving), styles)
    return _with_quiet_site(figure, shown, fade)


def _with_quiet_site(figure: go.Figure, shown: Shown, fade: bool) -> go.Figure:
    """The legend keeps to the classes, since the prediction's explains the rest."""
    classes = len(figure.data)
    hide_key(with_site(figure, shown, fade), classes)
    return figure
