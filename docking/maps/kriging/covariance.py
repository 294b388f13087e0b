"""How the residuals of the cells on one mast covary, fitted by maximum likelihood.

Two parts add up. Clutter fades with the distance between two places. Shadows and the antenna's pattern run outwards
from the mast, so they fade with the angle between two places and with the ratio of their ranges. Each part is shared in
some measure by all cells of the mast, by those of one antenna, and by both heights.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.spatial.distance import cdist

from docking.model.base import Bools, Floats, Ints

_NEAREST_RANGE_M = 20.0
_LEAST_NOISE_DB2 = 0.01
_STRENGTH_DB = 20.0
_GROWTH_STEP = 0.15
_BLOCK_SAMPLES = 160
_MOST_BLOCKS = 10
_PRIOR_SD = 1.5
"""Of each parameter's logarithm about its starting value. It matters only where samples are few."""


@dataclass(frozen=True)
class Residuals:
    """What a trend leaves unexplained in the samples of one mast, as parallel arrays."""

    offset_m: Floats
    """From the mast."""
    cell: Ints
    antenna: Ints
    height_m: Floats
    count: Ints
    trend_dbm: Floats
    value_db: Floats
    model_variance_db2: Floats
    """The trend's own, which makes this residual say less about its neighbours."""

    def take(self, which: Ints | Bools) -> "Residuals":
        return Residuals(*(column[which] for column in vars(self).values()))


@dataclass(frozen=True)
class Covariance:
    variances_db2: Floats
    """`[part, sharing]`: clutter and shadows, by what the mast, the antenna and the cell alone have."""
    clutter_m: float
    shadow_rad: float
    shadow_log_range: float
    height_gap: float
    """The correlation between the two heights is `exp(-height_gap)`."""
    place_noise_db2: float
    row_noise_db2: float
    """Averaging a pixel's rows lessens only this part of the noise."""
    growth: float
    """How the residuals' size follows the trend's level: shadows fade deeply, but a receiver's floor flattens them."""
    middle_dbm: float

    def size(self, trend_dbm: Floats) -> Floats:
        """The factor on a residual at this level. All variances here are those at size 1."""
        return np.exp(self.growth * self.strength(trend_dbm))

    def strength(self, trend_dbm: Floats) -> Floats:
        return np.clip((trend_dbm - self.middle_dbm) / _STRENGTH_DB, -1, 1)

    @property
    def measurement_db2(self) -> float:
        """The variance of one new row where no sample is near."""
        return float(self.variances_db2.sum()) + self.place_noise_db2 + self.row_noise_db2 + _LEAST_NOISE_DB2

    @property
    def noise_of_row_db2(self) -> float:
        """The part of that which says nothing of any other place."""
        return self.place_noise_db2 + self.row_noise_db2

    def coordinates(self, offset_m: Floats) -> tuple[Floats, Floats]:
        """For each part, positions scaled so that its correlation is `exp(-distance)`."""
        polar = _polar(offset_m) / (self.shadow_rad, self.shadow_rad, self.shadow_log_range)
        return offset_m / self.clutter_m, polar

    def loadings(self, samples: Residuals, cell: Ints, antenna: Ints, height_m: Floats) -> Floats:
        """`[part, row, sample]`: the covariance that each cell and height would have with each sample at its place."""
        sharing = _sharing(samples, cell, antenna)
        across = np.where(height_m[:, None] == samples.height_m, 1.0, np.exp(-self.height_gap))
        return np.tensordot(self.variances_db2, sharing, axes=1) * across

    def noise_db2(self, samples: Residuals) -> Floats:
        return self.place_noise_db2 + self.row_noise_db2 / samples.count + samples.model_variance_db2 + _LEAST_NOISE_DB2

    def among(self, samples: Residuals) -> Floats:
        loadings = self.loadings(samples, samples.cell, samples.antenna, samples.height_m)
        clutter, shadows = (correlation(scaled, scaled) for scaled in self.coordinates(samples.offset_m))
        matrix = clutter * loadings[0] + shadows * loadings[1]
        matrix.flat[:: len(matrix) + 1] += self.noise_db2(samples)
        return matrix


def correlation(targets: Floats, samples: Floats) -> Floats:
    distance = cdist(targets, samples)
    return np.exp(np.negative(distance, out=distance), out=distance)


def fit_covariance(masts: Sequence[Residuals], rng: np.random.Generator) -> Covariance:
    """One model for all masts, from the likelihood of a bounded number of blocks of samples."""
    from scipy.optimize import minimize

    blocks = [_Block(samples) for samples in _choose_blocks(masts, rng)]
    values_db = np.concatenate([samples.value_db for samples in masts])
    scale_db2 = (float(values_db @ values_db) + 2 * 49.0) / (len(values_db) + 2)
    shares = np.array([0.15, 0.15, 0.05, 0.2, 0.2, 0.05])
    start = np.log([*(scale_db2 * shares), 40.0, 0.4, 1.5, 0.3, 0.05 * scale_db2, 0.1 * scale_db2, 1.0])
    middle_dbm = float(np.concatenate([samples.trend_dbm for samples in masts]).mean())

    def cost(logs: Floats) -> tuple[float, Floats]:
        model, pull = _from_logs(logs, middle_dbm), (logs - start) / _PRIOR_SD
        costs, gradients = zip(*(block.cost(model) for block in blocks), strict=True)
        return float(pull @ pull / 2 + sum(costs)), pull / _PRIOR_SD + sum(gradients)

    bounds = np.column_stack([start - 9, start + 3.5])
    bounds[-1] = -4, 4
    best = minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxfun": 25, "ftol": 1e-4})
    return _from_logs(best.x, middle_dbm)


