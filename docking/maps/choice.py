"""Choosing the maps that predict held-out ground best."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np

from docking.maps.computed import computed_maps
from docking.maps.distance_trend import fit_distance_trend
from docking.maps.estimate import Estimate
from docking.maps.hearing import hearing_of
from docking.maps.refined import refine
from docking.maps.result import METHOD_NAMES, Layer, Method, RadioMaps, Validation
from docking.maps.validation import blocked_folds, expected_error, predict_held_out, sd_factor, validation_of
from docking.model.coverage import Trend
from docking.model.samples import Survey
from docking.model.settings.maps import MapSettings
from docking.model.settings.radio import RadioSettings
from docking.progress import Progress, portion, silent


def choose_maps(
    survey: Survey,
    radio: RadioSettings,
    settings: MapSettings,
    plain: RadioMaps,
    trend: Trend | None,
    refit: Callable[[Survey], Trend] | None,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> RadioMaps:
    """`plain` is `kriged_maps` of this survey, `trend` the inversion's, and `refit` makes that anew from fewer samples."""
    base = cast(Estimate, plain.source)
    forced = settings.method == "inversion" and trend is not None
    candidates: dict[Method, tuple[Trend, Callable[[Survey], Trend] | None]] = {}
    if not forced:
        candidates["trend"] = fit_distance_trend(survey, radio), lambda part: fit_distance_trend(part, radio)
    if trend is not None:
        candidates["inversion"] = trend, refit
    block_m, folds = blocked_folds(survey)
    estimates: dict[Method, Estimate] = {"paper": base}
    validations: dict[Method, Validation] = {"paper": plain.validation} if plain.validation else {}
    for number, (method, (whole, fit)) in enumerate(candidates.items()):
        report = portion(progress, 0.7 * number / len(candidates), 0.7 * (number + 1) / len(candidates))
        step = f"Cross-validating {METHOD_NAMES[method]}"
        report(0.0, step)
        levels = refine(survey, whole, rng)
        estimates[method] = replace(base, levels=levels)
        if fit is None or not folds:
            continue
        predictions = []
        for done, fold in enumerate(folds, 1):
            report(done / (len(folds) + 1), step)
            part = refine(fold.training, fit(fold.training), rng, levels.covariance)
            estimate = replace(base, levels=part, hearing=hearing_of(fold.training))
            predictions.append(predict_held_out(estimate, fold.held_out))
        validations[method] = validation_of(method, block_m, folds, predictions)
    chosen: Method = "inversion" if forced else _best(validations)
    estimate, validation = estimates[chosen], validations.get(chosen)
    if validation is not None:
        estimate = replace(estimate, sd_factor=sd_factor(validation))
        scores_db: dict[str, float] = {method: tried.rmse_db for method, tried in validations.items()}
        validation = replace(validation, sd_db=validation.sd_db * estimate.sd_factor, candidates_db=scores_db)
    grid = survey.grid
    fallback = base.hearing.fallback(grid.centres()).reshape(-1, *grid.shape)
    maps = computed_maps(
        estimate, survey.transmitters, grid, radio, chosen, fallback=fallback, progress=portion(progress, 0.7, 1)
    )
    return replace(
        plain,
        method=chosen,
        source=estimate,
        ue=maps.ue,
        miab=maps.miab,
        layers=_with_samples(maps.layers, plain.layers),
        miab_layers=_with_samples(maps.miab_layers, plain.miab_layers),
        validation=validation,
        explanation=f"{_reason(chosen, validation, forced)} {expected_error(validation)}",
    )


def _best(validations: dict[Method, Validation]) -> Method:
    if not validations:
        return "trend"
    return min(
        validations, key=lambda method: validations[method].rmse_db + np.abs(validations[method].errors_db).mean()
    )


def _with_samples(layers: dict[str, Layer], plain: dict[str, Layer]) -> dict[str, Layer]:
    return {
        name: replace(layer, known=plain[name].known, variogram=plain[name].variogram) for name, layer in layers.items()
    }


def _reason(chosen: Method, validation: Validation | None, forced: bool) -> str:
    return f"Chose {METHOD_NAMES[chosen]}."
