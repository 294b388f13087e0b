"""Views of the field check."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import Any

import dash_bootstrap_components as dbc
import numpy as np
import plotly.graph_objects as go
from dash import html
from dash.development.base_component import Component

from docking.comparison.throughput import Checked
from docking.model.throughput import ThroughputTest
from docking.views import theme
from docking.views.components import button, section, table, tile, tile_row
from docking.views.figures import chart, framed
from docking.views.wording import counted, for_the_page, plain

_LABELS = ("Tests compared", "Measured over predicted", "Inside the predicted range")
_GAINS = {"down": "Relay's gain, downlink", "up": "Relay's gain, uplink"}
_SIDES = {"Without the relay": (False, theme.MUTED, "circle"), "With the relay": (True, theme.VERMILION, "diamond")}
_NONE_YET = "Upload throughput measured with and without the relay."


def check_results(checked: Sequence[Checked]) -> list[Component]:
    """Tiles and the chart once any test has a prediction, and the table, which says why one has none."""
    listed = [section("Against the prediction", check_table(checked))] if checked else []
    if not any(one.predicted for one in checked):
        return listed
    figure = framed(check_figure(checked), "Measured against predicted throughput", "chart", id="check-figure")
    return [tile_row("check-tiles", check_tiles(checked)), figure, *listed]


def check_tiles(checked: Sequence[Checked]) -> list[Component]:
    pairs = [(one.test, one.predicted.mbps) for one in checked if one.predicted]
    ratios = [test.mbps / predicted for test, predicted in pairs if predicted > 0]
    ranged = [one.within_range for one in checked if one.within_range is not None]
    ratio = f"{median(ratios):.2f}" if ratios else "–"
    inside = tile(_LABELS[2], f"{sum(ranged)} of {len(ranged)}", "8 in 10 should be, if the ranges are right")
    return [
        tile(_LABELS[0], f"{len(pairs)} of {len(checked)}", "For one device with the cell to itself"),
        tile(_LABELS[1], ratio, "The median; 1 is a perfect match"),
        inside if ranged else tile(_LABELS[2], note="These settings give no ranges"),
        *(_gain_tile(pairs, direction) for direction in _GAINS),
    ]


def _gain_tile(pairs: Sequence[tuple[ThroughputTest, float]], direction: str) -> Component:
    """Over the places that were tested with the relay and without, in this direction. Repeats are averaged first."""
    places = defaultdict[object, tuple[list, list]](lambda: ([], []))
    for test, predicted in pairs:
        if test.direction == direction:
            places[test.xy_m, test.height_m][test.with_miab].append((test.mbps, predicted))
    gains = [np.mean(on, axis=0) - np.mean(off, axis=0) for off, on in places.values() if off and on]
    if not gains:
        return tile(_GAINS[direction], note="Needs a place tested with and without it")
    measured, predicted = np.mean(gains, axis=0)
    note = f"Measured at {counted(len(gains), 'place')}; predicted {predicted:+.1f}"
    return tile(_GAINS[direction], f"{measured:+.1f} Mbit/s", note)


def check_figure(checked: Sequence[Checked]) -> go.Figure:
    """A point for each test, so that it reads at any number of them. The table has their names."""
    figure = chart("Measured against predicted, with the 10 to 90 % range", "Predicted (Mbit/s)", "Measured (Mbit/s)")
    pairs = [(one.test, one.predicted) for one in checked if one.predicted]
    for name, (with_miab, colour, symbol) in _SIDES.items():
        if own := [(test, rate) for test, rate in pairs if test.with_miab == with_miab]:
            mbps = np.array([rate.mbps for _, rate in own])
            low, high = np.array([rate.range_mbps or (rate.mbps, rate.mbps) for _, rate in own]).T
            figure.add_scatter(
                x=mbps.tolist(),
                y=[test.mbps for test, _ in own],
                text=[plain(_name(test)) for test, _ in own],
                name=name,
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 9},
                error_x={"array": (high - mbps).tolist(), "arrayminus": (mbps - low).tolist(), "thickness": 1},
                hovertemplate="%{text}: %{y:.1f} Mbit/s, predicted %{x:.1f}",
            )
    ends = [0, max((max(test.mbps, rate.mbps) for test, rate in pairs), default=1)]
    line = {"color": theme.MUTED, "dash": "dot", "width": 1}
    return figure.add_scatter(x=ends, y=ends, name="A perfect match", mode="lines", line=line, hoverinfo="skip")


def _name(test: ThroughputTest) -> str:
    return test.name + ", up" * (test.direction == "up")


def check_table(checked: Sequence[Checked]) -> Any:
    def cells(one: Checked) -> list[str]:
        rate = one.predicted
        spread = f"{rate.range_mbps[0]:.0f} to {rate.range_mbps[1]:.0f}" if rate and rate.range_mbps else "–"
        used = "yes" if one.test.with_miab else "no"
        return [_name(one.test), used, f"{one.test.mbps:.1f}", f"{rate.mbps:.1f}" if rate else "–", spread, _note(one)]

    header = ["Test", "Relay", "Measured (Mbit/s)", "Predicted (Mbit/s)", "10 to 90 % range", "Note"]
    return table(header, [cells(one) for one in checked])


def position_text(xy_m: tuple[float, float] | None) -> str:
    return f"{xy_m[0]:.1f}, {xy_m[1]:.1f}" if xy_m else ""


def editor_table(tests: Sequence[ThroughputTest]) -> Any:
    def cells(row: int, test: ThroughputTest) -> list[Any]:
        def control(field: str, label: str, kind: Any, value: object, **options: Any) -> Component:
            entry = kind(id={"type": "check-cell", "row": row, "field": field}, value=value, **options)
            return html.Label([html.Span(f"{label} of {test.name}", className="visually-hidden"), entry])

        def position(field: str, label: str, empty: str) -> Component:
            text = position_text(getattr(test, field))
            return control(field, label, dbc.Input, text, debounce=True, size="sm", placeholder=empty)

        return [
            test.name,
            f"{test.mbps:.1f}",
            control("direction", "Direction", dbc.Select, test.direction, options=["down", "up"], size="sm"),
            position("xy_m", "Position", "Needed"),
            control("with_miab", "Relay on", dbc.Checkbox, test.with_miab),
            position("miab_xy_m", "Relay position", "As planned"),
            button("Remove", {"type": "check-remove", "row": row, "of": len(tests)}, "trash"),
        ]

    header = ["Test", "Mbit/s", "Direction", "Position", "Relay on", "Relay position", "Action"]
    return table(header, [cells(row, test) for row, test in enumerate(tests)]) if tests else html.P(_NONE_YET)


def _note(checked: Checked) -> str:
    return " ".join(map(for_the_page, checked.notes))
