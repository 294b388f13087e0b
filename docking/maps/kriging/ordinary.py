"""Ordinary kriging: the system of `gstools.krige.Ordinary`, solved through LAPACK in batches."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack
from scipy.spatial.distance import cdist

from docking.maps.kriging.neighbourhoods import neighbourhoods
from docking.maps.kriging.variogram import Variogram
from docking.model.base import Floats

_PATCH_SAMPLES = 256
_MOST_GLOBAL_SAMPLES = 2500
_MOST_GLOBAL_WORK = 5e10
_BATCH = 512
_CACHED_VALUES = 32_768


@dataclass(frozen=True)
class KrigedField:
    """Samples and their variogram. As in GSTools, the nugget is measurement error, and is part of the variance."""

    xy_m: Floats
    values: Floats
    variogram: Variogram
    local: bool = False
    gstools_work: float = 0.0
    """GSTools itself answers requests of up to this much `global_work`."""

    def uses_gstools(self, targets: int) -> bool:
        return not self.local and global_work(len(self.values), targets) <= self.gstools_work

    def predict(self, xy_m: Floats) -> tuple[Floats, Floats]:
        """The prediction and its variance at each point."""
        if len(xy_m) and self.uses_gstools(len(xy_m)):
            import gstools  # slow to import

            krige = gstools.krige.Ordinary(self.variogram.as_gstools(), self.xy_m.T, self.values)
            return krige(xy_m.T, chunk_size=_BATCH // 8, store=False)
        mean, variance = np.zeros((2, len(xy_m)))
        # Patches share one mean, or far from the samples each would settle on a level of its own.
        level = float(self.values.mean()) if self.local else None
        for neighbourhood in neighbourhoods(self.xy_m, xy_m, _PATCH_SAMPLES if self.local else len(self.values)):
            part = _krige(
                self.xy_m[neighbourhood.samples],
                self.values[neighbourhood.samples],
                self.variogram,
                xy_m[neighbourhood.targets],
                level,
            )
            mean[neighbourhood.targets] += neighbourhood.weights * part[0]
            variance[neighbourhood.targets] += neighbourhood.weights * part[1]
        return mean, variance


def global_work(samples: int, targets: int) -> float:
    """Multiplications in a global solution. Inverting the matrix costs about as much as a target per sample."""
    return float(samples) ** 2 * (targets + samples)


def needs_local(samples: int, targets: int) -> bool:
    """Whether one global system would take more than about a second."""
    slow = samples > 2 * _PATCH_SAMPLES and global_work(samples, targets) > _MOST_GLOBAL_WORK
    return slow or samples > _MOST_GLOBAL_SAMPLES


def whitener(covariance: Floats) -> Floats:
    """The inverse of the lower Cholesky factor. Multiplying by it is about twice as fast as a triangular solve."""
    factor, failed = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("The covariance is not positive definite")
    return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]


def whitened(white: Floats, cross: Floats) -> Floats:
    """`cross @ white.T` for covariances `[target, sample]`, which it overwrites."""
    return blas.dtrmm(1.0, white, cross.T, lower=True, overwrite_b=True).T


def _covariances(variogram: Variogram, targets_m: Floats, samples_m: Floats) -> Floats:
    """`[target, sample]`, a few rows at a time so that the passes stay in the processor's cache."""
    result = np.empty((len(targets_m), len(samples_m)))
    step = max(1, _CACHED_VALUES // len(samples_m))
    for start in range(0, len(targets_m), step):
        rows = result[start : start + step]
        rows[:] = variogram.covariance(cdist(targets_m[start : start + step], samples_m, out=rows))
    return result


def _krige(
    samples_m: Floats, values: Floats, variogram: Variogram, targets_m: Floats, level: float | None
) -> tuple[Floats, Floats]:
    """Ordinary kriging as simple kriging about the generalised least-squares mean, or about `level` if given."""
    covariance = _covariances(variogram, samples_m, samples_m)
    covariance.flat[:: len(values) + 1] += variogram.nugget_db2
    white = whitener(covariance)
    ones, data = white.sum(axis=1), white @ values
    centre = ones @ data / (ones @ ones) if level is None else level
    sides = np.column_stack([data - centre * ones, ones])
    mean, variance = np.empty((2, len(targets_m)))
    for start in range(0, len(targets_m), _BATCH):
        batch = slice(start, start + _BATCH)
        cross = whitened(white, _covariances(variogram, targets_m[batch], samples_m))
        departure, weight_sum = (cross @ sides).T
        mean[batch] = centre + departure
        variance[batch] = variogram.sill_db2 - np.einsum("ts,ts->t", cross, cross)
        if level is None:
            variance[batch] += (1 - weight_sum) ** 2 / (ones @ ones)
    return mean, np.maximum(variance, 0)
