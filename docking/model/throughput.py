"""Throughput measured in the field, to set against the prediction."""

from pydantic import Field

from docking.model.base import Coordinate, Name, Record

MAX_THROUGHPUT_TESTS = 200
MOST_MBPS = 100_000


class ThroughputTest(Record):
    """One device's downlink at one place, with the cell to itself."""

    name: Name = ""
    mbps: float = Field(ge=0, le=MOST_MBPS)
    xy_m: tuple[Coordinate, Coordinate] | None = None
    """None until the user gives it, since iperf3 records no position."""
    with_miab: bool = False
    miab_xy_m: tuple[Coordinate, Coordinate] | None = None
    """None means where the plan has the MIAB in its first snapshot."""
