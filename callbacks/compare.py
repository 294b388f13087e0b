"""`/compare`: make what-ifs, and show this project against another."""

from collections.abc import Callable
from typing import Any, NamedTuple

from dash import ALL, Input, Output, State, callback, clientside_callback, html, set_props
from dash.exceptions import PreventUpdate

from docking.comparison import scenarios
from docking.comparison.pair import Pair
from docking.errors import InputError
from docking.jobs.workspace import jobs, store
from docking.model.scenario import Scenario
from docking.projects.project import MAX_NAME_LENGTH
from docking.projects.store import Project
from docking.views.compare import (
    LABELS,
    METRICS,
    capacity_figure,
    comparison_tiles,
    difference_table,
    fairness_notes,
    metric_figures,
    plans_table,
    stack_change_figure,
)
from docking.views.components import tile
from docking.views.figures import message_figure
from docking.views.shell import address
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

_NO_OTHER = "Make a what-if, or choose a project to compare with."
_OTHER = State("compare-other", "value")
_PAIR = Input("compare-pair", "data")


class _Sides(NamedTuple):
    before: Project
    after: Project

    @classmethod
    def of(cls, session: Session, other_id: str | None) -> "_Sides":
        """A what-if comes after its original; otherwise this project does."""
        if not other_id:
            raise InputError(_NO_OTHER)
        this, other = open_project(session), store().open(other_id)
        return cls(this, other) if other.parent == this.id else cls(other, this)

    def pair(self) -> Pair:
        return Pair(store().pipeline(self.before), store().pipeline(self.after))


@callback(Output("compare-other", "options"), Output("compare-other", "value"), Input("query", "data"), SESSION)
def offer_projects(query: dict[str, Any], session: Session) -> tuple[list[dict[str, str]], str | None]:
    this = open_project(session)
    others = [entry.project for entry in store().list() if entry.project and entry.id != this.id]
    ids = [project.id for project in others]
    likely = (query.get("against"), this.parent, *(project.id for project in others if project.parent == this.id))
    return [{"value": other.id, "label": other.name} for other in others], next(
        (id for id in likely if id in ids), None
    )


clientside_callback(
    """(other) => {
        const address = new URL(location);
        if (other) address.searchParams.set("against", other);
        history.replaceState(history.state, "", address);
    }""",
    Input("compare-other", "value"),
    prevent_initial_call=True,
)


@callback(
    Output("compare-pair", "data"),
    REFRESH,
    Input("compare-other", "value"),
    Input("poll", "n_intervals"),
    State("compare-pair", "data"),
    SESSION,
)
def follow_both(_: str, other_id: str | None, __: int, shown: str | None, session: Session) -> str:
    """The shell follows this project alone, so the other's results and failures are looked for here."""
    try:
        sides = _Sides.of(session, other_id)
        ended = [job for project in sides if (job := jobs().status(project.id)) and job.revision == project.revision]
        failures = " ".join(job.message for job in ended if job.state == "failed")
        current = f"{[(project.id, stamp(project, store().pipeline(project))) for project in sides]}{failures}"
    except InputError:
        current, failures = "", ""
    current += session["editor"]
    if current == shown:
        raise PreventUpdate
    set_props("compare-run-message", {"children": failures and f"A run failed. {failures}"})
    return current


@callback(Output("compare-tiles", "children"), Output("compare-plans", "children"), _PAIR, _OTHER, SESSION)
def show_tiles(_: str, other_id: str | None, session: Session) -> Any:
    try:
        pair = _Sides.of(session, other_id).pair()
        return comparison_tiles(pair), plans_table(pair)
    except InputError:
        return [tile(label, note="Nothing to compare yet") for label in LABELS], html.P(_NO_OTHER)


@callback(
    [Output(f"compare-{name}", "figure") for name in ("before", "after", "change", "cdf")],
    _PAIR,
    Input("compare-metric", "value"),
    _OTHER,
    SESSION,
)
def show_maps(_: str, metric: str, other_id: str | None, session: Session) -> Any:
    try:
        return metric_figures(_Sides.of(session, other_id).pair(), metric if metric in METRICS else METRICS[0])
    except InputError as error:
        return [message_figure(str(error))] * 4


@callback(
    Output("compare-notes", "children"),
    Output("compare-differences", "children"),
    Output("compare-capacity", "figure"),
    Output("compare-stacks", "figure"),
    _PAIR,
    _OTHER,
    SESSION,
)
def show_details(_: str, other_id: str | None, session: Session) -> tuple[Any, ...]:
    try:
        sides = _Sides.of(session, other_id)
    except InputError as error:
        return None, html.P(str(error)), message_figure(str(error)), message_figure(str(error))
    pair, names = sides.pair(), (sides.before.name, sides.after.name)
    return fairness_notes(pair), difference_table(pair, names), capacity_figure(pair), stack_change_figure(pair)


@callback(Input("compare-run", "n_clicks"), _OTHER, SESSION, prevent_initial_call=True)
@reports_to("compare-run-message")
def run_both(_: int, other_id: str | None, session: Session) -> None:
    clicked()
    _run(*_Sides.of(session, other_id))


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
    go_to(address(route, copy.id))


@callback(Input({"type": "compare-align", "what": ALL}, "n_clicks"), _OTHER, SESSION, prevent_initial_call=True)
@reports_to("compare-run-message")
def align(_: object, other_id: str, session: Session) -> None:
    clicked()
    other = store().pipeline(store().open(other_id))
    if other.tracks is None:
        raise InputError("The other project has no UEs to share yet. Press Run both first.")
    tracks = Pair(other, store().pipeline(open_project(session))).tracks_in_after()
    seed = other.settings.general.seed
    _run(edit(session, lambda scenario: scenarios.with_tracks(scenario, tracks).with_settings(seed=seed)))


def _run(*projects: Project) -> None:
    for project in projects:
        if (pipeline := store().pipeline(project)).stale():
            start_job(project.id, "run", until=pipeline.last_stage)
