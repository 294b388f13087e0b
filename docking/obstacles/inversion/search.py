"""The inversion, from a survey to stacks and a trend."""

import math

import numpy as np

from docking.errors import InputError
from docking.model.base import Bools, Floats
from docking.model.coverage import Trend
from docking.model.grid import Grid
from docking.model.samples import Survey
from docking.model.settings.obstacles import InversionSettings
from docking.model.settings.radio import RadioSettings
from docking.model.stack import Layout
from docking.obstacles.inversion.boxes import as_stacks
from docking.obstacles.inversion.consensus import agreed_stacks, occupancy_of
from docking.obstacles.inversion.ground import Gaps, search_grid, survey_ground
from docking.obstacles.inversion.likelihood import Evidence
from docking.obstacles.inversion.rays import group_masts, trace_rays
from docking.obstacles.inversion.result import Inversion
from docking.obstacles.inversion.sampler import Schedule, sample_yards
from docking.obstacles.inversion.trend import YardTrend
from docking.obstacles.inversion.visibility import unseen_ground
from docking.progress import Progress, portion, silent
from docking.radio.sight import Yard

_ENSEMBLE_YARDS = 32
_TREND_YARDS = 128
_TREND_BOXES = 12_000
FULL = (16, 4, 28, 12, 300)
QUICK = (4, 1, 16, 4, 250)


class _Search:
    def __init__(
        self,
        survey: Survey,
        radio: RadioSettings,
        known: Layout,
        tier_m: float,
        schedule: Schedule,
        rng: np.random.Generator,
        progress: Progress,
    ) -> None:
        if not len(survey.samples):
            raise InputError("The survey has no samples, so no stacks can be inferred. Load a log or simulate one.")
        masts_m, _ = group_masts(survey.transmitters)
        self.grid = search_grid(survey.grid, masts_m)
        self.taken: Bools = Yard(known).covers(self.grid.centres()).reshape(self.grid.shape)
        self.ground = survey_ground(survey, self.grid, self.taken, masts_m)
        self.rays = trace_rays(survey, rng)
        evidence = Evidence(self.rays, survey, radio)
        self.posterior = found = sample_yards(evidence, self.ground, Gaps(survey, known), self.grid, known, tier_m, schedule, rng, progress)
        affordable = _TREND_BOXES // (len(found.yards[-1]) + 1)
        yards = _spread(found.yards, min(max(affordable, 8), _TREND_YARDS))
        self.trend = YardTrend(
            survey.transmitters, radio, found.fit.propagation, known, yards, found.edge_m, found.fit.gradual
        )


def _spread(yards: tuple[Floats, ...], count: int) -> tuple[Floats, ...]:
    """At most `count` yards, from every chain and round."""
    stride = (math.sqrt(5) - 1) / 2
    return tuple(yards[index] for index in np.argsort(np.arange(len(yards)) * stride % 1)[:count])


def invert(
    survey: Survey,
    radio: RadioSettings,
    settings: InversionSettings,
    known: Layout,
    tier_m: float,
    rng: np.random.Generator,
    progress: Progress = silent,
) -> Inversion:
    """Find the stacks that explain the survey. The `known` ones are held fixed."""
    schedule = Schedule(*FULL[:4], FULL[4] * settings.inversion_effort)
    search = _Search(survey, radio, known, tier_m, schedule, rng, portion(progress, 0.0, 0.95))
    progress(0.95, "Choosing the stacks")
    posterior, grid = search.posterior, search.grid
    inferred = occupancy_of(posterior.yards, grid)
    occupancy = np.maximum(inferred, search.taken)
    stacks = agreed_stacks(posterior.yards, inferred, grid, search.ground, tier_m)
    prior = posterior.prior
    return Inversion(
        stacks=(*known, *stacks),
        ensemble=tuple((*known, *as_stacks(boxes)) for boxes in _spread(posterior.yards, _ENSEMBLE_YARDS)),
        grid=grid,
        occupancy=occupancy,
        unseen=unseen_ground(search.rays, posterior, occupancy, grid),
        trend=search.trend,
        noise_db=posterior.fit.clear_sd_db,
        direction_deg=math.degrees(prior.direction_rad) % 180,
    )


def refit(
    survey: Survey,
    radio: RadioSettings,
    settings: InversionSettings,
    known: Layout,
    tier_m: float,
    rng: np.random.Generator,
) -> Trend:
    """The trend of a shorter search. It starts from nothing, so a fold of a cross-validation leaks no sample."""
    schedule = Schedule(*QUICK[:4], QUICK[4] * settings.inversion_effort)
    return _Search(survey, radio, known, tier_m, schedule, rng, silent).trend
