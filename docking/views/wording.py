"""Numbers and names as the user reads them."""

import datetime
import html
from collections.abc import Iterator

from docking.model.notice import Notice, Wording
from docking.model.prose import day
from docking.views.setting_names import CHOICES, setting_title

HOLES_HINT = (
    "A simulated survey never samples inside a stack, and the inversion reads those holes. A walked route gives no "
    "such hint. Without it, the benchmark ports' IoU falls from 0.65 to 0.62 with four fixed sites, and from 0.32 to "
    "0.23 with one."
)
"""The figures are from benchmarks/inversion.py."""


def plain(text: str) -> str:
    """Users' text for a Plotly label, which would otherwise read it as markup or as a template."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def percent(share: float | None, digits: int = 0) -> str:
    return "n/a" if share is None else f"{100 * share:.{digits}f} %"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def about(seconds: float) -> str:
    """A rough duration, with no more digits than a guess deserves."""
    if seconds < 50:
        return f"about {max(5, 5 * round(seconds / 5))} s"
    return f"about {round(seconds / 60)} min" if seconds < 5400 else f"about {round(seconds / 3600)} h"


_CONTROLS = {
    "--inventory-date": " under Date",
    "--inventory-order": " under Order",
    "--inventory-pattern": " under Pattern",
    "--origin": " (on the Site page)",
}
_PLAIN_WORDS = {"UE": "device", "MIAB": "relay", "FIAB": "fixed site"}


class PageWording(Wording):
    """A notice in a planner's words. Flags and keys mean nothing on a page, and the paper's terms little."""

    def flag(self, flag: str) -> str:
        return _CONTROLS.get(flag.partition(" ")[0], "")

    def key(self, key: str) -> str:
        return ""

    def setting(self, assignment: str) -> str:
        key, _, value = assignment.partition("=")
        words = CHOICES.get(key, {"true": "on", "false": "off"}).get(value, value)
        return f"“{setting_title(key)}: {words}”" if value else f"“{setting_title(key)}”"

    def paper(self, word: str) -> str:
        article, _, term = word.removeprefix("^").rpartition(" ")
        noun = _PLAIN_WORDS[term.removesuffix("s")] + "s" * term.endswith("s")
        words = f"{article[0] if article.lower() == 'an' else article} {noun}".lstrip()
        return words.capitalize() if word.startswith("^") else words

    def command(self, text: str) -> str:
        return ""

    def page(self, text: str) -> str:
        return text

    def day(self, date: datetime.date) -> str:
        return day(date)

    def parse(self, template: str) -> Iterator[tuple[str, str | None, str | None, str | None]]:
        """An acronym does not show that it opens a sentence, so that is marked for `paper`."""
        for index, (before, name, spec, conversion) in enumerate(super().parse(template)):
            opens = before.endswith(". ") or not (index or before)
            yield before, name, f"^{spec}" if name == "paper" and opens else spec, conversion


def for_the_page(said: Notice | str) -> str:
    """A plain sentence is one that every front end says alike."""
    return said if isinstance(said, str) else PageWording().say(said)
