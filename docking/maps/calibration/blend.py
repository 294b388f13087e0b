"""The traced level, the distance trend and each cell's mean, weighted by held-out ground, with the rest kriged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from docking.maps.calibration.likelihood import surprise
from docking.maps.calibration.readings import Pool
from docking.maps.kriging.cokriging import ResidualField, residual_field
from docking.maps.kriging.covariance import Covariance
from docking.maps.kriging.neighbourhoods import nearest_m
from docking.maps.result import Validation
from docking.maps.selection.cross_validation import Fold, mixtures, shares_of_evidence, weights_by_cell
from docking.maps.trends.censoring import censoring_of, pull_of_silence, with_silence
from docking.maps.trends.distance import DistanceTrend, fit_distance_trend
from docking.model.base import Bools, Floats, Ints
from docking.model.cell import masts_of
from docking.model.samples import Samples, Survey
from docking.model.settings.groups import RadioSettings
from docking.survey.silence import HYSTERESIS_DB

METHODS = "rays", "trend", "paper"
_STEPS = 10
_FAITH = 6.0
"""In log-likelihood: what held-out ground must show for tracing to lose all its weight."""
_WORTHWHILE = 0.1
"""Where tracing is the best method, a blend must lower the error by about this share. Held-out samples are of strong
cells on the surveyed day, so they flatter a smooth map, which knows neither the weak cells nor tomorrow's yard."""
_WORST_RESIDUAL_DB = 20.0
_LEAST_PULL = 0.15
_SILENCES_AS_ONE = 3.0
"""Neighbouring silences tell the same bound again, and would each draw the level further down."""


@dataclass(frozen=True)
class Evidence:
    """The visits of all days and devices, for each pixel and height. From `level_dbm` on, arrays are `[spot, cell]`."""

    survey: Survey
    radio: RadioSettings
    xy_m: Floats
    height_m: Floats
    pixel: Ints
    level_dbm: Floats
    """Under the latest cells. Where `silent`, the ceiling; NaN where nothing is known."""
    silent: Bools
    rows: Floats
    traced_dbm: Floats
    between_yards_db2: Floats

    @classmethod
    def of(
        cls, survey: Survey, radio: RadioSettings, pool: Pool, traced_dbm: Floats, between_db2: Floats
    ) -> "Evidence":
        """From the levels `[place, cell]`, and their variance between the plausible yards."""
        spots, carried_db = pool.places, pool.of_visits(pool.carried_db)
        level_dbm, traced_dbm = pool.stated_dbm + carried_db, pool.of_places(traced_dbm) + carried_db
        where, silent = (spots.xy_m, spots.height_m, spots.pixel), np.isfinite(level_dbm) & (pool.rows == 0)
        return cls(survey, radio, *where, level_dbm, silent, pool.rows, traced_dbm, pool.of_places(between_db2))

    def as_survey(self, which: Bools) -> Survey:
        """Of the entries `[spot, cell]` that are true."""
        spot, cell = np.nonzero(which)
        count, no_sinr = np.maximum(self.rows[which], 1).astype(np.int64), np.full(len(spot), np.nan)
        columns = cell, self.xy_m[spot], self.height_m[spot], self.level_dbm[which], no_sinr, count
        return replace(
            self.survey, samples=Samples(self.survey.samples.cells, *columns), recorded=None, recorded_in=None
        )


class Parts:
    """The three trends, and the kriging of what a blend of them leaves, from the spots that may be seen."""

    def __init__(self, evidence: Evidence, seen: Bools) -> None:
        self.evidence, self._seen, self._heard = evidence, seen, (evidence.rows > 0) & seen[:, None]
        self._survey = survey = evidence.as_survey(self._heard)
        self._censoring = censoring_of(survey)
        self.trend: DistanceTrend = fit_distance_trend(with_silence(survey), evidence.radio)
        self._levels_dbm = np.repeat(evidence.traced_dbm[None], len(METHODS), axis=0)
        for height_m in np.unique(evidence.height_m).tolist():
            at = evidence.height_m == height_m
            self._levels_dbm[1, at] = trend_dbm = self.trend.predict(evidence.xy_m[at], height_m)[0].T
            self._levels_dbm[2, at] = trend_dbm + self.to_mean_db(evidence.xy_m[at], trend_dbm.T).T

    def to_mean_db(self, xy_m: Floats, trend_dbm: Floats) -> Floats:
        """`[cell, point]`: from the trend to the cell's mean, as plain kriging has it, but only near its samples."""
        samples, change_db = self._survey.samples, np.zeros_like(trend_dbm)
        for cell in np.unique(samples.cell):
            nearness = 1 - self._censoring.remoteness(nearest_m(self._censoring.heard_m[cell], xy_m) / 2)
            change_db[cell] = nearness * (samples.rsrp_dbm[samples.cell == cell].mean() - trend_dbm[cell])
        return change_db

    def _blended(self, weights: Floats) -> tuple[Floats, Floats]:
        return np.einsum("cm,msc->sc", weights, self._levels_dbm), weights[:, 0] * self.evidence.between_yards_db2

    def residuals(self, weights: Floats, rng: np.random.Generator, covariance: Covariance | None) -> ResidualField:
        """`weights` is `[cell, method]`. A cell that the blend would have had logged is drawn down where it was not."""
        evidence, heard, (trend_dbm, doubt_db2) = self.evidence, self._heard, self._blended(weights)
        excess_db = np.nan_to_num(evidence.level_dbm - trend_dbm)
        worst_db = max(_WORST_RESIDUAL_DB, 5 * float(np.median(abs(excess_db[heard]))))
        residual_db = np.clip(excess_db, -worst_db, worst_db)

        def field(which: Bools) -> ResidualField:
            survey = replace(evidence, level_dbm=trend_dbm + residual_db).as_survey(which)
            return residual_field(survey, trend_dbm[which], doubt_db2[which], rng, covariance)

        covariance = covariance or field(heard).covariance
        # A silent sector is expected to err as those of its mast that were logged there.
        mast, whole_db2 = masts_of(evidence.survey.transmitters), covariance.measurement_db2
        together = (mast[:, None] == mast).astype(float)
        beside, shared = heard @ together, covariance.variances_db2[:, 0].sum() / whole_db2
        expected_db = shared * ((heard * residual_db) @ together) / np.maximum(beside, 1)
        size2 = covariance.size(trend_dbm) ** 2
        unsure_db2 = size2 * whole_db2 * (1 - shared**2 * (beside > 0)) + doubt_db2 + HYSTERESIS_DB**2 / 3
        step_db, pull = pull_of_silence(excess_db - expected_db, np.sqrt(unsure_db2))
        drawn = evidence.silent & self._seen[:, None] & (pull > _LEAST_PULL)
        residual_db[drawn] = np.maximum(expected_db + step_db, -worst_db)[drawn]
        doubt_db2[drawn] += (unsure_db2 / size2)[drawn] * (_SILENCES_AS_ONE / pull[drawn] - 1) + HYSTERESIS_DB**2 / 3
        return field(heard | drawn)

    def predict(self, weights: Floats, field: ResidualField, spots: Ints) -> Floats:
        """`[2, spot, cell]`: the level, and the standard deviation of a new sample."""
        evidence, (trend_dbm, doubt_db2) = self.evidence, (each[spots] for each in self._blended(weights))
        kriged = np.empty((2, *trend_dbm.shape))
        for height_m in np.unique(evidence.height_m[spots]).tolist():
            at = evidence.height_m[spots] == height_m
            kriged[:, at] = np.swapaxes(field.at(evidence.xy_m[spots[at]], height_m), 1, 2)
        size = field.covariance.size(trend_dbm)
        return np.array([trend_dbm + size * kriged[0], np.sqrt(doubt_db2 + size**2 * kriged[1])])


