"""The calibrated tracer: a propagation model like any other, so that it serves any inventory and any what-if."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from docking.maps.kriging.covariance import Covariance
from docking.model.base import Floats
from docking.model.cell import SAME_MAST_M, Transmitter, cell_key
from docking.model.grid import Grid
from docking.model.stack import Layout
from docking.radio.antennas import turned
from docking.radio.propagation import AccessLinks, PathGain, Scene
from docking.radio.tracing.tracer import Tracer

_HEIGHT_REACH_M = 16.0
"""Assumed: the residuals' correlation falls to 1/e over this change of height."""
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


@dataclass(frozen=True)
class KrigedResiduals:
    """What tracing left unexplained at the survey, on a lattice: `[height, cell, row, column]`."""

    grid: Grid
    heights_m: tuple[float, ...]
    mean_db: Floats
    variance_db2: Floats
    covariance: Covariance
    reference_dbm: Floats
    """Per cell: what turns a path gain into the level that the covariance goes by."""

    def at(self, cell: int, xy_m: Floats, height_m: float, gain_db: Floats, unmeasured_db2: float) -> Floats:
        """`[2, point]`: the mean and the variance."""
        layer = int(np.argmin(abs(np.subtract(self.heights_m, height_m))))
        steps = ((xy_m - (self.grid.west_m, self.grid.south_m)) / self.grid.pixel_m - 0.5).T[::-1]
        mean_db, variance_db2 = (
            map_coordinates(values[layer, cell], steps, float, order=1, mode="grid-constant", cval=beyond)
            for values, beyond in ((self.mean_db, 0.0), (self.variance_db2, unmeasured_db2))
        )
        size = self.covariance.size(gain_db + self.reference_dbm[cell])
        alike = math.exp(-abs(self.heights_m[layer] - height_m) / _HEIGHT_REACH_M)
        return np.array([size * alike * mean_db, size**2 * (alike**2 * variance_db2 + (1 - alike**2) * unmeasured_db2)])


@dataclass(frozen=True)
class CalibratedTracer:
    """A `PropagationModel`. With no fits it is the plain tracer, with the spread to expect of that."""

    tracer: Tracer
    error_db: float
    """The spread of a link that nobody measured, such as a relay's."""
    cells: tuple[CellFit, ...] = ()
    residuals: KrigedResiduals | None = None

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
        fitted = [numbers.get(cell_key(cell.cell)) for cell in cells]
        aimed = [
            cell if number is None else _as_fitted(cell, model.cells[number])
            for cell, number in zip(cells, fitted, strict=True)
        ]
        gain_db = self.traced.path_gain(aimed, xy_m, height_m).gain_db
        variance_db2 = np.full(gain_db.shape, model.error_db**2)
        for row, (cell, number) in enumerate(zip(cells, fitted, strict=True)):
            if number is not None:
                fit = model.cells[number]
                gain_db[row] += fit.gain_db[0]
                if model.residuals and math.dist(cell.xyz_m, fit.surveyed.xyz_m) < SAME_MAST_M:
                    mean_db, variance_db2[row] = model.residuals.at(
                        number, xy_m, height_m, gain_db[row], model.error_db**2
                    )
                    gain_db[row] += mean_db
                variance_db2[row] += fit.gain_db[1] ** 2
            elif model.cells:
                gain_db[row] += np.median([fit.gain_db[0] for fit in model.cells])
                variance_db2[row] += _NEW_CELL_DB2
        return PathGain(gain_db, np.sqrt(variance_db2))

    def access_gain(self, links: AccessLinks) -> PathGain:
        return PathGain(self.traced.access_gain(links).gain_db, self.model.error_db)


def _as_fitted(cell: Transmitter, fit: CellFit) -> Transmitter:
    return turned(cell, *(0.0 if change is None else change[0] for change in (fit.azimuth_deg, fit.tilt_deg)))
