"""The plan in plain words. These return text, not markup."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from docking.model.block import Block
from docking.model.plan import Plan
from docking.model.projection import Projection
from docking.pipeline.remedies.result import figure_of

NOT_RUN = "The plan appears after a run."
OBJECTIVES = {"total": "Team total", "weakest": "Weakest member", "demand": "Team's needs met"}
SOLVERS = {
    "exact": "Solved exactly",
    "ga": "The paper's GA0",
    "ga-fast": "The paper's GA1",
    "sweep": "A sweep of the spots",
}
MARKS = {"met": "✓", "unsure": "?", "short": "✗"}
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_BESIDE_M, _FAR_M = 25.0, 150.0


def place(x_m: float, y_m: float, origin: Projection | None) -> str:
    local = f"x {x_m:.0f} m, y {y_m:.0f} m"
    if origin is None:
        return local
    longitude, latitude = origin.to_degrees((x_m, y_m))[0]
    north, east = "N" if latitude >= 0 else "S", "E" if longitude >= 0 else "W"
    return f"{abs(latitude):.5f}° {north}, {abs(longitude):.5f}° {east} ({local})"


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


def beside(x_m: float, y_m: float, blocks: Sequence[Block]) -> str:
    """Such as "bay 17 of block A2, 4 m to its north". Empty away from the blocks."""
    return str(bayside(x_m, y_m, blocks) or "")


def fate_of(chance: float, confidence: float) -> str:
    """A key of `MARKS`, for the chance that a device's needs are met."""
    return "met" if chance >= confidence else "unsure" if chance > 1 - confidence else "short"


def relay_name(index: int, count: int) -> str:
    return "The relay" if count == 1 else f"Relay {index + 1}"


def heading(east_m: float, north_m: float) -> str:
    return _COMPASS[round(math.degrees(math.atan2(east_m, north_m)) / 45) % 8]


def rate(value: float, span: tuple[float, float] | None = None, objective: str = "total") -> str:
    """For a table whose header has the `unit`."""
    middle, *ends = (amount(each, objective).split()[0] for each in (value, *(span or ())))
    return f"{middle} ({' to '.join(ends)})" if ends else middle


def amount(value: float, objective: str) -> str:
    """Of the objective: a rate, or a share of the needs."""
    return figure_of(value, objective) if objective == "demand" else f"{value:.1f} Mbit/s"


def unit(objective: str) -> str:
    return "%" if objective == "demand" else "downlink Mbit/s"


def step(change: float, objective: str) -> float:
    """A change in the objective as it is shown: in Mbit/s, or in points."""
    return round(change * (100 if objective == "demand" else 1), 1) + 0


def frame(plan: Plan) -> str:
    if plan.tdd_pattern:
        return f"Rates are for one MIMO layer, in the TDD frame {plan.tdd_pattern}."
    return "Rates are for one MIMO layer, with every slot downlink, as in the paper. For the uplink, set a TDD pattern."


def moving(plan: Plan) -> str:
    """How the vehicles move over the whole plan."""
    drive_m = sum(math.dist(*leg) for line in plan.routes_m.values() for leg in pairwise(line))
    if len(plan.snapshots) == 1:
        return ""
    if drive_m == 0:
        return f"No vehicle moves in the {len(plan.snapshots)} time steps."
    if plan.movement == "route":
        return f"The route is {drive_m:,.0f} m in all, around stacks and no-go zones and within the top speed."
    return (
        f"Each time step is planned alone, with jumps of {drive_m:,.0f} m in all. "
        "For a plan that a vehicle can follow, set Movement to parked or route."
    )
