"""`/today`: the day's briefing, beside the days on the map."""

from dash import dcc, html
from dash.development.base_component import Component

from docking.export.folder import BRIEFING
from docking.projects.store import Project
from docking.views.components import button, buttons, message_line, step_panel
from docking.views.days import keeps_days

_HINT = (
    "Each day is forecast from earlier days' logs alone, and scored when the fleet's routers have logged it. A day in "
    "the strip under the map only changes what the map shows. The maps follow a fault until it ends, also one that "
    "you accept as the new normal; they ignore one that you dismiss."
)


def layout(project: Project) -> Component:
    download = button("Download the briefing", {"type": "export", "name": BRIEFING}, "download")
    return step_panel(
        "Today",
        _HINT,
        buttons(download) if keeps_days(project.scenario) else None,
        message_line("today-message"),
        html.Div(id="today-answer"),
        dcc.Store(id="today-shown"),
    )
