"""What the user asks for: which study, on which ports, over how many seeds."""

from typing import Literal, get_args

from pydantic import Field

from docking.errors import InputError
from docking.model.base import Record
from docking.model.scenario import Scenario
from docking.pipeline.checks import check_runnable
from docking.studies.ports import REPORT_SEEDS
from docking.survey.extent import layout_grid

StudyName = Literal["kriging", "obstacles", "gains", "solvers"]
STUDY_NAMES: tuple[StudyName, ...] = get_args(StudyName)
USUAL_SEEDS: dict[str, int] = {"kriging": 10, "obstacles": 10, "gains": 3, "solvers": 3}
MOST_SEEDS = len(REPORT_SEEDS)


class Study(Record):
    name: StudyName
    quick: bool
    seeds: int = Field(ge=1, le=MOST_SEEDS)
    scenario: Scenario | None
    """The user's own layout, or None for the benchmark ports."""


def define_study(name: str, quick: bool = False, scenario: Scenario | None = None, seeds: int | None = None) -> Study:
    """Check the request. With no count of seeds, a quick study has one and a full one its usual number."""
    if name not in STUDY_NAMES:
        raise InputError(f"There is no study '{name}'. Choose one of {', '.join(STUDY_NAMES)}.")
    if seeds is None:
        seeds = 1 if quick else USUAL_SEEDS[name]
    if not 1 <= seeds <= MOST_SEEDS:
        raise InputError(f"A study cannot have {seeds} seeds. Give a whole number from 1 to {MOST_SEEDS}.")
    return Study(name=name, quick=quick, seeds=seeds, scenario=scenario and _as_true_port(scenario))


def _as_true_port(scenario: Scenario) -> Scenario:
    """The layout as the truth of a simulation: no logs, no given UEs, and no stack that an estimator is told of."""
    if scenario.blocks and not scenario.stacks:
        raise InputError("The paper's studies are of free-standing stacks, and not of blocks. Use the benchmark ports.")
    if not scenario.stacks:
        raise InputError(
            "A study simulates surveys among true stacks, and this port has none. "
            "Draw or upload a layout, or use the benchmark ports."
        )
    port = Scenario(
        area=scenario.area,
        sites=tuple(site for site in scenario.sites if site.enabled),
        stacks=tuple(stack.replace(known=False, name="") for stack in scenario.stacks),
        zones=scenario.zones,
        settings=scenario.settings,
    )
    check_runnable(port, "obstacles")
    layout_grid(port)  # refuses too many pixels
    return port
