"""A small yard whose three stacks every mast can see."""

from dataclasses import replace

import numpy as np

from docking.model.cell import Transmitter
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.settings.groups import InversionSettings, RadioSettings, SurveySettings
from docking.model.stack import Stack
from docking.obstacles.inversion.search import invert
from docking.radio.port import Port, ground_truth
from docking.survey.sampling import simulate_survey

TIER_M = 2.59
RADIO = RadioSettings()
QUICK = InversionSettings(inversion_effort=0.15)
GRID = Grid.over(Region.box(0, 0, 500, 500), 12.5)
CELLS = tuple(
    Transmitter(f"F{number}", x_m, y_m, 10.0, 36.0, 3600.0)
    for number, (x_m, y_m) in enumerate([(41.0, 52.0), (462.0, 43.0), (253.0, 468.0)])
)
STACKS = (
    Stack(x_m=170, y_m=200, length_m=80, width_m=30, angle_deg=20, height_m=5 * TIER_M),
    Stack(x_m=330, y_m=170, length_m=60, width_m=30, angle_deg=20, height_m=2 * TIER_M),
    Stack(x_m=280, y_m=320, length_m=70, width_m=35, angle_deg=20, height_m=3 * TIER_M),
)


def surveyed(stacks=STACKS, cells=CELLS, radio=RADIO, grid=GRID, share=0.25, heights="ue", seed=0):
    truth = ground_truth(Port(cells, stacks, radio, seed), grid)
    settings = SurveySettings(share=share, pdf="uniform", survey_heights=heights)
    return truth, simulate_survey(truth, settings, np.random.default_rng(seed))


def with_samples(survey, **changes):
    return replace(survey, samples=replace(survey.samples, **changes))


def inverted(survey, known=(), seed=0, **options):
    return invert(survey, RADIO, QUICK, known, TIER_M, np.random.default_rng(seed), **options)


def errors_db(trend, truth):
    """`[cell, free pixel]`, and the predicted variance."""
    free = ~truth.occupied
    mean_dbm, variance = trend.predict(truth.grid.centres()[free.ravel()], RADIO.ue_height_m)
    return mean_dbm - truth.ue.rsrp_dbm[:, free], variance


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def random_boxes(rng, count):
    angles = rng.uniform(0, 2 * np.pi, count)
    centres, sides = rng.uniform(0, 500, (count, 2)), rng.uniform(5, 120, (count, 2))
    return np.column_stack([centres, sides, np.cos(angles), np.sin(angles), rng.uniform(1, 15, count).round(3)])
