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
_UNHEARD_DB2 = 36.0
"""Assumed, since no sample can show how wrong a cell's trend is where that cell was never logged."""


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

    def where_silent(self, xy_m: Floats, level_dbm: Floats, variance_db2: Floats) -> tuple[Floats, Floats]:
        """Correct partly heard cells away from their samples, which show only where they are strong.

        Their variance grows. And where phones logged a rival on the same frequency instead, the cell must be weaker:
        its level becomes the mean of its normal distribution cut off just above the rival's.
        """
        if not self.partial.any():
            return level_dbm, variance_db2
        distance_m = np.array([nearest_m(heard_m, xy_m) for heard_m in self.heard_m])
        nearness = 1 - self.remoteness(distance_m / 2)
        logged = np.array(np.nonzero(nearness))
        drop_db = np.zeros_like(level_dbm)
        for cell in np.flatnonzero(self.partial):
            rival, point = logged[:, self.rivals[cell, logged[0]]]
            say = nearness[rival, point] * self.remoteness(distance_m[cell, point] - distance_m[rival, point])
            sd_db = np.sqrt(variance_db2[cell, point] + variance_db2[rival, point] + 1.0)
            room = (level_dbm[rival, point] + _HANDOVER_MARGIN_DB - level_dbm[cell, point]) / sd_db
            cut_db = sd_db * np.exp(-(room**2) / 2 - log_ndtr(room)) / np.sqrt(2 * np.pi)
            np.maximum.at(drop_db[cell], point, say * cut_db)
        return level_dbm - drop_db, variance_db2 + _UNHEARD_DB2 * self.partial[:, None] * self.remoteness(distance_m)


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
