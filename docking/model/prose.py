"""Dates and shares as a sentence gives them."""

import datetime
from collections.abc import Iterable
from itertools import accumulate, pairwise


def day(date: datetime.date) -> str:
    return f"{date.day} {date:%B %Y}"


def whole_percents(shares: Iterable[float]) -> list[int]:
    """Of the parts of a whole, so that they add up to 100. The first is rounded as it would be alone.

    >>> whole_percents([1 / 3, 1 / 3, 0, 1 / 3])
    [33, 34, 0, 33]
    """
    return [high - low for low, high in pairwise(round(100 * each) for each in accumulate(shares, initial=0))]
