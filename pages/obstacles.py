"""`/obstacles`: the stacks that each method finds."""

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from docking.pipeline.keys import is_traced
from docking.projects.store import Project
from docking.views.components import (
    button,
    buttons,
    downloads,
    folded,
    labelled,
    message_line,
    page,
    section,
    tile_row,
)
from docking.views.figures import graph
from docking.views.forms import settings_form
from docking.views.obstacles.maps import BACKGROUNDS

_HINT = (
    "The paper boxes the peaks of attenuation, which are the shadows behind the stacks. The inversion fits stacks to "
    "every measured ray. Ground that no ray has crossed is unknown, not empty."
)


_TERMINAL_HINT = (
    "These are the stacks that the rays are traced among. An inventory lists them. With none, their tiers are inferred "
    "from the survey, and the plan weighs several plausible yards."
)


def layout(project: Project) -> Component:
    settings = project.scenario.settings
    backgrounds = [{"value": value, "label": label} for value, label in BACKGROUNDS.items()]
    layers = [{"value": "unseen", "label": "Ground that no ray has seen"}, {"value": "truth", "label": "True stacks"}]
    searching = [
        section(
            "Show",
            labelled("Background", dbc.Select(backgrounds, "evidence", id="obstacles-background", size="sm")),
            dbc.Checklist(layers, ["unseen", "truth"], id="obstacles-layers", switch=True),
        ),
        section(
            "Inversion",
            settings_form(settings, "inversion"),
            buttons(button("Use these as my layout", "obstacles-adopt", "box-arrow-in-down")),
            message_line("obstacles-adopt-message"),
        ),
        section(
            "The paper's method",
            settings_form(settings, "peaks"),
            buttons(button("Tune h and radius", "obstacles-tune", "sliders")),
            message_line("obstacles-tune-message"),
            html.Div(id="obstacles-tuning"),
        ),
    ]
    terminal = bool(project.scenario.blocks) and is_traced(project.scenario)
    side = [
        html.Div(id="obstacles-notes"),
        section("Method", settings_form(settings, "method")),
        html.Div(searching, id="obstacles-searching", hidden=terminal),
        section(
            "Download",
            downloads({"obstacles.geojson": "GeoJSON", "obstacles.csv": "CSV", "results.gpkg": "GeoPackage"}),
        ),
    ]
    maps = (
        graph("obstacles-paper", "The paper's cuboids, or a terminal's tiers"),
        graph("obstacles-found", "Inferred stacks"),
    )
    main = [
        tile_row("obstacles-tiles"),
        html.Div(maps, id="obstacles-maps", className="figure-row fill"),
        html.Div(section("Scores", html.Div(id="obstacles-scores")), id="obstacles-scored", hidden=terminal),
        graph("obstacles-3d", "The stacks in 3D"),
        section("The stacks that the plan goes by", folded("List", html.Div(id="obstacles-list"))),
    ]
    return page("Obstacles", _TERMINAL_HINT if terminal else _HINT, side, main)
