"""What a calibration fits, as one vector, and what is believed of it beforehand."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit, logit

from docking.model.base import Floats
from docking.radio.tracing.tracer import Tracer

LOSS, SCATTER, SPREAD, SECTOR_SPREAD, SHARED = range(5)
"""The steel's loss and its scatter's logit; the logarithms of the readings' spread, and of a sector's beside its mast's
strongest; and the share of that one's error which it has too."""

_SCATTER_RANGE = 0.02, 0.95
# Assumed: where each lies, its standard deviation, its least and its most.
_GENERAL = np.array(
    [
        (np.nan, 2.0, 0.0, 20.0),
        (np.nan, 1.0, *logit(_SCATTER_RANGE)),
        (np.log(4.0), 0.7, 0.0, 4.0),
        (np.log(3.0), 0.7, 0.0, 4.0),
        (0.8, 0.15, 0.0, 1.0),
    ]
)
_ALL_GAINS_DB, _GAIN_DB, _AZIMUTH_DEG, _TILT_DEG, _DEVICE_DB = 20.0, 4.0, 6.0, 2.5, 6.0


@dataclass(frozen=True)
class Parameters:
    """The five above, then each cell's gain, azimuth and tilt against its table, then each device's offset."""

    tracer: Tracer
    cells: int
    devices: int
    offsets_db: tuple[tuple[float, float], ...] = ()
    """What earlier days have shown of each device's offset, with its standard deviation."""

    def _part(self, number: int) -> slice:
        return slice(len(_GENERAL) + number * self.cells, len(_GENERAL) + (number + 1) * self.cells)

    @property
    def gains(self) -> slice:
        return self._part(0)

    @property
    def azimuths(self) -> slice:
        return self._part(1)

    @property
    def tilts(self) -> slice:
        return self._part(2)

    @property
    def offsets(self) -> slice:
        return slice(self.tilts.stop, self.tilts.stop + self.devices)

    def vector(self, general: Floats | list[float], gain: float, azimuth: float, tilt: float, offset: float) -> Floats:
        return np.concatenate([general, np.repeat([gain, azimuth, tilt], self.cells), np.full(self.devices, offset)])

    def as_told(self) -> Floats:
        steel = self.tracer.steel_loss_db, logit(np.clip(self.tracer.steel_scatter, *_SCATTER_RANGE))
        told = self.vector([*steel, *_GENERAL[SPREAD:, 0]], 0, 0, 0, 0)
        told[self.offsets] = [mean_db for mean_db, _ in self.offsets_db] or 0.0
        return told

    @cached_property
    def _precision(self) -> Floats:
        prior = np.diag(self.vector(_GENERAL[:, 1], _GAIN_DB, _AZIMUTH_DEG, _TILT_DEG, _DEVICE_DB) ** 2)
        prior[self.gains, self.gains] += _ALL_GAINS_DB**2
        if self.offsets_db:
            prior[self.offsets, self.offsets] = np.diag([sd_db**2 for _, sd_db in self.offsets_db])
        else:  # they are from their mean, since what all of them share cannot be told from the cells' gains
            prior[self.offsets, self.offsets] -= (1 - 1e-6) * _DEVICE_DB**2 / self.devices
        return np.linalg.inv(prior)

    def prior(self, change: Floats) -> tuple[float, Floats]:
        """The negative log-density of this change from what was told, and a matrix that turns it into the gradient.

        All is normal but the azimuths, which are Student's: most sectors are a few degrees off, and a few far more.
        """
        precision, squares = self._precision.copy(), (change[self.azimuths] / _AZIMUTH_DEG) ** 2
        cost = change @ precision @ change / 2 + np.sum(2.5 * np.log1p(squares / 4) - squares / 2)
        precision[self.azimuths, self.azimuths] *= 5 / (4 + squares)
        return float(cost), precision

    def bounds(self) -> tuple[Floats, Floats]:
        return self.vector(_GENERAL[:, 2], *[-np.inf] * 4), self.vector(_GENERAL[:, 3], *[np.inf] * 4)

    def reach(self) -> Floats:
        """How far one trace's slopes hold."""
        return self.vector([2.5, 1.2, *[np.inf] * 3], np.inf, 20.0, 4.0, np.inf)

    def realistic_sd(self, formal_sd: Floats, factor: float) -> Floats:
        """The readings cannot show an error of the tracer that runs through the whole yard.

        What is added here is the size of those on the tuning terminals, times the factor.
        """
        return np.hypot(formal_sd, factor * self.vector([0.4, 0.3, 0, 0, 0], 1.0, 3.0, 0.5, 0.3))

    def tracer_at(self, values: Floats) -> Tracer:
        return replace(self.tracer, steel_loss_db=float(values[LOSS]), steel_scatter=float(expit(values[SCATTER])))
