"""`/plan`: the answer. The map tries spots by itself, in `docking/web/map_routes.py`."""

from typing import Any

from dash import Input, Output, callback

from docking.views.components import results_of
from docking.views.plan.panel import method_facts, plan_panel
from docking.web.session import REFRESH, SESSION, Session, open_pipeline, open_project, reports_to
from docking.web.showing import showing


@callback(Output("plan-answer", "children"), REFRESH, Input("map-time", "data"), SESSION)
@reports_to("site-problem")
def show_answer(_: str, time: str | None, session: Session) -> Any:
    shown = showing(open_project(session), "plan", {"time": time})
    return results_of(shown.stale, *plan_panel(shown))


@callback(Output("plan-method", "children"), REFRESH, SESSION)
def show_method(_: str, session: Session) -> Any:
    return method_facts(open_pipeline(session).plan)
