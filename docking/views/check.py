"""Views of the field check."""

from collections.abc import Sequence
from statistics import median
from typing import Any

import dash_bootstrap_components as dbc
import plotly.graph_objects as go
from dash import html
from dash.development.base_component import Component

from docking.comparison.throughput import Checked
from docking.model.throughput import ThroughputTest
from docking.views import theme
from docking.views.components import button, table, tile
from docking.views.figures import chart, message_figure
from docking.views.wording import plain

_LABELS = ("Tests compared", "Measured over predicted", "Inside the predicted range", "Gain from the MIAB")
_NONE_YET = "Upload throughput measured with and without the MIAB."


def check_tiles(checked: Sequence[Checked]) -> list[Component]:
    pairs = [(one.test, one.predicted.mbps) for one in checked if one.predicted]
    if not pairs:
        return [tile(label, note=checked[0].note if checked else "No tests yet") for label in _LABELS]
    ratios = [test.mbps / predicted for test, predicted in pairs if predicted > 0]
    ranged = [one.within_range for one in checked if one.within_range is not None]
    ratio = f"{median(ratios):.2f}" if ratios else "–"
    inside = tile(_LABELS[2], f"{sum(ranged)} of {len(ranged)}", "8 in 10 should be, if the ranges are right")
    return [
        tile(_LABELS[0], f"{len(pairs)} of {len(checked)}", "For one device with the cell to itself"),
        tile(_LABELS[1], ratio, "The median; 1 is a perfect match"),
        inside if ranged else tile(_LABELS[2], note="These settings give no ranges"),
        _gain_tile(pairs),
    ]


def _gain_tile(pairs: Sequence[tuple[ThroughputTest, float]]) -> Component:
    """Over the places that were tested both ways."""
    without = {(test.xy_m, test.direction): (test.mbps, predicted) for test, predicted in pairs if not test.with_miab}
    both = [
        (test.mbps, predicted, *without[test.xy_m, test.direction])
        for test, predicted in pairs
        if test.with_miab and (test.xy_m, test.direction) in without
    ]
    if not both:
        return tile(_LABELS[3], note="Needs a place tested both with and without it")
    measured = sum(row[0] - row[2] for row in both) / len(both)
    predicted = sum(row[1] - row[3] for row in both) / len(both)
    return tile(
        _LABELS[3], f"{measured:+.0f} Mbit/s", f"Measured mean of {len(both)}; predicted {predicted:+.0f} Mbit/s"
    )


def check_figure(checked: Sequence[Checked]) -> go.Figure:
    shown = sorted(
        ((one.test, one.predicted) for one in checked if one.predicted), key=lambda one: (one[0].name, one[0].with_miab)
    )
    if not shown:
        return message_figure(checked[0].note if checked else _NONE_YET)
    figure = chart("Measured against predicted, with the 10 to 90 % range", "", "Throughput (Mbit/s)")
    places = list(range(len(shown)))
    ranges = [predicted.range_mbps or (predicted.mbps, predicted.mbps) for _, predicted in shown]
    error = {
        "array": [high - predicted.mbps for (_, predicted), (_, high) in zip(shown, ranges, strict=True)],
        "arrayminus": [predicted.mbps - low for (_, predicted), (low, _) in zip(shown, ranges, strict=True)],
        "color": theme.INK,
    }
    hover = "%{y:.1f} Mbit/s"
    figure.add_bar(x=places, y=[test.mbps for test, _ in shown], name="Measured", hovertemplate=hover)
    figure.add_bar(x=places, y=[rate.mbps for _, rate in shown], name="Predicted", error_y=error, hovertemplate=hover)
    labels = [
        f"{plain(test.name[:30])}{', up' * (test.direction == 'up')}<br>{'with' if test.with_miab else 'without'} MIAB"
        for test, _ in shown
    ]
    return figure.update_xaxes(tickvals=places, ticktext=labels)


def check_table(checked: Sequence[Checked]) -> Any:
    def cells(one: Checked) -> list[str]:
        rate = one.predicted
        spread = f"{rate.range_mbps[0]:.0f} to {rate.range_mbps[1]:.0f}" if rate and rate.range_mbps else "–"
        used = "yes" if one.test.with_miab else "no"
        name = one.test.name + ", up" * (one.test.direction == "up")
        return [name, used, f"{one.test.mbps:.1f}", f"{rate.mbps:.1f}" if rate else "–", spread, one.note]

    header = ["Test", "MIAB", "Measured (Mbit/s)", "Predicted (Mbit/s)", "10 to 90 % range", "Note"]
    return table(header, [cells(one) for one in checked]) if checked else html.P("Nothing yet.")


def editor_table(tests: Sequence[ThroughputTest]) -> Any:
    def cells(row: int, test: ThroughputTest) -> list[Any]:
        def control(field: str, label: str, kind: Any, value: object, **options: Any) -> Component:
            entry = kind(id={"type": "check-cell", "row": row, "field": field}, value=value, **options)
            return html.Label([html.Span(f"{label} of {test.name}", className="visually-hidden"), entry])

        def position(field: str, label: str, empty: str) -> Component:
            xy_m = getattr(test, field)
            text = f"{xy_m[0]:.1f}, {xy_m[1]:.1f}" if xy_m else ""
            return control(field, label, dbc.Input, text, debounce=True, size="sm", placeholder=empty)

        return [
            test.name,
            f"{test.mbps:.1f}",
            control("direction", "Direction", dbc.Select, test.direction, options=["down", "up"], size="sm"),
            position("xy_m", "Position", "Needed"),
            control("with_miab", "MIAB on", dbc.Checkbox, test.with_miab),
            position("miab_xy_m", "MIAB position", "As planned"),
            button("Remove", {"type": "check-remove", "row": row}, "trash"),
        ]

    header = ["Test", "Mbit/s", "Direction", "Position", "MIAB on", "MIAB position", "Action"]
    return table(header, [cells(row, test) for row, test in enumerate(tests)]) if tests else html.P(_NONE_YET)
