"""A block's name ties it to its slots in every inventory, so edits take care of names."""

import re
from collections.abc import Iterator, Mapping
from itertools import count, product
from string import ascii_uppercase

from docking.editing.things import free_names
from docking.model.block import block_key
from docking.model.scenario import Scenario

Renamed = dict[str, str]
"""The block keys that change places in the inventories."""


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
    is_stocked = any(old in day.shapes for day in scenario.inventories)
    return with_renamed(scenario, {old: new, new: old}) if is_stocked else scenario


def with_renamed(scenario: Scenario, keys: Mapping[str, str]) -> Scenario:
    """The journal's other days follow as they are read."""
    inventories = tuple(day.with_keys(keys) for day in scenario.inventories)
    return scenario.replace(inventories=inventories, renamed_blocks=_chained(scenario.renamed_blocks, keys))


def renamed_between(old: Scenario, new: Scenario) -> Renamed:
    return _chained({now: stored for stored, now in old.renamed_blocks.items()}, new.renamed_blocks)


def _chained(first: Mapping[str, str], second: Mapping[str, str]) -> Renamed:
    both = {**second, **{key: second.get(then, then) for key, then in first.items()}}
    return {key: to for key, to in both.items() if key != to}
