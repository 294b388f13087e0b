"""`/compare`: make what-ifs, and show this project against another."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    no_update,
    set_props,
)

from docking.comparison import scenarios
from docking.comparison.pair import Pair
from docking.errors import InputError
from docking.jobs.workspace import jobs, store
from docking.model.scenario import Scenario
from docking.projects.project import MAX_NAME_LENGTH
from docking.projects.store import Project
from docking.views.compare import comparison_tiles, fairness_notes
from docking.views.components import notice, tile_row
from docking.views.sheets.compare import NO_OTHER
from docking.views.shell import address
from docking.views.wording import for_the_page
from docking.web.asides import Stopped, is_ready
from docking.web.pulse import PULSE
from docking.web.session import (
    REFRESH,
    SESSION,
    Session,
    clicked,
    edit,
    go_to,
    open_project,
    reports_to,
    stamp,
    start_job,
)
from docking.web.showing import Sides, showing
from docking.web.status import job_clock

_OTHER = State("compare-other", "value")
_PAIR = Input("compare-pair", "data")


@callback(Output("compare-other", "options"), Output("compare-other", "value"), Input("query", "data"), SESSION)
def offer_projects(query: dict[str, Any], session: Session) -> tuple[list[dict[str, str]], str | None]:
    this = open_project(session)
    others = [entry.project for entry in store().list() if entry.project and entry.id != this.id]
    ids = [project.id for project in others]
    likely = (query.get("against"), this.parent, *(project.id for project in others if project.parent == this.id))
    return [{"value": other.id, "label": other.name} for other in others], next(
        (id for id in likely if id in ids), None
    )


clientside_callback(ClientsideFunction("site", "against"), Input("compare-other", "value"))
clientside_callback(ClientsideFunction("site", "also"), _PAIR)


@callback(
    Output("compare-pair", "data"),
    REFRESH,
    Input("compare-other", "value"),
    PULSE,
    State("compare-pair", "data"),
    State("drawer-request", "data"),
    SESSION,
)
def follow_both(_: str, other_id: str | None, __: str, shown: str | None, drawer: Any, session: Session) -> Any:
    """The shell follows this project alone, so the other's results, clock and failures are looked for here."""
    try:
        sides = Sides.of(open_project(session), other_id)
        if drawer and (drawer["route"], drawer["title"]) == ("compare", "Plans"):
            _plan_other_channels(sides)
        latest = [job for project in sides if (job := jobs().status(project.id)) and job.revision == project.revision]
        results = zip(sides, map(store().pipeline, sides), strict=True)
        current = f"{[(project.id, stamp(project, side), side.has('other_channel')) for project, side in results]}"
    except InputError:
        current, latest = "", []
    failures = " ".join(for_the_page(job.failure) for job in latest if job.failure)
    running = [job for job in latest if job.active and job.subject == other_id]
    for job in running:
        set_props("compare-progress", {"children": f"Running the other project: {job_clock(job)}."})
    current += f"{session['editor']}{failures}{len(running)}"
    if current == shown:
        return no_update
    if not running:
        set_props("compare-progress", {"children": None})
    set_props("compare-run-message", {"children": failures and f"A run failed. {failures}"})
    return current


def _plan_other_channels(sides: Sides) -> None:
    for project in sides:
        if store().pipeline(project).has("plan"):
            with suppress(Stopped):  # a failure is told with the others
                is_ready(project, "other channel")


@callback(Output("compare-answer", "children"), Output("compare-run-box", "hidden"), _PAIR, _OTHER, SESSION)
def show_answer(_: str, other_id: str | None, session: Session) -> tuple[Any, bool]:
    try:
        comparison = showing(open_project(session), "compare", {"against": other_id or ""}).comparison
    except InputError as error:
        return notice(error.notice, "error"), True
    if comparison is None:
        return html.P(NO_OTHER, className="lead-sentence"), True
    pair = comparison.pair
    tiles = tile_row("compare-tiles", comparison_tiles(pair))
    other = html.P(dcc.Link("Open the other project", href=address("plan", other_id)), className="aside")
    ready = all(side.last_stage not in side.stale() for side in (pair.before, pair.after))
    return [tiles, *fairness_notes(pair), other], ready


@callback(Input("compare-run", "n_clicks"), _OTHER, SESSION, prevent_initial_call=True)
@reports_to("compare-run-message")
def run_both(_: int, other_id: str | None, session: Session) -> None:
    clicked()
    _run(*Sides.of(open_project(session), other_id))


@callback(
    Input({"type": "compare-make", "kind": ALL}, "n_clicks"),
    State("compare-fiab", "value"),
    State("compare-stack", "value"),
    State("compare-tiers", "value"),
    SESSION,
    prevent_initial_call=True,
)
@reports_to("compare-make-message")
def make_what_if(_: object, cell: str | None, stack: str | None, tiers: object, session: Session) -> None:
    kind, original = clicked()["kind"], open_project(session)
    index = int(stack) if stack and stack.isdecimal() else None
    choices: dict[str, tuple[str, Callable[[Scenario], Scenario], str]] = {
        "fail": (f"{cell} fails", lambda scenario: scenarios.without_fiab(scenario, cell), "compare"),
        "tiers": (
            f"stack {(index or 0) + 1} at {tiers} tiers",
            lambda scenario: scenarios.with_tiers(scenario, index, tiers),
            "compare",
        ),
        "half": ("half the survey", scenarios.with_half_the_survey, "compare"),
        "edit": ("what-if", Scenario.as_what_if, "site"),
        "day": ("another day", scenarios.for_another_day, "survey"),
    }
    label, vary, route = choices[kind]
    scenario = vary(original.scenario)
    # In a measured port the walk follows the survey, which these two change.
    if kind in ("half", "day") and original.scenario.logs and (tracks := store().pipeline(original).tracks):
        scenario = scenarios.with_tracks(scenario, tracks)
    copy = store().duplicate(original.id, f"{original.name[: MAX_NAME_LENGTH // 2]}: {label}"[:MAX_NAME_LENGTH])
    copy = store().edit(copy.id, lambda project: project.replace(scenario=scenario), session["editor"], copy.revision)
    if route == "compare":
        _run(original, copy)
    go_to(address(route, original.id, against=copy.id) if route == "compare" else address(route, copy.id))


@callback(Input({"type": "compare-align", "what": ALL}, "n_clicks"), _OTHER, SESSION, prevent_initial_call=True)
@reports_to("compare-run-message")
def align(_: object, other_id: str, session: Session) -> None:
    clicked()
    other = store().pipeline(store().open(other_id))
    if other.tracks is None:
        raise InputError("The other project has no devices to share yet. Press Run both first.")
    tracks = Pair(other, store().pipeline(open_project(session))).tracks_in_after()
    seed = other.settings.general.seed
    _run(edit(session, lambda scenario: scenarios.with_tracks(scenario, tracks).with_settings(seed=seed)))


def _run(*projects: Project) -> None:
    for project in projects:
        if (pipeline := store().pipeline(project)).stale():
            start_job(project.id, "run", until=pipeline.last_stage)
