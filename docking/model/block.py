"""A terminal's blocks: ground with a grid of slots, in which stacks come and go."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
import shapely
from pydantic import Field

from docking.model.base import Coordinate, Floats, Ints, Record

CLEARANCE_M = 1.0
"""What a vehicle keeps between itself and a block."""
LANE_REACH_M = 15.0
MOST_TIERS = 20
LAST_FIRST_BAY = 9_000
USUAL_TIERS = 5
"""Assumed, for a block that gives no limit."""


class Block(Record):
    """Arrays over its slots are `[bay, row]`, each counted from 0 in the order of its numbers."""

    name: str = Field(min_length=1, max_length=200)
    x_m: Coordinate
    y_m: Coordinate
    """Of the centre."""
    angle_deg: float = 0.0
    """In which the bay numbers rise, anticlockwise from east."""
    bays: int = Field(ge=1, le=500)
    """Counted in 20 ft slots."""
    rows: int = Field(ge=1, le=200)
    tiers: int | None = Field(None, ge=1, le=MOST_TIERS)
    """The most that it is stacked to, where the planner says."""
    full_percent: int | None = Field(None, ge=0, le=100)
    """Of its slots times its most tiers, as drawn. An inventory or a survey overrules it."""
    bay_pitch_m: float = Field(6.4, ge=1, le=30)
    row_pitch_m: float = Field(2.8, ge=1, le=30)
    rows_rise: Literal["left", "right"] = "left"
    """Of the direction in which the bays rise."""
    numbering: Literal["odd", "consecutive"] = "odd"
    """Odd numbers 20 ft slots 1, 3, 5, and gives a 40 ft box the even number between its two."""
    first_bay: int = Field(1, ge=1, le=LAST_FIRST_BAY)
    """The number of its first 20 ft slot."""

    @property
    def length_m(self) -> float:
        return self.bays * self.bay_pitch_m

    @property
    def width_m(self) -> float:
        return self.rows * self.row_pitch_m

    @property
    def slots(self) -> int:
        return self.bays * self.rows

    def bay_number(self, bay: int) -> int:
        return self.first_bay + (2 * bay if self.numbering == "odd" else bay)

    def drawn_tiers(self) -> Ints | None:
        """Its fullness, spread evenly over pairs of bays. The containers that are left over lie scattered on top."""
        if self.full_percent is None:
            return None
        places = np.arange((self.bays + 1) // 2 * self.rows)
        even, left_over = divmod(
            round(len(places) * (self.tiers or USUAL_TIERS) * self.full_percent / 100), len(places)
        )
        # No random generator, so that a drawing keeps its stacks under any seed and any NumPy.
        scattered = np.argsort(places**2 * math.sqrt(2) % 1, kind="stable")
        return (even + (scattered < left_over)).reshape(-1, self.rows).repeat(2, axis=0)[: self.bays]

    def axes(self) -> Floats:
        """Unit vectors in which the bays and the rows rise."""
        cos, sin = math.cos(math.radians(self.angle_deg)), math.sin(math.radians(self.angle_deg))
        return np.array([(cos, sin), (-sin, cos) if self.rows_rise == "left" else (sin, -cos)])

    def slot_centres_m(self) -> Floats:
        """`[bay, row, 2]`"""
        steps = np.moveaxis(np.indices((self.bays, self.rows)), 0, -1) - (np.array([self.bays, self.rows]) - 1) / 2
        return steps * (self.bay_pitch_m, self.row_pitch_m) @ self.axes() + (self.x_m, self.y_m)

    def ring_m(self) -> Floats:
        corners = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]) * (self.length_m, self.width_m)
        return corners @ self.axes() + (self.x_m, self.y_m)

    def footprint(self) -> shapely.Polygon:
        return shapely.Polygon(self.ring_m())


def block_key(name: str) -> str:
    """What two spellings of one block share."""
    return name.strip().casefold()


def ground_near(blocks: Sequence[Block], distance_m: float) -> shapely.Geometry:
    """The blocks, and all ground within this distance of one."""
    shape = shapely.union_all(shapely.buffer([block.footprint() for block in blocks], distance_m, quad_segs=4))
    shapely.prepare(shape)
    return shape
