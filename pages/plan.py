"""`/plan`: where to send the vehicles, and what that brings."""

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.model.settings import GROUPS
from docking.projects.store import Project
from docking.views.components import (
    aria,
    button,
    downloads,
    explained,
    labelled,
    message_line,
    page,
    row,
    section,
    tile_row,
)
from docking.views.figures import graph
from docking.views.forms import settings_form
from docking.views.plan.map import BACKGROUNDS

_HINT = (
    "Each MIAB goes where the team gains most. The heat map shows what the team would get with the MIAB on each "
    "spot. Click the ground to try a spot, or a link for its profile and budget. Every rate is downlink."
)
_FIRST = ("miabs", "movement", "objective", "solver")
_FRAME_MS = 900


def layout(project: Project) -> Component:
    settings = project.scenario.settings
    given = html.P("The UEs are given on the Site page, so the random walk is not used.")
    spot = dbc.Input(id="plan-spot", value="", placeholder="Or click the map", debounce=True, size="sm")
    side = [
        html.Div(id="plan-notes"),
        section(
            "Look closer",
            html.Div(
                labelled("MIAB to move", dbc.Select(value="0", id="plan-miab", size="sm")), id="plan-which", hidden=True
            ),
            row(
                labelled("Try a spot: x, y (m)", spot),
                labelled("Link", dbc.Select(value="", id="plan-link", placeholder="Or click one", size="sm")),
            ),
        ),
        section("Vehicles", settings_form(settings, *_FIRST, *(key for key in GROUPS["plan"] if key not in _FIRST))),
        section("UEs", given if project.scenario.users else settings_form(settings, "walk")),
        section(
            "Download",
            downloads(
                {
                    "placements.geojson": "GeoJSON",
                    "placements.csv": "CSV",
                    "placements.kml": "KML",
                    "results.gpkg": "GeoPackage",
                }
            ),
        ),
    ]
    main = [
        tile_row("plan-tiles"),
        row(
            html.Div([graph("plan-map", "The plan on the map"), _player()], className="plan-stage"), _panel(), fill=True
        ),
        row(graph("plan-ues", "Capacity per UE", "chart"), graph("plan-timeline", "Capacity per snapshot", "chart")),
        section("Each UE, and what limits it", html.Div(id="plan-table")),
        row(
            graph("plan-convergence", "Convergence", "chart"),
            section("What each MIAB adds", html.Div(id="plan-counts")),
        ),
        _coverage(),
        section("All snapshots", html.Div(id="plan-schedule")),
    ]
    return page("Plan", _HINT, side, main)


def _player() -> Component:
    backgrounds = [{"value": value, "label": label} for value, label in BACKGROUNDS.items()]
    slider = dcc.Slider(0, 1, 1, value=0, marks=None, id="plan-snapshot", allow_direct_input=False, disabled=True)
    return html.Div(
        [
            button("Play", "plan-play", disabled=True),
            html.Div(slider, className="plan-slider", role="group", **aria(label="Snapshot")),
            html.Span(id="plan-now"),
            dbc.RadioItems(backgrounds, "sinr", id="plan-background"),
            dcc.Interval(id="plan-clock", interval=_FRAME_MS, disabled=True),
            dcc.Store(id="plan-drawn"),
        ],
        className="plan-player",
    )


def _panel() -> Component:
    closer = [
        html.Div([html.H2(id="plan-closer-title"), button("Close", "plan-close")], className="plan-heading"),
        html.Div(graph("plan-profile", "Side profile of the link", "chart"), id="plan-profile-frame", hidden=True),
        html.Div(id="plan-closer"),
    ]
    return html.Section(
        [
            html.Div(closer, id="plan-closer-frame", hidden=True),
            html.H2("Where to send the truck"),
            html.Div(id="plan-advice"),
            html.H2("Runners-up"),
            html.Div(id="plan-runners"),
            html.Div(id="plan-change"),
        ],
        className="block plan-panel",
        tabIndex=0,
        **aria(label="Advice"),
    )


def _coverage() -> Component:
    metrics = [{"value": "rsrp", "label": "RSRP (dBm)"}, {"value": "sinr", "label": "SINR (dB)"}]
    controls = [
        labelled("Covered means", dbc.Select(metrics, "rsrp", id="plan-metric", size="sm")),
        labelled("At least", dbc.Input(id="plan-threshold", value="-105", debounce=True, size="sm")),
        html.Div([message_line("plan-threshold-message"), html.P(id="plan-covered")]),
    ]
    maps = (
        graph("plan-before", "Coverage without a MIAB", "chart"),
        graph("plan-after", "Coverage with the plan", "chart"),
    )
    title = html.H2(explained("Coverage and best server, before and after the MIAB"))
    return html.Section(
        [title, html.Div(controls, className="plan-controls"), row(*maps)], className="block plan-coverage"
    )
