"""The pipeline: it runs the steps that are stale, and says about how long that will take."""

import copy
import time
from typing import TYPE_CHECKING

from docking.errors import InputError
from docking.model.cell import masts_of
from docking.model.plan import Plan
from docking.model.scenario import Scenario
from docking.pipeline.checks import check_runnable
from docking.pipeline.keys import Stage, is_simulated, is_traced, step_keys
from docking.pipeline.remedies.result import Remedies
from docking.pipeline.results import Timed
from docking.pipeline.state import PipelineState
from docking.progress import Progress, portion, silent
from docking.survey.extent import layout_grid

if TYPE_CHECKING:
    from docking.obstacles.peaks import Tuning
    from docking.placement.problem import Problem


_SHARE_OF_TIME = {"calibration": 30, "kriged": 8, "inversion": 30, "estimate": 30, "plan": 20}
"""Roughly, so that the progress bar moves evenly. Any other step counts 1."""
_USUAL_LOG = 3_000, 3_000
"""Pixels and samples, until a log has been read."""


class Pipeline(PipelineState):
    def run(self, until: Stage = "plan", progress: Progress = silent, *, other_channel: bool = True) -> "Pipeline":
        """`other_channel` also plans for the other kind of relay channel, as the step of that name."""
        check_runnable(self.scenario, until)
        self.keys = step_keys(self.scenario)
        aside = ["other_channel"] if other_channel and until == "plan" and "other_channel" in self.keys else []
        return self._run_steps(self.steps(until) + aside, progress)

    def run_to_problem(self, progress: Progress = silent) -> "Problem":
        """All that a plan needs, without the plan and without scoring the stacks."""
        check_runnable(self.scenario, "plan")
        self.keys = step_keys(self.scenario)
        self._run_steps([step for step in self.steps() if step not in ("full_survey", "scores", "plan")], progress)
        return self._value("problem")

    def rank_remedies(self, progress: Progress = silent) -> Remedies:
        """The relay against what else would help. It plans first, if need be."""
        share = 0.5 if self.stale_steps() else 0.0
        self.run("plan", portion(progress, 0, share))._run_steps(["remedies"], portion(progress, share, 1))
        return self._value("remedies")

    def _run_steps(self, steps: list[str], progress: Progress) -> "Pipeline":
        # Loading, and not just asking for, each result is what finds a damaged one.
        waiting = [step for step in steps if self._timed(step) is None]
        total, done = sum(_SHARE_OF_TIME.get(step, 1) for step in waiting), 0
        for step in waiting:
            share = _SHARE_OF_TIME.get(step, 1)
            self._compute(step, portion(progress, done / total, (done + share) / total))
            done += share
        return self

    def on(self, scenario: Scenario) -> "Pipeline":
        """Another scenario with the same logs, over the same store of results."""
        return Pipeline(scenario, self._results, self.read_logs)

    def with_plan(self, plan: Plan) -> "Pipeline":
        """These results around another plan, such as a spot that the planner tries. Nothing is stored."""
        other = copy.copy(self)
        other._loaded = self._loaded | {"plan": Timed(plan, 0.0), "other_channel": Timed(plan.other_channel, 0.0)}
        return other

    def check_tunable(self) -> None:
        if self.keys and not ("tuning" in self.keys and self.true_stacks):
            raise InputError("Tuning needs a survey, and a layout to score against. Draw or upload the stacks first.")

    def tune_peaks(self, progress: Progress = silent) -> "Tuning":
        """The paper's search for h and the dilation radius."""
        self.check_tunable()
        self.run("maps", portion(progress, 0, 0.5))
        self._compute("tuning", portion(progress, 0.5, 1))
        return self._value("tuning")

    def _compute(self, step: str, progress: Progress) -> None:
        from docking.pipeline.steps import STEPS  # the stages take seconds to import, and most callers only look

        label, compute = STEPS[step]
        progress(0, label)
        started = time.perf_counter()
        self._loaded[step] = Timed(compute(self, progress), time.perf_counter() - started)
        self._results.save(self.keys[step], self._loaded[step])


def expected_seconds(pipeline: Pipeline) -> float:
    """For the steps that are stale, at the rates of one core of a 2025 server."""
    if not pipeline.keys:
        return 0.0
    pixels, samples = _size(pipeline)
    scenario, settings = pipeline.scenario, pipeline.settings
    values = pixels * max(1, len(scenario.sites))
    users = scenario.planned_users()
    ues = len({user.ue for user in users}) or settings.walk.ues
    snapshots = len({user.snapshot for user in users}) or settings.walk.snapshots
    seconds = {
        "truth": 1e-6 * values * (30 if settings.radio.fading else 1),
        "kriged": 1 + 5e-5 * values,
        "inversion": (2 + 3e-4 * samples) * settings.inversion.inversion_effort,
        "estimate": 0 if settings.maps.method == "layout" else 2 + 5e-5 * values + 2e-4 * samples,
        "adjusted": 5e-5 * values,
        "plan": snapshots * (0.1 + 1e-6 * pixels * ues + {"ga": 3, "ga-fast": 0.4}.get(settings.plan.solver, 0)),
    }
    if settings.radio.propagation == "rays":
        trace_s = settings.radio.tracing_effort * min(0.5 + 1.2e-5 * pixels, 2.0)
        masts_s, guessed = (
            trace_s * len(set(masts_of(scenario.transmitters()))),
            not scenario.inventories and any(scenario.logs or b.full_percent is None for b in scenario.blocks),
        )
        seconds["truth"] += masts_s
        seconds["calibration"] = 2 + 4e-4 * samples + masts_s * (8 if guessed else 1.5)
        if is_traced(scenario):
            seconds["estimate"] = masts_s * (3 if guessed else 1)
        seconds["plan"] += 0.12 * settings.radio.tracing_effort * ues * snapshots * (3 if guessed else 1)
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
