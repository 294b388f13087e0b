import numpy as np
import pytest

from docking.model.grid import Grid
from docking.model.samples import Survey
from docking.survey.routes import routes_of
from tests.ports import rows_at

RNG = np.random.default_rng(0)
LANES = np.array([along + 30j * lane for along in range(-100, 100, 4) for lane in range(-2, 3)])


def routes(places):
    xy_m = np.column_stack([places.real, places.imag]) + RNG.normal(0, 1.5, (len(places), 2))
    return routes_of(Survey(Grid(west_m=-600, south_m=-600, pixel_m=5, rows=240, columns=240), (), rows_at(xy_m, -80)))


def test_parallel_lanes_give_their_direction():
    assert routes(LANES * np.exp(1j * np.radians(-25))).direction_deg == pytest.approx(-25, abs=2)


def test_streets_that_cross_give_none():
    assert routes(np.concatenate([LANES, 300 + 1j * LANES])).direction_deg is None


def test_scattered_samples_follow_no_route():
    assert routes(RNG.uniform(-200, 200, (300, 2)) @ (1, 1j)) is None
