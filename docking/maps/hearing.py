"""Where each cell was heard, and what its silence elsewhere says."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from docking.maps.spacing import nearest_m, smoothstep, spacing_m
from docking.model.base import Bools, Floats
from docking.model.samples import Survey
from docking.radio.budget import interferers

FEWEST_SAMPLES = 3
_MOST_OF_THE_SURVEY = 0.9
_HANDOVER_MARGIN_DB = 3.0


@dataclass(frozen=True)
class Hearing:
    heard_m: tuple[Floats, ...]
    """Per cell, the positions of its samples."""
    partial: Bools
    """Per cell: whether it is missing from much of the survey, as in a log of the serving cell alone."""
    rivals: Bools
    """`[cell, other]`: whether they share a frequency."""
    reach_m: float
    """How far a sample speaks for its surroundings. Its say fades from there to three times as far."""

    def remoteness(self, distance_m: Floats) -> Floats:
        """0 within reach of a sample, 1 far from it."""
        return smoothstep((distance_m - self.reach_m) / (2 * self.reach_m))

    def fallback(self, xy_m: Floats) -> Bools:
        """`[cell, point]`: where a partly heard cell's level rests mostly on a trend."""
        remote = np.zeros((len(self.heard_m), len(xy_m)), dtype=bool)
        for cell in np.flatnonzero(self.partial):
            remote[cell] = self.remoteness(nearest_m(self.heard_m[cell], xy_m)) > 0.5
        return remote

    def hushed(self, xy_m: Floats, level_dbm: Floats, variance_db2: Floats) -> Floats:
        """Lower each cell where phones logged a rival on its frequency instead: had it been stronger, it would serve.

        The level becomes the mean of its normal distribution cut off just above the rival's.
        """
        silent = np.flatnonzero(self.partial & self.rivals.any(axis=1))
        if not len(silent):
            return level_dbm
        distance_m = np.array([nearest_m(heard_m, xy_m) for heard_m in self.heard_m])
        result = level_dbm.copy()
        for cell in silent:
            rivals = self.rivals[cell] & np.isfinite(distance_m).all(axis=1)
            # A rival counts where it was logged nearby and this cell was not.
            say = self.remoteness(distance_m[cell] - distance_m[rivals]) * (1 - self.remoteness(distance_m[rivals] / 2))
            sd_db = np.sqrt(variance_db2[cell] + variance_db2[rivals] + 1.0)
            room = (level_dbm[rivals] + _HANDOVER_MARGIN_DB - level_dbm[cell]) / sd_db
            drop_db = sd_db * np.exp(-(room**2) / 2 - log_ndtr(room)) / np.sqrt(2 * np.pi)
            result[cell] -= (say * drop_db).max(axis=0, initial=0.0)
        return result


def visited_pixels(survey: Survey) -> int:
    return len(np.unique(survey.grid.index_of(survey.samples.xy_m)))


def covers_survey(samples: int, visited: int) -> bool:
    """Whether so many samples stand for all the visited pixels, so that they can be kriged with no trend behind."""
    return samples >= max(FEWEST_SAMPLES, _MOST_OF_THE_SURVEY * visited)


def hearing_of(survey: Survey) -> Hearing:
    samples, visited = survey.samples, visited_pixels(survey)
    heard_m = tuple(samples.xy_m[samples.cell == cell] for cell in range(len(survey.transmitters)))
    partial = [not covers_survey(len(np.unique(survey.grid.index_of(xy_m))), visited) for xy_m in heard_m]
    spacings_m = [spacing_m(xy_m) for xy_m in heard_m if len(xy_m) >= FEWEST_SAMPLES]
    reach_m = 2 * max(survey.grid.pixel_m, float(np.median(spacings_m or [0.0])), 15.0)
    return Hearing(heard_m, np.array(partial), interferers(survey.transmitters), reach_m)
