"""The logbook and the day's risks as files: days.csv, alerts.csv, risks.csv, and their part of summary.json."""

import datetime
from collections.abc import Sequence
from typing import Any
from zoneinfo import ZoneInfo

from docking.comparison.risks import Stretch
from docking.export.tables import columns_of, csv_of
from docking.model.alert import Alert
from docking.model.scenario import Scenario
from docking.monitoring.logbook import DayScore, Logbook
from docking.pipeline.state import PipelineState

_DAY_COLUMNS = ("day", "rows", "rmse_db", "bias_db", "inside_90")
_ALERT_COLUMNS = ("day", "since", "kind", "subject", "size", "ended")
_RISK_COLUMNS = ("block", "side", "from_bay", "to_bay", "chance", "mbps", "needs_mbps", "new")


def days_csv(logbook: Logbook) -> bytes:
    return csv_of(columns_of([_score_row(score) for score in logbook.scores], _DAY_COLUMNS))


def alerts_csv(logbook: Logbook, scenario: Scenario) -> bytes:
    kept = (alert for alert in logbook.alerts if scenario.decisions.get(alert.key) != "dismissed")
    return csv_of(columns_of([_alert_row(alert, scenario) for alert in kept], _ALERT_COLUMNS))


def risks_csv(stretches: Sequence[Stretch]) -> bytes:
    rows = [vars(each) | {"chance": round(each.chance, 3), "mbps": round(each.mbps, 2)} for each in stretches]
    return csv_of(columns_of(rows, _RISK_COLUMNS))


def day_summary(state: PipelineState) -> dict[str, Any]:
    """With no fleet's log, `open_alerts` is None: an empty list would say that nothing is broken."""
    scenario, logbook, day = state.scenario, state.logbook, state.scenario.planned_day()
    scores = [score for score in logbook.scores if score.day == day] if logbook else []
    # Where nothing has a date, the day would be the clock's, and the same run would differ tomorrow.
    is_dated = (
        scenario.inventories or scenario.day or scenario.ships or logbook or any(log.day for log in scenario.logs)
    )
    return {
        "day": day if is_dated else None,
        "day_score": _score_row(scores[0]) | {"calibrated": scores[0].calibrated} if scores else None,
        "open_alerts": logbook and [_alert_row(alert, scenario) for alert in logbook.broken(scenario.decisions)],
        "ships": [ship.model_dump() for ship in scenario.planned_ships()],
    }


def local_time(moment: datetime.datetime, scenario: Scenario) -> datetime.datetime:
    return moment.astimezone(ZoneInfo(scenario.settings.general.time_zone))


def _score_row(score: DayScore) -> dict[str, Any]:
    figures = {name: _rounded(getattr(score, name), 3) for name in ("rmse_db", "bias_db", "inside_90")}
    return {"day": score.day, "rows": score.rows, **figures}


def _alert_row(alert: Alert, scenario: Scenario) -> dict[str, Any]:
    since, ended = (
        moment and local_time(moment, scenario).isoformat(timespec="seconds") for moment in (alert.since, alert.ended)
    )
    return {
        "day": alert.day,
        "since": since,
        "kind": alert.kind,
        "subject": alert.subject,
        "size": _rounded(alert.size, 1),
        "size_sd": _rounded(alert.size_sd, 1),
        "ended": ended,
    }


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits) + 0
