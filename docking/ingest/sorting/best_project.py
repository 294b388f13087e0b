"""How well a day's files suit a project, from 0 to 1, to tell which terminal they are of."""

from collections.abc import Sequence

import numpy as np

from docking.errors import InputError
from docking.ingest.inspection import Context
from docking.ingest.origin import check_together, choose_projection
from docking.ingest.shelf import Shelf
from docking.ingest.sorting.file_kinds import FileUse
from docking.model.scenario import Scenario
from docking.survey.cells import match_cells


def fit_of(entries: Sequence[FileUse], shelf: Shelf, scenario: Scenario) -> float:
    """0 for any but inventories and logs: masts and blocks make a terminal, rather than join one."""
    used = [entry for entry in entries if entry.use != "nothing"]
    if not used or any(entry.use not in ("inventory", "measurements", "fleet") for entry in used):
        return 0.0
    try:
        return min((_of_inventory if each.use == "inventory" else _of_log)(each, shelf, scenario) for each in used[:3])
    except InputError:
        return 0.0


def _of_inventory(entry: FileUse, shelf: Shelf, scenario: Scenario) -> float:
    """The share of its containers that have a slot in the blocks."""
    if not scenario.blocks:
        return 0.0
    options = entry.file.options
    file = entry.file.replace(options=options.replace(order=options.order or entry.found_order))
    found = shelf.read(file, "inventory", Context(blocks=scenario.blocks)).inspection
    return found.rows_used / max(found.rows_read, 1)


def _of_log(entry: FileUse, shelf: Shelf, scenario: Scenario) -> float:
    """Half for lying there, and half for the share of its cells that are the project's."""
    found = shelf.read_log(entry.file, scenario).inspection
    if not scenario.sites or check_together(scenario, [found], choose_projection(scenario, [found])):
        return 0.0
    matched = float(np.mean([site is not None for site in match_cells(found.cells or [""], scenario.sites).values()]))
    return (found.places.in_degrees + matched) / 2 if found.places.in_degrees else matched
