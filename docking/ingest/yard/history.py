"""A scenario's dated inventories, and which of them stood during each log. All of it is pure.

The scenario holds only some of a journal's inventories, so a caller first recalls those around the day in question.
"""

import datetime
from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from docking.errors import InputError
from docking.model.block import block_key
from docking.model.inventory import Inventory
from docking.model.log import Log
from docking.model.notice import Notice, info, refusal, warning
from docking.model.scenario import Scenario
from docking.survey.cells import listed

Noted = tuple[Scenario, tuple[Notice, ...]]
DAY = datetime.timedelta(days=1)


def surveyed_dates(scenario: Scenario) -> set[datetime.date]:
    """The days whose inventories logs are tied to."""
    return {inventory.date for inventory in scenario.inventories if _logs_on(scenario, inventory.date)}


def _logs_on(scenario: Scenario, date: datetime.date) -> list[str]:
    return [log.name for log in scenario.logs if log.inventory_date == date]


def with_inventory(scenario: Scenario, new: Inventory) -> Scenario:
    """In place of that day's, and of no other."""
    others = (inventory for inventory in scenario.inventories if inventory.date != new.date)
    return scenario.replace(inventories=tuple(sorted([*others, new], key=lambda inventory: inventory.date)))


def add_inventory(scenario: Scenario, new: Inventory) -> Noted:
    """If it is the latest, its day is the one to plan. The logs that it suits better than their own move to it."""
    changed, notes = with_inventory(scenario, new), []
    if (old := scenario.inventory_on(new.date)) and not old.has_stacks_of(new):
        notes.append(_replacing(old, new, _logs_on(scenario, new.date)))
    logs = list(scenario.logs)
    for index, log in enumerate(logs):
        if not scenario.inventories:
            logs[index] = log.replace(inventory_date=new.date, day=log.day or new.date)
            notes.append(
                warning(
                    "log.tied_to_first_inventory",
                    "No inventory is tied to {file}, so the yard is taken to have stood as in {inventory}. If it did "
                    "not, give the survey's own{flag:--surveyed-inventory}.",
                    log.name,
                    inventory=new.name,
                )
            )
        elif log.day and scenario.inventory_on(log.inventory_date) and changed.inventory_at(log.day) is new:
            logs[index] = log.replace(inventory_date=new.date)
            notes += [tie_note(logs[index])] if log.inventory_date != new.date else []
    chosen, day = (None, None) if changed.inventories[-1] is new else (scenario.inventory_date, scenario.day)
    return changed.replace(logs=tuple(logs), inventory_date=chosen, day=day), tuple(notes)


def _replacing(old: Inventory, new: Inventory, logs: Sequence[str]) -> Notice:
    fields: dict[str, Any] = {"file": new.name, "day": new.date, "replaced": old.name or "the project"}
    if not logs:
        return warning("inventory.replaces", "{file} replaces the inventory of {day}, from {replaced}.", **fields)
    return warning(
        "inventory.replaces_surveyed",
        "{file} replaces the inventory of {day}, from {replaced}, which stood during {logs}. If it is another "
        "day's, give its date.",
        logs=listed(logs, 3),
        **fields,
    )


def remove_inventory(scenario: Scenario, date: datetime.date) -> Noted:
    """Its logs keep their tie, which holds again once the day has an inventory."""
    _require(scenario, date)
    changed = scenario.replace(inventories=tuple(each for each in scenario.inventories if each.date != date))
    if not (tied := _logs_on(scenario, date)):
        return changed, ()
    template = "The inventory of {day} stood during {logs}. The tiers of that day will be inferred instead."
    return changed, (warning("inventory.surveyed_removed", template, day=date, logs=listed(tied, 3)),)


def choose_inventory(scenario: Scenario, date: datetime.date | None) -> Scenario:
    """The one to plan on. None, or the latest one's date, follows the latest."""
    _require(scenario, date)
    return scenario.replace(inventory_date=None if date and date == scenario.inventories[-1].date else date)


