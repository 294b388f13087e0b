"""The yard tool: equal blocks with lanes between them, or plain stacks in their place."""

import math
from collections.abc import Iterable

from docking.errors import InputError
from docking.model.base import Record
from docking.model.block import MOST_TIERS, Block
from docking.model.limits import MAX_BLOCKS, MAX_STACKS
from docking.model.settings.declare import setting
from docking.model.stack import Layout, Stack

MOST_BAYS = 200
_CONTAINER_M = (6.058, 2.438)
"""The length and width of a 20 ft container. Plain stacks are made of them, with no gaps."""
_TIERS_M = (2.59, 2.90)
"""Standard and high-cube containers."""
_SLOT = Block(name="slot", x_m=0, y_m=0, bays=1, rows=1)


class YardTemplate(Record):
    """Bays follow each other along the yard's direction, and rows lie side by side."""

    bays: int = setting(20, "Bays", "Slots of 20 ft along a block, more or fewer to fill the box.", ge=1, le=MOST_BAYS)
    rows: int = setting(6, "Rows", "Containers side by side in a block.", ge=1, le=100)
    tiers: int = setting(5, "Tiers", "The highest that containers are stacked.", ge=1, le=MOST_TIERS)
    full_percent: int = setting(70, "Full", "How much of that room holds containers.", unit="%", ge=0, le=100)
    side_aisle_m: float = setting(15.0, "Lane", "Between blocks side by side.", unit="m", ge=0, le=1000)
    end_aisle_m: float = setting(20.0, "Cross lane", "Between blocks end to end.", unit="m", ge=0, le=1000)
    angle_deg: float = setting(0.0, "Angle", "Of the bays, anticlockwise from east.", unit="°", ge=-360, le=360)
    along: int = setting(1, "Blocks along", "Blocks end to end.", ge=1, le=MAX_STACKS)
    across: int = setting(1, "Blocks across", "Blocks side by side.", ge=1, le=MAX_STACKS)
    slotted: bool = False
    """A terminal's blocks, in place of plain stacks."""
    by_bay: bool = False
    """A plain stack for each bay, so that each can have its own height."""

    @property
    def length_m(self) -> float:
        """Of one block."""
        return self.bays * (_SLOT.length_m if self.slotted else _CONTAINER_M[0])

    @property
    def width_m(self) -> float:
        return self.rows * (_SLOT.width_m if self.slotted else _CONTAINER_M[1])

    def check_size(self) -> None:
        count = self.along * self.across * (self.bays if self.by_bay else 1)
        most, noun = (MAX_BLOCKS, "blocks") if self.slotted else (MAX_STACKS, "stacks")
        if count > most:
            raise InputError(f"This yard has {count:,} {noun}, and the limit is {most:,}. Draw a smaller one.")

    def stacks(self, x_m: float = 0.0, y_m: float = 0.0, first_number: int = 1, tier_m: float = _TIERS_M[0]) -> Layout:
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
                        height_m=round(self.tiers * tier_m, 6),
                        name=f"Block {first_number + block}" + (f" bay {piece + 1}" if self.by_bay else ""),
                    )
                )
        return tuple(stacks)

    def blocks(self, x_m: float, y_m: float, letters: Iterable[str]) -> list[Block]:
        """The same ground as slots. Each line of blocks takes a letter, and is numbered along its bays."""
        names = (f"{letter}{place + 1}" for letter in letters for place in range(self.along))
        size = {"bays": self.bays, "rows": self.rows, "tiers": self.tiers, "full_percent": self.full_percent}
        return [
            _SLOT.replace(name=name, x_m=place.x_m, y_m=place.y_m, angle_deg=place.angle_deg, **size)
            for place, name in zip(self.replace(by_bay=False).stacks(x_m, y_m), names, strict=False)
        ]


def tier_height_m(stack: Stack, usual_m: float) -> float:
    """The yard's usual tier, unless the stack is a whole number of the other kind of container."""
    for tier_m in (usual_m, *_TIERS_M):
        if abs(stack.height_m - tier_m * stack.tiers(tier_m)) < 0.005:
            return tier_m
    return usual_m
