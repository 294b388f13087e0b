from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from docking.maps.calibration.readings import readings_of
from docking.maps.trends.censoring import pull_of_silence, with_silence
from docking.model.block import Block
from docking.model.cell import Transmitter
from docking.model.grid import Grid
from docking.model.samples import Survey
from tests.ports import rows_at

GRID = Grid(west_m=0, south_m=-50, pixel_m=5, rows=20, columns=100)
CELLS = tuple(
    Transmitter(name, 0, 0, 20, 36, mhz) for name, mhz in (("A", 3600), ("B", 3600), ("C", 3600), ("D", 3700))
)


def survey_of(logged):
    """From each place's levels by cell number."""
    rows = [((10 * n + 2, 2), level, cell) for n, place in enumerate(logged) for cell, level in place.items()]
    xy_m, levels, cells = zip(*rows, strict=True)
    return Survey(GRID, CELLS, rows_at(xy_m, levels, "ABCD", np.array(cells), 1.5))


def readings(survey, blocks=()):
    return readings_of(survey, blocks, np.zeros(1, dtype=int))


def ceilings(survey):
    places, visits, _ = readings(survey)
    return {
        (int(places.xy_m[visits.place[visit], 0] // 10), int(cell)): visits.ceiling_dbm[visit, cell]
        for visit, cell in np.argwhere(np.isfinite(visits.ceiling_dbm))
    }


def test_a_scanner_that_misses_a_cell_had_it_under_its_floor():
    survey = survey_of([{0: -70, 1: -125, 2: -100}] * 5 + [{0: -80, 1: -100}])
    assert ceilings(survey) == {(5, 2): -125}  # and D, on a channel that it never logged, says nothing
    filled = with_silence(survey).samples
    assert (len(filled), filled.cell[-1], filled.rsrp_dbm[-1], filled.xy_m[-1, 0]) == (18, 2, -131, 52)


def test_a_log_of_the_serving_cell_puts_its_rivals_under_it():
    survey = survey_of([{0: -70}, {1: -90}, {3: -60}])
    assert ceilings(survey) == {(0, 1): -70, (1, 0): -90}
    assert ceilings(replace(survey, patchy_logs=(0,))) == {}
    assert with_silence(survey) is survey


def test_a_fix_inside_a_block_moves_to_the_lane():
    block = Block(name="B", x_m=10, y_m=7, bays=10, rows=5)  # from y = 0 to 14
    assert readings(survey_of([{0: -70}]), (block,))[0].xy_m[0] == pytest.approx([2, -1])


@pytest.mark.parametrize("room_db", [-6.0, 0.0, 6.0])
def test_a_censored_reading_takes_a_newton_step_on_its_likelihood(room_db):
    def log_likelihood(shift_db):
        return norm.logcdf((room_db - shift_db) / 3)

    slope = (log_likelihood(1e-3) - log_likelihood(-1e-3)) / 2e-3
    bend = (log_likelihood(1e-3) - 2 * log_likelihood(0) + log_likelihood(-1e-3)) / 1e-6
    assert pull_of_silence(room_db, 3.0) == pytest.approx((-slope / bend, -9 * bend), rel=1e-3)
