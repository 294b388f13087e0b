"""Blocks with what stands in them, and the buildings around: the layout of a terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from docking.model.base import Floats
from docking.model.block import Block
from docking.model.stack import Stack


@dataclass(frozen=True, eq=False)
class Yard(Sequence[Stack]):
    """A `Layout` whose stacks are made only for whoever lists them, since the radio needs just the arrays."""

    blocks: tuple[Block, ...]
    heights_m: Floats
    """Of every slot: `[bay, row]` of each block in turn, flat. A stack fills its slot."""
    buildings: tuple[Stack, ...] = ()
    confidence: Floats | None = None
    """Of inferred tiers: the chance that each slot holds a stack."""

    def per_block(self, values: Floats) -> list[Floats]:
        """A flat array over the slots as `[bay, row]` of each block."""
        parts = np.split(values, np.cumsum([block.slots for block in self.blocks])[:-1])
        return [part.reshape(block.bays, block.rows) for part, block in zip(parts, self.blocks, strict=False)]

    def slot_boxes(self) -> Floats:
        """`[slot, 6]`: x, y, length, width, angle and height."""
        rows = [
            np.hstack(
                [
                    block.slot_centres_m().reshape(-1, 2),
                    np.tile([block.bay_pitch_m, block.row_pitch_m, block.angle_deg], (block.slots, 1)),
                ]
            )
            for block in self.blocks
        ]
        return np.column_stack([np.vstack([np.empty((0, 5)), *rows]), self.heights_m])

    def slot_names(self) -> list[str]:
        return [
            f"{block.name} bay {block.bay_number(bay)} row {row + 1}"[-200:]
            for block in self.blocks
            for bay, row in np.ndindex(block.bays, block.rows)
        ]

    @cached_property
    def _stacks(self) -> tuple[Stack, ...]:
        names = self.slot_names()
        fields, boxes = ("x_m", "y_m", "length_m", "width_m", "angle_deg", "height_m"), self.slot_boxes().tolist()
        chances = [None] * len(names) if self.confidence is None else self.confidence.tolist()
        filled = (
            Stack(**dict(zip(fields, boxes[slot], strict=True)), name=names[slot], confidence=chances[slot])
            for slot in np.flatnonzero(self.heights_m).tolist()
        )
        return (*self.buildings, *filled)

    def __len__(self) -> int:
        return len(self.buildings) + int(np.count_nonzero(self.heights_m))

    def __iter__(self) -> Iterator[Stack]:
        return iter(self._stacks)

    def __getitem__(self, index: Any) -> Any:
        return self._stacks[index]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Yard)
            and (self.blocks, self.buildings) == (other.blocks, other.buildings)
            and np.array_equal(self.heights_m, other.heights_m)
        )
