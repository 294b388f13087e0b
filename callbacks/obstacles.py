"""`/obstacles`: show both methods, tune the paper's, and adopt the inferred stacks."""

from typing import Any

from dash import ALL, Input, Output, callback, set_props

from docking.errors import InputError
from docking.jobs.workspace import store
from docking.views.forms import in_box, setting_id
from docking.views.obstacles.facts import tuning_note
from docking.views.shell import address
from docking.web.session import (
    REFRESH,
    SESSION,
    Session,
    clicked,
    edit,
    go_to,
    open_pipeline,
    open_project,
    reports_to,
    start_job,
)
from docking.web.showing import answer


@callback(
    Output("obstacles-answer", "children"),
    Output("obstacles-searching", "hidden"),
    REFRESH,
    SESSION,
    prevent_initial_call=True,
)
@reports_to("site-problem")
def show_answer(_: str, session: Session) -> tuple[Any, bool]:
    project = open_project(session)
    return answer(project, "obstacles"), store().pipeline(project).basis.by_slots


@callback(Output("obstacles-tuning", "children"), REFRESH, SESSION)
def show_tuning(_: str, session: Session) -> Any:
    return tuning_note(open_pipeline(session))


@callback(Input("obstacles-tune", "n_clicks"), SESSION, prevent_initial_call=True)
@reports_to("obstacles-tune-message")
def tune(_: int, session: Session) -> None:
    clicked()
    open_pipeline(session).check_tunable()
    start_job(open_project(session).id, "tune")


@callback(Input({"type": "obstacles-use", "what": ALL}, "n_clicks"), SESSION)
@reports_to("obstacles-tune-message")
def use_tuning(_: object, session: Session) -> None:
    clicked()
    if tuning := open_pipeline(session).tuning:
        values = tuning.settings.model_dump()
        edit(session, lambda scenario: scenario.with_settings(**values))
        for key, value in values.items():
            set_props(setting_id(key), {"value": in_box(key, value)})


@callback(Input("obstacles-adopt", "n_clicks"), SESSION, prevent_initial_call=True)
@reports_to("obstacles-adopt-message")
def adopt(_: int, session: Session) -> None:
    """Where a layout is drawn already, the inferred one goes into a copy, so that the drawn one is not lost."""
    clicked()
    project = open_project(session)
    obstacles = store().pipeline(project).obstacles
    if obstacles is None or obstacles.method == "layout" or not obstacles.stacks:
        raise InputError(
            "There are no inferred stacks to use. Upload a log on Survey, or test a survey there, and run."
        )
    if project.scenario.stacks:
        project = store().duplicate(project.id, f"{project.name[:150]} with inferred stacks")
        session = Session(project=project.id, revision=project.revision, editor=session["editor"])
    edit(session, lambda scenario: scenario.replace(stacks=obstacles.stacks))
    go_to(address("site", project.id))
