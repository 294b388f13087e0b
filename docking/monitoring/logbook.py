"""What the days so far have shown."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

from docking.maps.calibration.calibrate import Calibration
from docking.model.alert import Alert, Decision
from docking.model.base import Floats, Record
from docking.model.notice import Notice
from docking.model.samples import Survey


class DayScore(Record):
    """A day's forecast against single readings of the serving cell. A day with no log has no figures."""

    day: datetime.date
    rows: int | None = None
    rmse_db: float | None = None
    bias_db: float | None = None
    """The mean of measured less forecast."""
    inside_90: float | None = None
    """From 0 to 1."""
    calibrated: bool = False
    """Whether any log had come before the forecast."""


@dataclass(frozen=True)
class Logbook:
    day: datetime.date
    """The last that it covers."""
    scores: tuple[DayScore, ...]
    alerts: tuple[Alert, ...]
    """Both oldest first, as they stood at the end of `day`."""
    differences: Floats
    """`[square, 3]`: x, y, and the dB measured there above the forecast, on `day`. Empty for a day with no log."""
    survey: Survey | None
    calibration: Calibration | None
    """From all logs up to and including `day`, as if nothing were broken. None before the first."""
    warnings: tuple[Notice, ...] = ()

    def broken(self, decisions: Mapping[str, Decision]) -> tuple[Alert, ...]:
        return tuple(alert for alert in self.alerts if alert.ended is None and alert.key not in decisions)
