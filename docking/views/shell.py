"""What surrounds every page: navigation, the "As published" switch, the run button and the status line."""

from dataclasses import dataclass
from typing import Literal
from urllib.parse import urlencode

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.model.settings import DECLARATIONS
from docking.pipeline.keys import STAGES
from docking.projects.store import Project
from docking.views.components import aria, button, explained
from docking.views.forms import setting_id

ROUTES = {
    "home": "Projects",
    "site": "Site",
    "inventory": "Inventory",
    "survey": "Survey",
    "maps": "Maps",
    "obstacles": "Obstacles",
    "plan": "Plan",
    "check": "Check",
    "compare": "Compare",
    "studies": "Studies",
}
StageState = Literal["done", "running", "stale", "absent"]
_ICONS = {"done": "check-circle-fill", "running": "arrow-repeat", "stale": "circle", "absent": "dash"}


@dataclass(frozen=True)
class Status:
    """What the shell shows of a project's results and of its job."""

    stages: dict[str, StageState]
    message: str
    tone: Literal["quiet", "error"] = "quiet"
    share: float | None = None
    """Of the job, while there is one."""
    setting: str | None = None
    """The key of the setting that made the job fail."""


def address(route: str, project_id: str | None = None, **query: str) -> str:
    path = "/" if route == "home" else f"/{route}"
    return f"{path}?{urlencode({'project': project_id, **query})}" if project_id else path


def top_bar(route: str, project: Project | None) -> Component:
    links = [
        dcc.Link(
            [html.Span(id={"type": "stage", "stage": name}, className="stage"), label] if name in STAGES else label,
            href=address(name, project.id if project else None),
            className="step current" if name == route else "step",
        )
        for name, label in ROUTES.items()
    ]
    published = dbc.Switch(
        id=setting_id("as_published"),
        value=bool(project and project.scenario.settings.general.as_published),
        label="As published",
        disabled=project is None,
    )
    return html.Header(
        [
            html.Div(
                [
                    html.Span("Docking", className="brand"),
                    html.Nav(links, **aria(label="Pages")),
                    html.Div(published, className="published", title=DECLARATIONS["as_published"].description),
                    button("Run", "run", "play-fill", primary=True, disabled=True),
                ],
                className="top-bar",
            ),
            html.Div(
                [
                    html.Strong(project.name if project else "No project yet", id="project-name"),
                    html.Span(id="status-text", role="status"),
                    html.Span(id=setting_id("as_published", "setting-message"), className="message"),
                    html.Progress(id="status-progress", max="1", value="0", hidden=True, **aria(label="Progress")),
                    html.Button("Cancel", id="cancel", className="btn btn-sm btn-outline-secondary", hidden=True),
                    button(
                        "Report", "report", "file-earmark-text", disabled=True, title="One HTML file to print or send"
                    ),
                ],
                className="status-bar",
            ),
        ]
    )


def stage_mark(state: StageState) -> Component:
    words = "out of date" if state == "stale" else state
    return html.I(className=f"bi bi-{_ICONS[state]} {state}", role="img", title=words, **aria(label=words))


def status_text(status: Status) -> Component:
    return html.Span(explained(status.message), className=f"status-{status.tone}", title=status.message)
