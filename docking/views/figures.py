"""Plotly figures: the common frame, and the map with the things that stand on it."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import dcc, html

from docking.model.base import Floats, Ints
from docking.model.grid import Grid
from docking.model.region import Region, Zone
from docking.model.site import Transmitter, masts_of
from docking.model.stack import Layout
from docking.model.yard import Yard
from docking.views import theme
from docking.views.theme import Quantity
from docking.views.wording import plain

SCREEN_PIXELS = 500
"""A raster is sent with at most this many values a side."""
MOST_POINTS = 5_000
PLOT_CONFIG = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
"""Plotly's own default has a button that uploads the figure to its cloud."""

_SIDES = ("top right", "top center", "top left")
"""Of a label near the west edge, in the middle, and near the east edge."""
_MOST_STEPS = 200
_AXIS = {"gridcolor": theme.RULE, "zeroline": False, "automargin": True, "title": {"standoff": 4}}
_STACK_STYLES = {
    "layout": ("Stacks in the layout", theme.INK, "solid", "rgba(70, 80, 90, 0.45)"),
    "inversion": ("Inferred stacks", theme.VERMILION, "solid", "rgba(213, 94, 0, 0.22)"),
    "paper": ("The paper's cuboids", theme.PURPLE, "solid", "rgba(204, 121, 167, 0.22)"),
    "truth": ("True stacks", theme.INK, "dot", "rgba(0, 0, 0, 0)"),
}


def framed(figure: go.Figure, label: str) -> Any:
    """A figure that fills its share of a drawer."""
    config: Any = PLOT_CONFIG
    name: dict[str, Any] = {"aria-label": label}
    return html.Div(
        dcc.Graph(figure=figure, config=config, responsive=True), className="figure-frame", role="group", **name
    )


def graph(component_id: str, label: str, class_name: str = "fill") -> Any:
    """A place for a figure. It keeps its size whatever it shows: "fill" takes the free height, "chart" is 280 px."""
    # Only a map zooms by the wheel, since a chart that did would trap the page's scrolling.
    config: Any = {**PLOT_CONFIG, "scrollZoom": class_name == "fill"}
    plot = dcc.Graph(id=component_id, figure=message_figure(""), config=config, responsive=True)
    name: dict[str, Any] = {"aria-label": label}
    return html.Div(plot, className=f"figure-frame {class_name}", role="group", **name)


def chart(title: str = "", x_title: str = "", y_title: str = "") -> go.Figure:
    """An empty figure in the house style. Give titles their units."""
    return go.Figure(
        layout={
            "template": {"layout": {"xaxis": _AXIS, "yaxis": _AXIS}},
            "font": {"family": theme.FONT, "size": 12, "color": theme.INK},
            "colorway": theme.SERIES,
            "title": {"text": title, "font": {"size": 13, "weight": 600}, "x": 0.01, "y": 1, "pad": {"t": 8}},
            "margin": {"l": 8, "r": 8, "t": 30 if title else 10, "b": 8},
            "xaxis": {"title": {"text": x_title}},
            "yaxis": {"title": {"text": y_title}},
            "legend": {
                "orientation": "h",
                "yref": "container",
                "y": 0,
                "yanchor": "bottom",
                "xref": "container",
                "x": 0,
            },
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
        }
    )


def message_figure(message: str) -> go.Figure:
    """Stands in for a figure that cannot be drawn yet, and says what to do."""
    figure = chart().update_xaxes(visible=False, fixedrange=True).update_yaxes(visible=False, fixedrange=True)
    lines = "<br>".join(plain(line) for line in textwrap.wrap(message, 32))
    font = {"size": 14, "color": theme.MUTED}
    return figure.add_annotation(text=lines, showarrow=False, font=font, xref="paper", yref="paper", x=0.5, y=0.5)


def map_figure(grid: Grid, title: str = "") -> go.Figure:
    """Equal axes over the grid, and the area's outline. The zoom survives an update on the same grid."""
    west, south, east, north = grid.bounds_m
    figure = chart(title, "East (m)", "North (m)")
    figure.update_layout(uirevision=str(grid.bounds_m), dragmode="pan", plot_bgcolor=theme.GROUND, hovermode="closest")
    figure.update_xaxes(range=[west, east], constrain="domain", showgrid=False)
    figure.update_yaxes(range=[south, north], constrain="domain", showgrid=False, scaleanchor="x")
    if grid.outline is not None:
        add_rings(figure, _rings(grid.outline), "Study area", line={"color": theme.INK, "width": 1})
    return figure


