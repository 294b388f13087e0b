"""Choosing the maps that predict held-out ground best."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from docking.maps.estimate import Estimate
from docking.maps.explanation import choice_in_words
from docking.maps.kriging.cokriging import refine
from docking.maps.layers import computed_maps
from docking.maps.result import METHOD_NAMES, Layer, Method, RadioMaps, Validation
from docking.maps.selection.cross_validation import (
    Fold,
    blocked_folds,
    mixtures,
    predict_held_out,
    sd_factor,
    shares_of_evidence,
    validation_of,
    weights_by_cell,
)
from docking.maps.trends.censoring import censoring_of, with_silence
from docking.maps.trends.distance import Lifted, fit_distance_trend
from docking.model.base import Floats, Ints
from docking.model.coverage import Trend
from docking.model.samples import Survey
from docking.model.settings.groups import MapSettings, RadioSettings
from docking.progress import Progress, portion, silent

_STEPS = 4
_TRUSTED_RATIOS = 0.75, 1.0
_WORTHWHILE = 0.99
"""A blend must beat the best single method by this factor, since some blend always wins a little by chance."""
Refit = Callable[[Survey], Trend]


@dataclass(frozen=True)
class Blend:
    parts: tuple[Trend, ...]
    weights: Floats
    """`[part, cell]`"""

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        """The parts err alike, so their variances are averaged and not lessened."""
        level_dbm, variance_db2 = sum(
            weights[:, None] * np.array(part.predict(xy_m, height_m))
            for part, weights in zip(self.parts, self.weights, strict=True)
        )  # type: ignore[misc]
        return level_dbm, variance_db2


def best_weights(errors_db: Floats, cell: Ints, evidence: Floats, cells: int, *, shun_first: bool = False) -> Floats:
    """`[cell, method]`, in quarters: the least mean absolute error, among blends whose RMSE no single method beats.

    Squared errors would favour smearing: where a model is nearly exact but for a few misplaced shadows, any smooth map
    mixed in softens those few and spoils all the rest.
    """
    tried = mixtures(len(errors_db), _STEPS)
    missed_db, single = abs(tried @ errors_db), tried.max(axis=1) == 1
    squares = np.mean(missed_db**2, axis=1)
    allowed = squares <= (least := squares[single].min())
    if shun_first:
        allowed &= tried[:, 0] == tried[allowed, 0].min()
    costs = evidence * missed_db / np.where(single, 1.0, _WORTHWHILE)[:, None] / max(missed_db.mean(axis=1).min(), 0.1)
    tried, costs = tried[allowed], costs[allowed]
    weights = weights_by_cell(tried, costs, cell, cells, np.zeros(len(tried)))
    if np.mean(np.einsum("sm,ms->s", weights[cell], errors_db) ** 2) <= least:
        return weights
    return np.tile(tried[np.argmin(costs.sum(axis=1))], (cells, 1))


@dataclass(frozen=True)
class _Candidate:
    method: Method
    levels: Trend
    validation: Validation | None
    unexplained_db: float = 0.0


def choose_maps(
    survey: Survey,
    radio: RadioSettings,
    settings: MapSettings,
    plain: RadioMaps,
    trend: Trend | None,
    refit: Refit | None,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> RadioMaps:
    """`plain` is `kriged_maps` of this survey, `trend` the inversion's, and `refit` makes that from fewer samples."""
    base, grid, folds = cast(Estimate, plain.source), survey.grid, blocked_folds(survey)
    forced = settings.method == "inversion" and trend is not None
    candidates = [_Candidate("paper", base.levels, plain.validation)]
    if (filled := with_silence(survey)) is not survey:
        base = replace(base, censoring=censoring_of(filled))
    if not forced:
        candidates.append(_by_distance(survey, base, folds, rng, portion(progress, 0, 0.2)))
    if trend is not None:
        candidates.append(_tried("inversion", survey, trend, refit, base, folds, rng, portion(progress, 0.2, 0.7)))
    scored = {candidate.method: candidate.validation for candidate in candidates if candidate.validation is not None}
    cells, eligible = len(survey.transmitters), [each for each in candidates if each.validation]
    weights: Floats = np.ones((cells, 1))
    if forced or not scored:
        eligible = candidates[1:2]
    else:
        # Plain kriging cannot use a cell's silence, and held-out samples, which were all heard, would not show that.
        shunned, held = len(filled.samples) > 1.02 * len(survey.samples), next(iter(scored.values()))
        errors_db = np.array([each.errors_db for each in scored.values()])
        evidence = shares_of_evidence(held.xy_m, held.block_m, 0.1)
        weights = best_weights(errors_db, held.cell, evidence, cells, shun_first=shunned)
    pairs = [(each, own) for each, own in zip(eligible, weights.T, strict=True) if own.any()]
    chosen = sorted(pairs, key=lambda pair: pair[1].mean())[::-1]  # a tie is named after the richer model
    blend = Blend(tuple(each.levels for each, _ in chosen), np.array([own for _, own in chosen]))
    estimate, validation = replace(base, levels=blend), _blended(chosen)
    unexplained_db, distrust = _unexplained(candidates[1:])
    estimate = replace(estimate, unexplained_db=unexplained_db)
    if validation is not None:
        estimate = replace(estimate, sd_factor=sd_factor(validation))
        scores_db: dict[str, float] = {method: tried.rmse_db for method, tried in scored.items()}
        validation = replace(validation, sd_db=validation.sd_db * estimate.sd_factor, candidates_db=scores_db)
    shares: dict[str, float] = {each.method: float(own.mean()) for each, own in chosen}
    fallback = base.censoring.fallback(grid.centres()).reshape(-1, *grid.shape)
    maps = computed_maps(
        estimate, survey.transmitters, grid, radio, fallback=fallback, progress=portion(progress, 0.7, 1)
    )
    return replace(
        plain,
        method=chosen[0][0].method,
        source=estimate,
        ue=maps.ue,
        miab=maps.miab,
        layers=_with_samples(maps.layers, plain.layers, base),
        miab_layers=_with_samples(maps.miab_layers, plain.miab_layers, base),
        validation=validation,
        shares=shares,
        unexplained_db=unexplained_db,
        distrust=distrust,
        explanation=choice_in_words(shares, validation, forced),
    )


