"""Which steps a scenario needs, and a key for each that changes exactly when the step's inputs do."""

import hashlib
from typing import Literal

from pydantic_core import to_json

from docking.model.inventory import Inventory
from docking.model.scenario import Scenario
from docking.model.settings import Settings
from docking.model.stack import Layout, Stack
from docking.pipeline.basis import basis_of
from docking.survey.extent import layout_grid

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
"""The steps in running order."""

METHOD_REVISION = 7
"""Raise it with any change that alters a result, so that stored ones are computed again."""


def is_simulated(scenario: Scenario) -> bool:
    return basis_of(scenario).simulated


def is_traced(scenario: Scenario) -> bool:
    return basis_of(scenario).traced


class _Keys(dict[str, str]):
    def __init__(self, seed: int) -> None:
        self._seed = seed

    def add(self, step: str, after: tuple[str, ...], *inputs: object) -> None:
        text = to_json([METHOD_REVISION, self._seed, [self.get(earlier) for earlier in after], inputs])
        self[step] = f"{step}-{hashlib.sha256(text).hexdigest()[:24]}"


def step_keys(scenario: Scenario) -> dict[str, str]:
    """The key of each step that this scenario needs, in running order, and of "tuning" and "remedies"."""
    settings, stacks, simulated = scenario.effective_settings(), _geometry(scenario.stacks), is_simulated(scenario)
    keys, traced, inventory = _Keys(settings.general.seed), is_traced(scenario), scenario.inventory()
    today = (scenario.blocks, _contents(inventory), settings.general.tier_m) if scenario.blocks else None
    lanes = [zone for zone in scenario.zones if zone.kind == "allowed"] if scenario.blocks else None
    port = (layout_grid(scenario), scenario.transmitters(), stacks, today, settings.radio) if simulated else None
    what_if = None if simulated else _add_field_survey(keys, scenario, settings)
    if traced:
        asked = scenario.settings.maps.method, scenario.settings.radio.propagation
        keys.add("estimate", ("calibration",), port or today, inventory and inventory.date, what_if, asked)
        keys.add("obstacles", ("estimate",))
        ground = "estimate" if simulated else "survey"
    else:
        if simulated:
            keys.add("truth", (), port)
        if simulated and settings.maps.method != "layout":
            keys.add("survey", ("truth",), settings.survey, lanes)
        found = _add_maps_and_obstacles(keys, scenario, settings, what_if)
        ground = "truth" if simulated else found

    devices = scenario.planned_users(), scenario.device_types, settings.plan.default_device
    keys.add("tracks", (ground,), devices, settings.walk, lanes, traced and stacks)
    keys.add("problem", ("kriged", "estimate", "adjusted", "obstacles", "tracks"), scenario.zones, settings.plan)
    keys.add("plan", ("problem",))
    if settings.plan.backhaul == "cap":
        keys.add("other_channel", ("plan",))
    keys.add("remedies", ("plan",), scenario.sites, scenario.area, stacks, settings.requirement)
    return dict(keys)


def _add_field_survey(keys: _Keys, scenario: Scenario, settings: Settings) -> object:
    """With its calibration, if tracing is a candidate. Returns what a what-if has changed since, or None."""
    cells = tuple(site.transmitter(settings.radio) for site in scenario.surveyed_sites())
    place = scenario.origin, scenario.area, settings.general.pixel_m, scenario.blocks
    logs = [log.replace(inventory_date=None) for log in scenario.logs]
    keys.add("survey", (), logs, place, cells, settings.radio, settings.log)
    buildings, undecided = (
        _geometry(traced_stacks(scenario)),
        settings.maps.method == settings.radio.propagation == "auto",
    )
    if is_traced(scenario) or (undecided and cells and buildings):
        stood = [_contents(scenario.inventory_on(log.inventory_date)) for log in scenario.logs]
        keys.add("calibration", ("survey",), stood, buildings, settings.general.tier_m, settings.maps)
    then, now = (cells, _geometry(scenario.surveyed_stacks())), (scenario.transmitters(), _geometry(scenario.stacks))
    return None if then == now else (then, now)


def _add_maps_and_obstacles(keys: _Keys, scenario: Scenario, settings: Settings, what_if: object) -> str:
    """Of a scenario that is not traced. Returns the step that finds the stacks."""
    method, tier_m, simulated = settings.maps.method, settings.general.tier_m, is_simulated(scenario)
    reference = _geometry(scenario.stacks if simulated else scenario.surveyed_stacks())
    known = _geometry(known_stacks(scenario))
    if method != "layout":
        keys.add("kriged", ("survey",), settings.maps.model_dump(exclude={"method"}))
    if method in ("auto", "inversion") and (simulated or scenario.surveyed_sites()):
        keys.add("inversion", ("survey",), settings.inversion, known, tier_m)
    if method != "paper":
        keys.add("estimate", ("truth", "calibration", "kriged", "inversion"), method)
    if what_if:
        keys.add("adjusted", ("kriged", "estimate"), what_if)

    if method != "layout":
        keys.add("peaks", ("kriged",), settings.peaks, tier_m)
    found = "inversion" if "inversion" in keys else "peaks" if "peaks" in keys else "truth"
    keys.add("obstacles", (found,), what_if)
    if method != "layout" and simulated:
        keys.add("full_survey", ("truth",), settings.maps.variogram, settings.maps.variogram_bins)
    if method != "layout" and (simulated or (reference and not scenario.blocks)):
        keys.add("scores", ("peaks", "inversion"), reference, known)
        keys.add("tuning", ("kriged",), reference, known, tier_m)
    return found


def known_stacks(scenario: Scenario) -> Layout:
    """Those that the user vouches for, which are all of the layout that an estimator may see."""
    stacks = scenario.stacks if is_simulated(scenario) else scenario.surveyed_stacks()
    return tuple(stack for stack in stacks if stack.known)


def traced_stacks(scenario: Scenario) -> tuple[Stack, ...]:
    """Those that a calibration may see: the known ones or, where tracing is asked for, all."""
    asked = scenario.effective_settings().radio.propagation == "rays"
    return tuple(stack for stack in scenario.surveyed_stacks() if stack.known or asked)


def _contents(inventory: Inventory | None) -> object:
    return inventory and (inventory.shapes, inventory.heights_mm)


def _geometry(stacks: Layout) -> list[tuple[object, ...]]:
    return [stack.geometry for stack in stacks]