def tie_log(scenario: Scenario, digest: str, date: datetime.date | None) -> Scenario:
    """Say which inventory stood during a log, which then counts as that day's. With None, the tiers are inferred."""
    _require(scenario, date)
    if digest not in (log.digest for log in scenario.logs):
        raise InputError("That log is no longer in the project. Reload the page.")

    def tied(log: Log) -> Log:
        suits = log.day and (stood := scenario.inventory_at(log.day)) and stood.date == date
        return log.replace(inventory_date=date, day=log.day if suits or date is None else date)

    return scenario.replace(logs=tuple(tied(log) if log.digest == digest else log for log in scenario.logs))


def tie_note(log: Log) -> Notice:
    fields: dict[str, Any] = {"file": log.name, "day": log.day, "inventory": log.inventory_date}
    if log.day == log.inventory_date:
        return info("log.tied", "{file} is tied to the inventory of {inventory}.", **fields)
    return warning(
        "log.tied_to_another_day",
        "{file} is of {day}, and is tied to the inventory of {inventory}. If stacks moved in between, give the "
        "inventory of the survey's day.",
        **fields,
    )


def _require(scenario: Scenario, date: datetime.date | None) -> None:
    if date is not None and scenario.inventory_on(date) is None:
        near = tuple(inventory.date for inventory in reversed(scenario.inventories[-6:])) or "none"
        template = "There is no inventory of {day}. Among those that the project has: {days}."
        raise InputError(refusal("inventory.none_of_day", template, day=date, days=near), "date")


def joined_inventory(parts: Sequence[Inventory], scenario: Scenario) -> Inventory:
    """Files or sheets of one day are parts of one yard."""
    whole = parts[0]
    for part in parts[1:]:
        slots: dict[str, Any] = {}
        for block, *arrays in zip(
            scenario.blocks, *whole.in_blocks(scenario.blocks), *part.in_blocks(scenario.blocks), strict=True
        ):
            old_tiers, old_m, new_tiers, new_m = arrays
            if (old_tiers * new_tiers).any():
                template = (
                    "{first} and {file} are both of {day}, and fill the same slots of {block}. Give one at a time, or "
                    "put each one's date in its name."
                )
                fields = {"first": whole.name, "day": part.date, "block": block.name}
                raise InputError(refusal("inventory.overlaps", template, part.name, **fields))
            slots[block.name] = old_tiers + new_tiers, old_m + new_m
        whole = Inventory.of(part.date, whole.name, slots, (whole.containers or 0) + (part.containers or 0))
    return whole


def block_change_notes(before: Scenario, after: Scenario) -> tuple[Notice, ...]:
    """What other blocks do to the stored inventories. Those stay whole, so the old blocks bring them back."""
    inventory = after.inventory()
    if inventory is None or before.blocks == after.blocks:
        return ()
    notes, old = [], {block_key(block.name): block for block in before.blocks}
    again = "Load the inventories again, or put the old blocks back."
    for each in (each for each in after.inventories if each is inventory or each.date in surveyed_dates(after)):
        had, has = (sum(map(np.count_nonzero, each.in_blocks(s.blocks)[0])) for s in (before, after))
        if has < had:
            template = (
                "{lost:,} of the {stacks:,} stacks of {day} stand in blocks or slots that are now gone, and are left "
                "out. {again}"
            )
            notes.append(
                warning("blocks.lose_stacks", template, lost=had - has, stacks=had, day=each.date, again=again)
            )
    if empty := [block.name for block in after.blocks if block_key(block.name) not in inventory.shapes]:
        template = "The inventory of {day} knows nothing of {blocks}, which stand empty. {again}"
        notes.append(warning("blocks.stand_empty", template, day=inventory.date, blocks=listed(empty), again=again))
    pairs = [(old[block_key(block.name)], block) for block in after.blocks if block_key(block.name) in old]
    slots = attrgetter("bays", "rows", "numbering", "first_bay")
    if changed := [new.name for was, new in pairs if slots(was) != slots(new)]:
        template = (
            "The bays, rows or numbering of {blocks} have changed since the inventories were read, so stacks may be "
            "missing or misplaced there. {again}"
        )
        notes.append(warning("blocks.resized", template, blocks=listed(changed), again=again))
    return tuple(notes)
