"""Spatially blocked cross-validation: hold out whole squares, so that no sample is predicted from its twin next door."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.maps.estimate import Estimate
from docking.maps.result import Z_90, Validation
from docking.maps.spacing import spacing_m
from docking.model.base import Floats
from docking.model.samples import Samples, Survey

_FOLDS = 4
_FEWEST_PLACES = 12
_ENOUGH_HELD_OUT = 2000
"""Once so many samples were held out, a further fold would cost a refit and hardly move the score."""
_MOST_SCORED = 4000
_PRIOR_SAMPLES = 20


@dataclass(frozen=True)
class Fold:
    training: Survey
    held_out: Samples


def blocked_folds(survey: Survey) -> tuple[float, list[Fold]]:
    """The side of a block, and the folds: none for a survey that is too small. No two blocks of a fold touch."""
    samples, grid = survey.samples, survey.grid
    row, column = np.divmod(grid.index_of(samples.xy_m), grid.columns)
    places_m = np.unique(column + 1j * row)
    if len(places_m) < _FEWEST_PLACES:
        return 0.0, []
    pixels = np.column_stack([places_m.real, places_m.imag])
    side = max(2, round(max(2.5 * spacing_m(pixels), np.sqrt(np.ptp(pixels, axis=0).prod()) / 16)))
    number = ((column - column.min()) // side + 2 * ((row - row.min()) // side)) % _FOLDS
    folds: list[Fold] = []
    for held in (number == fold for fold in range(_FOLDS)):
        if 0 < held.mean() <= 0.7 and sum(len(fold.held_out) for fold in folds) < _ENOUGH_HELD_OUT:
            scored = np.flatnonzero(held)[:: 1 + int(held.sum()) // _MOST_SCORED]
            folds.append(Fold(replace(survey, samples=samples.take(~held)), samples.take(scored)))
    return side * grid.pixel_m, folds


def predict_held_out(estimate: Estimate, held_out: Samples) -> Floats:
    """`[2, sample]`: the level and its standard deviation."""
    result = np.empty((2, len(held_out)))
    for height_m in np.unique(held_out.height_m):
        at = np.flatnonzero(held_out.height_m == height_m)
        places, place = np.unique(held_out.xy_m[at] @ (1, 1j), return_inverse=True)
        predicted = estimate.rsrp(np.column_stack([places.real, places.imag]), float(height_m))
        result[:, at] = np.array(predicted)[:, held_out.cell[at], place]
    return result


def validation_of(method: str, block_m: float, folds: Sequence[Fold], predictions: Sequence[Floats]) -> Validation:
    cell = np.concatenate([fold.held_out.cell for fold in folds])
    xy_m = np.concatenate([fold.held_out.xy_m for fold in folds])
    measured_dbm = np.concatenate([fold.held_out.rsrp_dbm for fold in folds])
    predicted_dbm, sd_db = np.concatenate(predictions, axis=1)
    validation = Validation(block_m, cell, xy_m, measured_dbm, predicted_dbm, sd_db, {})
    return replace(validation, candidates_db={method: validation.rmse_db})


def sd_factor(validation: Validation) -> float:
    """What the standard deviations must be multiplied by for 90 % intervals to hold 90 % of the held-out samples."""
    needed = np.quantile(np.abs(validation.errors_db) / np.maximum(validation.sd_db, 1e-3), 0.9) / Z_90
    trust = len(validation.cell) / (len(validation.cell) + _PRIOR_SAMPLES)
    # Where most errors are nil and a few are large, a narrower interval would hold 90 % but hide the few.
    return float(np.clip(needed, 0.7, 5.0) ** trust)


def expected_error(validation: Validation | None) -> str:
    if validation is None:
        return "There are too few samples to cross-validate, so the error is unknown."
    return (
        f"On held-out blocks of {validation.block_m:g} m, a cell's RSRP was off by {validation.rmse_db:.1f} dB (RMSE), "
        f"and 9 in 10 samples by less than {validation.p90_db:.1f} dB. Expect more far from the samples."
    )
