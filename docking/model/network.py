"""The cells' dated changes. Each is kept as what it takes to go back, so a corrected cell is right on every day."""

import datetime
from collections.abc import Sequence
from itertools import pairwise

from pydantic import Field

from docking.model.base import Record
from docking.model.cell import Cell, cell_key
from docking.model.limits import MAX_SITES

Cells = tuple[Cell, ...]


class EarlierNetwork(Record):
    """How the network differed before a dated change."""

    changed_on: datetime.date
    """The first day of the changed network."""
    sites: Cells = Field(max_length=MAX_SITES)
    """The cells that were changed or taken down, as they were."""
    added: tuple[str, ...] = Field((), max_length=MAX_SITES)
    """The names of those that were not yet there."""

    def before(self, after: Cells) -> Cells:
        cells = {cell_key(cell.cell): cell for cell in (*after, *self.sites)}
        return tuple(cell for key, cell in cells.items() if key not in map(cell_key, self.added))


def cells_on(day: datetime.date, latest: Cells, changes: Sequence[EarlierNetwork]) -> Cells:
    for change in reversed(changes):
        if day < change.changed_on:
            latest = change.before(latest)
    return latest


def changed_from(
    day: datetime.date, cells: Cells, latest: Cells, changes: Sequence[EarlierNetwork]
) -> tuple[Cells, tuple[EarlierNetwork, ...]]:
    """The latest cells and the changes, with `cells` in force from `day` until the next change."""
    starts = (datetime.date.min, *(change.changed_on for change in changes))
    networks = sorted(({start: cells_on(start, latest, changes) for start in starts} | {day: cells}).items())
    found = []
    for (_, before), (start, after) in pairwise(networks):
        known = {cell_key(cell.cell) for cell in before}
        added = tuple(cell.cell for cell in after if cell_key(cell.cell) not in known)
        if (gone := tuple(cell for cell in before if cell not in after)) or added:
            found.append(EarlierNetwork(changed_on=start, sites=gone, added=added))
    return networks[-1][1], tuple(found)
