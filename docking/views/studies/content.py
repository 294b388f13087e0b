"""What the studies' page and report share: sections, distributions, and the table of survey densities."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import plotly.graph_objects as go
from dash.development.base_component import Component

from docking.model.base import Floats
from docking.studies.design import METHODS, PDFS, Cell
from docking.studies.results import StudyResults, densities, least_density
from docking.views import theme
from docking.views.components import table
from docking.views.figures import add_cdf, chart
from docking.views.wording import counted

METHOD_NAMES = {"paper": "As published", "auto": "Our default"}
PDF_NAMES = {"gaussian": "Gaussian", "uniform": "Uniform", "exponential": "Exponential"}
METRIC_NAMES = {"sinr": "SINR", "attenuation": "Attenuation"}
SOLVER_NAMES = {"ga": "GA0", "ga-fast": "GA1", "auto": "Our default"}
_DASHES = ("solid", "dash", "dot")
QUESTION = "How dense must my survey be?"
MEANING = (
    "The lowest share tried at which, in the median run, 90 % of the unvisited free pixels are within the error. "
    "The ports are simulated with the radio model that our default assumes, so a real port needs more."
)
_USUAL_ERRORS_DB = (1.0, 2.0, 3.0, 5.0, 8.0, 10.0)


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    figures: Sequence[go.Figure]
    table: Component


def share_name(share: Cell) -> str:
    return f"{100 * float(share or 0):g} %"


def middle(values: Floats, unit: str, digits: int = 1) -> str:
    """The median, with its unit."""
    return f"{np.median(values):,.{digits}f} {unit}" if len(values) else "n/a"


def with_range(values: Floats, unit: str, digits: int = 1) -> str:
    """The median, then the lowest and highest value where there is more than one."""
    if len(values) < 2:
        return middle(values, unit, digits)
    return f"{middle(values, unit, digits)} ({values.min():,.{digits}f}–{values.max():,.{digits}f})"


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


def density_table(results: StudyResults, metric: str, error_db: float) -> Component:
    """For one error, by the spread of the points."""
    rows = [[PDF_NAMES[pdf], *_answers(results, metric, error_db, pdf)] for pdf in PDFS]
    return table(["Spread of the points", *METHOD_NAMES.values()], rows)


def density_sections(results: StudyResults) -> Iterator[Section]:
    """For the usual errors, where nobody can type one."""
    for metric, name in METRIC_NAMES.items():
        rows = [
            [f"{error_db:g} dB", PDF_NAMES[pdf], *_answers(results, metric, error_db, pdf)]
            for error_db, pdf in product(_USUAL_ERRORS_DB, PDFS)
        ]
        yield Section(f"{QUESTION} {name}", MEANING, [], table(["Error", "Spread", *METHOD_NAMES.values()], rows))


def _answers(results: StudyResults, metric: str, error_db: float, pdf: str) -> Sequence[str]:
    answers = []
    for method in METHODS:
        tried = densities(results, metric, error_db, method=method, pdf=pdf)
        if enough := least_density(tried, error_db):
            answers.append(
                f"{share_name(enough.share)}{' or less' if enough is tried[0] else ''}: {enough.points:,} points, "
                f"{enough.points_per_km2:,.0f} per km² (met in {enough.runs_within} of {counted(enough.runs, 'run')})"
            )
        elif tried:
            answers.append(f"More than {share_name(tried[-1].share)}, which gives {tried[-1].p90_db:.1f} dB")
        else:
            answers.append("n/a")
    return answers
