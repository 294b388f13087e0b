"""`/survey`: show the survey as it stands, and manage its logs."""

import datetime
from typing import Any

from dash import ALL, Input, Output, State, callback, ctx, dcc, no_update, set_props

from docking.editing.starting import is_testing_survey, with_survey_test
from docking.errors import InputError
from docking.export.outputs import places_to_measure
from docking.ingest.inspection import Reading
from docking.ingest.readers.dispatch import mixture_warnings
from docking.ingest.readers.joined import joined_samples
from docking.ingest.yard.dates import parse_date
from docking.ingest.yard.history import tie_log
from docking.jobs.workspace import store
from docking.model.scenario import Scenario
from docking.projects.folder import Editor
from docking.projects.forgetting import forget_day
from docking.projects.journal import Journal
from docking.projects.store import Project
from docking.survey.field import field_survey
from docking.views.components import notice, notices, section, tile
from docking.views.forms import settings_form
from docking.views.survey.fleet import MOST_LISTED, fleet_entry, fleet_tiles, older_days
from docking.views.survey.logs import log_entry, log_tiles, proposal, proposed_sites, unmatched_cells
from docking.views.survey.simulated import is_unsurveyed, simulated_tiles
from docking.views.wording import for_the_page
from docking.web import uploads
from docking.web.session import REFRESH, SESSION, Session, clicked, edit, edit_project, open_project, reports_to, stamp
from docking.web.showing import rows_of
from docking.web.undoing import edit_undoably


@callback(
    output={
        "tiles": Output("survey-tiles", "children"),
        "hide_testing": Output("survey-testing", "hidden"),
        "logs": Output("survey-logs", "children"),
        "fleet": Output("survey-fleet", "children"),
        "notes": Output("survey-notes", "children"),
        "proposal": Output("survey-proposal", "children"),
        "next": Output("survey-next", "children"),
        "hide_simulated": Output("survey-simulated", "hidden"),
        "form": Output("survey-form", "children"),
        "hide_field": Output("survey-field", "hidden"),
        "hide_blocks": Output("survey-blocks", "hidden"),
    },
    inputs={"_": REFRESH, "hidden": State("survey-simulated", "hidden"), "session": SESSION},
)
def show(_: str, hidden: bool, session: Session) -> dict[str, Any]:
    project = open_project(session)
    has_logs, pipeline = bool(project.scenario.logs), store().pipeline(project)
    is_measured, journal = project.scenario.is_measured(), store().folder_of(project.id).journal
    days = journal.fleet_days()
    entries = [_fleet_entry(journal, date) for date in reversed(days[-MOST_LISTED:])]
    shown: dict[str, Any] = {
        "logs": [],
        "fleet": section("The fleet's days", *entries, *older_days(days[:-MOST_LISTED])) if days else None,
        "notes": [],
        "proposal": [],
        "hide_simulated": is_measured or is_unsurveyed(project.scenario),
        "hide_blocks": not has_logs or bool(project.scenario.blocks),
        "hide_field": not has_logs,
        "hide_testing": is_measured,
    }
    appears = hidden and not shown["hide_simulated"]
    shown["form"] = settings_form(project.scenario.settings, "survey") if appears else no_update
    shown["next"] = "After a run, the maps show where a few more samples would help most."
    if is_unsurveyed(project.scenario):
        shown["next"] = "Begin with a drive through some of the lanes around each mast, and those that matter most."
    try:
        if has_logs:
            _show_logs(project, shown)
        elif is_measured:
            shown["tiles"] = fleet_tiles(days)
        else:
            shown["tiles"] = simulated_tiles(project.scenario)
    except InputError as error:
        problem = for_the_page(error.notice)
        return shown | {"tiles": [tile("Survey", "None yet", problem)]}
    if pipeline.survey and pipeline.estimate:
        places_m = places_to_measure(pipeline)
        shown["next"] = (
            f"The {len(places_m)} numbered places would help the maps most, best first."
            if len(places_m)
            else "Every free pixel has been measured."
        )
    return shown


