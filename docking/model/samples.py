"""Measurements: one row per cell heard at one place."""

from dataclasses import dataclass

from docking.model.base import Bools, Floats, Ints
from docking.model.grid import Grid
from docking.model.site import Transmitter


@dataclass(frozen=True)
class Samples:
    """Parallel arrays. They hold a log's rows as read, and also a survey's averages per pixel."""

    cells: tuple[str, ...]
    """The names that `cell` indexes. A log with no cell column has the one name ""."""
    cell: Ints
    xy_m: Floats
    height_m: Floats
    """Above the ground. In a log's rows NaN means "not given", which is the UE's height."""
    rsrp_dbm: Floats
    sinr_db: Floats
    """NaN where it was not measured."""
    count: Ints
    """How many rows each sample averages."""

    def __len__(self) -> int:
        return len(self.cell)

    def take(self, which: Bools | Ints) -> "Samples":
        columns = (self.cell, self.xy_m, self.height_m, self.rsrp_dbm, self.sinr_db, self.count)
        return Samples(self.cells, *(column[which] for column in columns))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Survey:
    """All that an estimator may see."""

    grid: Grid
    transmitters: tuple[Transmitter, ...]
    """In the order of `samples.cells`. A cell may have no sample."""
    samples: Samples
    """At most one per cell, height and pixel. Every height is the UE's or the MIAB's."""
    warnings: tuple[str, ...] = ()
    row_scatter_db2: float = 0.0
    """The variance of a log's rows about their pixel's average, which a single new measurement has too."""
