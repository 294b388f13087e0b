"""Two scenarios' maps, their difference and their distributions."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from docking.comparison import pair as classes
from docking.comparison.pair import Pair
from docking.model.base import Floats
from docking.model.grid import Grid
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.figures import (
    add_cdf,
    add_classes,
    add_raster,
    add_sites,
    add_stacks,
    chart,
    map_figure,
    message_figure,
)
from docking.views.theme import Quantity

METRICS = ("sinr", "rsrp", "attenuation")
NOT_RUN = "This appears once both have run."
_CHANGES = {
    classes.CAME: ("Came", theme.VERMILION),
    classes.WENT: ("Went", theme.BLUE),
    classes.STAYED: ("Stayed", theme.MUTED),
    classes.UNSURE: ("Cannot tell", "#f3e3bd"),
}
_SIDES = (("Before", theme.BLUE), ("After", theme.VERMILION))


def metric_figures(pair: Pair, metric: str) -> list[go.Figure]:
    """Before, after, their difference, and the CDF over the ground that both cover."""
    if pair.maps is None:
        return [message_figure(NOT_RUN)] * 4
    old, new = pair.rasters(metric)
    if np.isnan(old).all():
        return [message_figure("These two projects cover different ground.")] * 4
    grid, quantity = pair.maps[0].grid, theme.QUANTITIES[metric]
    change = replace(theme.QUANTITIES["difference"], label=f"Change in {quantity.label}")
    before, after = _small_map(grid, "Before", old, quantity), _small_map(grid, "After", new, quantity)
    _add_port(before, pair, pair.before)
    _add_port(after, pair, pair.after)
    distribution = chart(
        f"CDF of {quantity.label}, without the MIAB", f"{quantity.label} ({quantity.unit})", "Area (%)"
    )
    for (name, colour), values in zip(_SIDES, (old, new), strict=True):
        add_cdf(distribution, values[np.isfinite(values)], name, line_color=colour)
    return [before, after, _small_map(grid, "After less before", new - old, change), distribution]


def _small_map(grid: Grid, title: str, values: Floats, quantity: Quantity) -> go.Figure:
    figure = map_figure(grid, title).update_layout(showlegend=False, margin_b=100)
    add_raster(figure, grid, values, quantity)
    below = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "ypad": 6, "title_side": "top"}
    return figure.update_traces(colorbar=below, selector={"type": "heatmap"})


def _add_port(figure: go.Figure, pair: Pair, pipeline: Pipeline) -> None:
    """In the local metres of the first scenario. Within a port, two origins differ by a shift alone."""
    assert pipeline.maps is not None
    east_m, north_m = (0, 0) if pipeline is pair.before else pair.in_before(np.zeros((1, 2)))[0]
    stacks = pipeline.scenario.stacks
    add_stacks(
        figure, tuple(stack.replace(x_m=stack.x_m + east_m, y_m=stack.y_m + north_m) for stack in stacks), "truth"
    )
    cells = pipeline.maps.transmitters
    add_sites(figure, [replace(cell, x_m=cell.x_m + east_m, y_m=cell.y_m + north_m) for cell in cells])


def capacity_figure(pair: Pair) -> go.Figure:
    old, new = pair.before.plan, pair.after.plan
    if old is None or new is None:
        return message_figure(NOT_RUN)
    figure = chart("CDF of the team's expected downlink", "Team total (Mbit/s)", "Snapshots (%)")
    for (name, colour), plan in zip(_SIDES, (old, new), strict=True):
        with_miab, without = np.array([(snapshot.team_mbps, snapshot.baseline_mbps) for snapshot in plan.snapshots]).T
        add_cdf(figure, with_miab, name, line_color=colour)
        add_cdf(figure, without, f"{name}, no MIAB", line_color=colour, line_dash="dot")
    return figure


def stack_change_figure(pair: Pair) -> go.Figure:
    if pair.maps is None or pair.before.obstacles is None or pair.after.obstacles is None:
        return message_figure(NOT_RUN)
    changes = pair.stack_changes()
    if changes is None:
        return message_figure("The paper's method finds shadows, so it cannot say where stacks came and went.")
    grid, raster = changes
    came_m2, went_m2 = (int((raster == kind).sum()) * grid.pixel_m**2 for kind in (classes.CAME, classes.WENT))
    rule = f"where the chance of a stack crossed between {classes.FREE_BELOW:.0%} and {classes.OCCUPIED_ABOVE:.0%}"
    figure = map_figure(grid, f"Stacks came on {came_m2:,.0f} m² and went from {went_m2:,.0f} m²")
    figure.update_layout(
        title_subtitle_text=f"Counted {rule.replace('%', ' %')}", title_subtitle_font_size=12, margin_t=56
    )
    add_classes(figure, grid, raster, _CHANGES)
    add_sites(figure, pair.maps[0].transmitters)
    return figure
