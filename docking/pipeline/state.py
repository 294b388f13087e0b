"""A scenario's results so far, and which of them are stale."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from docking.errors import InputError
from docking.model.base import Floats, generator
from docking.model.cell import Transmitter
from docking.model.plan import Plan
from docking.model.samples import Samples, Survey
from docking.model.scenario import Scenario
from docking.model.stack import Layout
from docking.model.users import Tracks
from docking.pipeline.basis import Basis, basis_of
from docking.pipeline.checks import scenario_warnings
from docking.pipeline.keys import STAGE_OF, STAGES, Stage, is_simulated, is_traced, step_keys
from docking.pipeline.remedies.result import Remedies
from docking.pipeline.results import MemoryResults, Obstacles, ObstacleScores, Results, Timed

if TYPE_CHECKING:
    from docking.maps.calibration.calibrate import Calibration
    from docking.maps.result import RadioMaps
    from docking.obstacles.inversion.result import Inversion
    from docking.obstacles.peaks import Tuning
    from docking.placement.problem import Problem
    from docking.radio.port import Port, Truth
    from docking.radio.propagation import PropagationModel

_ON_ROUTES = (
    "The survey alone does not show where the stacks stand, so the MIAB is kept to the surveyed routes and its links "
    "are rated with caution. Add the terminal's blocks (--blocks) for a better plan, or draw the ground it may use."
)
_MOST_RECENT = 6
_recent_keys: dict[int, tuple[Scenario, dict[str, str]]] = {}
"""Every request of a page asks for them, and hashing a large layout is slow. Holding the scenario keeps its id."""


class PipelineState:
    """One scenario over a store of results. Each result is None while it is stale or where it does not apply."""

    def __init__(
        self, scenario: Scenario, results: Results | None = None, read_logs: Callable[[], Samples] | None = None
    ) -> None:
        self.scenario = scenario
        self.settings = scenario.effective_settings()
        self.read_logs = read_logs
        self._results = MemoryResults() if results is None else results
        self._loaded: dict[str, Timed] = {}

    @cached_property
    def basis(self) -> Basis:
        return basis_of(self.scenario)

    @cached_property
    def keys(self) -> dict[str, str]:
        """Empty for a scenario that has no grid, such as one with too many pixels. `run` says why."""
        if (known := _recent_keys.get(id(self.scenario))) is None:
            try:
                known = self.scenario, step_keys(self.scenario)
            except InputError:
                return {}
            if len(_recent_keys) >= _MOST_RECENT:
                _recent_keys.clear()
            _recent_keys[id(self.scenario)] = known
        return known[1]

    def steps(self, until: Stage = "plan") -> list[str]:
        return [step for step in STAGE_OF if step in self.keys and STAGES.index(STAGE_OF[step]) <= STAGES.index(until)]

    @property
    def last_stage(self) -> Stage:
        """As far as the input allows: logs with no sites give maps, but nothing to infer or to plan from."""
        return "plan" if self.scenario.sites or is_simulated(self.scenario) else "maps"

    def has(self, step: str) -> bool:
        return step in self.keys and self._results.has(self.keys[step])

    def stale_steps(self) -> list[str]:
        return [step for step in self.steps() if not self.has(step)]

    def stale(self) -> tuple[Stage, ...]:
        stages = {STAGE_OF[step] for step in self.stale_steps()} if self.keys else set(STAGES)
        return tuple(stage for stage in STAGES if stage in stages)

    def _timed(self, step: str) -> Timed | None:
        if step not in self._loaded and step in self.keys:
            stored = self._results.load(self.keys[step])
            if isinstance(stored, Timed):
                self._loaded[step] = stored
        return self._loaded.get(step)

    def _value(self, *steps: str) -> Any:
        """The result of the first of these steps that the scenario needs."""
        timed = self._timed(next((step for step in steps if step in self.keys), ""))
        return timed and timed.value

    @property
    def yards(self) -> tuple[Layout, ...]:
        """What stands there today, as given. Blocks with no inventory or fullness give several likely layouts."""
        from docking.maps.calibration.calibrate import PLANNED_YARDS  # like the models, it is slow to import
        from docking.maps.calibration.tiers import TierEnsemble, as_drawn

        scenario, general = self.scenario, self.settings.general
        if not scenario.blocks:
            return (scenario.stacks,)
        if inventory := scenario.inventory():
            return (scenario.yard(inventory),)
        if self.calibration is not None:
            return tuple(replace(yard, buildings=scenario.stacks) for yard in self.calibration.yards)
        rng = generator(general.seed, "tiers")
        guessed = TierEnsemble(scenario.blocks, scenario.stacks, general.tier_m, PLANNED_YARDS, rng).yards()
        return as_drawn(guessed, general.tier_m) if scenario.goes_by_fullness() else guessed

    @property
    def as_surveyed(self) -> bool:
        return self.basis.as_surveyed

    @property
    def model(self) -> "PropagationModel":
        """What the maps of a known layout, the MIABs' links, what-ifs and the preview all ask."""
        from docking.maps.calibration.model import CalibratedTracer
        from docking.radio.port import model_of, tracer_of

        radio, seed = self.settings.radio, self.settings.general.seed
        if not is_traced(self.scenario):
            return model_of(radio, seed)
        if self.calibration is None:
            tracer, exact = tracer_of(radio, seed), self.scenario.settings.maps.method == "layout"
            model = CalibratedTracer(tracer, tracer.error_db * (not exact))
        else:
            model = self.calibration.model
            if self.calibration.yards and self.scenario.inventories:  # its residuals are mostly the guessed tiers'
                model = replace(model, residuals=None)
        # The noise of several layouts averages out, so each needs fewer rays.
        return replace(model, tracer=replace(model.tracer, effort=model.tracer.effort / min(len(self.yards), 4)))

    def port(self, transmitters: tuple[Transmitter, ...], stacks: Layout) -> "Port":
        """Under that model. Random fading is for the simulated truth alone, since it would hide what an edit did."""
        from docking.radio.port import Port

        return Port(transmitters, stacks, self.settings.radio.replace(fading=False), model=self.model)

    @property
    def truth(self) -> "Truth | None":
        return self._value("truth")

    @property
    def true_stacks(self) -> Layout | None:
        """The layout to score against, where one is known."""
        if self.scenario.blocks or is_traced(self.scenario):
            return self.truth.port.stacks if self.truth else None
        return self.scenario.stacks if is_simulated(self.scenario) else self.scenario.surveyed_stacks() or None

    @property
    def survey(self) -> Survey | None:
        return self._value("survey")

    @property
    def calibration(self) -> "Calibration | None":
        return self._value("calibration") if self.scenario.logs else None

    @property
    def kriged(self) -> "RadioMaps | None":
        """The paper's maps, whichever method is chosen."""
        return self._value("kriged")

    @property
    def inversion(self) -> "Inversion | None":
        return self._value("inversion")

    @property
    def estimate(self) -> "RadioMaps | None":
        """The chosen maps, before any what-if."""
        return self._value("estimate", "kriged")

    @property
    def maps(self) -> "RadioMaps | None":
        return self._value("adjusted", "estimate", "kriged")

    @property
    def peaks(self) -> Layout | None:
        """The paper's cuboids, whichever method is chosen."""
        return self._value("peaks")

    @property
    def obstacles(self) -> Obstacles | None:
        return self._value("obstacles")

    @property
    def full_survey(self) -> Floats | None:
        return self._value("full_survey")

    @property
    def scores(self) -> ObstacleScores | None:
        return self._value("scores")

    @property
    def tuning(self) -> "Tuning | None":
        return self._value("tuning")

    @property
    def tracks(self) -> Tracks | None:
        return self._value("tracks")

    @property
    def problem(self) -> "Problem | None":
        return self._value("problem")

    @property
    def plan(self) -> Plan | None:
        """With the other channel's figures, once those are there."""
        plan, other = self._value("plan"), self._value("other_channel")
        return replace(plan, other_channel=other) if plan and other else plan

    @property
    def remedies(self) -> Remedies | None:
        return self._value("remedies")

    @property
    def seconds(self) -> dict[str, float]:
        """What each finished stage took when it was computed."""
        seconds: dict[str, float] = {}
        for step in self.steps():
            if timed := self._timed(step):
                seconds[STAGE_OF[step]] = seconds.get(STAGE_OF[step], 0.0) + timed.seconds
        return seconds

    @property
    def warnings(self) -> tuple[str, ...]:
        results = (self.survey, self.maps, self.inversion, self.plan)
        found = (warning for result in results if result is not None for warning in result.warnings)
        on_routes = [_ON_ROUTES] * (self.problem is not None and self.problem.world.unconfirmed is not None)
        return tuple(dict.fromkeys((*scenario_warnings(self.scenario), *found, *on_routes)))
