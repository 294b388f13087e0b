"""`/plan`: show one snapshot, play through them, try a spot, and look at a link."""

import math
import re
from typing import Any

from dash import ClientsideFunction, Input, Output, State, callback, clientside_callback, html, no_update
from dash.exceptions import PreventUpdate

from docking.comparison.work_areas import work_area_results
from docking.errors import InputError
from docking.model.plan import Plan
from docking.pipeline.run import Pipeline
from docking.placement.explain.chosen_spot import try_spot
from docking.placement.explain.link_budget import link_budget
from docking.views.components import explained, notice, notices
from docking.views.figures import message_figure
from docking.views.plan import charts, demands, facts
from docking.views.plan.coverage import coverage_views
from docking.views.plan.link import budget_table, link_names, profile_chart
from docking.views.plan.map import plan_map
from docking.views.plan.words import NOT_RUN
from docking.views.terminal import basis_notes, since_last_inventory
from docking.web.session import REFRESH, SESSION, Session, open_pipeline

_SNAPSHOT, _MIAB = Input("plan-snapshot", "value"), Input("plan-miab", "value")
_SPOT, _LINK = Input("plan-spot", "value"), Input("plan-link", "value")
_MOST_MARKS = 10


def _index(value: object, count: int) -> int:
    """A control's choice among so many, which may be left over from an earlier plan."""
    return min(int(str(value)), count - 1) if str(value).isdecimal() else 0


def _numbers(text: str | None) -> list[float]:
    try:
        numbers = [float(part) for part in re.split(r"[,;\s]+", (text or "").replace("−", "-").strip())]
    except ValueError:
        return []
    return numbers if all(map(math.isfinite, numbers)) else []


def _choices(names: list[str]) -> list[dict[str, str]]:
    return [{"value": str(index), "label": name} for index, name in enumerate(names)]


@callback(
    Output("plan-tiles", "children"),
    Output("plan-notes", "children"),
    Output("plan-timeline", "figure"),
    Output("plan-counts", "children"),
    Output("plan-schedule", "children"),
    Output("plan-change", "children"),
    REFRESH,
    SESSION,
)
def show_plan(_: str, session: Session) -> tuple[Any, ...]:
    pipeline = open_pipeline(session)
    plan = pipeline.plan
    if plan is None:
        return facts.plan_tiles(None, pipeline.settings.plan), None, message_figure(NOT_RUN), NOT_RUN, NOT_RUN, None
    return (
        facts.plan_tiles(plan, pipeline.settings.plan),
        [*basis_notes(pipeline), *facts.unjudged_needs(plan, pipeline.scenario), *notices(plan.warnings)],
        charts.timeline_chart(plan),
        facts.count_table(plan),
        facts.schedule_table(plan, pipeline.scenario.origin),
        since_last_inventory(pipeline),
    )


@callback(
    Output("plan-snapshot", "max"),
    Output("plan-snapshot", "marks"),
    Output("plan-snapshot", "disabled"),
    Output("plan-play", "disabled"),
    Output("plan-link", "options"),
    Output("plan-miab", "options"),
    Output("plan-which", "hidden"),
    REFRESH,
    SESSION,
)
def fit_controls(_: str, session: Session) -> tuple[Any, ...]:
    plan = open_pipeline(session).plan
    if plan is None:
        return no_update, no_update, True, True, no_update, no_update, no_update
    first, count = plan.snapshots[0], len(plan.snapshots)
    marks = {index: str(plan.snapshots[index].snapshot) for index in range(0, count, math.ceil(count / _MOST_MARKS))}
    links = _choices(link_names(first))
    miabs = _choices([miab.id for miab in first.miabs])
    return max(count - 1, 1), marks, count == 1, count == 1, links, miabs, len(miabs) == 1


@callback(
    Output("plan-map", "figure"),
    Output("plan-now", "children"),
    Output("plan-drawn", "data"),
    REFRESH,
    _SNAPSHOT,
    Input("plan-background", "value"),
    _MIAB,
    _SPOT,
    SESSION,
)
def show_map(_: str, chosen: int, background: str, miab: str, spot: str, session: Session) -> tuple[Any, ...]:
    pipeline = open_pipeline(session)
    plan = pipeline.plan
    if plan is None:
        return plan_map(pipeline), "No snapshots", None
    snapshot, xy_m = _index(chosen, len(plan.snapshots)), _numbers(spot)
    tried_m = (xy_m[0], xy_m[1]) if len(xy_m) == 2 else None
    figure = plan_map(pipeline, snapshot, background, _index(miab, len(plan.routes_m)), tried_m)
    return figure, f"Snapshot {plan.snapshots[snapshot].snapshot}", chosen


