"""`/inventory`: drop in the day's containers, plan on them, and see what changed."""

from dash import dcc, html
from dash.development.base_component import Component

from docking.projects.store import Project
from docking.views.components import button, buttons, message_line, section, step_panel, tile_row
from docking.views.folds import folds
from docking.views.upload.dialog import upload_control

_HINT = (
    "Survey once. Then, each morning, drop in the list of containers from the terminal's system and plan on it. "
    "The survey's calibration is kept."
)


def layout(project: Project) -> Component:
    today = [
        html.Div(upload_control("inventory", "Drop today's inventory, or choose it"), className="drop-zone"),
        buttons(
            button("Plan on it", "inventory-plan", "play-fill", primary=True, disabled=True),
            html.Div(button("Plan the earlier day too", "inventory-earlier"), id="inventory-earlier-box", hidden=True),
        ),
        message_line("inventory-run-message"),
    ]
    return step_panel(
        "Inventory",
        _HINT,
        message_line("inventory-problem"),
        html.Div(id="inventory-notes"),
        html.Div(upload_control("blocks", "Upload blocks"), id="inventory-blocks", hidden=True),
        html.Div(today, id="inventory-today", hidden=not project.scenario.blocks),
        tile_row("inventory-tiles"),
        section("What changed", html.Div(id="inventory-change")),
        section(
            "Inventories",
            message_line("inventory-list-message"),
            html.Div(id="inventory-list"),
        ),
        folds(project.scenario, "days"),
        dcc.Store(id="inventory-shown"),
    )
