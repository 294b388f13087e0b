"""`/survey`: upload a walk test, or simulate one."""

from dash import html
from dash.development.base_component import Component

from docking.projects.store import Project
from docking.views.components import downloads, message_line, page, section, tile_row
from docking.views.figures import graph
from docking.views.forms import settings_form
from docking.views.upload.dialog import upload_control

_HINT = (
    "Upload logs from a phone app, a scanner or a spreadsheet: you see how they are read before anything changes. "
    "With no logs, the survey is simulated in the layout, so you can try how dense it must be."
)
_TERMINAL_HINT = (
    "Drive the lanes once, and upload the log. Say which inventory stood during the drive: the survey then calibrates "
    "the steel and the antennas for every later day."
)
_ADD_BLOCKS = (
    "From a survey alone, maps among steel stacks are rough. Add the blocks, here or on Site, and rays are traced "
    "among them. An inventory then does better still."
)


def layout(project: Project) -> Component:
    settings, has_logs = project.scenario.settings, bool(project.scenario.logs)
    measurements = [upload_control("measurements", "Upload logs"), html.Div(id="survey-logs")]
    sites = [upload_control("sites", "Upload sites"), html.Div(id="survey-proposal")]
    field = [
        section("Sites", *sites, message_line("survey-sites-message"), html.Div(id="survey-notes")),
        section("Use of the logs", settings_form(settings, "log")),
    ]
    simulated = [settings_form(settings, "survey"), downloads({"survey.csv": "Survey as CSV"})]
    terminal, blocks = bool(project.scenario.blocks), [html.P(_ADD_BLOCKS), upload_control("blocks", "Upload blocks")]
    side = [
        section("Measurements", *measurements, message_line("survey-logs-message")),
        html.Div(section("Simulated survey", *simulated), id="survey-simulated", hidden=has_logs or terminal),
        html.Div(field, id="survey-field", hidden=not has_logs),
        html.Div(section("Is this a container terminal?", *blocks), id="survey-blocks", hidden=True),
        section("Grid", settings_form(settings, "pixel_m", "seed")),
        section("Where to measure next", html.P(id="survey-next"), downloads({"next_places.csv": "Places as CSV"})),
    ]
    return page(
        "Survey",
        _TERMINAL_HINT if terminal else _HINT,
        side,
        [tile_row("survey-tiles"), graph("survey-map", "The survey's points")],
    )