@callback(
    Output("plan-advice", "children"),
    Output("plan-runners", "children"),
    Output("plan-table", "children"),
    Output("plan-ues", "figure"),
    Output("plan-convergence", "figure"),
    REFRESH,
    _SNAPSHOT,
    SESSION,
)
def show_snapshot(_: str, chosen: int, session: Session) -> tuple[Any, ...]:
    pipeline = open_pipeline(session)
    plan, problem, origin = pipeline.plan, pipeline.problem, pipeline.scenario.origin
    if plan is None or problem is None:
        return html.P(NOT_RUN), html.P("None yet."), NOT_RUN, message_figure(NOT_RUN), message_figure(NOT_RUN)
    snapshot = _index(chosen, len(plan.snapshots))
    now, by_demand = plan.snapshots[snapshot], plan.objective == "demand"
    areas = [html.P(explained(area.sentence())) for area in work_area_results(pipeline)]
    return (
        [*facts.advice(plan, problem, snapshot, origin, pipeline.scenario.blocks), *areas],
        facts.runners_up_table(plan, snapshot, origin, pipeline.scenario.blocks),
        demands.demand_table(now, problem.settings.confidence) if by_demand else facts.ue_table(now),
        demands.demand_chart(now) if by_demand else charts.ue_chart(now),
        charts.convergence_chart(plan, snapshot),
    )


@callback(
    Output("plan-closer-frame", "hidden"),
    Output("plan-closer-title", "children"),
    Output("plan-closer", "children"),
    Output("plan-profile-frame", "hidden"),
    Output("plan-profile", "figure"),
    REFRESH,
    _SNAPSHOT,
    _MIAB,
    _SPOT,
    _LINK,
    SESSION,
)
def look_closer(_: str, chosen: int, miab: str, spot: str, link: str, session: Session) -> tuple[Any, ...]:
    pipeline = open_pipeline(session)
    plan = pipeline.plan if spot or link else None
    if plan is None:
        return True, None, None, True, no_update
    snapshot = _index(chosen, len(plan.snapshots))
    try:
        if link:
            budget, profile = _link_views(pipeline, plan, snapshot, link)
            return False, "The link", budget, False, profile
        return False, "Your spot", _trial_views(pipeline, plan, snapshot, miab, spot), True, no_update
    except InputError as error:
        return False, "The link" if link else "Your spot", notice(str(error), "warning"), True, no_update


def _trial_views(pipeline: Pipeline, plan: Plan, snapshot: int, chosen: str, spot: str) -> list[Any]:
    xy_m, miab = _numbers(spot), _index(chosen, len(plan.routes_m))
    if len(xy_m) != 2 or pipeline.problem is None:
        raise InputError("Give a spot as two numbers, east and north in metres, such as 300, 150. Or click the map.")
    tried = try_spot(pipeline.problem, plan, snapshot, (xy_m[0], xy_m[1]), miab)
    return facts.trial_facts(plan, snapshot, tried, miab, pipeline.scenario.origin)


def _link_views(pipeline: Pipeline, plan: Plan, snapshot: int, link: str) -> tuple[Any, Any]:
    now, problem, obstacles = plan.snapshots[snapshot], pipeline.problem, pipeline.obstacles
    if problem is None or obstacles is None:
        raise InputError(NOT_RUN)
    budget = link_budget(problem, now, snapshot, _index(link, len(now.ues) + len(now.miabs)))
    return budget_table(budget, problem.radio), profile_chart(budget, obstacles.stacks)


@callback(
    Output("plan-before", "figure"),
    Output("plan-after", "figure"),
    Output("plan-covered", "children"),
    REFRESH,
    _SNAPSHOT,
    Input("plan-metric", "value"),
    Input("plan-clock", "disabled"),
    SESSION,
)
def show_coverage(_: str, chosen: int, metric: str, paused: bool, session: Session) -> tuple[Any, ...]:
    if not paused:  # it traces a ray to every pixel, which would slow the play
        raise PreventUpdate
    pipeline = open_pipeline(session)
    if (plan := pipeline.plan) is None:
        return message_figure(NOT_RUN), message_figure(NOT_RUN), None
    views = coverage_views(pipeline, _index(chosen, len(plan.snapshots)), metric)
    return views.before, views.after, explained(views.summary)


clientside_callback(
    ClientsideFunction("plan", "choose"),
    Output("plan-spot", "value"),
    Output("plan-link", "value"),
    Input("plan-map", "clickData"),
    Input("plan-close", "n_clicks"),
    _SPOT,
    _LINK,
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("plan", "toggle"),
    Output("plan-clock", "disabled"),
    Output("plan-play", "children"),
    Input("plan-play", "n_clicks"),
    Input("plan-play", "disabled"),
    State("plan-clock", "disabled"),
    prevent_initial_call=True,
)
clientside_callback(
    ClientsideFunction("plan", "advance"),
    Output("plan-snapshot", "value"),
    Input("plan-clock", "n_intervals"),
    Input("plan-snapshot", "max"),
    State("plan-snapshot", "value"),
    State("plan-drawn", "data"),
    prevent_initial_call=True,
)
clientside_callback(ClientsideFunction("plan", "nameSlider"), Input("plan-now", "children"))
