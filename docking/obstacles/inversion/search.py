"""The inversion, from a survey to stacks and a trend."""

import numpy as np

from docking.errors import InputError
from docking.model.coverage import Trend
from docking.model.samples import Survey
from docking.model.settings.obstacles import InversionSettings
from docking.model.settings.radio import RadioSettings
from docking.model.stack import Layout
from docking.obstacles.inversion.anchoring import anchored, corner_of, moved_grid, moved_stacks
from docking.obstacles.inversion.boxes import as_stacks
from docking.obstacles.inversion.consensus import agreed_stacks, occupancy_of
from docking.obstacles.inversion.ground import Terrain
from docking.obstacles.inversion.likelihood import weigh_rays
from docking.obstacles.inversion.prior import rows_direction_deg
from docking.obstacles.inversion.rays import trace_rays
from docking.obstacles.inversion.remarks import warnings_of
from docking.obstacles.inversion.result import Inversion
from docking.obstacles.inversion.sampler import Schedule, sample_yards
from docking.obstacles.inversion.trend import YardTrend
from docking.obstacles.inversion.visibility import unseen_ground
from docking.progress import Progress, portion, silent

_THOROUGH = Schedule(chains=16, fewest_chains=5, annealing_rounds=28, sampling_rounds=12, steps_per_box=300)
_QUICK = Schedule(chains=6, fewest_chains=2, annealing_rounds=14, sampling_rounds=4, steps_per_box=250)
_ENSEMBLE_YARDS = 32
_TREND_YARDS = 16, 128
_TREND_BOXES = 12_000
"""The trend averages fewer yards when they are large, to stay quick."""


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
        progress(0.0, "Fitting the radio model")
        self.corner_m = corner_of(survey.grid)
        self.survey = survey = anchored(survey)
        known = moved_stacks(known, -self.corner_m)
        self.terrain, self.rays = Terrain(survey, known), trace_rays(survey, rng)
        evidence, fit = weigh_rays(self.rays, survey, radio)
        self.posterior = found = sample_yards(evidence, fit, self.terrain, tier_m, schedule, rng, progress)
        yards = found.spread(int(np.clip(_TREND_BOXES // (len(found.yards[-1]) + 1), *_TREND_YARDS)))
        self.trend = YardTrend(
            self.corner_m,
            evidence.transmitters,
            radio,
            found.fit.propagation,
            known,
            yards,
            found.edge_m,
            found.fit.gradual,
        )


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
    schedule = _THOROUGH.at_effort(settings.inversion_effort)
    search = _Search(survey, radio, known, tier_m, schedule, rng, portion(progress, 0.0, 0.95))
    progress(0.95, "Choosing the stacks")
    posterior, terrain, corner_m = search.posterior, search.terrain, search.corner_m
    inferred = occupancy_of(posterior.yards, terrain.grid)
    occupancy = np.maximum(inferred, terrain.taken)
    unseen = unseen_ground(search.rays, posterior, occupancy, terrain.grid)
    stacks = agreed_stacks(posterior, inferred, unseen, terrain)
    return Inversion(
        stacks=(*known, *moved_stacks(stacks, corner_m)),
        ensemble=tuple(
            (*known, *moved_stacks(as_stacks(boxes), corner_m)) for boxes in posterior.spread(_ENSEMBLE_YARDS)
        ),
        grid=moved_grid(terrain.grid, corner_m),
        occupancy=occupancy,
        unseen=unseen,
        trend=search.trend,
        noise_db=posterior.fit.clear_sd_db,
        direction_deg=rows_direction_deg(posterior.prior) if len(stacks) > 2 else None,
        warnings=warnings_of(search.survey, terrain, search.trend.transmitters, posterior.fit, stacks, unseen),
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
    return _Search(survey, radio, known, tier_m, _QUICK.at_effort(settings.inversion_effort), rng, silent).trend
