"""`/maps`: the radio maps, and how far to trust them."""

from dash import html
from dash.development.base_component import Component

from docking.pipeline.basis import basis_of
from docking.projects.store import Project
from docking.views.components import step_panel
from docking.views.folds import folds
from docking.web.showing import answer

_HINT = (
    "The maps fill in the ground between the samples. Pale ground has no data near it. To measure the error, blocks "
    "of samples are held out and predicted from the rest; auto keeps the method that does this best."
)
_TERMINAL_HINT = (
    "Rays are traced among the day's stacks. A survey calibrates the steel and the antennas once, and serves for every "
    "later inventory. To measure the error, parts of the survey are held out and predicted from the rest."
)


def layout(project: Project) -> Component:
    hint = _TERMINAL_HINT if basis_of(project.scenario).traced else _HINT
    return step_panel(
        "Maps",
        hint,
        html.Div(answer(project, "maps"), id="maps-answer"),
        folds(project.scenario, "requirement", "mapping"),
    )
