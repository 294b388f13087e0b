"""The result of stage 5. Every rate is downlink."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MiabPlacement:
    id: str
    x_m: float
    y_m: float
    height_m: float
    donor: str | None
    """The cell that feeds it, or None while it is idle."""
    backhaul_mbps: float


@dataclass(frozen=True)
class UeService:
    id: str
    x_m: float
    y_m: float
    team: bool
    serving: str
    """A cell, or a MIAB's id."""
    mbps: float
    """The expected rate."""
    baseline_mbps: float


@dataclass(frozen=True)
class SnapshotPlan:
    snapshot: int
    miabs: tuple[MiabPlacement, ...]
    ues: tuple[UeService, ...]

    @property
    def team_mbps(self) -> float:
        return sum(ue.mbps for ue in self.ues if ue.team)

    @property
    def baseline_mbps(self) -> float:
        return sum(ue.baseline_mbps for ue in self.ues if ue.team)

    @property
    def gain_percent(self) -> float | None:
        """None where the baseline is 0."""
        return 100 * (self.team_mbps / self.baseline_mbps - 1) if self.baseline_mbps > 0 else None


@dataclass(frozen=True)
class Plan:
    solver: str
    """As used: never "auto"."""
    snapshots: tuple[SnapshotPlan, ...]
    routes_m: dict[str, tuple[tuple[float, float], ...]]
    """Per MIAB, the line that it follows through the snapshots."""
    warnings: tuple[str, ...] = ()
