"""Numbers and names as the user reads them."""

import calendar
import datetime
import html
import re
from collections.abc import Iterator

from docking.model.notice import Notice, Wording
from docking.model.settings import DECLARATIONS
from docking.views.setting_names import CHOICES, setting_title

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


_KEYS = "|".join(DECLARATIONS)
_TITLES = "|".join(re.escape(str(declared.title)) for declared in DECLARATIONS.values())
# A plain word such as "team" is a key only where it is marked as one, and frequency_mhz is also a file's column.
_BARE_KEYS = "|".join(key for key in DECLARATIONS if "_" in key and key != "frequency_mhz")
_SETTING = re.compile(
    rf"(?P<quoted>(?<!\w)'[^']*'(?!\w))"
    rf"|(?:{_TITLES}) \((?P<titled>{_KEYS})\)"
    rf"|(?P<repeated> \((?:{_BARE_KEYS})\))"
    rf"|(?:`(?P<marked>{_KEYS})`|\b(?P<assigned>{_KEYS})(?==))(?:(?: to |=)(?P<value>[a-z][a-z-]*))?"
    rf"|(?<![\w./-])(?P<bare>{_BARE_KEYS})(?![\w/-]|\.\w)"
)
_REWORDED = {
    r"\(--inventory-(date|order|pattern)\)": lambda option: f"under {option[1].capitalize()}",
    r"\(--origin(?: LAT,LON)?\)": "(on the Site page)",
    r" \(--[a-z][^()]*\)| or with --surveyed-inventory": "",
    r"(?<=inventory of )(\d{4})-(0[1-9]|1[0-2])-(\d\d)\b": lambda said: (
        f"{int(said[3])} {calendar.month_abbr[int(said[2])]} {said[1]}"
    ),
    r"with no --blocks": "with no blocks",
    r"`bandwidth_mhz`": "bandwidth",
    r"\b(?:Input|String) should": "It must",
    r", unable to (?:parse|interpret) [\w ]+|, got a number with a fractional part": "",
    r"It must be a valid integer": "It must be a whole number",
    r"It must be a (?:valid|finite) number": "It must be a number",
    r"It must be a valid boolean": "It must be on or off",
    r"\bThe method (?:is )?layout(,?)": lambda said: f"The method {'is ' * bool(said[1])}“Known layout”{said[1]}",
}


def for_the_page(said: Notice | str) -> str:
    """A message as the dashboard shows it. The command and Python name keys and flags, which mean nothing there.

    >>> for_the_page("Top speed (top_speed_kmh) cannot be 900. Give the blocks first (--blocks).")
    'Top speed cannot be 900. Give the blocks first.'
    """
    text = said if isinstance(said, str) else PageWording().say(said)
    for pattern, words in _REWORDED.items():
        text = re.sub(pattern, words, text)  # type: ignore[call-overload]
    return _SETTING.sub(_titled, text)


def _titled(found: re.Match[str]) -> str:
    if found["quoted"] or found["repeated"]:
        return found["quoted"] or ""
    if found["titled"]:
        return setting_title(found["titled"])
    key, value = found["marked"] or found["assigned"] or found["bare"], found["value"]
    return f"“{setting_title(key)}”" + (f" to “{CHOICES.get(key, {}).get(value, value)}”" if value else "")
