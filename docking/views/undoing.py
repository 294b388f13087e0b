"""The note that offers to undo a removal."""

from dash import dcc, html
from dash.development.base_component import Component

from docking.views.components import aria, button, message_line


def undo_note() -> Component:
    parts = [
        html.Span(id="undo-text", role="status"),
        button("Undo", "undo-button", "arrow-counterclockwise"),
        html.Button(id="undo-close", className="btn-close", **aria(label="Keep the change")),
        message_line("undo-message"),
        dcc.Store("undo-offered"),
    ]
    return html.Aside(parts, id="undo-note", hidden=True, **aria(label="Last removal"))
