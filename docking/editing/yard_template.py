"""The yard tool: blocks of ISO containers, repeated with aisles."""

import math
from collections.abc import Iterable
from typing import Literal

from docking.errors import InputError
from docking.model.base import Record
from docking.model.block import Block
from docking.model.limits import MAX_BLOCKS, MAX_STACKS
from docking.model.settings.declare import setting
from docking.model.stack import Layout, Stack

CONTAINER_LENGTH_M = {"20 ft": 6.058, "40 ft": 12.192}
CONTAINER_WIDTH_M = 2.438
CONTAINER_HEIGHT_M = {"standard": 2.59, "high cube": 2.90}
_SLOT = Block(name="slot", x_m=0, y_m=0, bays=1, rows=1)


class YardTemplate(Record):
    """A yard of equal blocks. Bays follow each other along the yard's direction, and rows lie side by side."""

    container: Literal["20 ft", "40 ft"] = setting("40 ft", "Container", "6.058 or 12.192 m long, and 2.438 m wide.")
    cube: Literal["standard", "high cube"] = setting("standard", "Height", "2.59 or 2.90 m a tier.")
    bays: int = setting(10, "Bays", "Containers end to end in a block.", ge=1, le=200)
    rows: int = setting(6, "Rows", "Containers side by side in a block.", ge=1, le=100)
    tiers: int = setting(3, "Tiers", "Containers on top of each other.", ge=1, le=20)
    angle_deg: float = setting(0.0, "Angle", "Of the bays, anticlockwise from east.", unit="°", ge=-360, le=360)
    along: int = setting(2, "Blocks along", "Blocks end to end.", ge=1, le=500)
    across: int = setting(3, "Blocks across", "Blocks side by side.", ge=1, le=500)
    end_aisle_m: float = setting(20.0, "End aisle", "Between blocks end to end.", unit="m", ge=0, le=1000)
    side_aisle_m: float = setting(15.0, "Side aisle", "Between blocks side by side.", unit="m", ge=0, le=1000)
    by_bay: bool = setting(False, "A stack per bay", "So that each bay can have its own height.")
    slotted: bool = setting(False, "Empty blocks, for an inventory", "Blocks with slots, in place of full stacks.")

    @property
    def _slots_along(self) -> int:
        return self.bays * (2 if self.container == "40 ft" else 1)

    @property
    def length_m(self) -> float:
        """Of one block."""
        return self._slots_along * _SLOT.length_m if self.slotted else self.bays * CONTAINER_LENGTH_M[self.container]

    @property
    def width_m(self) -> float:
        return self.rows * (_SLOT.width_m if self.slotted else CONTAINER_WIDTH_M)

    @property
    def containers(self) -> int:
        return self.along * self.across * self.bays * self.rows * self.tiers

    def check_size(self) -> None:
        if self.slotted and (count := self.along * self.across) > MAX_BLOCKS:
            raise InputError(f"This yard has {count:,} blocks, and the limit is {MAX_BLOCKS:,}. Use fewer blocks.")
        if not self.slotted and (count := self.along * self.across * (self.bays if self.by_bay else 1)) > MAX_STACKS:
            raise InputError(f"This yard has {count:,} stacks, and the limit is {MAX_STACKS:,}. Use fewer blocks.")

    def stacks(self, x_m: float = 0.0, y_m: float = 0.0, first_number: int = 1) -> Layout:
        """The yard that starts at this corner, and runs along its direction and to the left of it."""
        self.check_size()
        pieces = self.bays if self.by_bay else 1
        cos, sin = math.cos(math.radians(self.angle_deg)), math.sin(math.radians(self.angle_deg))
        stacks = []
        for block in range(self.along * self.across):
            line, place = divmod(block, self.along)
            left_m = line * (self.width_m + self.side_aisle_m) + self.width_m / 2
            for piece in range(pieces):
                ahead_m = place * (self.length_m + self.end_aisle_m) + (piece + 0.5) * self.length_m / pieces
                stacks.append(
                    Stack(
                        x_m=round(x_m + ahead_m * cos - left_m * sin, 6),
                        y_m=round(y_m + ahead_m * sin + left_m * cos, 6),
                        length_m=round(self.length_m / pieces, 6),
                        width_m=round(self.width_m, 6),
                        angle_deg=self.angle_deg % 360,
                        height_m=round(self.tiers * CONTAINER_HEIGHT_M[self.cube], 6),
                        name=f"Block {first_number + block}" + (f" bay {piece + 1}" if self.by_bay else ""),
                    )
                )
        return tuple(stacks)

    def blocks(self, x_m: float, y_m: float, names: Iterable[str]) -> list[Block]:
        """The same ground as slots."""
        size = {"bays": self._slots_along, "rows": self.rows, "tiers": self.tiers}
        return [
            _SLOT.replace(name=name, x_m=place.x_m, y_m=place.y_m, angle_deg=place.angle_deg, **size)
            for place, name in zip(self.replace(by_bay=False).stacks(x_m, y_m), names, strict=False)
        ]


def tier_height_m(stack: Stack, usual_m: float) -> float:
    """The yard's usual tier, unless the stack is a whole number of the other kind of container."""
    for tier_m in (usual_m, *CONTAINER_HEIGHT_M.values()):
        if abs(stack.height_m - tier_m * stack.tiers(tier_m)) < 0.005:
            return tier_m
    return usual_m
