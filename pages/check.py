"""`/check`: throughput measured in the field against the prediction."""

from dash import dcc, html
from dash.development.base_component import Component

from docking.projects.store import Project
from docking.views.check import editor_table
from docking.views.components import button, buttons, message_line, page, paragraph, section, working

_HINT = (
    "Measure one device's uplink or downlink at a few places with the relay (MIAB) off and on, and upload them. "
    "The prediction is the plan's own, for a device with one MIMO layer that has its cell, or the relay, to itself."
)
_FORMATS = (
    "A table with a position, mbps, and miab as 1 or 0; miab_x and miab_y, or miab_latitude and miab_longitude, say "
    "where the relay stood; direction is down or up, and height the device's. Or the output of iperf3 --json, one file "
    "a test: uplink, or downlink with --reverse."
)


def layout(project: Project) -> Component:
    upload = dcc.Upload(
        button("Upload tests", "check-upload-button", "upload", primary=True), id="check-upload", multiple=True
    )
    side = [
        html.Div(id="check-basis"),
        section(
            "Throughput tests",
            paragraph(_FORMATS),
            buttons(upload, button("Template", "check-template", "download")),
            message_line("check-upload-message"),
            html.Div(id="check-warnings"),
        ),
    ]
    main = [
        html.Div(working("Predicting the tests…"), id="check-working"),
        html.Div(id="check-results"),
        section(
            "Your tests",
            html.P("Type a position as east, north in metres, or as latitude, longitude."),
            message_line("check-edit-message"),
            html.Div(editor_table(project.throughput), id="check-editor"),
        ),
    ]
    return page("Field check", _HINT, side, main)
