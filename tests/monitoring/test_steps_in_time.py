from itertools import combinations

import numpy as np
import pytest

from docking.monitoring.steps_in_time import Effect, Errors


@pytest.mark.parametrize(("first", "end"), [(3, 8), (0, 8), (2, 5)])
def test_the_best_stretch_is_that_of_least_squares_with_the_whole_covariance(first, end):
    rng = np.random.default_rng(first)
    slot, place, noise_db = rng.integers(8, size=200), rng.integers(15, size=200), rng.uniform(1, 2, 200)
    pattern_db, tilt = rng.uniform(0, 1, 200) * (place < 10), rng.normal(size=200)
    covariance = np.diag(noise_db**2) + 9 * (place[:, None] == place) + np.outer(tilt, tilt)
    error_db = rng.multivariate_normal(np.zeros(200), covariance) + 8 * pattern_db * ((slot >= first) & (slot < end))

    def by_hand(ends):
        own_db = pattern_db * ((slot >= ends[0]) & (slot < ends[1]))
        weighted = np.linalg.solve(covariance, own_db)
        shown, weight = weighted @ error_db, weighted @ own_db
        return shown**2 / weight / 2 - 5 * (ends[1] < 8), shown / weight, weight**-0.5

    errors = Errors(error_db, noise_db, slot, [Effect(place, 3.0), Effect(0 * slot, tilt)])
    step = errors.step(pattern_db)
    assert (step.first, step.end or 8) == max(combinations(range(9), 2), key=by_hand) == (first, end)
    assert (step.evidence, step.scale, step.scale_sd) == pytest.approx(by_hand((first, end)))
    assert errors.step(pattern_db, lasting=True).end is None
    assert errors.step(0 * pattern_db) is None
