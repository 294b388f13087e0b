"""The cards and the list on the first page."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.examples import WEEK, Example
from docking.pipeline.run import Pipeline
from docking.projects.store import Listed
from docking.survey.extent import layout_grid
from docking.views.components import button, buttons, explained, notice
from docking.views.days import keeps_days
from docking.views.printed_map import map_picture
from docking.views.sheets.sheet import Sheet
from docking.views.shell import address
from docking.views.wording import counted, day


def example_card(key: str, example: Example, *, first: bool = False) -> Component:
    label = "Open the week" if key == WEEK else "Open and plan"
    words = [
        html.H2(explained(example.name)),
        html.P(explained(example.summary)),
        button(label, {"type": "home-example", "key": key}, "play-fill", primary=first),
    ]
    sketch = map_picture(example.scenario, Sheet(), layout_grid(example.scenario).bounds_m, named=False)
    picture = html.Img(src=sketch, alt=f"Layout of {example.name}")
    return html.Section([picture, html.Div(words)], className="home-card example")


def project_list(entries: Sequence[tuple[Listed, Pipeline | None]]) -> Any:
    if not entries:
        return html.P("None yet. Open the example, or drop your terminal's files.")
    return html.Ul([_project_row(entry, pipeline) for entry, pipeline in entries], className="project-list")


def _project_row(entry: Listed, pipeline: Pipeline | None) -> Component:
    def action(name: str, icon: str) -> Component:
        label = "Unlist" if name == "Delete" and entry.elsewhere else name
        return button(label, {"type": "home-action", "action": name.lower(), "project": entry.id}, icon)

    project = entry.project
    if project is None or pipeline is None:
        return html.Li([notice(entry.problem, "error"), buttons(action("Delete", "trash"))])
    scenario, planned = project.scenario, pipeline.has("plan")
    inventory, saved = scenario.inventory(), datetime.fromtimestamp(project.saved_at, UTC)
    facts = [
        counted(len(scenario.sites), "cell"),
        counted(len(scenario.blocks), "block") if scenario.blocks else counted(len(scenario.stacks), "stack"),
        *([f"inventory of {day(inventory.date)}"] if inventory else []),
        _evidence(pipeline),
        "plan ready" if planned else "no current plan",
        *([f"in {entry.elsewhere}"] if entry.elsewhere else []),
        f"saved {day(saved.date())}, {saved:%H:%M} UTC",
    ]
    name = dbc.Input(
        id={"type": "home-name", "project": entry.id, "revision": project.revision},
        value=project.name,
        debounce=True,
        size="sm",
    )
    route = "today" if keeps_days(scenario) and scenario.sites else "plan" if planned else "site"
    opener = dcc.Link("Open", address(route, entry.id), className="btn btn-sm btn-primary")
    return html.Li(
        [
            html.Div(
                [
                    html.Label([html.Span("Project name", className="visually-hidden"), name], title="Type to rename"),
                    html.Div(", ".join(facts), className="project-facts"),
                ]
            ),
            buttons(opener, action("Duplicate", "copy"), action("Download", "download"), action("Delete", "trash")),
        ]
    )


def _evidence(pipeline: Pipeline) -> str:
    scenario = pipeline.scenario
    logs = [counted(len(scenario.logs), "log")] * bool(scenario.logs) + ["a fleet's logs"] * bool(scenario.fleet)
    return " and ".join(logs) or ("simulated survey" if pipeline.steps("survey") else "no survey")


def deleted_note(project_id: str, name: str) -> Component:
    undo = button("Undo", {"type": "home-action", "action": "restore", "project": project_id}, "arrow-counterclockwise")
    return html.Div([html.Span(f"Removed {name}. ", className="me-2"), undo], className="notice", role="status")
