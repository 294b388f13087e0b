"""What a callback needs to read and change the project that its page shows.

A page holds only ids: the project's, the revision that it loaded, and its own as an editor.
"""

import base64
import datetime
import functools
import secrets
from collections.abc import Callable, Iterable
from typing import Any, TypedDict

from dash import Input, State, ctx, dcc, no_update, set_props
from dash.exceptions import PreventUpdate

from docking.errors import InputError
from docking.ingest.decode.source import Source
from docking.jobs.records import Job
from docking.jobs.workspace import jobs, store
from docking.model.scenario import Scenario
from docking.pipeline.run import Pipeline
from docking.projects.store import Project
from docking.views.wording import for_the_page

SESSION = State("session", "data")
JOB_REQUEST = "job-request"
REFRESH = Input("refresh", "data")
"""Fires when the page opens, after each saved edit, and when a job finishes a stage."""


class Session(TypedDict):
    project: str | None
    revision: int
    editor: str


def new_session(project: Project | None) -> Session:
    editor = secrets.token_hex(8)
    if project is None:
        return Session(project=None, revision=0, editor=editor)
    return Session(project=project.id, revision=project.revision, editor=editor)


def open_project(session: Session) -> Project:
    if session["project"] is None:
        raise InputError("No project is open. Open or start one on the Projects page.")
    return store().open(session["project"])


def open_pipeline(session: Session) -> Pipeline:
    return store().pipeline(open_project(session))


def edit_project(session: Session, change: Callable[[Project], Project], days: Iterable[datetime.date] = ()) -> Project:
    """Save a change, and have the page follow. `days` are those whose inventories it looks at."""
    project = save_edit(session, change, days)
    set_props("refresh", {"data": stamp(project, store().pipeline(project))})
    return project


def save_edit(session: Session, change: Callable[[Project], Project], days: Iterable[datetime.date] = ()) -> Project:
    """Refused if another tab has written since this page opened. An InputError leaves all as it was."""
    before = open_project(session)
    project = store().edit(before.id, change, session["editor"], session["revision"], days)
    old = store().pipeline(before)
    if old.last_stage not in old.stale() and old.keys != store().pipeline(project).keys:
        store().keep_finished(before)
    return project


def edit(session: Session, change: Callable[[Scenario], Scenario], days: Iterable[datetime.date] = ()) -> Project:
    """`edit_project` for a change to the scenario."""
    return edit_project(session, lambda project: project.replace(scenario=change(project.scenario)), days)


def stamp(project: Project, pipeline: Pipeline) -> str:
    """Changes whenever a page should draw itself again. A late answer may be of the project before, hence the id."""
    results = f"{','.join(pipeline.stale())}:{pipeline.has('tuning')}:{pipeline.has('remedies')}"
    return f"{project.id}.{project.revision}:{results}"


def clicked() -> Any:
    """The id of the button that was clicked. A button that has merely appeared on the page stops the callback."""
    if ctx.triggered_id is None or not ctx.triggered[0]["value"]:
        raise PreventUpdate
    return ctx.triggered_id


def uploaded(upload_id: str, contents: str | list[str] | None, names: str | list[str]) -> list[Source]:
    """The files of a `dcc.Upload`, which is emptied so that the same file can be chosen again."""
    if not contents:
        raise PreventUpdate
    set_props(upload_id, {"contents": None})
    files = [(names, contents)] if isinstance(contents, str) else zip(names, contents, strict=True)
    return [Source(str(name), base64.b64decode(content.partition(",")[2])) for name, content in files]


def go_to(address: str) -> None:
    set_props("navigate", {"href": address})


def reports_to(message_id: Any) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Under `@callback`: an InputError goes to that `message_line` and updates nothing; success clears the line."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def reporting(*values: Any) -> Any:
            try:
                result = function(*values)
            except InputError as error:
                set_props(message_id, {"children": for_the_page(error.notice)})
                return no_update if ctx.outputs_list else None
            set_props(message_id, {"children": None})
            return result

        return reporting

    return decorate


def job_components() -> list[dcc.Store]:
    """What the page shell must hold for `start_job` to work."""
    return [dcc.Store(id=JOB_REQUEST)]


def start_job(subject: str, kind: str, **arguments: Any) -> Job:
    """From any ordinary callback: record the job, and have the browser fire the background callback that runs it."""
    revision = None if kind == "study" else store().open(subject).revision
    job = jobs().submit(subject, kind, arguments, revision)
    set_props(JOB_REQUEST, {"data": job.id})
    return job
