"""`/survey`: upload a walk test, or simulate one."""

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from docking.editing.starting import is_testing_survey
from docking.projects.store import Project
from docking.views.components import message_line, section, step_panel, tile_row
from docking.views.folds import folds
from docking.views.upload.dialog import upload_control

_HINT = (
    "Upload logs from a phone app, a scanner or a spreadsheet: you see how they are read before anything changes. "
    "With no logs, you can simulate a survey on the drawn yard, to try how dense it must be."
)
_TERMINAL_HINT = (
    "Drive the lanes once, and upload the log. Say which inventory stood during the drive: the survey then calibrates "
    "the steel and the antennas for every later day."
)
_FLEET_HINT = (
    "The fleet is the survey: drop its routers' logs on the window, and the calibration moves on with each day. A "
    "drive's log adds the cells that do not serve. Tracks can identify drivers, so any day can be deleted."
)
_TESTING = "The maps and the plan then come from these points alone, and are scored against the drawing."
_ADD_BLOCKS = (
    "From a survey alone, maps among steel stacks are rough. Add the blocks, here or on Site, and rays are traced "
    "among them. An inventory then does better still."
)


def layout(project: Project) -> Component:
    scenario, is_measured = project.scenario, project.scenario.is_measured()
    logs = [upload_control("measurements", "Upload logs"), html.Div(id="survey-logs")]
    sites = [upload_control("sites", "Upload sites"), html.Div(id="survey-proposal")]
    blocks = [html.P(_ADD_BLOCKS), upload_control("blocks", "Upload blocks")]
    testing = [
        dbc.Switch(id="survey-test", value=is_testing_survey(scenario), label="Test a survey on the drawn yard"),
        message_line("survey-test-message"),
        html.Div([html.P(_TESTING), html.Div(id="survey-form")], id="survey-simulated", hidden=True),
    ]
    return step_panel(
        "Survey",
        _FLEET_HINT if scenario.fleet else _TERMINAL_HINT if scenario.blocks else _HINT,
        tile_row("survey-tiles"),
        html.Div(id="survey-notes"),
        html.Div(id="survey-fleet"),
        message_line("survey-fleet-message"),
        section("Measurements", *logs, message_line("survey-logs-message")),
        html.Div(testing, id="survey-testing", className="block", hidden=is_measured),
        html.Div(
            section("Sites", *sites, message_line("survey-sites-message")), id="survey-field", hidden=not scenario.logs
        ),
        html.Div(section("Is this a container terminal?", *blocks), id="survey-blocks", hidden=True),
        section("Where to measure next", html.P(id="survey-next")),
        folds(scenario, "log", "grid"),
    )
