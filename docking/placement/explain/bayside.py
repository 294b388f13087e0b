"""A place in a terminal, by block and bay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from docking.model.block import Block

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_BESIDE_M, _FAR_M = 25.0, 150.0


@dataclass(frozen=True)
class Bayside:
    """A place beside a block, as a driver finds it."""

    block: str
    bay: int
    side: str
    gap_m: float
    at_end: bool
    across: str | None
    """The block on the other side of the lane."""

    @property
    def is_near(self) -> bool:
        return self.gap_m <= _BESIDE_M

    @property
    def lane(self) -> str:
        if not self.is_near:
            return f"{self.gap_m:.0f} m {self.side} of block {self.block}"
        if self.at_end:
            return f"off the {self.side} end of block {self.block}"
        return (
            f"in the lane between blocks {self.block} and {self.across}"
            if self.across
            else f"in the lane {self.side} of block {self.block}"
        )

    @property
    def words(self) -> str:
        """Such as "in the lane between blocks A and B, at bay 9 of A"."""
        if self.at_end or not self.is_near:
            return f"{self.lane}, by bay {self.bay}"
        whose = f" of {self.block}" if self.across else ""
        return f"{self.lane}, at bay {self.bay}{whose}"

    def __str__(self) -> str:
        return f"bay {self.bay} of block {self.block}, {self.gap_m:.0f} m to its {self.side}"


def bayside(x_m: float, y_m: float, blocks: Sequence[Block]) -> Bayside | None:
    """By the nearest block. None on a block, and far from all."""
    spot, footprints = shapely.Point(x_m, y_m), [block.footprint() for block in blocks]
    gaps_m = shapely.distance(footprints, spot)
    if not blocks or not 0 < (gap_m := float(gaps_m.min())) <= _FAR_M:
        return None
    block = blocks[nearest := int(gaps_m.argmin())]
    away = (np.array([x_m, y_m]) - shapely.shortest_line(footprints[nearest], spot).coords[0]) / gap_m
    along_m = np.array([x_m - block.x_m, y_m - block.y_m]) @ block.axes()[0]
    bay = int(np.clip((along_m + block.length_m / 2) // block.bay_pitch_m, 0, block.bays - 1))
    facing = shapely.intersects(footprints, shapely.LineString([(x_m, y_m), (x_m, y_m) + _BESIDE_M * away]))
    across = blocks[int(np.where(facing, gaps_m, np.inf).argmin())].name if facing.any() else None
    at_end = abs(away @ block.axes()[0]) > abs(away @ block.axes()[1])
    return Bayside(block.name, block.bay_number(bay), heading(*away), gap_m, bool(at_end), across)


def heading(east_m: float, north_m: float) -> str:
    return _COMPASS[round(math.degrees(math.atan2(east_m, north_m)) / 45) % 8]


def whereabouts(x_m: float, y_m: float, blocks: Sequence[Block]) -> str:
    """To follow a verb: "in the lane north of block A, at bay 9 (x 40 m, y 85 m)", or else "at x 40 m, y 85 m"."""
    local, found = f"x {x_m:,.0f} m, y {y_m:,.0f} m", bayside(x_m, y_m, blocks)
    return f"{found.words} ({local})" if found else f"at {local}"