@dataclass(frozen=True)
class Blend:
    weights: Floats
    """`[cell, method]`"""
    covariance: Covariance
    traced_db: float
    """The samples' spread about the traced levels alone."""
    validation: Validation | None


def _surprise_at_best(excess_db: Floats, silent: Bools, shares: Floats) -> Floats:
    """Under the spread that suits these errors best."""

    def at(log_spread: float) -> Floats:
        return surprise(excess_db / np.exp(log_spread), np.exp(log_spread), silent)

    return at(minimize_scalar(lambda log: shares @ at(log), bounds=(-1, 5), options={"xatol": 0.02}).x)


def blend_of(whole: Parts, folds: Sequence[tuple[Fold, Parts]], rng: np.random.Generator) -> Blend:
    """Each fold's parts are fitted without it. It keeps only the covariances of the whole survey."""
    evidence, cells = whole.evidence, len(whole.evidence.survey.transmitters)
    pure = [np.tile(row, (cells, 1)) for row in np.eye(len(METHODS))]
    covariances = [whole.residuals(weights, rng, None).covariance for weights in pure[: 3 if folds else 1]]
    traced_db = float(np.sqrt(covariances[0].measurement_db2 - covariances[0].noise_of_row_db2))
    if not folds:
        return Blend(pure[0], covariances[0], traced_db, None)
    grid = evidence.survey.grid
    held = [
        np.flatnonzero(np.isin(evidence.pixel, grid.index_of(fold.held_out.xy_m)) & ~fold.sees(evidence.pixel))
        for fold, _ in folds
    ]
    spots = np.concatenate(held)
    known, heard, block_m = np.isfinite(evidence.level_dbm[spots]), evidence.rows[spots] > 0, folds[0][0].block_m

    def held_out(weights: Floats, covariance: Covariance) -> Floats:
        pairs = zip(folds, held, strict=True)
        return np.hstack([own.predict(weights, own.residuals(weights, rng, covariance), at) for (_, own), at in pairs])

    def validation(predicted: Floats) -> Validation:
        spot, cell = np.nonzero(heard)
        logged = evidence.xy_m[spots[spot]], evidence.level_dbm[spots][heard]
        return Validation(block_m, cell, *logged, predicted[0][heard], predicted[1][heard], {})

    predictions = [held_out(*each) for each in zip(pure, covariances, strict=True)]
    scores_db = {name: validation(each).rmse_db for name, each in zip(METHODS, predictions, strict=True)}
    tried, (spot, cell) = mixtures(len(METHODS), _STEPS), np.nonzero(known)
    excess_db = evidence.level_dbm[spots][known] - tried @ np.array([each[0][known] for each in predictions])
    shares = shares_of_evidence(evidence.xy_m[spots], 25.0, 0.7)[spot]
    costs = shares * np.array([_surprise_at_best(each, ~heard[known], shares) for each in excess_db])
    if scores_db["rays"] == min(scores_db.values()):
        costs += _WORTHWHILE * (shares * heard[known]) * (tried[:, :1] < 1)
    weights = weights_by_cell(tried, costs, cell, cells, _FAITH * (1 - tried[:, 0]))
    if (weights[:, 0] == 1).all():
        covariance, found = covariances[0], validation(predictions[0])
    else:
        covariance = whole.residuals(weights, rng, None).covariance
        found = validation(held_out(weights, covariance))
    return Blend(weights, covariance, traced_db, replace(found, candidates_db=scores_db))
