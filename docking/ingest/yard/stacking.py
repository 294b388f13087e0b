"""Containers put into the blocks' slots, and those that do not fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from docking.ingest.yard.positions import PARTS, Order, Slots
from docking.model.base import Bools, Floats, Ints
from docking.model.block import MOST_TIERS, Block

TierCount = Literal["numbers", "letters", "twos"]


@dataclass(frozen=True)
class Stacking:
    """Where the containers stand, and which do not fit. Each array has a value for each container."""

    ends: Ints
    """`(N, 2)`: the ground slots under its two ends, counted over all blocks. They are the same for 20 ft."""
    tier: Ints
    placed: Bools
    outside: Bools
    taken: Bools
    """An earlier row has its slot."""
    over_gap: Bools
    """Placed, with nothing under it."""
    short_in_even_bay: Bools
    tiers_in: TierCount

    @property
    def sound(self) -> int:
        """How many stand as containers do."""
        return int((self.placed & ~self.over_gap & ~self.short_in_even_bay).sum())

    def cells(self) -> Ints:
        """The slots and tiers that are filled, in order: equal for two readings that make the same yard."""
        return np.sort(self.ends[self.placed] * (MOST_TIERS + 1) + self.tier[self.placed, None], axis=None)

    def totals(self, values: Floats, slots: int) -> Floats:
        """The sum over each ground slot's containers."""
        (first, last), values = self.ends[self.placed].T, values[self.placed]
        return np.bincount(np.append(first, last), np.append(values, values * (first != last)), slots).astype(float)


def stack_up(blocks: Sequence[Block], slots: Slots, order: Order, lengths: Ints) -> Stacking:
    """`lengths` are in 20 ft slots, and 0 where the file does not say."""
    sizes = np.array([(b.bays, b.rows, b.tiers or MOST_TIERS, b.numbering == "odd", b.first_bay) for b in blocks])
    starts = np.cumsum([0, *(block.slots for block in blocks)])
    known, block = slots.block >= 0, np.maximum(slots.block, 0)
    bays, rows, tiers, is_odd, first_bay = sizes[block].T
    bay, row, tier = (slots.numbers[:, order.index(part)] for part in PARTS)
    bay, row, (tier, tiers_in) = bay - first_bay + 1, np.abs(row), _from_the_ground(tier, known)
    is_between = (is_odd == 1) & (bay % 2 == 0)
    first = np.where(is_odd, (bay - 1) // 2, bay - 1)
    last = first + (is_between | (lengths == 2))
    inside = known & (bay >= 1) & (last < bays) & (row >= 1) & (row <= rows) & (tier >= 1) & (tier <= tiers)
    ends = starts[block, None] + np.column_stack([first, last]) * rows[:, None] + row[:, None] - 1

    cells = (ends * (MOST_TIERS + 1) + tier[:, None])[inside]
    _, earliest, cell = np.unique(cells.ravel(), return_index=True, return_inverse=True)
    is_first = (earliest[cell].reshape(-1, 2) // 2 == np.arange(len(cells))[:, None]).all(axis=1)
    placed, over_gap = inside.copy(), np.zeros(len(inside), dtype=bool)
    placed[inside] = is_first
    over_gap[placed] = (tier[placed] > 1) & ~np.isin(cells[is_first] - 1, cells[is_first]).all(axis=1)
    short = placed & is_between & (lengths == 1)
    return Stacking(ends, tier, placed, known & ~inside, inside & ~placed, over_gap, short, tiers_in)


def _from_the_ground(written: Ints, known: Bools) -> tuple[Ints, TierCount]:
    """Tiers as 1, 2, 3 where most are written A, B, C, or nearly all 02, 04, 06 as on a ship. The rest become 0."""
    own = written[known]
    if 2 * (own < 0).sum() > len(own):
        return np.maximum(-written, 0), "letters"
    if 2 in own and 4 in own and (own % 2).mean() < 0.02:
        return np.where(written % 2, 0, written // 2), "twos"
    return written, "numbers"
