"""What it takes to undo an edit that removed or replaced something, also after other edits."""

import datetime
import hashlib
from collections.abc import Iterable
from typing import Any, Self

from docking.errors import InputError
from docking.model.base import Record
from docking.model.inventory import Inventory
from docking.model.ship import Ship
from docking.projects.project import Project

_CHANGED_AGAIN = "That has been changed again since, and undoing it would lose the later change."


class Undo(Record):
    label: str
    editor: str
    before: Project
    after: Project
    """Both without their inventories and ships."""
    days: dict[datetime.date, Inventory | None]
    """What the edited days held before, as the journal stores it."""
    ships_gone: tuple[Ship, ...] = ()
    ships_come: tuple[Ship, ...] = ()
    fleet_come: tuple[tuple[datetime.date, str], ...] = ()
    """By their digests alone, so that a day that is forgotten does not live on here."""

    @classmethod
    def of(cls, label: str, editor: str, before: Project, after: Project, days: Iterable[datetime.date]) -> Self:
        old = before.scenario
        held = {day: (inventory := old.inventory_on(day)) and old.as_stored(inventory) for day in days}
        (gone, come), dated = after.scenario.ship_changes(), dict.fromkeys(("inventories", "ships", "stored_ships"), ())
        fleet = tuple((day, hashlib.sha256(record).hexdigest()) for day, record in after.fleet_come)
        before, after = (_with(p, scenario=_with(p.scenario, **dated), fleet_come=()) for p in (before, after))
        changes: dict[str, Any] = {"days": held, "ships_gone": gone, "ships_come": come, "fleet_come": fleet}
        return cls(label=label, editor=editor, before=before, after=after, **changes)

    def days_to_open(self) -> list[datetime.date]:
        return [*self.days, *(day for ship in self.ships_come for day in ship.call_days()[:1])]

    def applied(self, now: Project) -> Project:
        """`now` must have been opened with `days_to_open`."""
        if not set(self.ships_come) <= set(now.scenario.ships):
            raise InputError(_CHANGED_AGAIN)
        others = tuple(each for each in now.scenario.inventories if each.date not in self.days)
        back = self._back(now.scenario, self.before.scenario, self.after.scenario)
        scenario = _with(now.scenario, inventories=others, **back).with_stored(filter(None, self.days.values()))
        if self.ships_gone or self.ships_come:
            scenario = scenario.with_ships(self.ships_come, self.ships_gone)
        return now.replace(**self._back(now, self.before, self.after), scenario=scenario, fleet_gone=self.fleet_come)

    def _back(self, now: Record, before: Record, after: Record) -> dict[str, Any]:
        back = {name: old for name, old in before if name != "scenario" and old != getattr(after, name)}
        if any(getattr(now, name) != getattr(after, name) for name in back):
            raise InputError(_CHANGED_AGAIN)
        return back


def _with(record: Any, **changes: Any) -> Any:
    """Unlike `replace`, it has no setting follow."""
    return record.model_copy(update=changes)
