"""The steps that say where the stacks stand, and how well a search found them."""

import numpy as np

from docking.maps.calibration.tiers import likeliest
from docking.maps.kriging.ordinary import KrigedField, needs_local
from docking.maps.kriging.variogram import fit_variogram
from docking.maps.result import RadioMaps
from docking.model.base import Floats, generator
from docking.model.grid import Grid
from docking.model.settings.groups import MapSettings, PeakSettings, RadioSettings
from docking.model.stack import Layout
from docking.model.yard import Yard
from docking.obstacles.peaks import Tuning, find_peaks, tune_peaks
from docking.obstacles.scores import Reference, classify, links_judged_right
from docking.pipeline.basis import YardSource
from docking.pipeline.results import Obstacles, ObstacleScores, Score
from docking.pipeline.whatif import edited
from docking.progress import Progress
from docking.radio.budget import paper_metrics
from docking.radio.port import Truth


def given_obstacles(yards: tuple[Layout, ...], source: YardSource) -> Obstacles:
    if source == "layout" or source == "inventory":
        return Obstacles(source, yards[0], yards)
    return Obstacles("tiers", likeliest([yard for yard in yards if isinstance(yard, Yard)]), yards)


def found_obstacles(found: Layout, ensemble: tuple[Layout, ...] | None, then: Layout, now: Layout) -> Obstacles:
    """With the user's edits, which lead from `then` to `now`. Only the inversion gives an ensemble."""
    stacks = edited(found, then, now)
    if ensemble is None:
        return Obstacles("paper", stacks, (stacks,))
    return Obstacles("inversion", stacks, tuple(edited(yard, then, now) for yard in ensemble))


def peaks_of(maps: RadioMaps, settings: PeakSettings, tier_m: float, seed: int) -> Layout:
    return peaks_in(maps.layers["attenuation"].combined, maps.grid, settings, tier_m, seed)


def peaks_in(attenuation_db: Floats, grid: Grid, settings: PeakSettings, tier_m: float, seed: int) -> Layout:
    return find_peaks(attenuation_db, grid, settings, tier_m, generator(seed, "peaks"))


def full_survey(truth: Truth, settings: MapSettings, rng: np.random.Generator) -> Floats:
    """The attenuation with every free pixel measured, so that only the pixels under the stacks are left to krige."""
    attenuation_db = paper_metrics(truth.ue, truth.port.transmitters, truth.port.radio)["attenuation"]
    free, centres = truth.grid.inside() & ~truth.occupied, truth.grid.centres()
    xy_m, values = centres[free.ravel()], attenuation_db[free]
    if not free.all():
        variogram = fit_variogram(xy_m, values, settings.variogram, settings.variogram_bins, rng)
        field = KrigedField(xy_m, values, variogram, needs_local(len(values), int((~free).sum())))
        attenuation_db[~free] = field.predict(centres[~free.ravel()])[0]
    return attenuation_db


def tuning_of(maps: RadioMaps, truth: Layout, known: Layout, tier_m: float, progress: Progress) -> Tuning:
    return tune_peaks(maps.layers["attenuation"].combined, maps.grid, truth, tier_m, progress, known)


def scores_of(
    peaks: Layout,
    inverted: Layout | None,
    of_full_survey: Layout | None,
    truth: Layout,
    known: Layout,
    grid: Grid,
    radio: RadioSettings,
    seed: int,
) -> ObstacleScores:
    footprints = Reference(truth, grid, known)

    def links_right(found: Layout) -> float | None:
        if footprints.all_known:
            return None
        return links_judged_right(found, truth, grid, radio, generator(seed, "links"), known)

    def score(found: Layout) -> Score:
        return Score(footprints.classify(found), links_right(found))

    reference = None if footprints.all_known else of_full_survey
    return ObstacleScores(
        paper=score(peaks),
        inversion=None if inverted is None else score(inverted),
        empty_yard_links_right=links_right(()),
        paper_against_full_survey=None if reference is None else classify(peaks, reference, grid, known),
        known=len(known),
        all_known=footprints.all_known,
    )
