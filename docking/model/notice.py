"""What Docking tells a user, as data. Code goes by a notice's `code` and `fields`; each front end words it."""

import datetime
import string
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Notice:
    code: str
    """Such as `inventory.unknown_blocks`. Scripts rely on it."""
    template: str
    """Ours alone, for `str.format`. What a user wrote goes in a field, where nothing is read into it."""
    fields: dict[str, Any] = field(default_factory=dict, hash=False)
    """Numbers, text, dates, other notices, and tuples of these."""
    severity: Severity = "warning"
    file: str | None = None
    """The file that it is about, which the template may name as `{file}`."""

    def __str__(self) -> str:
        return Wording().say(self)

    def as_json(self) -> dict[str, Any]:
        fields = {name: _as_json(value) for name, value in self.fields.items()}
        return {"code": self.code, "severity": self.severity, "file": self.file, "fields": fields, "text": str(self)}


def info(code: str, template: str, /, file: str | None = None, **fields: Any) -> Notice:
    return Notice(code, template, fields, "info", file)


def warning(code: str, template: str, /, file: str | None = None, **fields: Any) -> Notice:
    return Notice(code, template, fields, "warning", file)


def refusal(code: str, template: str, /, file: str | None = None, **fields: Any) -> Notice:
    """For an `InputError`."""
    return Notice(code, template, fields, "error", file)


def distinct(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(dict.fromkeys(notices))


class Wording(string.Formatter):
    """The command's wording. Another front end overrides the terms that it names in its own way.

    Besides its fields, a template may hold these terms:

    | term | the command says | a page says |
    |---|---|---|
    | `{flag:--blocks}` | ` (--blocks)` | where the control is, or nothing |
    | `{key:share}` | ` (share)` | nothing |
    | `{setting:share}` | the key | its title |
    | `{setting:solver=ga}` | `solver=ga` | the title and the choice's words |
    | `{paper:UEs}` | `UEs` | `devices`; likewise MIAB and FIAB, also as `a UE` or `A MIAB` |
    | `{command:text}`, `{page:text}` | the first | the second |

    >>> str(warning("x", "{count:,} {paper:UEs} lack blocks{flag:--blocks}.{page: Draw them.}", count=1200))
    '1,200 UEs lack blocks (--blocks).'
    """

    _TERMS = ("flag", "key", "setting", "paper", "command", "page")

    def say(self, notice: Notice) -> str:
        terms = {name: getattr(self, name) for name in self._TERMS}
        return self.vformat(notice.template, (), {**notice.fields, "file": notice.file, **terms})

    def format_field(self, value: Any, format_spec: str) -> str:
        """A tuple is joined by its format, as in `{names:; }`, or else by commas."""
        if callable(value):
            return value(format_spec)
        if isinstance(value, Notice):
            return self.say(value)
        if isinstance(value, tuple):
            return (format_spec or ", ").join(self.format_field(each, "") for each in value)
        if isinstance(value, datetime.date) and not format_spec:
            return self.day(value)
        return format(value, format_spec)

    def flag(self, flag: str) -> str:
        return f" ({flag})"

    def key(self, key: str) -> str:
        return f" ({key})"

    def setting(self, assignment: str) -> str:
        return assignment

    def paper(self, word: str) -> str:
        return word

    def command(self, text: str) -> str:
        return text

    def page(self, text: str) -> str:
        return ""

    def day(self, date: datetime.date) -> str:
        return date.isoformat()


def _as_json(value: Any) -> Any:
    if isinstance(value, Notice):
        return value.as_json()
    if isinstance(value, tuple):
        return [_as_json(each) for each in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    value = value.item() if hasattr(value, "item") else value  # NumPy's scalars
    return None if isinstance(value, float) and not abs(value) < float("inf") else value


def as_notice(said: Notice | str) -> Notice:
    """A plain sentence is one that every front end says alike."""
    return refusal("input.refused", "{text}", text=said) if isinstance(said, str) else said


def printable(text: str) -> str:
    """A file's own text must not steer a terminal or break a drawing."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
