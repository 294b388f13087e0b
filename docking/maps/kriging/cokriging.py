"""A trend plus its residuals, co-kriged among the cells of each mast and between the heights."""

from dataclasses import dataclass

import numpy as np

from docking.maps.estimate import at_samples
from docking.maps.kriging.covariance import Covariance, Residuals, correlation, fit_covariance
from docking.maps.kriging.neighbourhoods import neighbourhoods
from docking.maps.kriging.ordinary import whitened, whitener
from docking.maps.trends.distance import FADING_CHANGE_DB2
from docking.model.base import Floats
from docking.model.coverage import Trend
from docking.model.samples import Survey
from docking.model.site import Transmitter, antennas_of, masts_of

_MOST_GLOBAL_SAMPLES = 1000
_PATCH_SAMPLES = 320
_BATCH = 128


@dataclass(frozen=True)
class RefinedLevels:
    trend: Trend
    transmitters: tuple[Transmitter, ...]
    masts: tuple[Residuals, ...]
    """Of the masts that have samples."""
    covariance: Covariance

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        """The variance is that of a new measurement: the trend's doubt, the kriging variance and the noise."""
        trend_dbm, model_variance_db2 = self.trend.predict(xy_m, height_m)
        residual_db, variance_db2 = np.zeros(trend_dbm.shape), np.full(trend_dbm.shape, self.covariance.measurement_db2)
        mast_of, antenna_of = masts_of(self.transmitters), antennas_of(self.transmitters)
        for samples in self.masts:
            mast = mast_of[samples.cell[0]]
            cells = np.flatnonzero(mast_of == mast)
            offset_m = xy_m - self.transmitters[mast].xyz_m[:2]
            # With samples at one height alone, the other is taken to have the same residuals.
            heights_m = np.unique(samples.height_m)
            measured_m = heights_m[np.argmin(abs(heights_m - height_m))]
            variance_db2[cells] += (measured_m != height_m) * FADING_CHANGE_DB2
            size = _MOST_GLOBAL_SAMPLES if len(samples.cell) <= _MOST_GLOBAL_SAMPLES else _PATCH_SAMPLES
            for neighbourhood in neighbourhoods(samples.offset_m, offset_m, size):
                near = samples.take(neighbourhood.samples)
                loadings = self.covariance.loadings(near, cells, antenna_of[cells], np.full(len(cells), measured_m))
                kriged_db, explained_db2 = self._krige(near, loadings, offset_m[neighbourhood.targets])
                residual_db[cells[:, None], neighbourhood.targets] += neighbourhood.weights * kriged_db
                variance_db2[cells[:, None], neighbourhood.targets] -= neighbourhood.weights * explained_db2
        factor = self.covariance.size(trend_dbm)
        return trend_dbm + factor * residual_db, model_variance_db2 + factor**2 * variance_db2

    def _krige(self, samples: Residuals, loadings: Floats, offset_m: Floats) -> Floats:
        """`[2, cell, target]`: simple kriging's prediction, and the variance that it explains."""
        white = whitener(self.covariance.among(samples))
        data = white @ (samples.value_db / self.covariance.size(samples.trend_dbm))
        scaled = list(zip(*map(self.covariance.coordinates, (offset_m, samples.offset_m)), strict=True))
        result = np.empty((2, loadings.shape[1], len(offset_m)))
        for start in range(0, len(offset_m), _BATCH):
            batch = slice(start, start + _BATCH)
            clutter, shadows = (correlation(targets[batch], known) for targets, known in scaled)
            for cell in range(loadings.shape[1]):
                cross = whitened(white, clutter * loadings[0, cell] + shadows * loadings[1, cell])
                result[:, cell, batch] = cross @ data, np.einsum("ts,ts->t", cross, cross)
        return result


def refine(
    survey: Survey, trend: Trend, rng: np.random.Generator, covariance: Covariance | None = None
) -> RefinedLevels:
    """Fit the residuals' covariance too, unless it is given."""
    samples, cells = survey.samples, survey.transmitters
    trend_dbm, model_variance_db2 = at_samples(trend.predict, samples)
    mast = masts_of(cells)[samples.cell]
    residuals = Residuals(
        offset_m=samples.xy_m - np.array([cell.xyz_m[:2] for cell in cells])[mast],
        cell=samples.cell,
        antenna=antennas_of(cells)[samples.cell],
        height_m=samples.height_m,
        count=samples.count,
        trend_dbm=trend_dbm,
        value_db=samples.rsrp_dbm - trend_dbm,
        model_variance_db2=model_variance_db2,
    )
    masts = tuple(residuals.take(mast == number) for number in np.unique(mast))
    return RefinedLevels(trend, cells, masts, covariance or fit_covariance(masts, rng))
