"""The controls of an upload. A page holds an `upload_control` for each kind, and the app one `upload_dialog`."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.ingest.columns.vocabulary import Kind
from docking.views.components import aria, button, message_line
from docking.views.figures import graph
from docking.views.upload.drop import drop_dialog
from docking.views.upload.questions import (
    AUTOMATIC,
    FILTER_LABELS,
    INVENTORY_HELP,
    ORDERS,
    QUESTIONS,
    ROLE_LABELS,
    answer_options,
    beside,
)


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
    """With the dialog for files that are dropped anywhere on the window."""
    crs = dbc.Input(id="upload-crs", size="sm", debounce=True, placeholder="such as EPSG:32651")
    layers = dbc.Checklist(id="upload-layers", options=[])
    controls = [
        html.Fieldset([html.Legend("Layers to read"), layers], id="upload-layers-row", className="mb-2"),
        _inventory_questions(),
        html.Div([_role(role, label) for role, label in ROLE_LABELS.items()]),
        html.P(id="upload-also-read", className="drop-remark mb-1"),
        beside("CRS of x, y", crs),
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
    modal = dbc.Modal(parts, id="upload-dialog", className="upload", **options)
    return html.Div([dcc.Store("upload-draft"), modal, drop_dialog()])


def _inventory_questions() -> Component:
    order = dbc.Select(ORDERS, AUTOMATIC, id="upload-order", size="sm")
    date = dbc.Input(id="upload-date", size="sm", type="date")
    pattern = dbc.Input(id="upload-pattern", size="sm", debounce=True, placeholder="Automatic")
    questions = [
        beside("Date", date, title=INVENTORY_HELP["date"]),
        beside("Order", order, title=INVENTORY_HELP["order"]),
        beside("Pattern", pattern, title=INVENTORY_HELP["pattern"]),
        message_line("upload-inventory-message"),
        html.Hr(),
    ]
    return html.Div(questions, id="upload-inventory", hidden=True)


def _role(role: str, label: str) -> Component:
    select = dbc.Select(id={"type": "upload-role", "role": role}, size="sm")
    return beside(label, select, id={"type": "upload-role-row", "role": role})


def _question(key: str, label: str, answers: dict[str, str]) -> Component:
    select = dbc.Select(id={"type": "upload-question", "key": key}, options=answer_options(answers), size="sm")
    return beside(label, select, id={"type": "upload-question-row", "key": key})


def _filter(key: str, label: str) -> Component:
    ticks = dbc.Checklist(id={"type": "upload-filter", "key": key}, options=[], inline=True)
    return html.Fieldset([html.Legend(label), ticks], id={"type": "upload-filter-row", "key": key})
