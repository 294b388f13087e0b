"""What the fleet's routers logged on a day, as it is kept."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol, runtime_checkable

from docking.model.base import Bools, Floats, Ints

SLOT_S, SQUARE_M = 900, 5.0
"""Rows are averaged over so many seconds and such squares. No finer place is kept: tracks can identify drivers."""


@dataclass(frozen=True)
class FleetTable:
    """Parallel arrays, with one entry for each device, serving cell, height, square and slot of time."""

    devices: tuple[str, ...]
    cells: tuple[str, ...]
    """As the logs spell them. "" stands for rows that name none."""
    device: Ints
    cell: Ints
    time_s: Ints
    """The slot's start, in seconds since 1970 UTC."""
    xy_m: Floats
    height_m: Floats
    """NaN where it was not given, which is the UE's height."""
    rsrp_dbm: Floats
    """The mean of its rows, per resource element, as the router read them."""
    sd_db: Floats
    """Of its rows about that mean: the root of their mean square."""
    count: Ints

    def __len__(self) -> int:
        return len(self.device)

    def take(self, which: Bools | Ints) -> "FleetTable":
        return replace(self, **{name: own[which] for name, own in vars(self).items() if not isinstance(own, tuple)})


@runtime_checkable
class FleetDays(Protocol):
    """The days of a project whose fleet has logged."""

    first: datetime.date
    """With a fleet's log."""

    def stamp(self, day: datetime.date) -> str:
        """It changes with anything that the logbook of this day rests on."""

    def logbook(self, day: datetime.date, progress: Callable[[float, str], None]) -> Any:
        """Works through the days up to this one, and issues their forecasts."""
