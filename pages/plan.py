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
from docking.views.plan.coverage import METRICS
from docking.views.plan.map import BACKGROUNDS
from docking.views.shell import address

_HINT = (
    "Each MIAB goes where the team gains most. The heat map shows what the team would get with the MIAB on each "
    "spot. Click the ground to try a spot, or a link for its profile and budget."
)
_GOAL = ("objective", "confidence", "tdd_pattern", "association", "default_device")
_FIRST = ("miabs", "relay_channel", "movement", "solver")
_FRAME_MS = 900


def layout(project: Project) -> Component:
    scenario, settings = project.scenario, project.scenario.settings
    rest = (key for key in GROUPS["plan"] if key not in (*_GOAL, *_FIRST))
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
        section("What to plan for", settings_form(settings, *_GOAL, types=scenario.device_types)),
        section("Vehicles", settings_form(settings, *_FIRST, *rest)),
        section("UEs", given if scenario.users or scenario.work_areas else settings_form(settings, "walk")),
        section(
            "Download",
            downloads(
                {
                    "placements.geojson": "GeoJSON",
                    "placements.csv": "CSV",
                    "placements.kml": "KML",
                    "results.gpkg": "GeoPackage",
                    "remedies.csv": "Remedies",
                }
            ),
        ),
    ]
    main = [
        tile_row("plan-tiles"),
        row(
            html.Div([graph("plan-map", "The plan on the map"), _player()], className="plan-stage"), _panel(), fill=True
        ),
        section("Each UE, and what limits it", html.Div(id="plan-table")),
        html.Section(
            [html.H2("Other remedies"), html.Div(id="plan-remedies"), message_line("plan-remedy-message")],
            className="block",
            id="other-remedies",
        ),
        _coverage(project),
        row(graph("plan-ues", "Capacity per UE", "chart"), graph("plan-timeline", "Capacity per snapshot", "chart")),
        row(
            graph("plan-convergence", "Convergence", "chart"),
            section("What each MIAB adds", html.Div(id="plan-counts")),
        ),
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
            html.H2("Is a relay the right remedy?"),
            html.P([html.Span(id="plan-verdict"), " ", html.Button("See all", id="plan-see", className="as-link")]),
            html.Div(button("Rank the remedies", "plan-rank"), id="plan-rank-box", hidden=True),
            dcc.Store(id="plan-ranked"),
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


def _coverage(project: Project) -> Component:
    metrics = [{"value": value, "label": label} for value, label in METRICS.items()]
    change = dcc.Link("Change the requirement on Maps.", href=address("maps", project.id))
    controls = [
        labelled("Show", dbc.Select(metrics, "verdict", id="plan-metric", size="sm")),
        html.P([html.Span(id="plan-covered"), " ", change]),
    ]
    maps = (
        graph("plan-before", "Coverage without a MIAB", "chart"),
        graph("plan-after", "Coverage with the plan", "chart"),
    )
    title = html.H2(explained("The requirement, without and with the MIAB"))
    return html.Section(
        [title, html.Div(controls, className="plan-controls"), row(*maps)], className="block plan-coverage"
    )
