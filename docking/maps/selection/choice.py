"""Choosing the maps that predict held-out ground best."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from docking.maps.estimate import Estimate
from docking.maps.explanation import choice_in_words
from docking.maps.kriging.cokriging import refine
from docking.maps.kriging.paper import validate_plain_kriging
from docking.maps.layers import computed_maps
from docking.maps.result import METHOD_NAMES, Layer, Method, RadioMaps, Validation
from docking.maps.selection.cross_validation import Fold, blocked_folds, predict_held_out, sd_factor, validation_of
from docking.maps.trends.censoring import censoring_of, with_silence
from docking.maps.trends.distance import Lifted, fit_distance_trend
from docking.model.base import Floats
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
    weights: tuple[float, ...]

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        """The parts err alike, so their variances are averaged and not lessened."""
        level_dbm, variance_db2 = sum(
            weight * np.array(part.predict(xy_m, height_m))
            for part, weight in zip(self.parts, self.weights, strict=True)
        )  # type: ignore[misc]
        return level_dbm, variance_db2


def best_weights(errors_db: Sequence[Floats]) -> Floats:
    """In quarters: the least mean absolute error among the blends whose RMSE is no worse than the first method's.

    Squared errors would favour smearing: where a model is nearly exact but for a few misplaced shadows, any smooth map
    mixed in softens those few and spoils all the rest.
    """
    grid = [steps for steps in itertools.product(range(_STEPS, -1, -1), repeat=len(errors_db)) if sum(steps) == _STEPS]
    weights = np.array(grid) / _STEPS
    blended_db = weights @ np.array(errors_db)
    squares = np.mean(blended_db**2, axis=1)
    score = np.abs(blended_db).mean(axis=1) / np.where(weights.max(axis=1) < 1, _WORTHWHILE, 1.0)
    return weights[np.argmin(np.where(squares <= squares[0], score, np.inf))]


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
    if forced or not scored:
        chosen = [(candidates[1], 1.0)]
    else:
        # Plain kriging cannot use a cell's silence, and held-out samples, which were all heard, would not show that.
        eligible = [each for each in candidates[len(filled.samples) > 1.02 * len(survey.samples) :] if each.validation]
        weights = best_weights([scored[each.method].errors_db for each in eligible])
        chosen = [(each, float(weight)) for each, weight in zip(eligible, weights, strict=True) if weight > 0]
        chosen = sorted(chosen, key=lambda pair: pair[1])[::-1]  # a tie is named after the richer model
    blend = Blend(tuple(each.levels for each, _ in chosen), tuple(weight for _, weight in chosen))
    estimate, validation = replace(base, levels=blend), _blended(chosen)
    unexplained_db, distrust = _unexplained(candidates[1:])
    estimate = replace(estimate, unexplained_db=unexplained_db)
    if validation is not None:
        estimate = replace(estimate, sd_factor=sd_factor(validation))
        scores_db: dict[str, float] = {method: tried.rmse_db for method, tried in scored.items()}
        validation = replace(validation, sd_db=validation.sd_db * estimate.sd_factor, candidates_db=scores_db)
    shares: dict[str, float] = {each.method: weight for each, weight in chosen}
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


def _blended(chosen: Sequence[tuple[_Candidate, float]]) -> Validation | None:
    parts = [(each.validation, weight) for each, weight in chosen if each.validation is not None]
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


def validate_without_layout(
    survey: Survey, radio: RadioSettings, settings: MapSettings, folds: list[Fold], rng: np.random.Generator
) -> dict[str, float]:
    """The RMSE of plain kriging and of the distance trend, without making their maps."""
    base, plain = validate_plain_kriging(survey, radio, settings, folds, rng)
    trend = _by_distance(survey, base, folds, rng, silent).validation
    return {name: score for each in (plain, trend) if each for name, score in each.candidates_db.items()}
