"""Views of the field check."""

from collections.abc import Sequence
from statistics import fmean, median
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
from docking.views.wording import for_the_page, plain

_LABELS = ("Tests compared", "Measured over predicted", "Inside the predicted range")
_GAINS = {"down": "Relay's gain, downlink", "up": "Relay's gain, uplink"}
_NONE_YET = "Upload throughput measured with and without the relay."


def check_tiles(checked: Sequence[Checked]) -> list[Component]:
    pairs = [(one.test, one.predicted.mbps) for one in checked if one.predicted]
    if not pairs:
        return [
            tile(label, note=_note(checked[0]) if checked else "No tests yet") for label in (*_LABELS, *_GAINS.values())
        ]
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
    """Over the places that were tested with the relay and without, in this direction."""
    label = _GAINS[direction]
    own = [(test, predicted) for test, predicted in pairs if test.direction == direction]
    without = {test.xy_m: (test.mbps, predicted) for test, predicted in own if not test.with_miab}
    gains = [
        (test.mbps - without[test.xy_m][0], predicted - without[test.xy_m][1])
        for test, predicted in own
        if test.with_miab and test.xy_m in without
    ]
    if not gains:
        return tile(label, note="Needs a place tested with and without it")
    measured, predicted = map(fmean, zip(*gains, strict=True))
    return tile(label, f"{measured:+.1f} Mbit/s", f"Mean of {len(gains)} measured; predicted {predicted:+.1f}")


def check_figure(checked: Sequence[Checked]) -> go.Figure:
    shown = sorted(
        ((one.test, one.predicted) for one in checked if one.predicted), key=lambda one: (one[0].name, one[0].with_miab)
    )
    if not shown:
        return message_figure(_note(checked[0]) if checked else _NONE_YET)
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
        f"{plain(test.name[:30])}{', up' * (test.direction == 'up')}<br>{'with' if test.with_miab else 'without'} relay"
        for test, _ in shown
    ]
    return figure.update_xaxes(tickvals=places, ticktext=labels)


def check_table(checked: Sequence[Checked]) -> Any:
    def cells(one: Checked) -> list[str]:
        rate = one.predicted
        spread = f"{rate.range_mbps[0]:.0f} to {rate.range_mbps[1]:.0f}" if rate and rate.range_mbps else "–"
        used = "yes" if one.test.with_miab else "no"
        name = one.test.name + ", up" * (one.test.direction == "up")
        return [name, used, f"{one.test.mbps:.1f}", f"{rate.mbps:.1f}" if rate else "–", spread, _note(one)]

    header = ["Test", "Relay", "Measured (Mbit/s)", "Predicted (Mbit/s)", "10 to 90 % range", "Note"]
    return table(header, [cells(one) for one in checked]) if checked else html.P("Nothing yet.")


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
            button("Remove", {"type": "check-remove", "row": row}, "trash"),
        ]

    header = ["Test", "Mbit/s", "Direction", "Position", "Relay on", "Relay position", "Action"]
    return table(header, [cells(row, test) for row, test in enumerate(tests)]) if tests else html.P(_NONE_YET)


def _note(checked: Checked) -> str:
    return " ".join(map(for_the_page, checked.notes))
