"""When each row was logged, to the second. A written time is its own clock's, whatever zone follows it."""

import re
from datetime import date

import numpy as np
from numpy.typing import NDArray

from docking.ingest.columns.numbers import read_numbers
from docking.ingest.decode.column import Column
from docking.ingest.decode.table import Table
from docking.model.base import Floats

Times = NDArray[np.datetime64]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_YEAR_FIRST = r"^\d{4}\D\d\d\D\d\d[T _]\d\d[:.]\d\d[:.]\d\d([^ aApP]*| [^aApP].*)$"
# The year follows the clock in "Tue Jun 03 10:00:00 CEST 2025".
_DAY_AND_CLOCK = r"^(.*?)[T _]\d\d?[:.]\d\d[:.\d]*.*?( \d{4})?$"
_CLOCK = r"(?i)^(?:.*?[T _](\d\d?)[:.](\d\d)(?:[:.](\d\d))?[:.,\d]* ?(?:([ap])\.?m)?|20\d{6}[T _]?(\d\d)(\d\d)(\d\d)).*"
_EPOCH_S = (9e8, 4e9)
_SPREADSHEET_DAYS = (36_000, 73_000)
_SPREADSHEET_1970 = 25_569
_DAY_S = 86_400


def read_times(table: Table, column: int) -> tuple[Times, bool]:
    """NaT where a row has none, and whether day and month could as well be the other way round."""
    fields = table.columns[column].stripped()
    if fields.first(5).matching(r"(?i)^[\d.,]*(e\+?\d+)?$").all():
        times = _from_numbers(read_numbers(table, column))
        if not np.isnat(times).all():
            return times, False
    times, is_left = np.full(len(fields), "NaT", dtype="datetime64[s]"), ~fields.matching(_YEAR_FIRST)
    try:
        times[~is_left] = fields.take(~is_left).year_first_times()
    except ValueError:  # a clock that was not set yet writes 0000-00-00
        is_left[:] = True
    spelled, index = fields.take(is_left).coded()
    days, is_open = _days(spelled)
    times[is_left] = (days + _clocks(spelled))[index]
    return times, is_open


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


def _from_numbers(numbers: Floats) -> Times:
    """Unix time in seconds down to nanoseconds, which is UTC, or a spreadsheet's serial days."""
    since_1970 = np.full(len(numbers), np.nan)
    for per_second in (1, 1e3, 1e6, 1e9):
        fits = (numbers >= _EPOCH_S[0] * per_second) & (numbers < _EPOCH_S[1] * per_second)
        since_1970[fits] = numbers[fits] // per_second
    serial = numbers[np.isfinite(numbers)]
    # Seconds since the start or since midnight pass through the same range, but span more than a survey's days.
    if (
        len(serial)
        and _SPREADSHEET_DAYS[0] < serial.min()
        and serial.max() < min(_SPREADSHEET_DAYS[1], serial.min() + 90)
    ):
        since_1970 = np.round((numbers - _SPREADSHEET_1970) * _DAY_S, 3) // 1
    times = np.nan_to_num(since_1970).astype(np.int64).astype("datetime64[s]")
    return np.where(np.isnan(since_1970), np.datetime64("NaT", "s"), times)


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
