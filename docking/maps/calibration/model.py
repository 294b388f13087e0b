"""The calibrated tracer: a propagation model like any other, so that it serves any inventory and any what-if."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from docking.maps.kriging.covariance import Covariance
from docking.maps.trends.distance import DistanceTrend
from docking.model.alert import Alert
from docking.model.base import Floats
from docking.model.block import Block
from docking.model.cell import SAME_MAST_M, Transmitter, cell_key
from docking.model.grid import Grid
from docking.model.stack import Layout
from docking.radio.antennas import turned
from docking.radio.faults import change_db, with_faults
from docking.radio.propagation import AccessLinks, PathGain, Scene
from docking.radio.tracing.tracer import Tracer

_HEIGHT_REACH_M = 16.0
"""Assumed: the residuals' correlation falls to 1/e over this change of height."""
_SD_PER_DB = 0.08
"""What each dB under the weakest samples adds to the standard deviation, on the tuning terminals."""
_NEW_CELL_DB2 = 9.0
"""Assumed: what is added for a cell whose gain and aim no survey has checked."""


@dataclass(frozen=True)
class CellFit:
    """How a cell differs from the table of sites, each with its standard deviation."""

    surveyed: Transmitter
    gain_db: tuple[float, float]
    azimuth_deg: tuple[float, float] | None
    """Clockwise. None for an antenna with no azimuth."""
    tilt_deg: tuple[float, float] | None
    """Downwards. None for an antenna with no vertical pattern."""
    traced_share: float = 1.0
    """The traced level's weight in this cell's maps. The distance trend has the rest."""
    feeds: str | None = None
    """The cell whose antenna this one seems to feed, where feeders are swapped."""


@dataclass(frozen=True)
class KrigedResiduals:
    """What the blend left unexplained at the survey, on a lattice."""

    grid: Grid
    heights_m: tuple[float, ...]
    layers: Floats
    """`[height, 3, cell, row, column]`: the residual and its variance at size 1, and the pull to the cell's mean."""
    unmeasured_db2: float
    """The variance far from all samples."""
    weakest_dbm: float
    """Nine in ten samples are stronger. Nothing has checked the model far below this."""
    covariance: Covariance
    reference_dbm: Floats
    """Per cell: what turns a path gain into the level that the covariance goes by."""

    def at(self, cell: int, xy_m: Floats, height_m: float, gain_db: Floats) -> Floats:
        """`[2, point]`: the mean and the variance."""
        layer = int(np.argmin(abs(np.subtract(self.heights_m, height_m))))
        steps = ((xy_m - (self.grid.west_m, self.grid.south_m)) / self.grid.pixel_m - 0.5).T[::-1]
        mean_db, variance_db2, to_mean_db = (
            map_coordinates(values[cell], steps, float, order=1, mode="grid-constant", cval=beyond)
            for values, beyond in zip(self.layers[layer], (0.0, self.unmeasured_db2, 0.0), strict=True)
        )
        level_dbm = gain_db + to_mean_db + self.reference_dbm[cell]
        size, unchecked_db = self.covariance.size(level_dbm), np.clip(self.weakest_dbm - level_dbm, 0, 30)
        alike = math.exp(-abs(self.heights_m[layer] - height_m) / _HEIGHT_REACH_M)
        variance_db2 = alike**2 * variance_db2 + (1 - alike**2) * self.unmeasured_db2
        return np.array(
            [alike * (size * mean_db + to_mean_db), size**2 * variance_db2 + (_SD_PER_DB * unchecked_db) ** 2]
        )


@dataclass(frozen=True)
class CalibratedTracer:
    """A `PropagationModel`. With no fits it is the plain tracer, with the spread to expect of that."""

    tracer: Tracer
    error_db: float
    """The spread of a link that nobody measured, such as a relay's."""
    cells: tuple[CellFit, ...] = ()
    residuals: KrigedResiduals | None = None
    trend: DistanceTrend | None = None
    faults: tuple[Alert, ...] = ()
    blocks: tuple[Block, ...] = ()
    """Those that the faults name."""

    has_spread = True

    @property
    def name(self) -> str:
        return "the calibrated ray tracer" if self.cells else "the uncalibrated ray tracer"

    def scene(self, layout: Layout, fading_seed: int | None = None) -> "CalibratedScene":
        return CalibratedScene(self, self.tracer.scene(layout, fading_seed))

    def height_gain(self, cell: Transmitter, xy_m: Floats, gain_db: Floats, from_m: float, to_m: float) -> PathGain:
        return self.tracer.height_gain(cell, xy_m, gain_db, from_m, to_m)


@dataclass(frozen=True)
class CalibratedScene:
    model: CalibratedTracer
    traced: Scene

    def path_gain(self, cells: Sequence[Transmitter], xy_m: Floats, height_m: float) -> PathGain:
        """A cell keeps its fit by its name, and its residuals only while it stays on its mast."""
        model, numbers = (
            self.model,
            {cell_key(fit.surveyed.cell): number for number, fit in enumerate(self.model.cells)},
        )
        cells = [with_faults(cell, model.faults) for cell in cells]
        fitted = [numbers.get(cell_key(cell.cell)) for cell in cells]
        aimed = [
            cell if number is None else as_fitted(cell, model.cells[number])
            for cell, number in zip(cells, fitted, strict=True)
        ]
        gain_db = self.traced.path_gain(aimed, xy_m, height_m).gain_db
        variance_db2 = np.full(gain_db.shape, model.error_db**2)
        for row, (cell, number) in enumerate(zip(cells, fitted, strict=True)):
            if not model.cells:
                continue
            alike = model.cells if number is None else (model.cells[number],)
            gain_db[row] += np.median([fit.gain_db[0] for fit in alike])
            if model.trend and (share := np.median([fit.traced_share for fit in alike])) < 1:
                gain_db[row] += (1 - share) * (model.trend.gain_db(cell, number, xy_m, height_m) - gain_db[row])
            if number is None:
                variance_db2[row] += _NEW_CELL_DB2
                continue
            fit = model.cells[number]
            if model.residuals and math.dist(cell.xyz_m, fit.surveyed.xyz_m) < SAME_MAST_M:
                mean_db, variance_db2[row] = model.residuals.at(number, xy_m, height_m, gain_db[row])
                gain_db[row] += mean_db
            variance_db2[row] += (fit.traced_share * fit.gain_db[1]) ** 2
        for fault in model.faults:
            gain_db += change_db(fault, cells, model.blocks, xy_m)
        return PathGain(gain_db, np.sqrt(variance_db2))

    def access_gain(self, links: AccessLinks) -> PathGain:
        return PathGain(self.traced.access_gain(links).gain_db, self.model.error_db)


def as_fitted(cell: Transmitter, fit: CellFit) -> Transmitter:
    return turned(cell, *(0.0 if change is None else change[0] for change in (fit.azimuth_deg, fit.tilt_deg)))
