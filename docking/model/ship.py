"""Ships alongside: steel that comes and goes, and mirrors the masts into the lanes by the quay."""

import datetime
from collections.abc import Iterable
from typing import Self

from pydantic import Field, model_validator

from docking.model.base import Coordinate, Name, Record
from docking.model.notice import Notice, info
from docking.model.stack import Stack

DAY = datetime.timedelta(days=1)
MAX_SHIPS = 2_000
"""In one file."""
LONGEST_M, WIDEST_M, HIGHEST_M = 1_000.0, 200.0, 150.0
_LONGEST_CALL = 92 * DAY


class Ship(Record):
    """A steel box that lies in one place from the day it arrives to the day it departs, both included."""

    name: Name = ""
    x_m: Coordinate
    y_m: Coordinate
    length_m: float = Field(gt=0, le=LONGEST_M)
    width_m: float = Field(gt=0, le=WIDEST_M)
    angle_deg: float = 0.0
    """Of the length, anticlockwise from east."""
    height_m: float = Field(gt=0, le=HIGHEST_M)
    """Over the quay, with its deck cargo."""
    arrives: datetime.date | None = None
    """With none, it has always been there."""
    departs: datetime.date | None = None
    """With none, it stays."""

    @model_validator(mode="after")
    def _check_stay(self) -> Self:
        if self.first_day > self.last_day:
            raise ValueError("a ship cannot depart before it arrives")
        return self

    @property
    def first_day(self) -> datetime.date:
        return self.arrives or datetime.date.min

    @property
    def last_day(self) -> datetime.date:
        return self.departs or datetime.date.max

    def lies_on(self, day: datetime.date) -> bool:
        return self.first_day <= day <= self.last_day

    def call_days(self) -> list[datetime.date]:
        """The days under which a journal files it. None for a ship that is laid up: that is part of what stays."""
        return self.first_days() if self.last_day - self.first_day < _LONGEST_CALL else []

    def first_days(self) -> list[datetime.date]:
        """Of its stay, as many as a call can have."""
        stay = min(self.last_day - self.first_day, _LONGEST_CALL)
        return [self.first_day + days * DAY for days in range(stay.days + 1)]

    def is_same_call(self, other: "Ship") -> bool:
        """Whether both are one ship, by its name or else by its place, on some of the same days."""
        is_same = self.name.casefold() == other.name.casefold() and (
            bool(self.name) or self.stack().footprint().intersects(other.stack().footprint())
        )
        return is_same and self.first_day <= other.last_day and other.first_day <= self.last_day

    def but_for(self, day: datetime.date) -> tuple[Self, ...]:
        """Its stays before and after one of its days."""
        before = [self.replace(departs=day - DAY)] if self.first_day < day else []
        return (*before, self.replace(arrives=day + DAY)) if day < self.last_day else tuple(before)

    def stack(self) -> Stack:
        """As the radio sees it. The user vouches for it, so no search looks for it."""
        return Stack(**self.model_dump(exclude={"arrives", "departs"}), material="steel", known=True)


class ShipList(Record):
    """All that call on one day."""

    ships: tuple[Ship, ...]


def in_order(ships: Iterable[Ship]) -> tuple[Ship, ...]:
    """Each once, and in one order however they came."""
    return tuple(sorted(set(ships), key=lambda ship: (ship.first_day, ship.name, ship.last_day, ship.stack().geometry)))


def as_stacks(ships: Iterable[Ship]) -> tuple[Stack, ...]:
    """In an order that no name or date changes, since it is part of a result's key."""
    return tuple(sorted((ship.stack() for ship in ships), key=lambda stack: stack.geometry))


def names_of(ships: Iterable[Ship]) -> list[str]:
    return list(dict.fromkeys(ship.name or "a ship with no name" for ship in ships))


def comings_and_goings(then: Iterable[Ship], now: Iterable[Ship], since: datetime.date) -> list[Notice]:
    """A ship that has moved along the quay has both left and come."""
    old, new = ({ship.stack(): ship for ship in ships} for ships in (then, now))
    left, come = (tuple(names_of(a[hull] for hull in a if hull not in b)) for a, b in ((old, new), (new, old)))
    return [
        *[info("change.ships_left", "Gone from its berth since {day}: {ships}.", day=since, ships=left)] * bool(left),
        *[info("change.ships_come", "New alongside since {day}: {ships}.", day=since, ships=come)] * bool(come),
    ]
