import numpy as np
import pytest

from docking.model.cell import Cell
from docking.model.settings.groups import RadioSettings
from docking.radio.port import Port
from docking.radio.umi import fading_db

RADIO = RadioSettings()
CELL, OTHER = (Cell(cell=name, x_m=0, y_m=0).transmitter(RADIO) for name in "AB")
PLACES_M = np.random.default_rng(0).uniform(0, 20_000, (3000, 2))
CLEAR = np.ones(len(PLACES_M), dtype=bool)


@pytest.mark.parametrize(("clear", "sd_db", "distance_m"), [(True, 4.0, 10.0), (False, 7.82, 13.0)])
def test_spread_and_correlation_are_tr_38_901s(clear, sd_db, distance_m):
    places_m = np.vstack([PLACES_M, PLACES_M + np.array([distance_m, 0])])
    here, there = fading_db(CELL, places_m, np.full(len(places_m), clear), seed=1).reshape(2, -1)
    # A sum of 256 random waves holds its variance to about 3 %, and its correlation to about 0.04.
    assert here.mean() == pytest.approx(0, abs=0.1 * sd_db)
    assert here.std() == pytest.approx(sd_db, rel=0.1)
    assert np.corrcoef(here, there)[0, 1] == pytest.approx(np.exp(-1), abs=0.12)


def test_it_repeats_for_a_seed_and_is_independent_between_cells_and_seeds():
    first = fading_db(CELL, PLACES_M, CLEAR, seed=1)
    np.testing.assert_allclose(fading_db(CELL, PLACES_M[:10], CLEAR[:10], seed=1), first[:10])
    for other in (fading_db(OTHER, PLACES_M, CLEAR, seed=1), fading_db(CELL, PLACES_M, CLEAR, seed=2)):
        assert abs(np.corrcoef(first, other)[0, 1]) < 0.08


def test_a_port_fades_only_when_asked():
    plain, faded = (Port((CELL,), (), RADIO.replace(fading=on)).at(PLACES_M, 1.5).rsrp_dbm for on in (False, True))
    assert (faded - plain).std() == pytest.approx(4, rel=0.1)