def add_raster(figure: go.Figure, grid: Grid, values: Floats, quantity: Quantity, **heatmap: Any) -> None:
    """A heat map with a colour bar and hover values. NaN and the ground outside the area stay blank."""
    step = math.ceil(max(grid.shape) / SCREEN_PIXELS)
    # Thinned and not averaged, so that a hover value is the true one for that place.
    shown = np.where(grid.inside(), values, np.nan)[step // 2 :: step, step // 2 :: step].astype(np.float32)
    low, high = quantity.limits or (None, None)
    title = f"{quantity.label} ({quantity.unit})" if quantity.unit else quantity.label
    style = {
        "colorscale": quantity.colours,
        "zmin": low,
        "zmax": high,
        "colorbar": {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": f"%{{z:.1f}} {quantity.unit}<br>x %{{x:.0f}} m, y %{{y:.0f}} m<extra></extra>",
        "hoverongaps": False,
    }
    corner = {
        "x0": grid.west_m + (step // 2 + 0.5) * grid.pixel_m,
        "y0": grid.south_m + (step // 2 + 0.5) * grid.pixel_m,
    }
    figure.add_heatmap(z=shown, dx=step * grid.pixel_m, dy=step * grid.pixel_m, **corner, **(style | heatmap))


def add_classes(figure: go.Figure, grid: Grid, classes: Ints | Floats, styles: Mapping[int, tuple[str, str]]) -> None:
    """A raster of categories with a legend. `styles` gives a name and a colour; any other value stays blank."""
    rank = np.full(grid.shape, np.nan)
    scale: list[tuple[float, str]] = []
    for index, (value, (name, colour)) in enumerate(styles.items()):
        rank[classes == value] = index
        scale += [(index / len(styles), colour), ((index + 1) / len(styles), colour)]
        swatch = {"symbol": "square", "size": 12, "color": colour}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=swatch, name=name)
    ranks = Quantity("", "", "", (-0.5, len(styles) - 0.5))
    add_raster(figure, grid, rank, ranks, colorscale=scale, showscale=False, hovertemplate=None, hoverinfo="skip")


def add_rings(figure: go.Figure, rings: Iterable[Floats], name: str, **scatter: Any) -> None:
    """Closed lines as one trace, which stays quick with thousands of them."""
    gap = np.full((1, 2), np.nan)
    points = np.vstack([np.empty((0, 2)), *(np.vstack([ring, ring[:1], gap]) for ring in rings)]).astype(np.float32)
    if len(points):
        figure.add_scatter(x=points[:, 0], y=points[:, 1], mode="lines", name=name, hoverinfo="skip", **scatter)


def add_stacks(figure: go.Figure, stacks: Layout, kind: str) -> None:
    """`kind` is `Obstacles.method`, or "truth" for a bare outline to compare with."""
    name, colour, dash, fill = _STACK_STYLES.get(kind, _STACK_STYLES["layout"])
    whole = stacks.blocks if isinstance(stacks, Yard) else ()  # its slots are too many to outline
    alone = stacks.buildings if isinstance(stacks, Yard) else stacks
    rings = [*(block.ring_m() for block in whole), *(ring for stack in alone for ring in stack.rings_m())]
    add_rings(figure, rings, name, line={"color": colour, "width": 1.5, "dash": dash}, fill="toself", fillcolor=fill)


def add_zones(figure: go.Figure, zones: Sequence[Zone]) -> None:
    for kind, name, colour in (("no-go", "No-go zone", theme.VERMILION), ("allowed", "Allowed zone", theme.GREEN)):
        rings = (ring for zone in zones if zone.kind == kind for ring in _rings(zone.region))
        add_rings(figure, rings, name, line={"color": colour, "width": 2, "dash": "dash"})


def add_sites(figure: go.Figure, transmitters: Sequence[Transmitter]) -> None:
    """One marker per mast, named after its cells."""
    masts: dict[tuple[float, float], list[str]] = {}
    for cell, mast in zip(transmitters, masts_of(transmitters), strict=True):
        masts.setdefault(transmitters[mast].xyz_m[:2], []).append(plain(cell.cell))
    west, east = figure.layout.xaxis.range or (-np.inf, np.inf)
    edges_m = (0.92 * west + 0.08 * east, 0.08 * west + 0.92 * east) if figure.layout.xaxis.range else (west, east)
    figure.add_scatter(
        x=[x for x, _ in masts],
        y=[y for _, y in masts],
        text=[", ".join(cells) for cells in masts.values()],
        mode="markers+text",
        textposition=[_SIDES[int(np.digitize(x, edges_m))] for x, _ in masts],
        textfont={"color": theme.INK, "shadow": theme.HALO, "weight": 600},
        marker=theme.FIAB_MARKER,
        name="FIAB" if all(cell.located for cell in transmitters) else "FIAB (position guessed)",
        hovertemplate="FIAB %{text}<extra></extra>",
    )


def add_cdf(figure: go.Figure, values: Floats, name: str, **scatter: Any) -> None:
    corners, percents = cdf_steps(values)
    hover = f"{name}<br>%{{y:.0f}} % at or below %{{x:.3~g}}<extra></extra>"
    line = {"shape": "hv", "width": 1.8}
    figure.add_scatter(
        x=corners.tolist(), y=percents.tolist(), mode="lines", line=line, name=name, hovertemplate=hover, **scatter
    )


def cdf_steps(values: Floats) -> tuple[Floats, Floats]:
    """The corners of the empirical CDF, in percent, thinned to a number that draws quickly."""
    ordered = np.sort(values)
    ranks = np.unique(np.linspace(0, len(ordered) - 1, _MOST_STEPS).round().astype(int))
    return np.r_[ordered[0], ordered[ranks]], np.r_[0, 100 * (ranks + 1) / len(ordered)].round(2)


def thinned(count: int, most: int = MOST_POINTS) -> slice:
    """Every so many points, so that at most so many are sent."""
    return slice(None, None, max(1, math.ceil(count / most)))


def _rings(region: Region) -> list[Floats]:
    return [np.array(ring) for polygon in region.polygons for ring in polygon]
