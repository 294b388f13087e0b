import numpy as np
import pytest
from scipy.spatial.distance import pdist

from docking.maps.next_places import next_places
from docking.survey.sampling import measure
from tests.maps.cases import plain_maps, port, rmse, unsampled


def errors_after_more_places(seed):
    """The RMSE after the proposed places, and after random ones."""
    truth, survey = port(seed, share=0.02)
    visited, open_ground = np.unique(survey.grid.index_of(survey.samples.xy_m)), unsampled(truth, survey)
    places_m = next_places(plain_maps(survey), survey, truth.occupied)
    assert places_m.shape == (10, 2)
    assert open_ground.flat[survey.grid.index_of(places_m)].all()
    assert pdist(places_m).min() > 50
    at_random = np.random.default_rng(seed).choice(np.flatnonzero(open_ground), 10, replace=False)
    surveys = (
        measure(truth, np.union1d(visited, more), both_heights=False)
        for more in (survey.grid.index_of(places_m), at_random)
    )
    return [rmse((plain_maps(larger).ue.rsrp_dbm - truth.ue.rsrp_dbm)[:, open_ground]) for larger in surveys]


@pytest.mark.slow
def test_proposed_places_are_new_free_apart_and_on_average_better_than_random_ones():
    proposed_db, random_db = np.mean([errors_after_more_places(seed) for seed in range(4)], axis=0)
    assert proposed_db < random_db


def test_fewer_come_back_where_little_ground_is_left():
    truth, survey = port(fiabs=1, share=0.02)
    blocked, left = np.ones(survey.grid.shape, dtype=bool), np.flatnonzero(unsampled(truth, survey))[:3]
    blocked.flat[left] = False
    assert sorted(survey.grid.index_of(next_places(plain_maps(survey), survey, blocked))) == left.tolist()
