"""Cumulative distributions, as published and with our defaults side by side."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from docking.model.base import Floats
from docking.views import theme
from docking.views.figures import add_cdf, chart
from docking.views.studies.content import METHOD_NAMES

_DASHES = ("solid", "dash", "dot")


@dataclass(frozen=True)
class Distribution:
    method: str
    name: str
    values: Floats
    colour: int
    dash: int


def cdf_figure(
    curves: Iterable[Distribution],
    x_title: str,
    y_title: str,
    *,
    title: str = "",
    marks: Mapping[str, float],
    **x_axis: Any,
) -> go.Figure:
    """Both panels share their axes and legend. `marks` are the paper's figures, drawn as upright lines."""
    figure = chart(title).set_subplots(1, 2, shared_yaxes=True, horizontal_spacing=0.04)
    named = set()
    for curve in curves:
        if not len(curve.values):
            continue
        add_cdf(
            figure,
            curve.values,
            curve.name,
            line_color=theme.SERIES[curve.colour],
            line_dash=_DASHES[curve.dash],
            legendgroup=curve.name,
            showlegend=curve.name not in named,
            row=1,
            col=1 + list(METHOD_NAMES).index(curve.method),
        )
        named.add(curve.name)
    for column, heading in enumerate(METHOD_NAMES.values(), 1):
        place: dict[str, Any] = {"showarrow": False, "yref": "y domain", "row": 1, "col": column}
        figure.add_annotation(text=f"<b>{heading}</b>", xref="x domain", x=0.5, y=1, yanchor="bottom", **place)
        for level, (label, value) in enumerate(marks.items()):
            figure.add_vline(value, line={"color": theme.MUTED, "width": 1}, row=1, col=column)
            x = np.log10(value) if x_axis.get("type") == "log" else value  # as Plotly places annotations
            style = {"font": {"size": 11, "color": theme.MUTED}, "bgcolor": "rgba(255, 255, 255, 0.85)"}
            figure.add_annotation(text=label, x=x, y=0.06 + 0.09 * level, xanchor="left", **style, **place)
    figure.update_xaxes(title_text=x_title, **x_axis).update_xaxes(matches="x", col=2)
    figure.update_yaxes(range=[0, 102]).update_yaxes(title_text=y_title, col=1)
    return figure.update_layout(margin_t=44 if title else 24, legend_tracegroupgap=0)
