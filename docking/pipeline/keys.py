"""The stages, and the key under which each step's result is stored."""

from typing import Literal

from docking.model.scenario import Scenario
from docking.pipeline.basis import basis_of
from docking.pipeline.steps import Steps

Stage = Literal["survey", "maps", "obstacles", "plan"]
STAGES: tuple[Stage, ...] = ("survey", "maps", "obstacles", "plan")

STAGE_OF: dict[str, Stage] = {
    "truth": "survey",
    "survey": "survey",
    "calibration": "maps",
    "kriged": "maps",
    "inversion": "maps",
    "estimate": "maps",
    "adjusted": "maps",
    "peaks": "obstacles",
    "obstacles": "obstacles",
    "full_survey": "obstacles",
    "scores": "obstacles",
    "tracks": "plan",
    "problem": "plan",
    "plan": "plan",
}
"""The steps in running order. "tuning", "other_channel" and "remedies" are run only when asked for."""


def step_keys(scenario: Scenario) -> dict[str, str]:
    return Steps(scenario).keys


def is_simulated(scenario: Scenario) -> bool:
    return basis_of(scenario).simulated
