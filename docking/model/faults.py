"""What no edit may bring about. A fault that was there before does not block the edits that mend it."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import shapely

from docking.errors import InputError
from docking.model.block import block_key
from docking.model.cell import cell_key
from docking.model.limits import MAX_USERS
from docking.model.scenario import Scenario

_Faults = Iterator[tuple[object, str]]
"""Each fault's identity, and its message."""


def check_edit(before: Scenario, after: Scenario) -> None:
    for find in _FINDERS:
        if faults := dict(find(after)):
            old = dict(find(before))
            for key, message in faults.items():
                if key not in old:
                    raise InputError(message)


def faults_of(scenario: Scenario) -> list[str]:
    return [message for find in _FINDERS for _, message in find(scenario)]


def _repeated_cells(scenario: Scenario) -> _Faults:
    seen: Counter[str] = Counter()
    for site in scenario.sites:
        key = cell_key(site.cell)
        if seen[key]:
            yield (key, seen[key]), f"There is already a cell named '{site.cell}'. Give each cell its own name."
        seen[key] += 1


def _repeated_blocks(scenario: Scenario) -> _Faults:
    names = {block_key(block.name): block.name for block in scenario.blocks}
    for key, times in Counter(block_key(block.name) for block in scenario.blocks).items():
        if times > 1:
            yield (key, times), f"There is already a block named '{names[key]}'. Give each block its own name."


def _buried_sites(scenario: Scenario) -> _Faults:
    if not scenario.stacks:
        return
    x_m, y_m, length_m, width_m, top_m = np.array(
        [(stack.x_m, stack.y_m, stack.length_m, stack.width_m, stack.height_m) for stack in scenario.stacks]
    ).T
    reach_m = np.hypot(length_m, width_m) / 2
    for cell in scenario.transmitters():
        near = (np.hypot(x_m - cell.x_m, y_m - cell.y_m) <= reach_m) & (cell.height_m < top_m)
        for index in np.flatnonzero(near):
            stack = scenario.stacks[index]
            if shapely.contains_xy(stack.footprint(), cell.x_m, cell.y_m):
                yield (
                    cell.xyz_m,
                    f"The mast '{cell.cell}' at {cell.height_m:g} m would be inside "
                    f"{stack_label(scenario, int(index))}, which is {stack.height_m:g} m high. "
                    "Move one of them, or raise the mast above the stack.",
                )
                break


def _sites_in_drawn_blocks(scenario: Scenario) -> _Faults:
    """Drawn containers leave no room for a mast. An inventory's do, where one really stands in a block."""
    if not (scenario.goes_by_fullness() and (cells := scenario.transmitters())):
        return
    ground = shapely.STRtree([block.footprint() for block in scenario.blocks])
    for at, index in ground.query(shapely.points([(cell.x_m, cell.y_m) for cell in cells]), predicate="within").T:
        cell, block = cells[at], scenario.blocks[index]
        tiers = block.drawn_tiers()
        if tiers is not None and cell.height_m < (top_m := tiers.max() * scenario.settings.general.tier_m):
            yield (
                cell.xyz_m,
                f"The mast '{cell.cell}' at {cell.height_m:g} m would be inside block {block.name}, which is stacked "
                f"{top_m:g} m high. Put the mast in a lane, or raise it first.",
            )


def _clashing_users(scenario: Scenario) -> _Faults:
    ues = len({user.ue for user in scenario.users})
    if ues > MAX_USERS:
        yield ues, f"That would make {ues:,} devices, and the limit is {MAX_USERS:,}. Delete some first."
    for (ue, snapshot), times in Counter((user.ue, user.snapshot) for user in scenario.users).items():
        if times > 1:
            yield (ue, snapshot), f"Device '{ue}' would be in two places at once. Give it another name or snapshot."


def _unfit_work_areas(scenario: Scenario) -> _Faults:
    blocks, ues = {block_key(block.name) for block in scenario.blocks}, {user.ue for user in scenario.users}
    for area in scenario.work_areas:
        start = f"The work area '{area.name}'"
        if area.block is not None and block_key(area.block) not in blocks:
            yield area.name, f"{start} needs a block named '{area.block}'. Give that block, or delete the work area."
        elif area.ground(scenario.blocks, scenario.stacks, scenario.area).area <= 0:
            yield area.name, f"{start} has no open ground in the study area. Move it, or enlarge the study area."
        if ues & set(area.ues):
            yield area.ues, f"{start} has the name of another one, or of a device. Give it a name of its own."
        ues |= set(area.ues)
    if scenario.work_areas and len(ues) > MAX_USERS:
        yield len(ues), f"The work areas bring the devices to {len(ues):,}, and the limit is {MAX_USERS:,}. Give fewer."


_FINDERS = (
    _repeated_cells,
    _repeated_blocks,
    _buried_sites,
    _sites_in_drawn_blocks,
    _clashing_users,
    _unfit_work_areas,
)


def stack_label(scenario: Scenario, index: int) -> str:
    name = scenario.stacks[index].name
    return f"stack {index + 1}" + (f" ({name})" if name else "")
