"""`/plan`: the answer. The map tries spots by itself, in `docking/web/map_routes.py`."""

from typing import Any

from dash import ALL, Input, Output, callback, clientside_callback, html, set_props

from docking.errors import InputError
from docking.jobs.workspace import store
from docking.views.components import notice, working
from docking.views.forms import setting_id
from docking.views.plan.panel import channel_table, method_facts
from docking.web.asides import Stopped, is_ready
from docking.web.session import REFRESH, SESSION, Session, clicked, edit, open_pipeline, open_project, reports_to
from docking.web.showing import answer


@callback(Output("plan-answer", "children"), REFRESH, Input("map-time", "data"), SESSION)
@reports_to("site-problem")
def show_answer(_: str, time: str | None, session: Session) -> Any:
    return answer(open_project(session), "plan", {"time": time})


@callback(Output("plan-method", "children"), REFRESH, SESSION)
def show_method(_: str, session: Session) -> Any:
    return method_facts(open_pipeline(session))


@callback(Input({"type": "plan-adopt", "spots": ALL}, "n_clicks"), SESSION, prevent_initial_call=True)
@reports_to("site-problem")
def adopt(_: object, session: Session) -> None:
    """No spots give the choice back to the plan."""
    spots = clicked()["spots"]
    if spots and open_project(session).scenario.settings.general.as_published:
        raise InputError("As published, the search chooses the spot. Switch that off under Method first.")
    changes = {"adopted_spots": spots} | ({"movement": "parked"} if spots else {})
    edit(session, lambda scenario: scenario.with_settings(**changes))
    for key, value in changes.items():
        set_props(setting_id(key), {"value": value})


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
