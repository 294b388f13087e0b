"""A simulated walk test (the paper's stage 2)."""

import numpy as np

from docking.errors import InputError
from docking.model.base import Bools, Floats, Ints
from docking.model.grid import Grid
from docking.model.samples import Samples, Survey
from docking.model.settings.groups import SurveySettings
from docking.radio.port import Truth
from docking.survey.field import FEWEST_POSITIONS


def choose_pixels(
    grid: Grid, occupied: Bools, settings: SurveySettings, rng: np.random.Generator, off_lanes: Bools | None = None
) -> Ints:
    """Flat indices of the share of the area's pixels, or the lanes', drawn from the free ones without replacement.

    Every pixel gets its own random priority (the Gumbel top-k draw). So a smaller share is a subset of a
    larger one, and moving a stack changes only the points that it covers.
    """
    ground = grid.inside() if off_lanes is None else grid.inside() & ~off_lanes
    free = np.flatnonzero(ground & ~occupied)
    if len(free) < FEWEST_POSITIONS:
        raise InputError(
            f"Only {len(free)} pixels lie outside the stacks, and a map needs {FEWEST_POSITIONS} samples. "
            "Use smaller pixels or a larger area.",
            "pixel_m",
        )
    priority = _log_density(grid, settings) + rng.gumbel(size=grid.size)
    return np.sort(free[np.argsort(-priority[free])[: sample_count(int(ground.sum()), settings)]])


def sample_count(pixels: int, settings: SurveySettings) -> int:
    wanted = round(settings.share * pixels)
    if wanted < FEWEST_POSITIONS:
        raise InputError(
            f"A share of {settings.share:g} of {pixels:,} pixels gives too few samples: {wanted}, where a map "
            f"needs {FEWEST_POSITIONS}. Raise the share or use smaller pixels.",
            "share",
        )
    return wanted


def _log_density(grid: Grid, settings: SurveySettings) -> Floats:
    west, south, east, north = grid.bounds_m
    unit = (grid.centres() - (west, south)) / (east - west, north - south)
    if settings.pdf == "gaussian":
        return -((unit - settings.gaussian_centre) ** 2).sum(axis=1) / (2 * settings.gaussian_sigma**2)
    if settings.pdf == "exponential":
        return settings.exponential_lambda * (unit[:, 0] - 1)
    return np.zeros(grid.size)


def simulate_survey(
    truth: Truth, settings: SurveySettings, rng: np.random.Generator, off_lanes: Bools | None = None
) -> Survey:
    pixels = choose_pixels(truth.grid, truth.occupied, settings, rng, off_lanes)
    return measure(truth, pixels, both_heights=settings.survey_heights == "both")


def measure(truth: Truth, pixels: Ints, *, both_heights: bool) -> Survey:
    """Record every cell at these pixels, ordered by cell, height and pixel as a field survey is."""
    radio, transmitters = truth.port.radio, truth.port.transmitters
    levels = {radio.ue_height_m: truth.ue}
    if both_heights:
        levels.setdefault(radio.miab_height_m, truth.miab)
    rsrp_dbm = np.stack([level.reshaped(-1).rsrp_dbm[:, pixels] for level in levels.values()], axis=1)
    cell, height, place = (index.ravel() for index in np.indices(rsrp_dbm.shape))
    samples = Samples(
        cells=tuple(transmitter.cell for transmitter in transmitters),
        cell=cell,
        xy_m=truth.grid.centres()[pixels[place]],
        height_m=np.array(list(levels))[height],
        rsrp_dbm=rsrp_dbm.ravel(),
        sinr_db=np.full(len(cell), np.nan),
        count=np.ones(len(cell), dtype=np.int64),
    )
    return Survey(truth.grid, transmitters, samples)
