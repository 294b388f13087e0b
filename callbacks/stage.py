"""The one map: put it on the page, tell it when results change, and fill its drawer and the folds beside it."""

from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Input, Output, State, callback, clientside_callback, ctx, no_update
from dash.exceptions import PreventUpdate

from docking.errors import InputError
from docking.views.components import notice, results_of
from docking.views.folds import FOLDS, fold_id
from docking.views.site.stage import stage
from docking.views.steps import STEPS, THREE_D, drawer
from docking.web.session import REFRESH, SESSION, Session, open_project
from docking.web.showing import showing

clientside_callback(ClientsideFunction("site", "step"), REFRESH, Input("session", "data"))


@callback(Output("stage-slot", "children"), Input("stage-project", "data"), SESSION, prevent_initial_call=True)
def place_stage(project_id: str | None, session: Session) -> Any:
    try:
        return stage(open_project(session)) if project_id else None
    except InputError:  # the page says why
        return None


clientside_callback(
    f"""(session, route, shown) => {{
        const wanted = session.project === shown || {list(STEPS)}.includes(route) ? session.project : null;
        return wanted === (shown ?? null) ? dash_clientside.no_update : wanted;
    }}""",
    Output("stage-project", "data"),
    Input("session", "data"),
    State("route", "data"),
    State("stage-project", "data"),
)


@callback(Output("map-drawer", "children"), Input("drawer-request", "data"), SESSION, prevent_initial_call=True)
def fill_drawer(asked: dict[str, Any] | None, session: Session) -> Any:
    if not asked or asked["route"] not in STEPS or asked["title"] not in (*STEPS[asked["route"]].drawers, THREE_D):
        return None
    try:
        shown = showing(open_project(session), asked["route"], asked["choices"])
        return results_of(shown.stale, *_listed(drawer(asked["route"], asked["title"], shown)))
    except InputError as error:
        return notice(error.notice)


def _listed(content: Any) -> list[Any]:
    return content if isinstance(content, list) else [content]


@callback(
    Output(fold_id("body", MATCH), "children"),
    Input(fold_id("head", MATCH), "n_clicks"),
    SESSION,
    prevent_initial_call=True,
)
def open_fold(clicks: int | None, session: Session) -> Any:
    if clicks != 1:
        raise PreventUpdate
    try:
        return FOLDS[ctx.outputs_list["id"]["name"]].controls(open_project(session).scenario)
    except InputError as error:
        return notice(error.notice, "error")


@callback(Output(fold_id("value", ALL), "children"), REFRESH, SESSION, prevent_initial_call=True)
def show_fold_values(_: str, session: Session) -> Any:
    try:
        scenario = open_project(session).scenario
    except InputError:
        return [no_update] * len(ctx.outputs_list)
    return [FOLDS[output["id"]["name"]].value(scenario) for output in ctx.outputs_list]
