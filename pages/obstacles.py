"""`/obstacles`: the stacks that each method finds."""

from dash import html
from dash.development.base_component import Component

from docking.pipeline.basis import basis_of
from docking.projects.store import Project
from docking.views.components import step_panel
from docking.views.folds import folds
from docking.web.showing import answer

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
    terminal = basis_of(scenario).by_slots
    return step_panel(
        "Obstacles",
        _TERMINAL_HINT if terminal else _HINT,
        html.Div(answer(project, "obstacles"), id="obstacles-answer"),
        folds(scenario, "finding"),
        html.Div(folds(scenario, "inversion", "peaks"), id="obstacles-searching", hidden=terminal),
    )
