"""The controls of an upload. A page holds an `upload_control` for each kind, and the app one `upload_dialog`."""

from itertools import permutations
from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.files.columns.vocabulary import Kind
from docking.views.components import aria, button, explained, message_line
from docking.views.figures import graph

ROLE_LABELS = {
    "latitude": "Latitude",
    "longitude": "Longitude",
    "x": "x (east)",
    "y": "y (north)",
    "slot": "Position",
    "block": "Block",
    "bay": "Bay",
    "row": "Row",
    "tier": "Tier",
    "iso": "ISO code or size",
    "bays": "Bays",
    "rows": "Rows",
    "bay_pitch_m": "Bay pitch",
    "row_pitch_m": "Row pitch",
    "rsrp": "RSRP",
    "cell": "Cell",
    "sinr": "SINR",
    "ue": "UE",
    "length": "Length",
    "width": "Width",
    "angle_deg": "Angle",
    "height": "Height",
    "tiers": "Tiers",
    "name": "Name",
    "power_dbm": "Power",
    "gain_dbi": "Gain",
    "frequency_mhz": "Frequency",
    "bandwidth_mhz": "Bandwidth",
    "azimuth_deg": "Azimuth",
    "downtilt_deg": "Downtilt",
    "beamwidth_deg": "Beamwidth",
    "vertical_beamwidth_deg": "Vertical beamwidth",
    "pattern": "Pattern file",
    "enabled": "Switched on",
    "snapshot": "Snapshot",
    "team": "Team",
    "device_type": "Device type",
    "needs_down_mbps": "Needs down",
    "needs_up_mbps": "Needs up",
    "work_area": "Work area",
    "devices": "Devices in it",
    "time": "Date",
    "technology": "Technology",
    "accuracy": "GPS accuracy",
}
FILTER_LABELS = {
    "days": "Days to keep",
    "technologies": "Technologies to keep",
    "cells": "Cells to keep",
}
QUESTIONS = {
    "size_unit": ("Sizes are in", {"auto": "Not said", "m": "Metres", "crs": "The CRS's unit"}),
    "north": ("Angles from", {"auto": "Not said", "true": "True north", "grid": "Grid north"}),
    "drawing_unit": (
        "Drawing's unit",
        {"auto": "Automatic", "mm": "Millimetres", "cm": "Centimetres", "m": "Metres", "in": "Inches", "ft": "Feet"},
    ),
}
"""The options of reading that have a few fixed answers: each one's label, and those answers."""
AUTOMATIC, NO_COLUMN = "auto", "none"


def upload_control(kind: Kind, label: str) -> Component:
    """A button that also takes dropped files, the kind's template, and the line for a refusal."""
    choose = button(label, {"type": "upload-choose", "kind": kind}, "upload", title="Choose files, or drop them here")
    template = html.Button(
        "Template",
        id={"type": "upload-template", "kind": kind},
        className="btn btn-link btn-sm",
        **aria(label=f"Template for {kind}"),
    )
    upload = dcc.Upload(choose, id={"type": "upload", "kind": kind}, multiple=True, className_active="dropping")
    return html.Div(
        [html.Div([upload, template], className="upload-row"), message_line({"type": "upload-message", "kind": kind})]
    )


def upload_dialog() -> Component:
    crs = dbc.Input(id="upload-crs", size="sm", debounce=True, placeholder="such as EPSG:32651")
    layers = dbc.Checklist(id="upload-layers", options=[])
    controls = [
        html.Fieldset([html.Legend("Layers to read"), layers], id="upload-layers-row", className="mb-2"),
        _inventory_questions(),
        html.Div([_role(role, label) for role, label in ROLE_LABELS.items()]),
        _beside("CRS of x, y", crs),
        *(_question(key, *question) for key, question in QUESTIONS.items()),
        *(_filter(key, label) for key, label in FILTER_LABELS.items()),
    ]
    results = [
        html.Div(id="upload-problem", role="alert"),
        html.Div(id="upload-facts"),
        graph("upload-map", "What the files hold", "chart"),
        html.Div(id="upload-warnings"),
    ]
    scrolls: dict[str, Any] = {"role": "group", "tabIndex": 0}
    body = [
        html.Div(controls, className="upload-controls", **scrolls, **aria(label="Columns and filters")),
        html.Div(results, className="upload-results", **scrolls, **aria(label="Preview")),
    ]
    footer = [
        message_line("upload-message"),
        html.Span(id="upload-effect"),
        button("Cancel", "upload-cancel"),
        button("Start a new project with it", "upload-new"),
        button("Use in this project", "upload-confirm", "check-lg", primary=True),
    ]
    title = dbc.ModalHeader(html.H2(id="upload-title"), close_button=False)
    parts = [title, dbc.ModalBody(body), dbc.ModalFooter(footer)]
    options: dict[str, Any] = {"size": "xl", "fade": False, "backdrop": "static", "labelledby": "upload-title"}
    return html.Div([dcc.Store("upload-draft"), dbc.Modal(parts, id="upload-dialog", className="upload", **options)])


def _beside(label: str, control: Component, **options: Any) -> Component:
    return html.Label([html.Span(explained(label)), control], className="upload-choice", **options)


def _inventory_questions() -> Component:
    orders = [{"value": ",".join(order), "label": ", ".join(order)} for order in permutations(("bay", "row", "tier"))]
    order = dbc.Select(
        [{"value": AUTOMATIC, "label": "Whichever fits"}, *orders], AUTOMATIC, id="upload-order", size="sm"
    )
    date = dbc.Input(id="upload-date", size="sm", type="date")
    pattern = dbc.Input(id="upload-pattern", size="sm", debounce=True, placeholder="Automatic")
    questions = [
        _beside("Date", date, title="Empty takes it from the file's name or title, and else takes today."),
        _beside("Order", order, title="Of the three numbers in a position."),
        _beside("Pattern", pattern, title="For positions with no separators, such as {block}{bay:2}{row:1}{tier:2}."),
        message_line("upload-inventory-message"),
        html.Hr(),
    ]
    return html.Div(questions, id="upload-inventory", hidden=True)


def _role(role: str, label: str) -> Component:
    select = dbc.Select(id={"type": "upload-role", "role": role}, size="sm")
    return _beside(label, select, id={"type": "upload-role-row", "role": role})


def _question(key: str, label: str, answers: dict[str, str]) -> Component:
    options = [{"value": value, "label": text} for value, text in answers.items()]
    select = dbc.Select(id={"type": "upload-question", "key": key}, options=options, size="sm")
    return _beside(label, select, id={"type": "upload-question-row", "key": key})


def _filter(key: str, label: str) -> Component:
    ticks = dbc.Checklist(id={"type": "upload-filter", "key": key}, options=[], inline=True)
    return html.Fieldset([html.Legend(label), ticks], id={"type": "upload-filter-row", "key": key})


def role_options(headers: tuple[str, ...], automatic: str) -> list[dict[str, str]]:
    """`automatic` says what the reader takes when it is left to choose."""
    columns = [{"value": f"column:{header}", "label": header[:60]} for header in headers]
    return [{"value": AUTOMATIC, "label": automatic}, {"value": NO_COLUMN, "label": "No column"}, *columns]


def role_value(header: str | None) -> str:
    return AUTOMATIC if header is None else f"column:{header}" if header else NO_COLUMN


def header_of(value: str) -> str | None:
    """The reverse of `role_value`."""
    return None if value == AUTOMATIC else "" if value == NO_COLUMN else value.removeprefix("column:")
