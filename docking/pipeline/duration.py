"""About how long a run will take, to warn of a long one. The rates are those of one core of a 2025 server."""

from docking.model.scenario import Scenario
from docking.pipeline.keys import is_simulated
from docking.pipeline.run import Pipeline
from docking.survey.extent import layout_grid

_USUAL_LOG = 3_000, 3_000
"""Pixels and samples, until a log has been read."""


def expected_seconds(pipeline: Pipeline) -> float:
    """For the steps that are stale."""
    if not pipeline.keys:
        return 0.0
    pixels, samples = _size(pipeline)
    scenario, settings = pipeline.scenario, pipeline.settings
    values = pixels * max(1, len(scenario.sites))
    ues = len({user.ue for user in scenario.users}) or settings.walk.ues
    snapshots = len({user.snapshot for user in scenario.users}) or settings.walk.snapshots
    seconds = {
        "truth": 1e-6 * values * (30 if settings.radio.fading else 1),
        "kriged": 1 + 5e-5 * values,
        "inversion": (2 + 3e-4 * samples) * settings.inversion.inversion_effort,
        "estimate": 0 if settings.maps.method == "layout" else 2 + 5e-5 * values + 2e-4 * samples,
        "adjusted": 5e-5 * values,
        "plan": snapshots * (0.1 + 1e-6 * pixels * ues + {"ga": 3, "ga-fast": 0.4}.get(settings.plan.solver, 0)),
    }
    return sum(seconds.get(step, 0.1) for step in pipeline.stale_steps())


def _size(pipeline: Pipeline) -> tuple[int, int]:
    if is_simulated(pipeline.scenario):
        return _simulated_size(pipeline.scenario)
    survey = pipeline.survey
    return _USUAL_LOG if survey is None else (survey.grid.size, len(survey.samples))


def _simulated_size(scenario: Scenario) -> tuple[int, int]:
    pixels, survey = layout_grid(scenario).size, scenario.settings.survey
    heights = 2 if survey.survey_heights == "both" else 1
    return pixels, round(pixels * survey.share * heights * len(scenario.sites))
