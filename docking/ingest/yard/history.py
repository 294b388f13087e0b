"""A scenario's dated inventories, and which of them stood during each survey. All of it is pure.

A function that may do more than it was asked returns the scenario with notes for the user.
"""

import datetime
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.model.block import block_key
from docking.model.inventory import Inventory
from docking.model.limits import MAX_INVENTORIES
from docking.model.scenario import Scenario
from docking.survey.cells import listed

Noted = tuple[Scenario, tuple[str, ...]]
DAY = datetime.timedelta(days=1)


def surveyed_dates(scenario: Scenario) -> set[datetime.date]:
    """Of the inventories that logs are tied to."""
    return {
        log.inventory_date for log in scenario.logs if log.inventory_date and scenario.inventory_on(log.inventory_date)
    }


def filing_date(scenario: Scenario, new: Inventory) -> datetime.date:
    """Its own day, or the next one on which it would not take the place of a survey's inventory."""
    date, surveyed = new.date, surveyed_dates(scenario)
    while date in surveyed and not _is_same(scenario.inventory_on(date), new):
        date += DAY
    return date


def _is_same(old: Inventory | None, new: Inventory) -> bool:
    return old is not None and (old.shapes, old.tiers, old.heights_mm) == (new.shapes, new.tiers, new.heights_mm)


def add_inventory(scenario: Scenario, new: Inventory) -> Noted:
    """It takes the place of any other of its day but a survey's. If it is the latest, it is the one to plan on."""
    notes, date = [], filing_date(scenario, new)
    if date != new.date:
        notes.append(
            f"The inventory of {new.date} stood during a survey, and is kept. {new.name} is filed under {date}."
        )
    if (old := scenario.inventory_on(date)) and not _is_same(old, new):
        notes.append(f"{new.name} replaces the inventory of {date}" + (f", from {old.name}." if old.name else "."))
    others = [inventory for inventory in scenario.inventories if inventory.date != date]
    if len(others) >= MAX_INVENTORIES:
        needed = {*surveyed_dates(scenario), scenario.inventory_date}
        if (oldest := next((each for each in others if each.date not in needed), None)) is None:
            raise InputError(f"The limit is {MAX_INVENTORIES} inventories, and surveys need them all. Remove a log.")
        others.remove(oldest)
        notes.append(f"A project keeps {MAX_INVENTORIES} inventories, so that of {oldest.date} is removed.")
    inventories = tuple(sorted([*others, new.replace(date=date)], key=lambda inventory: inventory.date))
    chosen = None if inventories[-1].date == date else scenario.inventory_date
    return scenario.replace(inventories=inventories, inventory_date=chosen), tuple(notes)


def remove_inventory(scenario: Scenario, date: datetime.date) -> Noted:
    """Logs that were tied to it are then tied to none."""
    _require(scenario, date)
    tied = [log.name for log in scenario.logs if log.inventory_date == date]
    changed = scenario.replace(
        inventories=tuple(inventory for inventory in scenario.inventories if inventory.date != date),
        inventory_date=None if scenario.inventory_date == date else scenario.inventory_date,
        logs=tuple(log.replace(inventory_date=None) if log.inventory_date == date else log for log in scenario.logs),
    )
    note = f"The inventory of {date} stood during {listed(tied, 3)}. The tiers of that day will be inferred instead."
    return changed, (note,) if tied else ()


def choose_inventory(scenario: Scenario, date: datetime.date | None) -> Scenario:
    """The one to plan on. None, or the latest one's date, follows the latest."""
    _require(scenario, date)
    return scenario.replace(inventory_date=None if date and date == scenario.inventories[-1].date else date)


def tie_log(scenario: Scenario, digest: str, date: datetime.date | None) -> Scenario:
    """Say which inventory stood while a log was recorded. With None, the tiers of that day are inferred."""
    _require(scenario, date)
    if digest not in (log.digest for log in scenario.logs):
        raise InputError("That log is no longer in the project. Reload the page.")
    logs = tuple(log.replace(inventory_date=date) if log.digest == digest else log for log in scenario.logs)
    return scenario.replace(logs=logs)


