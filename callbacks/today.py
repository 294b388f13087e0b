"""`/today`: keep the briefing up to date, and take the planner's word on an alert."""

from typing import Any

from dash import ALL, Input, Output, State, callback
from dash.exceptions import PreventUpdate

from docking.comparison.inventories import earlier_pipeline
from docking.errors import InputError
from docking.jobs.workspace import store
from docking.model.alert import Decision
from docking.projects.project import Project
from docking.views.days import alert_name
from docking.views.today import DECIDED, alert_id
from docking.web.pulse import PULSE
from docking.web.session import REFRESH, SESSION, Session, clicked, open_pipeline, open_project, reports_to, stamp
from docking.web.showing import answer
from docking.web.undoing import edit_undoably


@callback(
    Output("today-answer", "children"),
    Output("today-shown", "data"),
    REFRESH,
    PULSE,
    State("today-shown", "data"),
    SESSION,
)
@reports_to("site-problem")
def show_briefing(_: str, __: str, shown: str | None, session: Session) -> tuple[Any, str]:
    """What is new comes from the day before, whose results the shell does not follow."""
    project = open_project(session)
    earlier = earlier_pipeline(pipeline := store().pipeline(project))
    current = f"{session['editor']}{stamp(project, pipeline)}{earlier and 'maps' in earlier.stale()}"
    if current == shown:
        raise PreventUpdate
    return answer(project, "today"), current


@callback(Input({"type": "today-decide", "decision": ALL, "alert": ALL}, "n_clicks"), SESSION)
@reports_to("today-message")
def decide(_: object, session: Session) -> None:
    asked, logbook = clicked(), open_pipeline(session).logbook
    alert = next((each for each in logbook.alerts if alert_id(each) == asked["alert"]), None) if logbook else None
    if alert is None:
        raise InputError("New logs have changed that alert meanwhile. Look at it again once the run has ended.")
    decision: Decision | None = asked["decision"] if asked["decision"] in DECIDED else None

    def decided(project: Project) -> Project:
        decisions = {key: old for key, old in project.scenario.decisions.items() if key != alert.key}
        decisions |= {alert.key: decision} if decision else {}
        return project.replace(scenario=project.scenario.replace(decisions=decisions))

    edit_undoably(session, f"{DECIDED[decision]}: {alert_name(alert)}.", decided)
