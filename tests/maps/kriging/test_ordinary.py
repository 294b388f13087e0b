from dataclasses import replace

import gstools
import numpy as np
import pytest

from docking.maps.kriging.neighbourhoods import neighbourhoods
from docking.maps.kriging.ordinary import KrigedField, needs_local
from docking.maps.kriging.variogram import Variogram, fit_variogram
from tests.maps.cases import rmse, rough_field


@pytest.mark.parametrize("nugget_db2", [0.0, 3.0])
@pytest.mark.parametrize("model", ["spherical", "exponential", "matern"])
def test_lapack_equals_gstools(model, nugget_db2):
    rng = np.random.default_rng(0)
    xy_m, values = rng.uniform(0, 1000, (90, 2)), rng.normal(-90, 8, 90)
    targets_m = np.vstack([xy_m[:5], rng.uniform(-200, 1200, (600, 2))])
    variogram = Variogram(model, nugget_db2, 40.0, 150.0)
    expected = gstools.krige.Ordinary(variogram.as_gstools(), xy_m.T, values)(targets_m.T)
    np.testing.assert_allclose(KrigedField(xy_m, values, variogram).predict(targets_m), expected, atol=1e-6, rtol=0)


def test_two_samples_by_hand():
    # Beyond each other's range, and seen from beyond both: the mean, with the sill plus the mean's own variance.
    field = KrigedField(np.array([(0.0, 0), (500, 0)]), np.array([-80.0, -100]), Variogram("spherical", 0, 10, 100))
    mean, variance = field.predict(np.array([(250.0, 0), (0, 0)]))
    np.testing.assert_allclose(mean, [-90, -80])
    np.testing.assert_allclose(variance, [15, 0], atol=1e-9)


@pytest.mark.parametrize("model", ["spherical", "exponential", "matern"])
def test_samples_centimetres_apart_give_no_wild_value(model):
    rng = np.random.default_rng(1)
    xy_m = rng.uniform(0, 500, (60, 2))
    values = -70 - xy_m[:, 0] / 12
    xy_m, values = np.vstack([xy_m, xy_m[0] + 0.03]), np.append(values, values[0] + 12)
    field = KrigedField(xy_m, values, fit_variogram(xy_m, values, model, 20, rng))
    mean, _ = field.predict(rng.uniform(0, 500, (2000, 2)))
    assert values.min() - 5 < mean.min() < mean.max() < values.max() + 5


@pytest.fixture(scope="module")
def large():
    rng = np.random.default_rng(2)
    truth, xy_m = rough_field(rng), rng.uniform(0, 1000, (2400, 2))
    xy_m = xy_m[np.hypot(*(xy_m - 500).T) > 150]
    return truth, KrigedField(xy_m, truth(xy_m), Variogram("exponential", 0.1, 36.0, 60.0), local=True)


@pytest.mark.slow
def test_local_kriging_is_as_good_as_global(large):
    truth, local = large
    targets_m = np.random.default_rng(3).uniform(-100, 1100, (1500, 2))
    (mean, variance), (exact, exact_variance) = local.predict(targets_m), replace(local, local=False).predict(targets_m)
    assert rmse(mean - truth(targets_m)) < 1.02 * rmse(exact - truth(targets_m))
    np.testing.assert_allclose(variance, exact_variance, rtol=0.08)


@pytest.mark.slow
def test_local_kriging_has_no_seams(large):
    # Through the samples, the hole among them and the ground beyond, in steps of 20 cm.
    line_m = np.linspace((-200, 380), (1200, 610), 7000)
    gap_db = large[1].predict(line_m)[0] - replace(large[1], local=False).predict(line_m)[0]
    assert np.abs(gap_db).max() > 0.05, "the patches must differ, or there is no seam to hide"
    assert np.abs(np.diff(gap_db)).max() < 0.02


def test_a_place_gets_the_same_value_in_any_request(large):
    targets_m = np.random.default_rng(4).uniform(0, 1000, (300, 2))
    np.testing.assert_allclose(large[1].predict(targets_m[:3]), np.array(large[1].predict(targets_m))[:, :3], atol=1e-9)


@pytest.mark.parametrize("squash", [(1, 1), (1, 0), (0, 0)], ids=["plane", "lane", "one place"])
def test_patch_weights_add_up_to_one(squash):
    rng = np.random.default_rng(5)
    samples_m, targets_m = rng.uniform(0, 100, (900, 2)) * squash, rng.uniform(-50, 150, (500, 2))
    total = np.zeros(500)
    for neighbourhood in neighbourhoods(samples_m, targets_m, 100):
        assert len(neighbourhood.samples) <= 100
        total[neighbourhood.targets] += neighbourhood.weights
    np.testing.assert_allclose(total, 1)


def test_only_large_surveys_are_kriged_locally():
    assert not needs_local(1500, 10_000)
    assert needs_local(20_000, 100)
    assert needs_local(2000, 1_000_000)
