"""A block's name ties it to its slots in every inventory, so edits take care of names."""

import datetime
import re
from collections.abc import Iterator, Mapping
from itertools import count, product
from string import ascii_uppercase

from docking.editing.things import free_names
from docking.model.block import block_key
from docking.model.scenario import Scenario

Renamed = dict[datetime.date, dict[str, str]]
"""In each day's inventory, the block keys that change."""


def _taken_names(scenario: Scenario) -> list[str]:
    """A deleted block keeps its name in the inventories, or a new one would inherit its containers."""
    stocked = (key for inventory in scenario.inventories for key in inventory.shapes)
    return [*stocked, *(block.name for block in scenario.blocks)]


def free_block_names(scenario: Scenario, like: str = "B") -> Iterator[str]:
    return free_names(re.sub(r"\d+$", "", like)[:190], _taken_names(scenario))


def free_letters(scenario: Scenario) -> Iterator[str]:
    """A, B, ..., Z, AA, ..., leaving out those that numbered blocks already start with."""
    taken = {re.sub(r"\d+$", "", block_key(name)) for name in _taken_names(scenario)}
    letters = ("".join(each) for length in count(1) for each in product(ascii_uppercase, repeat=length))
    return (letter for letter in letters if block_key(letter) not in taken)


def overruling_fullness(scenario: Scenario) -> str | None:
    """What says how full the blocks are, in place of a drawn fullness."""
    return "inventory" if scenario.inventories else "survey" if scenario.logs else None


def with_inventories_following(scenario: Scenario, old_name: str, new_name: str) -> Scenario:
    """What a deleted block left under the new name takes the old one, so that nothing is lost. Work areas follow."""
    old, new = block_key(old_name), block_key(new_name)
    areas = [a.replace(block=new_name) if block_key(a.block or "") == old and new else a for a in scenario.work_areas]
    scenario = scenario.replace(work_areas=tuple(areas))
    return with_renamed(scenario, {day.date: {old: new, new: old} for day in scenario.inventories if old in day.shapes})


def with_renamed(scenario: Scenario, renamed: Mapping[datetime.date, Mapping[str, str]]) -> Scenario:
    inventories = tuple(
        day.replace(shapes={keys.get(key, key): shape for key, shape in day.shapes.items()})
        if (keys := renamed.get(day.date))
        else day
        for day in scenario.inventories
    )
    return scenario.replace(inventories=inventories)


def renamed_between(old: Scenario, new: Scenario) -> Renamed:
    changes = {
        before.date: {key: to for key, to in zip(before.shapes, after.shapes, strict=True) if key != to}
        for before, after in zip(old.inventories, new.inventories, strict=False)
        if before is not after and (before.date, len(before.shapes)) == (after.date, len(after.shapes))
    }
    return {date: keys for date, keys in changes.items() if keys}
