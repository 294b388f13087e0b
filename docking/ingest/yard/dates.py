"""The day of an inventory, from its file's name or its title rows."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from docking.errors import InputError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_YEAR = r"(20\d\d)"
_FORMS = {
    "ymd": rf"(?<!\d){_YEAR}[-_./ ](\d\d?)[-_./ ](\d\d?)(?!\d)",
    "ymd ": rf"(?<!\d){_YEAR}(\d\d)(\d\d)(?:\d{{4}}|\d{{6}})?(?!\d)",
    "dmy": rf"(?<!\d)(\d\d?)\.(\d\d?)\.{_YEAR}(?!\d)",
    "dmy mdy": rf"(?<!\d)(\d\d?)[-_/](\d\d?)[-_/]{_YEAR}(?!\d)",
    "dmy ": rf"(?<!\d)(\d\d?)(?:st|nd|rd|th)?[-_. ]?{_MONTH}[-_, ]{{0,2}}{_YEAR}(?!\d)",
    "mdy": rf"(?<![a-z]){_MONTH}[-_ ]?(\d\d?)(?:st|nd|rd|th)?[-_, ]{{1,2}}{_YEAR}(?!\d)",
    # Navis writes 25-Jun-02, and spreadsheets 02-Jun-25.
    "ymd dmy": rf"(?<!\d)(\d\d)-{_MONTH}-(\d\d)(?!\d)",
}


def parse_date(value: datetime.date | str | None) -> datetime.date | None:
    if isinstance(value, datetime.datetime):
        return value.date()
    if value is None or isinstance(value, datetime.date):
        return value
    try:
        date = datetime.date.fromisoformat(str(value).strip())
    except ValueError:
        date = None
    if date is None or not 1970 <= date.year < 2200:
        raise InputError(f"'{str(value)[:40]}' is not a date. Write it as year-month-day, such as 2025-06-02.", "date")
    return date


def dates_in(texts: Sequence[str]) -> tuple[datetime.date, ...]:
    """The first date that is certain. With none, the days that the first doubtful one may mean."""
    found = [days for text in texts for days in _readings(text[:2000].lower())]
    return next((days for days in found if len(days) == 1), found[0] if found else ())


def _readings(text: str) -> Iterator[tuple[datetime.date, ...]]:
    for orders, form in _FORMS.items():
        for match in re.finditer(form, text):
            numbers = [_MONTHS.index(part) + 1 if part in _MONTHS else int(part) for part in match.groups()]
            days = set()
            for order in orders.split():
                year, month, day = (numbers[order.index(letter)] for letter in "ymd")
                with suppress(ValueError):
                    days.add(datetime.date(2000 + year % 100, month, day))
            if days:
                yield tuple(sorted(days))
