"""A trend plus its residuals, co-kriged among the cells of each mast and between the heights."""

from dataclasses import dataclass

import numpy as np

from docking.maps.estimate import at_samples
from docking.maps.kriging.covariance import Covariance, Residuals, correlation, fit_covariance
from docking.maps.kriging.neighbourhoods import neighbourhoods
from docking.maps.kriging.ordinary import whitened, whitener
from docking.maps.trends.distance import FADING_CHANGE_DB2
from docking.model.base import Floats
from docking.model.cell import Transmitter, antennas_of, masts_of
from docking.model.coverage import Trend
from docking.model.samples import Samples, Survey
from docking.progress import Progress, silent

_MOST_GLOBAL_SAMPLES = 1000
_PATCH_SAMPLES = 320
_BATCH = 128


@dataclass(frozen=True)
class ResidualField:
    """What a trend leaves unexplained, at size 1: the covariance says how that grows with the level."""

    transmitters: tuple[Transmitter, ...]
    masts: tuple[Residuals, ...]
    """Of the masts that have samples."""
    covariance: Covariance

    def at(self, xy_m: Floats, height_m: float, progress: Progress = silent) -> tuple[Floats, Floats]:
        """`[cell, point]`: the residual, and its variance with the noise of a new measurement."""
        residual_db = np.zeros((len(self.transmitters), len(xy_m)))
        variance_db2 = np.full(residual_db.shape, self.covariance.measurement_db2)
        mast_of, antenna_of = masts_of(self.transmitters), antennas_of(self.transmitters)
        for done, samples in enumerate(self.masts):
            progress(done / len(self.masts), "Kriging the residuals")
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
        return residual_db, variance_db2

    def at_samples(self, samples: Samples) -> Floats:
        return at_samples(self.at, samples)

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


@dataclass(frozen=True)
class RefinedLevels:
    trend: Trend
    residuals: ResidualField

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        """The variance is that of a new measurement: the trend's own, the kriging variance and the noise."""
        trend_dbm, model_variance_db2 = self.trend.predict(xy_m, height_m)
        residual_db, variance_db2 = self.residuals.at(xy_m, height_m)
        factor = self.residuals.covariance.size(trend_dbm)
        return trend_dbm + factor * residual_db, model_variance_db2 + factor**2 * variance_db2


def refine(
    survey: Survey, trend: Trend, rng: np.random.Generator, covariance: Covariance | None = None
) -> RefinedLevels:
    trend_dbm, model_variance_db2 = at_samples(trend.predict, survey.samples)
    return RefinedLevels(trend, residual_field(survey, trend_dbm, model_variance_db2, rng, covariance))


def residual_field(
    survey: Survey,
    trend_dbm: Floats,
    model_variance_db2: Floats,
    rng: np.random.Generator,
    covariance: Covariance | None,
) -> ResidualField:
    """From the trend at each sample. It fits the residuals' covariance too, unless that is given."""
    samples, cells = survey.samples, survey.transmitters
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
    return ResidualField(cells, masts, covariance or fit_covariance(masts, rng))