def _show_logs(project: Project, shown: dict[str, Any]) -> None:
    """The list of logs is filled in first, so that one that cannot be read can still be removed."""
    scenario, readings, problems = project.scenario, list[Reading](), list[InputError]()
    days = store().folder_of(project.id).days(scenario)
    dates = [day for day, has_inventory in days.items() if has_inventory]
    for log in scenario.logs:
        try:
            readings.append(uploads.read_log(project, log))
            shown["logs"].append(log_entry(log, readings[-1].inspection, dates))
        except InputError as error:
            problems.append(error)
            shown["logs"].append(log_entry(log, None, dates))
    if problems:
        raise problems[0]
    files = [reading.inspection for reading in readings]
    rows = joined_samples([reading.projected(scenario.origin) for reading in readings])
    shown["notes"] = notices(
        mixture_warnings([(found, log.options) for found, log in zip(files, scenario.logs, strict=True)])
    )
    try:
        survey = field_survey(rows, scenario)
        shown["notes"] += notices(survey.warnings)
    except InputError as error:
        survey = None
        shown["notes"].append(notice(error.notice, "error"))
    shown["tiles"] = log_tiles(files, rows, survey, len(unmatched_cells(rows, scenario)), scenario)
    shown["proposal"] = proposal(proposed_sites(rows, scenario))


def _fleet_entry(journal: Journal, date: datetime.date) -> Any:
    try:
        return fleet_entry(date, journal.fleet(date))
    except InputError:  # a run says why
        return fleet_entry(date, None)


@callback(Output("survey-fleet-chosen", "children"), Input("survey-fleet-older", "value"), SESSION)
@reports_to("survey-fleet-message")
def show_older_day(chosen: str | None, session: Session) -> Any:
    date = parse_date(chosen)
    return date and _fleet_entry(store().folder_of(open_project(session).id).journal, date)


@callback(Input({"type": "survey-forget", "day": ALL}, "n_clicks"), SESSION)
@reports_to("survey-fleet-message")
def forget(_: object, session: Session) -> None:
    date, project_id = parse_date(clicked()["day"]), open_project(session).id
    assert date is not None
    forget_day(store().folder_of(project_id), date, Editor(session["editor"], session["revision"]))
    project = open_project(session)
    set_props("refresh", {"data": stamp(project, store().pipeline(project))})


@callback(Input("survey-test", "value"), SESSION, prevent_initial_call=True)
@reports_to("survey-test-message")
def test_survey(on: bool, session: Session) -> None:
    if on != is_testing_survey(open_project(session).scenario):
        edit(session, lambda scenario: with_survey_test(scenario, on))


@callback(Input({"type": "survey-confirm", "what": ALL}, "n_clicks"), SESSION)
@reports_to("survey-sites-message")
def confirm_sites(_: object, session: Session) -> None:
    def with_proposed(project: Project) -> Project:
        scenario = project.scenario
        sites = scenario.sites + proposed_sites(rows_of(project), scenario)
        return project.replace(scenario=scenario.replace(sites=sites))

    clicked()
    edit_project(session, with_proposed)


@callback(Input({"type": "survey-log", "action": ALL, "digest": ALL}, "n_clicks"), SESSION)
@reports_to("survey-logs-message")
def act_on_log(_: object, session: Session) -> None:
    asked, project = clicked(), open_project(session)
    log = next((log for log in project.scenario.logs if log.digest == asked["digest"]), None)
    if log is None:
        raise InputError("That log is no longer in the project. Reload the page.")
    if asked["action"] == "download":
        set_props("download", {"data": dcc.send_bytes(store().upload(project.id, log.digest), log.name)})
    else:
        edit_undoably(
            session, f"Removed {log.name}.", lambda old: old.replace(scenario=_without(old.scenario, log.digest))
        )


@callback(Input({"type": "survey-inventory", "digest": ALL}, "value"), SESSION, prevent_initial_call=True)
@reports_to("survey-logs-message")
def say_which_inventory_stood(_: object, session: Session) -> None:
    if ctx.triggered_id is None or len(ctx.triggered) > 1:  # the list was drawn, and nobody chose
        return
    digest, chosen = ctx.triggered_id["digest"], ctx.triggered[0]["value"]
    date = None if chosen == "unknown" else parse_date(chosen)
    logged = (log.day for log in open_project(session).scenario.logs if log.digest == digest)
    edit(session, lambda scenario: tie_log(scenario, digest, date), filter(None, (date, *logged)))


def _without(scenario: Scenario, digest: str) -> Scenario:
    logs = tuple(log for log in scenario.logs if log.digest != digest)
    return scenario.replace(logs=logs, as_surveyed=scenario.as_surveyed if logs or scenario.fleet else None)