def _from_logs(logs: Floats, middle_dbm: float) -> Covariance:
    clutter_m, rad, log_range, gap, place_db2, row_db2 = np.exp(logs[6:12]).tolist()
    growth = _GROWTH_STEP * float(logs[12])
    return Covariance(
        np.exp(logs[:6]).reshape(2, 3), clutter_m, rad, log_range, gap, place_db2, row_db2, growth, middle_dbm
    )


def _polar(offset_m: Floats) -> Floats:
    """The direction as a vector that shrinks to nothing under the mast, and the logarithm of the range."""
    range_m = np.hypot(np.hypot(*offset_m.T), _NEAREST_RANGE_M)[:, None]
    return np.hstack([offset_m / range_m, np.log(range_m)])


def _sharing(samples: Residuals, cell: Ints, antenna: Ints) -> Floats:
    same_cell = cell[:, None] == samples.cell
    return np.array([np.ones_like(same_cell), antenna[:, None] == samples.antenna, same_cell], dtype=float)


def _choose_blocks(masts: Sequence[Residuals], rng: np.random.Generator) -> list[Residuals]:
    """Groups of neighbouring samples. Each swaps a quarter of them for far ones, which show the long range."""
    blocks = []
    for samples in masts:
        pending = [np.arange(len(samples.cell))]
        groups = []
        while pending:
            group = pending.pop()
            if len(group) <= _BLOCK_SAMPLES:
                groups.append(group)
                continue
            points = samples.offset_m[group]
            pending += np.array_split(group[np.argsort(points[:, np.argmax(np.ptp(points, axis=0))], kind="stable")], 2)
        label = np.empty(len(samples.cell), dtype=int)
        for number, group in enumerate(groups):
            label[group] = number
        swapped = np.flatnonzero(rng.random(len(label)) < 0.25)
        label[swapped] = rng.permutation(label[swapped])
        blocks += [samples.take(label == number) for number in rng.permutation(len(groups))[:_MOST_BLOCKS]]
    blocks = [block for block in blocks if len(block.cell)]
    return [blocks[index] for index in rng.permutation(len(blocks))[:_MOST_BLOCKS]]


class _Block:
    """The parts of one block's likelihood that no parameter changes."""

    def __init__(self, samples: Residuals) -> None:
        polar = _polar(samples.offset_m)
        self.samples = samples
        self.distance_m = cdist(samples.offset_m, samples.offset_m)
        self.turn2 = cdist(polar[:, :2], polar[:, :2], "sqeuclidean")
        self.stretch2 = cdist(polar[:, 2:], polar[:, 2:], "sqeuclidean")
        self.sharing = _sharing(samples, samples.cell, samples.antenna).reshape(3, -1)
        self.across = (samples.height_m[:, None] != samples.height_m).astype(float)

    def cost(self, model: Covariance) -> tuple[float, Floats]:
        """The negative log-likelihood, and its gradient in the parameters' logarithms."""
        strength, size = model.strength(self.samples.trend_dbm), len(self.distance_m)
        values = self.samples.value_db / model.size(self.samples.trend_dbm)
        turn2, stretch2 = self.turn2 / model.shadow_rad**2, self.stretch2 / model.shadow_log_range**2
        lags = np.array([self.distance_m / model.clutter_m, np.sqrt(turn2 + stretch2)])
        shapes = np.exp(-model.height_gap * self.across - lags)
        parts = shapes * (model.variances_db2 @ self.sharing).reshape(2, size, size)
        matrix = parts[0] + parts[1]
        factor = lapack.dpotrf(matrix + np.diag(model.noise_db2(self.samples)), lower=True)[0]
        lower = lapack.dpotri(factor, lower=True)[0]
        inverse = lower + lower.T
        inverse.flat[:: size + 1] /= 2
        weights = inverse @ values
        slope = (inverse - np.outer(weights, weights)) / 2
        shadow_slope = slope * parts[1] / np.maximum(lags[1], 1e-12)
        gradient = [
            *(model.variances_db2 * ((shapes * slope).reshape(2, -1) @ self.sharing.T)).ravel(),
            np.vdot(slope * parts[0], lags[0]),
            np.vdot(shadow_slope, turn2),
            np.vdot(shadow_slope, stretch2),
            -model.height_gap * np.vdot(slope * matrix, self.across),
            model.place_noise_db2 * np.trace(slope),
            model.row_noise_db2 * np.diag(slope) @ (1 / self.samples.count),
            _GROWTH_STEP * strength @ (1 - values * weights),
        ]
        return float(values @ weights / 2 + np.log(np.diag(factor)).sum() + model.growth * strength.sum()), np.array(
            gradient
        )
