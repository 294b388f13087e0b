"""Plotly charts: their common frame and style."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash import dcc, html

from docking.model.base import Floats
from docking.views import theme
from docking.views.components import aria
from docking.views.wording import plain

MOST_POINTS = 5_000
PLOT_CONFIG = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": ["select2d", "lasso2d"]}
"""Plotly's own default has a button that uploads the figure to its cloud."""

_MOST_STEPS = 200
_AXIS = {"gridcolor": theme.RULE, "zeroline": False, "automargin": True, "title": {"standoff": 4}}


def framed(figure: go.Figure, label: str, size: str = "", **options: Any) -> Any:
    """`size` is a class that gives it one. With none it fills its share of a drawer."""
    config: Any = PLOT_CONFIG
    plot = dcc.Graph(figure=figure, config=config, responsive=True, **options)
    return html.Div(plot, className=f"figure-frame {size}", role="group", **aria(label=label))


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


def add_rings(figure: go.Figure, rings: Iterable[Floats], name: str, **scatter: Any) -> None:
    """Closed lines as one trace, which stays quick with thousands of them."""
    gap = np.full((1, 2), np.nan)
    points = np.vstack([np.empty((0, 2)), *(np.vstack([ring, ring[:1], gap]) for ring in rings)]).astype(np.float32)
    if len(points):
        figure.add_scatter(x=points[:, 0], y=points[:, 1], mode="lines", name=name, hoverinfo="skip", **scatter)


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
