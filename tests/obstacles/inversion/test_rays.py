from dataclasses import replace

import numpy as np

from docking.obstacles.inversion.ground import Gaps
from docking.obstacles.inversion.rays import trace_rays
from docking.survey.sampling import measure
from tests.obstacles.inversion.cases import CELLS, GRID, surveyed

NO_YARD = [np.empty((0, 7))]


def test_cells_on_one_mast_share_their_rays():
    twin = replace(CELLS[0], cell="twin", x_m=CELLS[0].x_m + 1, azimuth_deg=90.0)
    rays = trace_rays(surveyed(cells=(*CELLS, twin), heights="both")[1], np.random.default_rng(0))
    assert (len(rays), len(rays.ray)) == (3 * 2 * 400, 4 * 2 * 400)
    assert np.array_equal(rays.ray[rays.cell == 0], rays.ray[rays.cell == 3])
    assert rays.heard.all()


def test_a_serving_cell_caps_only_its_rivals_on_the_same_frequency():
    truth, survey = surveyed(cells=(*CELLS[:2], replace(CELLS[2], frequency_mhz=3700.0)))
    samples = survey.samples.take(truth.ue.serving.ravel()[GRID.index_of(survey.samples.xy_m)] == survey.samples.cell)
    rays = trace_rays(replace(survey, samples=samples), np.random.default_rng(0))
    unheard = ~rays.heard[rays.ray]
    assert unheard.sum() == np.count_nonzero(samples.cell < 2)
    true_dbm = truth.ue.reshaped(-1).rsrp_dbm[rays.cell, GRID.index_of(rays.xy_m[rays.ray])]
    assert (true_dbm[unheard] < rays.rsrp_dbm[unheard]).all()


def gap_nats(visited):
    return Gaps(measure(surveyed(stacks=())[0], np.flatnonzero(visited), both_heights=False), ()).nats(NO_YARD)


def test_a_gap_in_a_scattered_survey_is_as_surprising_as_its_density_says():
    visited = np.random.default_rng(0).random(GRID.shape) < 0.3
    visited[:, 25:] = False
    nats = gap_nats(visited)
    assert abs(nats[5:35, 5:18][~visited[5:35, 5:18]].mean() + np.log(0.7)) < 0.06
    assert not nats[:, 25:].any()


def test_the_ground_between_routes_is_no_surprise():
    visited = np.zeros(GRID.shape, dtype=bool)
    visited[::5] = True
    assert not gap_nats(visited).any()
