import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from docking.maps.kriging.covariance import Residuals, _Block, _from_logs, fit_covariance

LOGS = np.log([5, 4, 3, 9, 6, 2, 50, 0.3, 1.0, 0.4, 1.5, 6, 7])


def residuals(rng, size):
    cell = rng.integers(3, size=size)
    heights_m, counts = rng.choice([1.5, 5], size), rng.choice([1, 30], size)
    return Residuals(
        rng.uniform(-300, 300, (size, 2)),
        cell,
        cell // 2,
        heights_m,
        counts,
        *rng.normal([[-90], [0]], 9, (2, size)),
        np.zeros(size),
    )


def test_likelihood_and_gradient_match_scipy():
    samples = residuals(np.random.default_rng(0), 30)

    def expected(logs):
        model = _from_logs(logs, -90)
        sizes = model.size(samples.trend_dbm)
        density = multivariate_normal(cov=model.among(samples) * np.outer(sizes, sizes)).logpdf(samples.value_db)
        return -density - 15 * np.log(2 * np.pi)

    cost, gradient = _Block(samples).cost(_from_logs(LOGS, -90))
    assert cost == pytest.approx(expected(LOGS))
    np.testing.assert_allclose(gradient, approx_fprime(LOGS, expected, 1e-6), atol=1e-4)


def test_fit_learns_that_single_rows_are_noisier_than_averages():
    rng = np.random.default_rng(1)
    samples = residuals(rng, 600)
    samples.value_db[:] = rng.normal(0, np.sqrt(0.5 + 25 / samples.count))
    fitted = fit_covariance([samples], rng)
    assert fitted.row_noise_db2 == pytest.approx(25, rel=0.25)
    assert fitted.measurement_db2 == pytest.approx(25.5, rel=0.25)
