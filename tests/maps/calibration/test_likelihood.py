import numpy as np
import pytest
from scipy import optimize, stats

from docking.maps.calibration.levels import Linearised
from docking.maps.calibration.likelihood import Objective, surprise
from docking.maps.calibration.parameters import Parameters
from docking.maps.calibration.readings import Places, Visits
from docking.radio.tracing.tracer import Tracer

GAINS_DB, OFFSETS_DB = np.array([3.0, -4.0, 0.0]), np.array([2.0, -2.0])


def serving_cells(named=True, size=400):
    """Two phones log the strongest of three cells, each 5 dB about a known level."""
    rng, parameters = np.random.default_rng(0), Parameters(Tracer(2, 0.3), 3, 2)
    traced_dbm, number, nothing = rng.normal(-90, 8, (size, 3)), np.arange(size), np.zeros((size, 3))
    true_dbm = traced_dbm + GAINS_DB + OFFSETS_DB[number % 2, None] + rng.normal(0, 5, (size, 3))
    best_dbm = true_dbm.max(axis=1, keepdims=True)
    served = true_dbm == best_dbm
    stated_dbm = np.where(served, best_dbm, np.nan), np.where(served, np.nan, best_dbm)
    visits = Visits(number, number % 2, np.full(size, named), np.ones(size), *stated_dbm, served * 1.0, nothing)
    places = Places(np.column_stack([30.0 * number, 0 * number]), np.ones(size), number, 0 * number)
    told = parameters.as_told()
    model = Linearised(parameters, told, traced_dbm, nothing, rng.normal(0, 0.1, (4, size, 3)))
    return Objective(places, visits, np.arange(3), parameters, told, traced_dbm), model, served


def test_the_terms_are_students():
    z = np.array([-30.0, -3, 0, 1, 8])
    assert surprise(z, 2.0, False) == pytest.approx(-stats.t(4, scale=2).logpdf(2 * z))
    assert surprise(z, 2.0, True) == pytest.approx(-stats.t(4).logcdf(z))


def test_a_log_of_the_strongest_cell_does_not_inflate_or_sink_the_gains():
    objective, model, _ = serving_cells()
    values, own = objective.lowered(model, model.values), model.parameters
    assert values[own.gains] == pytest.approx(GAINS_DB, abs=1.3)
    assert values[own.offsets] == pytest.approx(OFFSETS_DB, abs=0.6)
    assert (abs(values[own.gains] - GAINS_DB) < 3 * objective.sd(model, values)[own.gains]).all()


def test_a_log_that_names_no_cell_is_given_to_the_likeliest():
    objective, model, served = serving_cells(named=False)
    values = objective.lowered(model, model.values)
    assert values[model.parameters.gains] == pytest.approx(GAINS_DB, abs=2.5)
    assert np.mean(objective.serving(model, values) == served.argmax(axis=1)) > 0.7


@pytest.mark.parametrize("start_db", [0.0, -100.0])
def test_the_steps_reach_the_minimum_that_scipy_finds(start_db):
    objective, model, _ = serving_cells(size=60)
    start, own = model.values.copy(), model.parameters
    start[own.gains] = start_db
    bounds = np.transpose(own.bounds())
    best = optimize.minimize(lambda values: objective.cost(model, values), model.values, method="SLSQP", bounds=bounds)
    assert objective.cost(model, objective.lowered(model, start)) == pytest.approx(best.fun, abs=0.2)