def _require(scenario: Scenario, date: datetime.date | None) -> None:
    if date is not None and scenario.inventory_on(date) is None:
        days = listed([str(inventory.date) for inventory in reversed(scenario.inventories)]) or "none"
        raise InputError(f"There is no inventory of {date}. The project has: {days}.", "date")


def tie_by_day(scenario: Scenario, days: Mapping[str, datetime.date | None]) -> Noted:
    """Tie logs, by digest, to the inventory of their day or the latest before it, and else to the one planned on."""
    current, notes = scenario.inventory(), []
    if current is None:
        return scenario, ()
    for log in scenario.logs:
        if log.digest in days:
            day = days[log.digest]
            before = [each for each in scenario.inventories if day is not None and each.date <= day]
            stood = before[-1] if before else current
            scenario = tie_log(scenario, log.digest, stood.date)
            when = "gives no date" if day is None else f"is of {day}"
            doubt = "" if stood.date == day else " If stacks moved in between, give the inventory of the survey's day."
            notes.append(f"{log.name} {when}, and is tied to the inventory of {stood.date}.{doubt}")
    return scenario, tuple(notes)


def joined_inventories(inventories: Sequence[Inventory], scenario: Scenario) -> list[Inventory]:
    """Files or sheets of one day are parts of one yard."""
    days: dict[datetime.date, Inventory] = {}
    for new in inventories:
        if (old := days.setdefault(new.date, new)) is not new:
            slots: dict[str, Any] = {}
            for block, *arrays in zip(
                scenario.blocks, *old.in_blocks(scenario.blocks), *new.in_blocks(scenario.blocks), strict=True
            ):
                old_tiers, old_m, new_tiers, new_m = arrays
                if (old_tiers * new_tiers).any():
                    raise InputError(
                        f"{old.name} and {new.name} are both of {new.date}, and fill the same slots of {block.name}. "
                        "Give one at a time, or put each one's date in its name."
                    )
                slots[block.name] = old_tiers + new_tiers, old_m + new_m
            days[new.date] = Inventory.of(new.date, old.name, slots, (old.containers or 0) + (new.containers or 0))
    return [days[date] for date in sorted(days)]


def block_change_notes(before: Scenario, after: Scenario) -> tuple[str, ...]:
    """What other blocks do to the stored inventories. Those stay whole, so the old blocks bring them back."""
    inventory = after.inventory()
    if inventory is None or before.blocks == after.blocks:
        return ()
    notes, old = [], {block_key(block.name): block for block in before.blocks}
    again = "Load the inventories again, or put the old blocks back."
    for each in {
        each.date: each for each in after.inventories if each is inventory or each.date in surveyed_dates(after)
    }.values():
        had, has = (sum(map(np.count_nonzero, each.in_blocks(s.blocks)[0])) for s in (before, after))
        if has < had:
            notes.append(
                f"{had - has:,} of the {had:,} stacks of {each.date} stand in blocks or slots that are now gone, and "
                f"are left out. {again}"
            )
    if empty := [block.name for block in after.blocks if block_key(block.name) not in inventory.shapes]:
        notes.append(f"The inventory of {inventory.date} knows nothing of {listed(empty)}, which stand empty. {again}")
    pairs = [(old[block_key(block.name)], block) for block in after.blocks if block_key(block.name) in old]
    if changed := [
        new.name for was, new in pairs if (was.bays, was.rows, was.numbering) != (new.bays, new.rows, new.numbering)
    ]:
        notes.append(
            f"The bays, rows or numbering of {listed(changed)} have changed since the inventories were read, so "
            f"stacks may be missing or misplaced there. {again}"
        )
    return tuple(notes)
