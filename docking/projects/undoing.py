"""What it takes to undo an edit that removed or replaced something, also after other edits."""

import datetime
from collections.abc import Iterable
from typing import Any, Self

from docking.errors import InputError
from docking.model.base import Record
from docking.model.inventory import Inventory
from docking.projects.project import Project


class Undo(Record):
    label: str
    editor: str
    before: Project
    after: Project
    """Both without their inventories."""
    days: dict[datetime.date, Inventory | None]
    """What the edited days held before, as the journal stores it."""

    @classmethod
    def of(cls, label: str, editor: str, before: Project, after: Project, days: Iterable[datetime.date]) -> Self:
        old = before.scenario
        held = {day: (inventory := old.inventory_on(day)) and old.as_stored(inventory) for day in days}
        before, after = (_with(each, scenario=_with(each.scenario, inventories=())) for each in (before, after))
        return cls(label=label, editor=editor, before=before, after=after, days=held)

    def applied(self, now: Project) -> Project:
        """`now` must have been opened with `days`."""
        others = tuple(each for each in now.scenario.inventories if each.date not in self.days)
        back = self._back(now.scenario, self.before.scenario, self.after.scenario)
        scenario = _with(now.scenario, inventories=others, **back).with_stored(filter(None, self.days.values()))
        return now.replace(**self._back(now, self.before, self.after), scenario=scenario)

    def _back(self, now: Record, before: Record, after: Record) -> dict[str, Any]:
        back = {name: old for name, old in before if name != "scenario" and old != getattr(after, name)}
        if any(getattr(now, name) != getattr(after, name) for name in back):
            raise InputError("That has been changed again since, and undoing it would lose the later change.")
        return back


def _with(record: Any, **changes: Any) -> Any:
    """Unlike `replace`, it has no setting follow."""
    return record.model_copy(update=changes)
