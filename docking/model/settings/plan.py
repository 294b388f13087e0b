"""Settings of stage 5."""

from typing import Literal

from docking.model.base import Record
from docking.model.limits import MAX_SNAPSHOTS, MAX_USERS
from docking.model.settings.declare import setting
from docking.model.settings.radio import FOUR_WATTS_DBM


class WalkSettings(Record):
    ues: int = setting(5, "UEs", "How many devices walk.", ge=1, le=MAX_USERS)
    team: int = setting(2, "Team size", "The first so many UEs are the priority team.", ge=1, le=MAX_USERS)
    snapshots: int = setting(10, "Snapshots", "Moments of the walk to plan for.", ge=1, le=MAX_SNAPSHOTS)
    step_px: float = setting(
        1.0, "Step", "Assumed. How far a UE walks between snapshots.", unit="pixels", ge=0, le=100, advanced=True
    )


class PlanSettings(Record):
    solver: Literal["auto", "exact", "ga", "ga-fast"] = setting(
        "auto", "Solver", "auto is exact where that is quick; ga and ga-fast are the paper's GA0 and GA1."
    )
    miabs: int = setting(1, "MIABs", "How many vehicles there are.", ge=1, le=8)
    objective: Literal["total", "weakest"] = setting(
        "total", "Objective", "Maximise the team's total, or its weakest member's rate."
    )
    movement: Literal["free", "parked", "route"] = setting(
        "free", "Movement", "Anywhere in each snapshot, parked once for all, or driving at a top speed."
    )
    backhaul: Literal["cap", "constraint"] = setting(
        "cap",
        "Backhaul rule",
        "cap gives a relayed UE the smaller of its two rates; constraint, the paper's, forbids access above backhaul.",
        advanced=True,
    )
    floor_mbps: float = setting(
        1.0,
        "Floor",
        "Assumed. Every UE keeps this, or what it gets when all use their strongest FIAB if that is less.",
        unit="Mbit/s",
        ge=0,
        le=10_000,
        advanced=True,
    )
    miab_power_dbm: float = setting(
        FOUR_WATTS_DBM, "MIAB power", "Assumed. 36.02 dBm is 4 W.", unit="dBm", ge=-30, le=80, advanced=True
    )
