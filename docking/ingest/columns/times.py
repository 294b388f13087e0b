"""When each row was logged: on its own clock, which says what day it was, and in UTC."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from docking.ingest.columns.numbers import read_numbers
from docking.ingest.columns.vocabulary import VOCABULARY
from docking.ingest.decode.column import Column
from docking.ingest.decode.table import Table
from docking.model.base import Floats

Times = NDArray[np.datetime64]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_YEAR_FIRST = r"^\d{4}\D\d\d\D\d\d[T _]\d\d[:.]\d\d[:.]\d\d([^ aApP]*| [^aApP].*)$"
# The year follows the clock in "Tue Jun 03 10:00:00 CEST 2025".
_DAY_AND_CLOCK = r"^(.*?)[T _]\d\d?[:.]\d\d[:.\d]*.*?( \d{4})?$"
_CLOCK = r"(?i)^(?:.*?[T _](\d\d?)[:.](\d\d)(?:[:.](\d\d))?[:.,\d]* ?(?:([ap])\.?m)?|20\d{6}[T _]?(\d\d)(\d\d)(\d\d)).*"
_TO_THE_SECOND = r"^.*?[T _]\d\d?[:.]\d\d(?:[:.]\d\d)?|^20\d{6}[T _]?\d{6}"
_FRACTION, _BARE_CLOCK = r"^(?:[.,:](\d+))?.*", r"^\d\d?:\d\d"
_ZONE = re.compile(r"(?:\s*[ap]\.?m\.?)?\s*([a-z]*)\s*(?:([-+−])(\d\d?):?(\d\d)?(?!\d))?")
_EPOCH_S = (9e8, 4e9)
_SPREADSHEET_DAYS = (36_000, 73_000)
_SPREADSHEET_1970 = 25_569
_DAY_S = 86_400


class Moments(NamedTuple):
    written: Times
    """To the second, whatever zone follows. NaT where a row has none."""
    utc_s: Floats
    """Since 1970. A time with no zone is taken as UTC, and a date with no clock is NaN."""
    is_open: bool
    """Whether day and month could as well be the other way round."""


def read_times(table: Table, column: int) -> tuple[Times, bool]:
    """As written, and whether day and month could as well be the other way round."""
    moments = read_moments(table, column)
    return moments.written, moments.is_open


def read_moments(table: Table, column: int, others: Sequence[int] = ()) -> Moments:
    """One of the `others` may hold the clock of a column of dates."""
    fields, utc_s = table.columns[column].stripped(), np.full(len(table), np.nan)
    if fields.holds(r"(?i)^[\d.,]+(e\+?\d+)?$"):
        utc_s = _from_numbers(read_numbers(table, column))
    is_text = np.isnan(utc_s)
    written = np.nan_to_num(utc_s).astype(np.int64).astype("datetime64[s]")
    fields = fields.take(is_text)
    if not fields.first().matching(_TO_THE_SECOND).any():
        clocks = (table.columns[other].stripped().take(is_text) for other in others)
        fields = next((fields.joined(clock) for clock in clocks if clock.first().matching(_BARE_CLOCK).any()), fields)
    written[is_text], is_open = _from_texts(fields)
    has_clock = fields.matching(_TO_THE_SECOND) & ~np.isnat(written[is_text])
    utc_s[is_text] = np.where(has_clock, written[is_text].astype(np.int64) + _to_utc_s(fields), np.nan)
    return Moments(written, utc_s, is_open)


def _from_texts(fields: Column) -> tuple[Times, bool]:
    times, is_left = np.full(len(fields), "NaT", dtype="datetime64[s]"), ~fields.matching(_YEAR_FIRST)
    try:
        times[~is_left] = fields.take(~is_left).year_first_times()
    except ValueError:  # a clock that was not set yet writes 0000-00-00
        is_left[:] = True
    spelled, index = fields.take(is_left).coded()
    days, is_open = _days(spelled)
    times[is_left] = (days + _clocks(spelled))[index]
    return times, is_open


def _to_utc_s(fields: Column) -> Floats:
    """What follows the seconds: their fraction, less the zone's offset."""
    tails, of_tail = fields.replaced(_TO_THE_SECOND, "").coded()
    zones, of_zone = tails.replaced(r"^[.,:]\d+", "").coded()
    offsets_s = np.array([_offset_s(zone) for zone in zones.texts()])
    return (tails.replaced(_FRACTION, r"0.\1").floats() - offsets_s[of_zone])[of_tail]


