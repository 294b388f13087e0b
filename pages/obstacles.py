"""`/obstacles`: the stacks that each method finds."""

from dash import html
from dash.development.base_component import Component

from docking.pipeline.keys import is_traced
from docking.projects.store import Project
from docking.views.components import step_panel
from docking.views.folds import folds

_HINT = (
    "The paper boxes the peaks of attenuation, which are the shadows behind the stacks. The inversion fits stacks to "
    "every measured ray. Ground that no ray has crossed is unknown, not empty."
)


_TERMINAL_HINT = (
    "These are the stacks that the rays are traced among. An inventory lists them. With none, their tiers are inferred "
    "from the survey, and the plan weighs several plausible yards."
)


def layout(project: Project) -> Component:
    scenario = project.scenario
    terminal = bool(scenario.blocks) and is_traced(scenario)
    return step_panel(
        "Obstacles",
        _TERMINAL_HINT if terminal else _HINT,
        html.Div(id="obstacles-answer"),
        folds(scenario, "finding"),
        html.Div(folds(scenario, "inversion", "peaks"), id="obstacles-searching", hidden=terminal),
    )
