"""What stage 3 hands on."""

from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

import numpy as np

from docking.maps.kriging.variogram import Variogram
from docking.model.base import Bools, Floats, Ints
from docking.model.cell import Transmitter
from docking.model.coverage import Coverage
from docking.model.grid import Grid
from docking.model.notice import Notice

Method = Literal["paper", "trend", "inversion", "rays", "layout"]

METHOD_NAMES: dict[str, str] = {
    "paper": "plain kriging",
    "trend": "the distance trend with kriged residuals",
    "inversion": "the inferred stacks with kriged residuals",
    "rays": "ray tracing with kriged residuals",
    "layout": "the radio model on the given layout",
}
Z_90 = 1.6449
"""A 90 % interval reaches this many standard deviations to each side."""


class CoverageSource(Protocol):
    """Anything that can say what each cell delivers at any place."""

    def at(self, xy_m: Floats, height_m: float) -> Coverage:
        """`[cell, point]`"""


@dataclass(frozen=True)
class Known:
    """A metric's values at the sampled places where it is known."""

    pixel: Ints
    xy_m: Floats
    values: Floats


@dataclass(frozen=True)
class Layer:
    """One metric at one height. Rasters cover the whole grid, also outside the area's outline."""

    mean: Floats
    """In dB or dBm. Only interference has NaN: where the serving cell shares its frequency with no other."""
    variance: Floats
    """Of a new measurement, in dB²."""
    known: Known | None = None
    variogram: Variogram | None = None
    """Of the known values."""
    kriged: bool = False
    """Whether `mean` is kriged from `known` with `variogram`, rather than derived from a model or from other maps."""
    fallback: Bools | None = None
    """Where the cell (for a metric, the serving cell) has no sample nearby, so that its level rests on a trend."""

    @property
    def combined(self) -> Floats:
        """The paper's known-and-predicted map: measured where there is a sample, else predicted."""
        raster = self.mean.copy()
        if self.known is not None:
            raster.flat[self.known.pixel] = self.known.values
        return raster


@dataclass(frozen=True)
class Validation:
    """Each cell's RSRP at samples that were held out in square blocks, as predicted from the rest."""

    block_m: float
    cell: Ints
    xy_m: Floats
    measured_dbm: Floats
    predicted_dbm: Floats
    sd_db: Floats
    candidates_db: dict[str, float]
    """The RMSE of every method that was tried."""

    @property
    def errors_db(self) -> Floats:
        return self.predicted_dbm - self.measured_dbm

    @property
    def rmse_db(self) -> float:
        return float(np.sqrt(np.mean(self.errors_db**2)))

    @property
    def p90_db(self) -> float:
        return float(np.quantile(np.abs(self.errors_db), 0.9))


@dataclass(frozen=True)
class RadioMaps:
    grid: Grid
    transmitters: tuple[Transmitter, ...]
    method: Method
    source: CoverageSource
    ue: Coverage
    miab: Coverage
    """At UE height and at MIAB height, `[cell, row, column]`, finite everywhere."""
    layers: dict[str, Layer]
    miab_layers: dict[str, Layer]
    """At each height: "rsrp", "sinr", "attenuation", "interference" if cells share a frequency, and "rsrp:<cell>"."""
    validation: Validation | None = None
    """None where nothing was measured, or too little to hold any out."""
    shares: dict[str, float] = field(default_factory=dict)
    """The weight of each method that cross-validation chose. `method` is the heaviest."""
    unexplained_db: float = 0.0
    """The samples' spread about the best model, before kriging: what a link that nobody measured may be off by."""
    distrust: float = 0.0
    """From 0 where the inferred stacks explain held-out samples, to 1 where they add nothing to a distance trend."""
    explanation: Notice | None = None
    """How the maps were made and how far to trust them, in words."""
    notes: tuple[Notice, ...] = ()
    """Further assumptions that these maps rest on."""
    warnings: tuple[Notice, ...] = ()
    support: Floats | None = None
    """A raster that falls from 1 near the samples to 0 far from all of them."""

    def with_levels_of(self, other: "RadioMaps") -> "RadioMaps":
        """The other maps' cells and levels, with all that these say of their making and their error."""
        levels = ("transmitters", "source", "ue", "miab", "layers", "miab_layers")
        return replace(self, **{name: getattr(other, name) for name in levels})

    def at(self, xy_m: Floats, height_m: float) -> Coverage:
        """`[cell, point]` at those very positions."""
        return self.source.at(np.asarray(xy_m, dtype=float).reshape(-1, 2), height_m)
