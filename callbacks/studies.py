"""`/studies`: start, follow, cancel, resume, show and download studies."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from docking.editing.fields import number_from
from docking.editing.typed_settings import amount_from
from docking.errors import InputError
from docking.export.names import download_name
from docking.jobs.records import Job
from docking.jobs.workspace import jobs, study_store
from docking.studies.design import SHARES, expected_core_seconds
from docking.studies.pool import worker_count
from docking.studies.results import StudyResults
from docking.studies.study import MOST_SEEDS, Study, define_study
from docking.views.components import explained, notice, notices
from docking.views.studies.content import METRIC_NAMES, density_table
from docking.views.studies.overview import (
    PRESENTATIONS,
    cautions,
    first_step,
    forecast,
    result_blocks,
    scope,
    study_options,
    study_report,
)
from docking.views.wording import for_the_page
from docking.web.pulse import PULSE
from docking.web.session import SESSION, Session, clicked, open_project, reports_to, start_job

_FORM = ("studies-name", "studies-port", "studies-seeds", "studies-quick")
_SHOWN = State("studies-shown", "value")
_CHANGED = Input("studies-state", "data")
"""Fires when another study is shown, and when its job starts or ends."""


def _asked_for(name: str, port: str, seeds: str | None, quick: bool, session: Session) -> Study:
    count = None
    if seeds and seeds.strip():
        wanted = f"a whole number from 1 to {MOST_SEEDS}, or nothing for the usual"
        if not (number := number_from(seeds, "Seeds", wanted)).is_integer():
            raise InputError(f"Seeds cannot be {number:g}. Type {wanted}.")
        count = int(number)
    return define_study(name, bool(quick), open_project(session).scenario if port == "own" else None, count)


@callback(
    Output("studies-purpose", "children"),
    Output("studies-seeds", "placeholder"),
    Output("studies-forecast", "children"),
    Output("studies-message", "children"),
    *(Input(control, "value") for control in _FORM),
    _CHANGED,
    SESSION,
)
def describe(name: str, port: str, seeds: str | None, quick: bool, _: object, session: Session) -> tuple[Any, ...]:
    usual = define_study(name, bool(quick))
    about_it = explained(PRESENTATIONS[usual.name].purpose), str(usual.seeds)
    try:
        study = _asked_for(name, port, seeds, quick, session)
        return *about_it, forecast(*study_store().runs_saved(study), expected_core_seconds(study), worker_count()), None
    except InputError as error:
        return *about_it, None, for_the_page(error.notice)


@callback(
    Input("studies-start", "n_clicks"),
    *(State(control, "value") for control in _FORM),
    SESSION,
    prevent_initial_call=True,
)
@reports_to("studies-message")
def start(_: int, name: str, port: str, seeds: str | None, quick: bool, session: Session) -> None:
    clicked()
    study = _asked_for(name, port, seeds, quick, session)
    id = study_store().add(study, open_project(session).name if study.scenario else "")
    jobs().cancel(id)  # it may be under way with another number of seeds
    start_job(id, "study")
    _list_studies(id)


def _list_studies(chosen: str | None) -> None:
    entries = study_store().entries()
    set_props("studies-shown", {"options": study_options(entries), "value": chosen or next(iter(entries), None)})
    set_props("studies-saved", {"hidden": not entries})


@callback(
    Output("studies-state", "data"),
    Output("studies-progress", "value"),
    Output("studies-step", "children"),
    PULSE,
    Input("studies-shown", "value"),
    State("studies-state", "data"),
)
def follow(_: str, id: str | None, seen: list[Any] | None) -> tuple[Any, ...]:
    job = jobs().status(id) if id else None
    state = [id, job and job.id, job and job.active]
    if job is None or not job.active:
        if state == seen:
            raise PreventUpdate
        return state, "0", None
    step = f"Waiting, number {job.place} in the queue" if job.state == "queued" else job.step or "Starting"
    return no_update if state == seen else state, str(job.share), step


@callback(
    output={
        "summary": Output("studies-summary", "children"),
        "tiles": Output("studies-tiles", "children"),
        "results": Output("studies-results", "children"),
        "hidden": [Output(f"studies-{part}", "hidden") for part in ("running", "stopped", "headlines", "density")],
        "no_files": [Output(f"studies-{file}", "disabled") for file in ("csv", "report")],
    },
    inputs={"_": _CHANGED},
    state={"id": _SHOWN},
)
def show(_: object, id: str | None) -> dict[str, Any]:
    summary = first_step()
    results, running, stopped = None, False, False
    try:
        if id:
            entry, job = study_store().open(id), jobs().status(id)
            running = bool(job and job.active)
            results = None if running else study_store().results(id)
            stopped = not running and results is None
            summary = [html.P(scope(entry.study)), *(_why_stopped(entry.study, job) if stopped else ())]
            summary += notices(cautions(results) if results else ())
    except InputError as error:
        summary = [notice(error.notice, "error")]
    return {
        "summary": summary,
        "tiles": results and PRESENTATIONS[results.study.name].headlines(results),
        "results": results and result_blocks(results),
        "hidden": [not running, not stopped, not results, not (results and results.study.name in SHARES)],
        "no_files": [not results] * 2,
    }


def _why_stopped(study: Study, job: Job | None) -> list[Any]:
    saved, runs = study_store().runs_saved(study)
    kept = notice(f"Stopped with {saved:,} of {runs:,} runs saved. Resume does the rest.")
    return [notice(job.failure, "error"), kept] if job and job.failure else [kept]


@callback(
    Output("studies-answer", "children"),
    Input("studies-metric", "value"),
    Input("studies-error", "value"),
    _CHANGED,
    _SHOWN,
)
@reports_to("studies-error-message")
def answer(metric: str, error: str | None, _: object, id: str | None) -> Any:
    results = study_store().results(id) if id else None
    if results is None or results.study.name not in SHARES or metric not in METRIC_NAMES:
        return None
    try:
        if (error_db := amount_from(error or "", "The error", "dB")) <= 0:
            raise InputError("The error must be a number of dB above 0, such as 3.")
    except InputError:
        set_props("studies-answer", {"children": None})
        raise
    return density_table(results, metric, error_db)


@callback(
    *(Input(f"studies-{action}", "n_clicks") for action in ("cancel", "resume", "csv", "report")),
    Input("studies-delete", "submit_n_clicks"),
    _SHOWN,
    prevent_initial_call=True,
)
@reports_to("studies-shown-message")
def act(*values: Any) -> None:
    action, id = clicked().removeprefix("studies-"), values[-1]
    if action in ("cancel", "delete"):
        jobs().cancel(id)
    if action == "delete":
        study_store().delete(id)
        _list_studies(None)
    elif action == "resume":
        start_job(id, "study")
    elif action in ("csv", "report"):
        set_props("download", {"data": _file(study_store().results(id), action, study_store().open(id).project_name)})


def _file(results: StudyResults | None, kind: str, project_name: str) -> Any:
    if results is None:
        raise InputError("This study has not finished. Resume it first.")
    if kind == "csv":
        return dcc.send_bytes(results.as_csv(), download_name(project_name, f"{results.study.name}.csv"))
    return dcc.send_string(study_report(results), download_name(project_name, f"{results.study.name}.html"))
