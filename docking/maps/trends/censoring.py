"""Censored samples: a log holds a cell only where it was strong, so its absence elsewhere bounds its level."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr

from docking.maps.kriging.neighbourhoods import nearest_m, smoothstep, spacing_m
from docking.model.base import Bools, Floats
from docking.model.samples import Survey
from docking.radio.channels import handover_rivals
from docking.survey.routes import routes_of
from docking.survey.silence import AT_FLOOR_DB, HYSTERESIS_DB, by_place, ceilings_dbm, lists_neighbours

FEWEST_SAMPLES = 3
_MOST_OF_THE_SURVEY = 0.9
_UNDER_FLOOR_DB = 6.0
_UNHEARD_DB2 = 36.0
"""Assumed, since no sample can show how wrong a cell's trend is where that cell was never logged."""
_SILENT_DB2 = 100.0
_SILENT_LOSS_DB = 4.0
"""Assumed. A cell is logged where its link is clear, so where a rival was logged it is more often in a shadow."""
_UNSURVEYED_DB2 = 100.0
"""Assumed. On ground that no route came near, any link may be blocked, however well the samples fit."""


@dataclass(frozen=True)
class Censoring:
    heard_m: tuple[Floats, ...]
    """Per cell, the positions of its samples."""
    partial: Bools
    """Per cell: whether it is missing from much of the survey, as in a log of the serving cell alone."""
    rivals: Bools
    """`[cell, other]`: whether the one's silence beside the other says that it is the weaker."""
    reach_m: float
    """How far a sample speaks for its surroundings. Its say fades from there to three times as far."""
    along_routes: bool = False
    """Whether the samples lie on lines, as a drive's do."""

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
        its level becomes the mean of a lower and wider normal distribution, cut off just above the rival's.
        """
        if not self.partial.any():
            return level_dbm, variance_db2
        distance_m = np.array([nearest_m(heard_m, xy_m) for heard_m in self.heard_m])
        nearness = 1 - self.remoteness(distance_m / 2)
        logged = np.array(np.nonzero(nearness))
        drop_db, silence = np.zeros((2, *level_dbm.shape))
        for cell in np.flatnonzero(self.partial):
            rival, point = logged[:, self.rivals[cell, logged[0]]]
            further_m = distance_m[cell, point] - distance_m[rival, point]
            # Only a phone that came close was silent about this very spot.
            silent = (1 - self.remoteness(2 * distance_m[rival, point])) * smoothstep(further_m / self.reach_m - 0.25)
            say = np.maximum(nearness[rival, point] * self.remoteness(further_m), silent)
            sd_db = np.sqrt(variance_db2[cell, point] + variance_db2[rival, point] + 1.0 + silent * _SILENT_DB2)
            loss_db = silent * _SILENT_LOSS_DB
            room = (level_dbm[rival, point] + HYSTERESIS_DB - level_dbm[cell, point] + loss_db) / sd_db
            cut_db = sd_db * np.exp(-(room**2) / 2 - log_ndtr(room)) / np.sqrt(2 * np.pi)
            np.maximum.at(drop_db[cell], point, loss_db + say * cut_db)
            np.maximum.at(silence[cell], point, silent)
        unheard_db2 = _UNHEARD_DB2 * self.partial[:, None] * self.remoteness(distance_m)
        return level_dbm - drop_db, variance_db2 + np.maximum(unheard_db2, _SILENT_DB2 * silence)

    def where_unsurveyed(self, xy_m: Floats, variance_db2: Floats, unexplained_db: float) -> Floats:
        """Raise the variance away from the samples, where cross-validation cannot vouch for it.

        A route shows how levels hang together along it, but not across to the next lane. So off it, a cell takes on
        the whole spread about its trend. A partly heard one has been widened already.
        """
        distance_m = nearest_m(np.concatenate(self.heard_m), xy_m)
        off_route = self.along_routes * ~self.partial[:, None] * smoothstep(distance_m / (1.3 * self.reach_m))
        variance_db2 = variance_db2 + off_route * np.maximum(unexplained_db**2 - variance_db2, 0)
        remoteness = self.remoteness(distance_m - self.reach_m)
        return variance_db2 + remoteness * np.maximum(_UNSURVEYED_DB2 - variance_db2, 0)


def pull_of_silence(room_db: Floats, sd_db: Floats) -> tuple[Floats, Floats]:
    """A Newton step for a level known only to lie under a ceiling this far above it (Tobit), and its weight."""
    z = np.clip(room_db / sd_db, -30, 5)
    hazard = np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
    return -sd_db / (hazard + z), hazard * (hazard + z)


def visited_pixels(survey: Survey) -> int:
    return len(np.unique(survey.grid.index_of(survey.samples.xy_m)))


def covers_survey(samples: int, visited: int) -> bool:
    """Whether so many samples stand for all the visited pixels, so that they can be kriged with no trend behind."""
    return samples >= max(FEWEST_SAMPLES, _MOST_OF_THE_SURVEY * visited)


def censoring_of(survey: Survey) -> Censoring:
    samples, visited = survey.samples, visited_pixels(survey)
    heard_m = tuple(samples.xy_m[samples.cell == cell] for cell in range(len(survey.transmitters)))
    partial = [not covers_survey(len(np.unique(survey.grid.index_of(xy_m))), visited) for xy_m in heard_m]
    spacings_m = [spacing_m(xy_m) for xy_m in heard_m if len(xy_m) >= FEWEST_SAMPLES]
    reach_m = 2 * max(survey.grid.pixel_m, float(np.median(spacings_m or [0.0])), 15.0)
    rivals = handover_rivals(survey.transmitters) & (not survey.patchy_logs)
    return Censoring(heard_m, np.array(partial), rivals, reach_m, routes_of(survey) is not None)


def with_silence(survey: Survey) -> Survey:
    """With a stand-in sample, a little under the device's limit, wherever a log of several cells left one out.

    Without them a weak cell is sampled only at its peaks, and its map comes out too strong. A log of the serving cell
    alone is returned as it is: its ceilings are too loose to stand in for a level.
    """
    samples, rivals = survey.samples, handover_rivals(survey.transmitters)
    xy_m, height_m, level_dbm = by_place(samples, survey.grid)
    if survey.patchy_logs or not lists_neighbours(np.isfinite(level_dbm), rivals):
        return survey
    ceiling_dbm = ceilings_dbm(level_dbm, rivals)
    under = ceiling_dbm < level_dbm.max(axis=1, keepdims=True)
    at, cell = np.nonzero(under & (ceiling_dbm <= samples.rsrp_dbm.min() + AT_FLOOR_DB))
    if not len(at):
        return survey
    both, added = samples.take(np.r_[: len(samples), 0 * at]), slice(len(samples), None)
    both.cell[added], both.xy_m[added], both.height_m[added], both.count[added] = cell, xy_m[at], height_m[at], 1
    both.rsrp_dbm[added], both.sinr_db[added] = ceiling_dbm[at, cell] - _UNDER_FLOOR_DB, np.nan
    return replace(survey, samples=both, recorded=None, recorded_in=None)
