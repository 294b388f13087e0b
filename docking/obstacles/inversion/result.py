"""What the inversion finds."""

from dataclasses import dataclass

from docking.model.base import Bools, Floats
from docking.model.coverage import Trend
from docking.model.grid import Grid
from docking.model.notice import Notice
from docking.model.stack import Layout


@dataclass(frozen=True)
class Inversion:
    stacks: Layout
    """The known stacks as they were given, then the inferred ones with their confidence, the surest first."""
    ensemble: tuple[Layout, ...]
    """Equally plausible yards, each with the known stacks. They also fill unseen ground, at the yard's density."""
    grid: Grid
    """Of the two rasters. It is finer than the survey's, and reaches towards masts outside the area."""
    occupancy: Floats
    """The chance that a stack stands on each pixel."""
    unseen: Bools
    """Where a stack could stand that no ray would have noticed."""
    trend: Trend
    noise_db: float
    """How far the readings scatter about the fitted model, in line of sight."""
    direction_deg: float | None
    """Of the yard's rows, anticlockwise from east; None where the stacks share none."""
    warnings: tuple[Notice, ...] = ()