def _by_distance(
    survey: Survey, base: Estimate, folds: Sequence[Fold], rng: np.random.Generator, progress: Progress
) -> _Candidate:
    def fit(part: Survey) -> Trend:
        return fit_distance_trend(with_silence(part), base.radio)

    candidate = _tried("trend", survey, fit(survey), fit, base, folds, rng, progress)
    height_m, *others = np.unique(survey.samples.height_m)
    if others:
        return candidate
    # Only the residuals say which links are blocked, so the change of height comes after them.
    return replace(candidate, levels=Lifted(candidate.levels, float(height_m), survey.transmitters, base.radio))


def _tried(
    method: Method,
    survey: Survey,
    trend: Trend,
    refit: Refit | None,
    base: Estimate,
    folds: Sequence[Fold],
    rng: np.random.Generator,
    progress: Progress,
) -> _Candidate:
    """Each fold fits its trend anew. It keeps only the residuals' covariance, as plain kriging keeps its variogram."""
    step = f"Cross-validating {METHOD_NAMES[method]}"
    progress(0.0, step)
    levels = refine(with_silence(survey), trend, rng)
    unexplained_db = float(np.sqrt(levels.residuals.covariance.variances_db2.sum()))
    if refit is None or not folds:
        return _Candidate(method, levels, None, unexplained_db)
    predictions = []
    for done, fold in enumerate(folds, 1):
        progress(done / (len(folds) + 1), step)
        training = with_silence(fold.training)
        part = refine(training, refit(fold.training), rng, levels.residuals.covariance)
        estimate = replace(base, levels=part, censoring=censoring_of(training))
        predictions.append(predict_held_out(estimate, fold.held_out))
    return _Candidate(method, levels, validation_of(method, folds, predictions), unexplained_db)


def _unexplained(candidates: Sequence[_Candidate]) -> tuple[float, float]:
    """The spread that the models leave, and how little the inferred stacks deserve trust, from 0 to 1.

    Stacks can be found to fit any route. They count only as far as they beat the distance trend on held-out ground.
    """
    trend, inversion = candidates[0], candidates[-1]
    if trend is inversion or trend.validation is None or inversion.validation is None:
        return trend.unexplained_db, float(trend.method == "trend" and trend.validation is not None)
    distrust = float(
        np.interp(inversion.validation.rmse_db / max(trend.validation.rmse_db, 1e-9), _TRUSTED_RATIOS, (0, 1))
    )
    return max(inversion.unexplained_db, distrust * trend.unexplained_db), distrust


def _blended(chosen: Sequence[tuple[_Candidate, Floats]]) -> Validation | None:
    parts = [(each.validation, own[each.validation.cell]) for each, own in chosen if each.validation is not None]
    if not parts:
        return None
    return replace(
        parts[0][0],
        predicted_dbm=np.sum([weight * part.predicted_dbm for part, weight in parts], axis=0),
        sd_db=np.sqrt(np.sum([weight * part.sd_db**2 for part, weight in parts], axis=0)),
    )


def _with_samples(layers: dict[str, Layer], plain: dict[str, Layer], base: Estimate) -> dict[str, Layer]:
    joined = {
        name: replace(layer, known=plain[name].known, variogram=plain[name].variogram) for name, layer in layers.items()
    }
    if base.measured_sinr and plain["sinr"].kriged:
        joined["sinr"] = plain["sinr"]
    return joined
