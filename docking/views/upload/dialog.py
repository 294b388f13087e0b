"""The ways in for files: a button for each kind, a button for any, and the one dialog that they and a drop open."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.ingest.columns.vocabulary import Kind
from docking.ingest.limits import MAX_BYTES, MAX_FILES
from docking.views.components import aria, button, message_line
from docking.views.upload.questions import beside


def upload_control(kind: Kind, label: str) -> Component:
    """A button that also takes dropped files, and the kind's template."""
    choose = button(label, {"type": "upload-choose", "kind": kind}, "upload", title="Choose files, or drop them here")
    template = html.Button(
        "Template",
        id={"type": "upload-template", "kind": kind},
        className="btn btn-link btn-sm",
        **aria(label=f"Template for {kind}"),
    )
    upload = dcc.Upload(choose, id={"type": "upload", "kind": kind}, multiple=True, className_active="dropping")
    return html.Div([upload, template], className="upload-row")


def upload_dialog() -> Component:
    limits: dict[str, Any] = {"data-most-files": MAX_FILES, "data-most-bytes": MAX_BYTES}
    origin = dbc.Input(id="drop-origin", size="sm", debounce=True, placeholder="such as 51.9563, 4.0358")
    body = [
        html.Ul(id="drop-files", className="drop-files"),
        beside("Latitude and longitude of x = y = 0", origin, id="drop-origin-row", hidden=True),
        html.Div(id="drop-notes"),
    ]
    target = [
        dbc.RadioItems(id="drop-into", options=[], inline=True),
        beside("Name", dbc.Input(id="drop-name", size="sm", maxLength=100), id="drop-name-row"),
    ]
    footer = [
        html.Div(id="drop-effect", role="status"),
        message_line("drop-message"),
        html.Div(target, className="drop-target"),
        choose_files("Add files"),
        button("Cancel", "drop-cancel"),
        button("Plan", "drop-confirm", primary=True),
    ]
    title = dbc.ModalHeader(html.H2(id="drop-title"), close_button=False)
    parts = [title, dbc.ModalBody(body), dbc.ModalFooter(footer)]
    options: dict[str, Any] = {"fade": False, "backdrop": "static", "keyboard": False, "labelledby": "drop-title"}
    return html.Div(
        [
            dcc.Store("drop-arrived"),
            dcc.Store("drop"),
            html.Div(html.Span("Drop the files anywhere: Docking sorts them"), id="drop-veil", **limits),
            html.Div(html.Span("Reading the files…"), id="drop-busy", role="status", hidden=True),
            dbc.Modal(parts, id="drop-dialog", className="drop", scrollable=True, size="xl", **options),
        ]
    )


def choose_files(label: str, *, primary: bool = False) -> Component:
    """A button that does what a drop does, on any page. assets/drop.mjs listens for it."""
    symbol = html.I(className="bi bi-upload me-1", **aria(hidden="true"))
    look = "btn-primary" if primary else "btn-outline-secondary"
    return html.Button([symbol, label], type="button", className=f"btn btn-sm {look} choose-files")
