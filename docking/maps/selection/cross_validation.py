"""Spatially blocked cross-validation: whole squares are held out, so that few samples have a twin next door."""

import itertools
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
_BETWEEN_CELLS = 0.15
"""Assumed: how far a cell's weights lie from those of all cells, as a standard deviation."""


@dataclass(frozen=True)
class Fold:
    block_m: float
    training: Survey
    held_out: Samples
    pixels: Ints
    """All that are kept from it, of which `held_out` may be only a part."""

    def sees(self, pixels: Ints) -> Bools:
        return ~np.isin(pixels, self.pixels)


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
            folds.append(Fold(side * grid.pixel_m, training, samples.take(scored), grid.index_of(samples.xy_m[held])))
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


def shares_of_evidence(xy_m: Floats, square_m: float, alike: float) -> Floats:
    """Of each of these places. Those of a square count as less than their number, since they are so much `alike`."""
    _, square, crowd = np.unique(xy_m // square_m @ (1, 1j), return_inverse=True, return_counts=True)
    return 1 / (1 + alike * (crowd[square] - 1))


def mixtures(methods: int, steps: int) -> Floats:
    """`[mixture, method]`: all weights in so many steps that add up to 1."""
    return (
        np.array([each for each in itertools.product(range(steps, -1, -1), repeat=methods) if sum(each) == steps])
        / steps
    )


def weights_by_cell(tried: Floats, costs: Floats, cell: Ints, cells: int, prior: Floats) -> Floats:
    """`[cell, method]`, from the negative log-likelihoods `[mixture, sample]`. A cell with few follows the rest."""
    pooled = tried[np.argmin(costs.sum(axis=1) + prior)]
    apart = ((tried - pooled) ** 2).sum(axis=1) / (2 * _BETWEEN_CELLS**2)
    return tried[np.argmin(costs @ (cell[:, None] == np.arange(cells)) + apart[:, None], axis=0)]


def sd_factor(validation: Validation) -> float:
    """What the standard deviations must be multiplied by for 90 % intervals to hold 90 % of the held-out samples."""
    needed = np.quantile(np.abs(validation.errors_db) / np.maximum(validation.sd_db, 1e-3), 0.9) / Z_90
    trust = len(validation.cell) / (len(validation.cell) + _PRIOR_SAMPLES)
    # Where most errors are nil and a few are large, a narrower interval would hold 90 % but hide the few.
    return float(np.clip(needed, 0.7, 5.0) ** trust)
