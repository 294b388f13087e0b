"""`/plan`: the answer. The map tries spots by itself, in `docking/web/map_routes.py`."""

from typing import Any

from dash import Input, Output, callback

from docking.views.plan.panel import method_facts
from docking.web.session import REFRESH, SESSION, Session, open_pipeline, open_project, reports_to
from docking.web.showing import answer


@callback(Output("plan-answer", "children"), REFRESH, Input("map-time", "data"), SESSION)
@reports_to("site-problem")
def show_answer(_: str, time: str | None, session: Session) -> Any:
    return answer(open_project(session), "plan", {"time": time})


@callback(Output("plan-method", "children"), REFRESH, SESSION)
def show_method(_: str, session: Session) -> Any:
    return method_facts(open_pipeline(session).plan)
