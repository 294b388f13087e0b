"""Numbers and names as the user reads them."""

import datetime
import html

HOLES_HINT = (
    "A simulated survey never samples inside a stack, and the inversion reads those holes. A walked route gives no "
    "such hint. Without it, the benchmark ports' IoU falls from 0.65 to 0.62 with four FIABs, and from 0.32 to 0.23 "
    "with one."
)
"""The figures are from benchmarks/inversion.py."""


def plain(text: str) -> str:
    """Users' text for a Plotly label, which would otherwise read it as markup or as a template."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def percent(share: float | None, digits: int = 0) -> str:
    return "n/a" if share is None else f"{100 * share:.{digits}f} %"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def day(date: datetime.date) -> str:
    return f"{date.day} {date:%b %Y}"


def about(seconds: float) -> str:
    """A rough duration, with no more digits than a guess deserves."""
    if seconds < 50:
        return f"about {max(5, 5 * round(seconds / 5))} s"
    return f"about {round(seconds / 60)} min" if seconds < 5400 else f"about {round(seconds / 3600)} h"
