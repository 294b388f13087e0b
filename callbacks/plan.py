"""`/plan`: the answer. The map tries spots by itself, in `docking/web/map_routes.py`."""

from typing import Any

from dash import Input, Output, callback, clientside_callback, html

from docking.jobs.workspace import store
from docking.views.components import notice, working
from docking.views.plan.panel import channel_table, method_facts
from docking.web.asides import Stopped, is_ready
from docking.web.session import REFRESH, SESSION, Session, open_pipeline, open_project, reports_to
from docking.web.showing import answer


@callback(Output("plan-answer", "children"), REFRESH, Input("map-time", "data"), SESSION)
@reports_to("site-problem")
def show_answer(_: str, time: str | None, session: Session) -> Any:
    return answer(open_project(session), "plan", {"time": time})


@callback(Output("plan-method", "children"), REFRESH, SESSION)
def show_method(_: str, session: Session) -> Any:
    return method_facts(open_pipeline(session).plan)


# The status changes with every step of a run, so the server hears of that only while the fold is open.
clientside_callback(
    "(clicks, status) => (clicks % 2 ? { anew: dash_clientside.callback_context.triggered_id !== 'status', status } "
    ": dash_clientside.no_update)",
    Output("plan-channels-asked", "data"),
    Input("plan-channels-head", "n_clicks"),
    Input("status", "data"),
)


@callback(Output("plan-channels", "children"), Input("plan-channels-asked", "data"), SESSION, prevent_initial_call=True)
@reports_to("site-problem")
def show_channels(asked: dict[str, Any], session: Session) -> Any:
    project = open_project(session)
    if not store().pipeline(project).has("plan"):
        return html.P("This follows the plan.")
    try:
        if is_ready(project, "other channel", asked_anew=asked["anew"]):
            return channel_table(store().pipeline(project))
    except Stopped as reason:
        return notice(f"{reason} To try again, close this and open it.", "warning")
    return working("Planning for the other channel…")
