"""Spatially blocked cross-validation: whole squares are held out, so that few samples have a twin next door."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from docking.maps.estimate import Estimate, at_samples
from docking.maps.kriging.neighbourhoods import spacing_m
from docking.maps.result import Z_90, Validation
from docking.model.base import Bools, Floats, Ints
from docking.model.samples import Samples, Survey

_FOLDS = 4
_FEWEST_PLACES = 12
_ENOUGH_HELD_OUT = 2000
"""Once so many samples were held out, a further fold would cost a refit and hardly move the score."""
_MOST_SCORED = 4000
_PRIOR_SAMPLES = 20


@dataclass(frozen=True)
class Fold:
    block_m: float
    training: Survey
    held_out: Samples
    in_training: Bools
    scored: Ints
    """Which of the survey's samples those two hold."""


def blocked_folds(survey: Survey, least_block_m: float = 0.0) -> list[Fold]:
    """None for a survey that is too small. No two blocks of a fold touch."""
    samples, grid = survey.samples, survey.grid
    row, column = np.divmod(grid.index_of(samples.xy_m), grid.columns)
    places_m = np.unique(column + 1j * row)
    if len(places_m) < _FEWEST_PLACES:
        return []
    pixels = np.column_stack([places_m.real, places_m.imag])
    side = max(2, round(max(2.5 * spacing_m(pixels), np.sqrt(np.ptp(pixels, axis=0).prod()) / 16)))
    side = max(side, round(min(least_block_m / grid.pixel_m, np.ptp(pixels, axis=0).max() / 4)))
    number = ((column - column.min()) // side + 2 * ((row - row.min()) // side)) % _FOLDS
    folds: list[Fold] = []
    for held in (number == fold for fold in range(_FOLDS)):
        if 0 < held.mean() <= 0.7 and sum(len(fold.held_out) for fold in folds) < _ENOUGH_HELD_OUT:
            scored = np.flatnonzero(held)[:: 1 + int(held.sum()) // _MOST_SCORED]
            training = replace(survey, samples=samples.take(~held), recorded=None, recorded_in=None)
            folds.append(Fold(side * grid.pixel_m, training, samples.take(scored), ~held, scored))
    return folds


def predict_held_out(estimate: Estimate, held_out: Samples) -> Floats:
    """`[2, sample]`: the level and its standard deviation."""
    return at_samples(estimate.rsrp, held_out)


def validation_of(method: str, folds: Sequence[Fold], predictions: Sequence[Floats]) -> Validation:
    cell = np.concatenate([fold.held_out.cell for fold in folds])
    xy_m = np.concatenate([fold.held_out.xy_m for fold in folds])
    measured_dbm = np.concatenate([fold.held_out.rsrp_dbm for fold in folds])
    predicted_dbm, sd_db = np.concatenate(predictions, axis=1)
    validation = Validation(folds[0].block_m, cell, xy_m, measured_dbm, predicted_dbm, sd_db, {})
    return replace(validation, candidates_db={method: validation.rmse_db})


def sd_factor(validation: Validation) -> float:
    """What the standard deviations must be multiplied by for 90 % intervals to hold 90 % of the held-out samples."""
    needed = np.quantile(np.abs(validation.errors_db) / np.maximum(validation.sd_db, 1e-3), 0.9) / Z_90
    trust = len(validation.cell) / (len(validation.cell) + _PRIOR_SAMPLES)
    # Where most errors are nil and a few are large, a narrower interval would hold 90 % but hide the few.
    return float(np.clip(needed, 0.7, 5.0) ** trust)
