"""Measurements: one row per cell heard at one place."""

from dataclasses import dataclass

from docking.model.base import Bools, Floats, Ints
from docking.model.cell import Transmitter
from docking.model.grid import Grid
from docking.model.notice import Notice


@dataclass(frozen=True)
class Recording:
    """The rows that one device logged in one log."""

    device: str
    """As the log's device column names it, or else the log's own name."""
    log: int = 0
    """Its place among the scenario's logs."""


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
    recordings: tuple[Recording, ...] = ()
    recording: Ints | None = None
    """Each row's index in `recordings`. None where all rows count as one recording."""
    time_s: Floats | None = None
    """When each of a log's rows was measured, in seconds since 1970 UTC, or NaN. None for averages."""

    def __len__(self) -> int:
        return len(self.cell)

    def take(self, which: Bools | Ints) -> "Samples":
        columns = (self.cell, self.xy_m, self.height_m, self.rsrp_dbm, self.sinr_db, self.count)
        optional = (None if column is None else column[which] for column in (self.recording, self.time_s))
        return Samples(self.cells, *(column[which] for column in columns), self.recordings, *optional)  # type: ignore


@dataclass(frozen=True)
class Survey:
    """All that an estimator may see."""

    grid: Grid
    transmitters: tuple[Transmitter, ...]
    """In the order of `samples.cells`. A cell may have no sample."""
    samples: Samples
    """At most one per cell, height and pixel. Every height is the UE's or the MIAB's."""
    warnings: tuple[Notice, ...] = ()
    row_scatter_db2: float = 0.0
    """The variance of a log's rows about their pixel's average, which a single new measurement has too."""
    recorded: Samples | None = None
    """The same rows averaged for each recording apart, where there are several."""
    recorded_in: Ints | None = None
    """The sample that each of those is part of."""
    along_routes: bool = False
    """Whether the whole log lay in lines, which a part of it may no longer show."""
    patchy_logs: tuple[int, ...] = ()
    """Those that leave out strong cells too, so that a cell's silence in them says nothing."""
    unnamed_logs: tuple[int, ...] = ()
    """Those that name no cell. Their samples go to the cell that is strongest on open ground, until they are traced."""
