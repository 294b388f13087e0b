"""Users' devices (UEs), as given and as tracks over the snapshots."""

from dataclasses import dataclass

from pydantic import Field

from docking.model.base import Bools, Coordinate, Floats, Ints, Record


class UserPosition(Record):
    """Where one UE is at one snapshot, or throughout when `snapshot` is None."""

    ue: str = Field(min_length=1, max_length=200)
    x_m: Coordinate
    y_m: Coordinate
    snapshot: int | None = Field(None, ge=0, le=10**9)
    team: bool | None = None
    """None where the file does not say."""


@dataclass(frozen=True)
class Tracks:
    ues: tuple[str, ...]
    snapshots: Ints
    """The number that each snapshot goes by: the file's own, or 1, 2, ... for a random walk."""
    xy_m: Floats
    """`[snapshot, ue, 2]`"""
    team: Bools
    """`[ue]`"""
