import gstools
import numpy as np
import pytest

from docking.maps.kriging.variogram import Variogram, fit_variogram
from tests.maps.cases import rough_field

MODELS = ["spherical", "exponential", "matern"]


def fit(xy_m, values, model="spherical", bins=20):
    return fit_variogram(np.asarray(xy_m, dtype=float), values, model, bins, np.random.default_rng(0))


@pytest.mark.parametrize("model", MODELS)
def test_models_equal_those_of_gstools(model):
    variogram, lags_m = Variogram(model, 2.0, 30.0, 120.0), np.linspace(0, 500, 41)
    np.testing.assert_allclose(variogram.gamma(lags_m), variogram.as_gstools().variogram(lags_m), atol=1e-10)


def test_empty_bins_are_dropped_and_the_rest_match_a_count_by_hand():
    # On a line of 10 m steps that climbs 1 dB a step, k steps give gamma = k² / 2 from 12 - k pairs.
    steps = np.arange(12.0)
    variogram = fit(np.column_stack([10 * steps, 0 * steps]), steps, bins=20)
    assert variogram.pairs.tolist() == [11, 10, 9, 8, 7]
    np.testing.assert_allclose(variogram.gamma_db2, [0.5, 2, 4.5, 8, 12.5])


def test_fit_recovers_a_known_field_in_any_unit_of_length():
    rng = np.random.default_rng(1)
    xy_m = rng.uniform(0, 1000, (700, 2))
    values = rough_field(rng, length_m=40, sd_db=6)(xy_m)
    metres, millimetres = fit(xy_m, values, "exponential"), fit(1000 * xy_m, values, "exponential")
    # One realisation of 25 correlation lengths a side gives its parameters to some tens of per cent.
    assert metres.sill_db2 == pytest.approx(36, rel=0.25)
    assert metres.length_m == pytest.approx(40, rel=0.5)
    assert millimetres.length_m == pytest.approx(1000 * metres.length_m, rel=1e-3)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("kind", ["constant", "three", "noise", "slope", "one place", "two clumps"])
def test_any_samples_end_with_a_usable_model(model, kind):
    rng = np.random.default_rng(2)
    xy_m, values = rng.uniform(0, 500, (40, 2)), rng.normal(-90, 5, 40)
    xy_m, values = {
        "constant": (xy_m, 0 * values - 80),
        "three": (xy_m[:3], values[:3]),
        "noise": (xy_m, values),
        "slope": (xy_m, xy_m[:, 0] / 10),
        "one place": (0 * xy_m, values),
        "two clumps": (xy_m / 1e4 + 800 * (np.arange(40) % 2)[:, None], values),
    }[kind]
    variogram = fit(xy_m, values, model)
    assert min(variogram.nugget_db2, variogram.partial_sill_db2, variogram.length_m) > 0
    assert np.isfinite([variogram.sill_db2, variogram.length_m]).all()


def test_a_fit_that_does_not_converge_falls_back_on_the_search(monkeypatch):
    rng = np.random.default_rng(3)
    xy_m = rng.uniform(0, 1000, (200, 2))
    values = rough_field(rng)(xy_m)
    polished = fit(xy_m, values)

    def give_up(*_, **__):
        raise RuntimeError("Optimal parameters not found")

    monkeypatch.setattr(gstools.CovModel, "fit_variogram", give_up)
    searched = fit(xy_m, values)
    np.testing.assert_allclose(searched.gamma(polished.lags_m), polished.gamma(polished.lags_m), rtol=0.15)


def test_a_large_survey_uses_few_pairs_and_keeps_short_lags():
    rng = np.random.default_rng(4)
    variogram = fit(rng.uniform(0, 2000, (50_000, 2)), rng.normal(size=50_000))
    assert variogram.pairs.sum() <= 800**2 / 2
    assert variogram.lags_m[0] < 10
    assert variogram.pairs[0] > 300
