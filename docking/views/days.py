"""The strip of days under the map: each day's score and alerts."""

import datetime
from collections.abc import Sequence
from typing import Any

from docking.export.days import local_time
from docking.model.alert import Alert, AlertKind
from docking.model.scenario import Scenario
from docking.monitoring.logbook import DayScore
from docking.pipeline.run import Pipeline
from docking.views.wording import counted, day, percent

_KINDS: dict[AlertKind, str] = {
    "cell_silent": "silent",
    "cell_weaker": "weaker",
    "cell_turned": "turned",
    "device_weaker": "weaker",
    "area_changed": "changed",
}


def keeps_days(scenario: Scenario) -> bool:
    """Whether it is a terminal with a journal, which opens on its briefing."""
    return bool(scenario.blocks and scenario.inventories)


def is_simulated(state: Pipeline) -> bool:
    """Whether the logs or the fleet's routers say so by their names."""
    calibration = state.logbook and state.logbook.calibration
    names = (*(log.name for log in state.scenario.logs), *(calibration.device_offsets_db if calibration else ()))
    return any("simulated" in name.casefold() for name in names)


def alert_name(alert: Alert) -> str:
    return f"{alert.subject} {_KINDS[alert.kind]}"


def alerts_on(state: Pipeline, date: datetime.date) -> list[Alert]:
    """Those that lasted for some of that day."""
    alerts = state.logbook.alerts if state.logbook else ()
    return [
        alert
        for alert in alerts
        if alert.day <= date and (alert.ended is None or date <= local_time(alert.ended, state.scenario).date())
    ]


def day_strip(state: Pipeline, dates: Sequence[datetime.date]) -> dict[str, dict[str, Any]]:
    """By each day's ISO date: what its button shows, and all of that in words. An alert counts on its first day."""
    logbook, decisions = state.logbook, state.scenario.decisions
    scores = {score.day: score for score in logbook.scores} if logbook else {}
    alerts: dict[datetime.date, list[str]] = {}
    for alert in logbook.alerts if logbook else ():
        if decisions.get(alert.key) != "dismissed":
            alerts.setdefault(alert.day, []).append(alert_name(alert))
    is_due = logbook is None and state.scenario.goes_by_fleet()
    return {date.isoformat(): _entry(date, scores.get(date), alerts.get(date, []), is_due=is_due) for date in dates}


def _entry(date: datetime.date, score: DayScore | None, alerts: list[str], *, is_due: bool) -> dict[str, Any]:
    figure, words = ("…", "not worked through yet") if is_due else ("no log", "no log from the fleet, so no score")
    if score and score.rows:
        figure = f"± {score.rmse_db:.1f} dB"
        words = (
            f"the {'' if score.calibrated else 'uncalibrated '}forecast was typically {score.rmse_db:.1f} dB off, "
            f"with {percent(score.inside_90)} of the readings in its 90 % range"
        )
    flag = alerts[0] if len(alerts) == 1 else counted(len(alerts), "alert") if alerts else ""
    said = f". {counted(len(alerts), 'alert')}: {', '.join(alerts)}" if alerts else ""
    return {
        "date": f"{date:%a} {date.day} {date:%b}",
        "score": figure,
        "alerts": flag,
        "words": f"{date:%A} {day(date)}: {words}{said}.",
    }