def _offset_s(zone: str) -> float:
    """
    >>> _offset_s("Z"), _offset_s("+05:30"), _offset_s(" PM GMT-3"), _offset_s(" CEST 2025")
    (0, 19800, -10800, 7200)
    """
    name, sign, hours, minutes = found.groups() if (found := _ZONE.match(zone[:40].lower())) else ("",) * 4
    if not sign:
        return 3600 * VOCABULARY["zones"]["hours"].get(name, 0)
    return (3600 * int(hours) + 60 * int(minutes or 0)) * (1 if sign == "+" else -1)


def _clocks(fields: Column) -> NDArray[np.timedelta64]:
    """Midnight stands for a clock that is missing or cannot be read."""
    distinct, index = fields.replaced(_CLOCK, r"\1\5:\2\6:0\3\7:\4").coded()
    seconds = np.zeros(len(distinct), dtype="timedelta64[s]")
    for number, text in enumerate(distinct.texts()):
        if found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d):(0[0-5]\d|0):([ap]?)", text.lower()):
            hour = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
            seconds[number] = 3600 * hour + 60 * int(found[2]) + int(found[3])
    return seconds[index]


def _days(fields: Column) -> tuple[Times, bool]:
    distinct, index = fields.replaced(_DAY_AND_CLOCK, r"\1\2").coded()
    texts = [text[:60] for text in distinct.texts()]
    readings = [np.array([_date(text, first) for text in texts], dtype="datetime64[D]") for first in (True, False)]
    # A survey's days lie close together, which tells 01/02 from 02/01 wherever there are several.
    best, other = sorted(readings, key=lambda days: (np.isnat(days).sum(), _span(days)))
    is_open = np.isnat(best).sum() == np.isnat(other).sum() and not np.array_equal(best, other, equal_nan=True)
    return best[index], bool(is_open)


def _span(days: Times) -> int:
    known = days[~np.isnat(days)].astype(np.int64)
    return int(np.ptp(known)) if len(known) else 0


def _from_numbers(numbers: Floats) -> Floats:
    """Unix time in seconds down to nanoseconds, which is UTC, or a spreadsheet's serial days."""
    since_1970 = np.full(len(numbers), np.nan)
    for per_second in (1, 1e3, 1e6, 1e9):
        fits = (numbers >= _EPOCH_S[0] * per_second) & (numbers < _EPOCH_S[1] * per_second)
        since_1970[fits] = numbers[fits] / per_second
    serial = numbers[np.isfinite(numbers)]
    # Seconds since the start or since midnight pass through the same range, but span more than a survey's days.
    if (
        len(serial)
        and _SPREADSHEET_DAYS[0] < serial.min()
        and serial.max() < min(_SPREADSHEET_DAYS[1], serial.min() + 90)
    ):
        since_1970 = np.round((numbers - _SPREADSHEET_1970) * _DAY_S, 3)
    return since_1970


def _date(text: str, day_first: bool) -> date | None:
    text = text.strip().lower()
    month = next((number for number, name in enumerate(_MONTHS, start=1) if name in text), None)
    if found := re.match(r"(\d{4})\D(\d\d?)\D(\d\d?)", text) or re.match(r"(20\d\d)(\d\d)(\d\d)", text):
        year, month, day = map(int, found.groups())
    elif month and len(numbers := re.findall(r"\d+", text)) == 2:
        day, year = map(int, numbers[::-1] if len(numbers[0]) == 4 else numbers)
    elif found := re.match(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d\b)", text):
        day, month, year = map(int, found.groups())
        if not day_first and "." not in text:
            day, month = month, day
        # 10.11.12 is as likely a time of day.
        if year < 100 and "." in text:
            return None
    else:
        return None
    try:
        return date(year + 2000 if year < 100 else year, month, day)
    except (ValueError, OverflowError):
        return None
