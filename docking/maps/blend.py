"""A weighted mean of several methods, with weights from their held-out errors (stacking)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docking.model.base import Floats
from docking.model.coverage import Trend

_STEPS = 4
_WORTHWHILE = 0.99
"""A blend must beat the best single method by this factor, since some blend always wins a little by chance."""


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
