"""Surveys with a known truth."""

from dataclasses import replace
from functools import cache

import numpy as np

from docking.maps.kriging.paper import kriged_maps
from docking.maps.selection.choice import choose_maps
from docking.model.cell import Transmitter
from docking.model.grid import Grid
from docking.model.samples import Samples, Survey
from docking.model.settings.groups import MapSettings, RadioSettings
from docking.radio.port import Port, ground_truth
from docking.studies.ports import benchmark_port
from docking.survey.sampling import simulate_survey

RADIO = RadioSettings()
GRID = Grid(west_m=0, south_m=0, pixel_m=25, rows=24, columns=32)


@cache
def port(seed=0, fiabs=4, **settings):
    """The truth of a benchmark port, and its survey: at UE height unless the settings say otherwise."""
    scenario = benchmark_port(seed, fiabs).with_settings(**{"survey_heights": "ue", **settings})
    model = Port(scenario.transmitters(), scenario.stacks, scenario.settings.radio, seed)
    truth = ground_truth(model, Grid.over(scenario.area, 25))
    return truth, simulate_survey(truth, scenario.settings.survey, np.random.default_rng(seed))


def cell(name="A", x_m=100.0, y_m=100.0, **changes):
    return replace(Transmitter(name, x_m, y_m, 10.0, 36.0, 3600.0), **changes)


def survey_of(cells, xy_m, rsrp_dbm, *, index=0, height_m=1.5, sinr_db=np.nan, count=1, grid=GRID):
    xy_m = np.array(xy_m, dtype=float)
    index, height_m, rsrp_dbm, sinr_db, count = (
        np.broadcast_to(column, len(xy_m)).copy() for column in (index, height_m, rsrp_dbm, sinr_db, count)
    )
    names = tuple(each.cell for each in cells)
    return Survey(grid, tuple(cells), Samples(names, index, xy_m, height_m, rsrp_dbm * 1.0, sinr_db, count))


def plain_maps(survey, **settings):
    return kriged_maps(survey, RADIO, MapSettings(**settings), np.random.default_rng(0))


def auto_maps(survey, trend=None, refit=None, **settings):
    plain = plain_maps(survey)
    return choose_maps(survey, RADIO, MapSettings(**settings), plain, trend, refit, np.random.default_rng(0))


def unsampled(truth, survey):
    """The raster of free pixels that the survey did not visit."""
    free = ~truth.occupied
    free.flat[survey.grid.index_of(survey.samples.xy_m)] = False
    return free


def rmse(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def rough_field(rng, length_m=60.0, sd_db=6.0, modes=200):
    """A function of position with an exponential covariance, as a sum of waves."""
    radius = np.sqrt(1 / rng.uniform(size=modes) ** 2 - 1) / length_m
    turn, phase = rng.uniform(0, 2 * np.pi, (2, modes))
    waves = radius * np.array([np.cos(turn), np.sin(turn)])
    return lambda xy_m: sd_db * np.sqrt(2 / modes) * np.cos(xy_m @ waves + phase).sum(axis=1)
