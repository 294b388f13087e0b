"""Throughput measured in the field, to set against the prediction."""

from typing import Literal

from pydantic import Field

from docking.model.base import Coordinate, Name, Record
from docking.model.users import Height

MAX_THROUGHPUT_TESTS = 200
MOST_MBPS = 100_000


class ThroughputTest(Record):
    """One device's rate in one direction at one place, with the cell to itself."""

    name: Name = ""
    mbps: float = Field(ge=0, le=MOST_MBPS)
    xy_m: tuple[Coordinate, Coordinate] | None = None
    """None until the user gives it, since iperf3 records no position."""
    with_miab: bool = False
    miab_xy_m: tuple[Coordinate, Coordinate] | None = None
    """None means where the plan has the MIAB in its first snapshot."""
    direction: Literal["down", "up"] = "down"
    height_m: Height | None = None
    """Of the device. None is the UE height of the settings."""
