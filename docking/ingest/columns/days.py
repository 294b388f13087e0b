"""The day of each row. Stacks move daily, so that is all that Docking needs of a time."""

import re
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from docking.ingest.columns.numbers import read_numbers
from docking.ingest.decode.table import Table

Days = NDArray[np.datetime64]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_CLOCK = re.compile(r"(?m)[T _]\d\d?[:.]\d\d[:.\d]*.*?( \d{4})?$")
_EPOCH_S = (9e8, 4e9)
_SPREADSHEET_DAYS = (36_000, 73_000)


def read_days(table: Table, column: int) -> tuple[Days, bool]:
    """NaT where a row has none, and whether day and month could as well be the other way round."""
    if all(re.fullmatch(r"\s*[\d.,]*(e\+?\d+)?\s*", text, re.IGNORECASE) for text in table.first_texts(column)[:5]):
        days = _from_numbers(read_numbers(table, column))
        if not np.isnat(days).all():
            return days, False
    texts = table.texts(column)
    if re.match(r"\d{4}\D\d\d\D\d\d", table.columns[column]):
        texts = [text[:10] for text in texts]
    else:
        texts = [_CLOCK.sub(r"\1", text[:60]) for text in texts]
    distinct = {text: index for index, text in enumerate(dict.fromkeys(texts))}
    readings = [
        np.array([_date(text, day_first) for text in distinct], dtype="datetime64[D]") for day_first in (True, False)
    ]
    # A survey's days lie close together, which tells 01/02 from 02/01 wherever there are several.
    best, other = sorted(readings, key=lambda days: (np.isnat(days).sum(), _span(days)))
    is_open = np.isnat(best).sum() == np.isnat(other).sum() and not np.array_equal(best, other, equal_nan=True)
    return best[np.fromiter(map(distinct.__getitem__, texts), dtype=np.int64, count=len(texts))], bool(is_open)


def _span(days: Days) -> int:
    known = days[~np.isnat(days)].astype(np.int64)
    return int(np.ptp(known)) if len(known) else 0


def _from_numbers(numbers: NDArray[np.floating]) -> Days:
    """Unix time in seconds down to nanoseconds, which gives the day in UTC, or a spreadsheet's serial days."""
    since_1970 = np.full(len(numbers), np.nan)
    for per_second in (1, 1e3, 1e6, 1e9):
        fits = (numbers >= _EPOCH_S[0] * per_second) & (numbers < _EPOCH_S[1] * per_second)
        since_1970[fits] = numbers[fits] / per_second // 86_400
    serial = numbers[np.isfinite(numbers)]
    # Seconds since the start or since midnight pass through the same range, but span more than a survey's days.
    if (
        len(serial)
        and _SPREADSHEET_DAYS[0] < serial.min()
        and serial.max() < min(_SPREADSHEET_DAYS[1], serial.min() + 90)
    ):
        since_1970 = np.floor(numbers) - (date(1970, 1, 1) - date(1899, 12, 30)) / timedelta(days=1)
    days = np.nan_to_num(since_1970).astype(np.int64).astype("datetime64[D]")
    return np.where(np.isnan(since_1970), np.datetime64("NaT", "D"), days)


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
