"""Times in UTC and on the terminal's own clock, for many rows at once."""

import datetime
from collections.abc import Callable
from zoneinfo import ZoneInfo

import numpy as np

from docking.model.base import Floats, Ints

HOUR_S, DAY_S = 3600, 86_400
_STEP_S = 900
"""Every zone changes its offset on a quarter of an hour."""
_1970 = datetime.datetime(1970, 1, 1)
_LAST_S = 2.5e11


def on_wall(utc_s: Floats | Ints, zone: str) -> Floats:
    """Seconds since the zone's own 1970."""
    return utc_s + _offsets_s(utc_s, lambda time: time.replace(tzinfo=datetime.UTC).astimezone(ZoneInfo(zone)))


def from_wall(wall_s: Floats, zone: str) -> Floats:
    """The hour that comes twice in autumn is taken as its first."""
    return wall_s - _offsets_s(wall_s, lambda time: time.replace(tzinfo=ZoneInfo(zone)))


def _offsets_s(seconds: Floats | Ints, zoned: Callable[[datetime.datetime], datetime.datetime]) -> Floats:
    steps, index = np.unique(np.clip(np.nan_to_num(seconds), 0, _LAST_S) // _STEP_S, return_inverse=True)
    offsets = (zoned(_1970 + datetime.timedelta(seconds=float(step) * _STEP_S)).utcoffset() for step in steps)
    return np.array([offset.total_seconds() if offset else 0.0 for offset in offsets])[index]


def day_number(day: datetime.date) -> int:
    return (day - _1970.date()).days


def numbered_day(number: int) -> datetime.date:
    return _1970.date() + datetime.timedelta(days=int(number))
