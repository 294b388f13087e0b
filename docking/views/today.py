"""The Today step's panel: the briefing, with what a planner can do about each alert."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from docking.model.alert import Alert, Decision
from docking.model.scenario import Scenario
from docking.views.briefing import Briefing, alert_advice, alert_sentence
from docking.views.components import aria, buttons, folded, notice, section
from docking.views.days import alert_name, keeps_days
from docking.views.sheets.showing import Showing
from docking.views.site.controls import data

DECIDED: dict[Decision | None, str] = {
    "accepted": "Accepted as the new normal",
    "dismissed": "Dismissed",
    None: "Reopened",
}
_MOST_EARLIER = 20
_NO_DAYS = "A briefing needs a terminal's blocks and an inventory. Add them on Inventory, or drop their files here."
_DUE = "Not known until the run has got this far."


def today_panel(showing: Showing) -> list[Any]:
    state, briefing = showing.pipeline, Briefing(showing.pipeline)
    if not keeps_days(state.scenario):
        return [notice(_NO_DAYS)]
    title, due = html.P(briefing.title, className="lead-sentence"), [html.P(_DUE, className="aside")]
    is_reviewed, is_planned = state.logbook or not state.scenario.goes_by_fleet(), state.has("plan")
    return [
        title,
        *briefing.cautions(),
        section("What broke", *(_broken(briefing, showing) if is_reviewed else due)),
        section("At risk today", *([*briefing.lanes(), *briefing.machines_at_risk()] if is_planned else due)),
        section("What to do now", *(briefing.orders() if is_planned else due)),
        section("How right the last forecasts were", *(briefing.scores() if is_reviewed else due)),
    ]


def alert_id(alert: Alert) -> str:
    """For a component's id, since a key holds a user's text."""
    return hashlib.sha256(f"{alert.key}{alert.since}".encode()).hexdigest()[:16]


def _broken(briefing: Briefing, showing: Showing) -> list[Any]:
    """The briefing's own words, with its list of alerts made into one that has buttons."""
    logbook, scenario = showing.pipeline.logbook, showing.pipeline.scenario
    said = [part for part in briefing.broken() if not isinstance(part, html.Ul)]
    if logbook is None:
        return said
    broken = logbook.broken(scenario.decisions)
    earlier = [alert for alert in reversed(logbook.alerts) if alert not in broken]
    # A decision on a fault that lasts still bears on the maps, so it is never cut off the list.
    listed = [alert for number, alert in enumerate(earlier) if number < _MOST_EARLIER or alert.ended is None]
    count = f"{len(listed)} of " * (len(listed) < len(earlier)) + str(len(earlier))
    return [
        _alert_list(broken, scenario) if broken else None,
        *said,
        folded(f"Ended, accepted or dismissed: {count}", _alert_list(listed, scenario)) if earlier else None,
    ]


def _alert_list(alerts: Sequence[Alert], scenario: Scenario) -> Component:
    return html.Ul([_alert(alert, scenario) for alert in alerts], className="alerts")


def _alert(alert: Alert, scenario: Scenario) -> Component:
    def control(label: str, **attributes: Any) -> Component:
        named = aria(label=f"{label}: {alert_name(alert)}")
        return html.Button(label, className="btn btn-sm btn-outline-secondary", **named, **attributes)

    decision, sentence = scenario.decisions.get(alert.key), alert_sentence(alert, scenario)
    words: list[Any] = [html.Strong(sentence), " ", alert_advice(alert)]
    actions = {"accepted": "Accept as normal", "dismissed": "Dismiss"}
    if decision:
        words, actions = [html.Strong(f"{DECIDED[decision]}. "), sentence], {"open": "Reopen"}
    elif alert.ended:
        words, actions = [sentence], {"dismissed": "Dismiss"}
    choices = {"day": alert.day.isoformat(), "layer": "evidence", "alert": alert.key, "when": "after"}
    deciding = (
        control(label, id={"type": "today-decide", "decision": action, "alert": alert_id(alert)})
        for action, label in actions.items()
    )
    return html.Li([html.P(words), buttons(control("Evidence", **data(choose=json.dumps(choices))), *deciding)])
