"""Which steps a scenario needs, and a key for each that changes exactly when the step's inputs do."""

import hashlib
from typing import Literal

from pydantic_core import to_json

from docking.model.inventory import Inventory
from docking.model.scenario import Scenario
from docking.model.stack import Layout, Stack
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

METHOD_REVISION = 5
"""Raise it with any change that alters a result, so that stored ones are computed again."""


def is_simulated(scenario: Scenario) -> bool:
    """Whether the layout is the truth, as against logs being the only evidence."""
    return not scenario.logs or scenario.effective_settings().maps.method == "layout"


def is_traced(scenario: Scenario) -> bool:
    """Whether the tracer and the given layout take the place of kriging and of the search for stacks."""
    settings = scenario.effective_settings()
    if settings.maps.method == "layout":
        return bool(scenario.blocks) and settings.radio.propagation == "rays"
    return (
        settings.maps.method == "auto"
        and settings.radio.propagation == "rays"
        and bool(scenario.logs and scenario.surveyed_sites())
    )


def step_keys(scenario: Scenario) -> dict[str, str]:
    """The key of each step that this scenario needs, in running order, and of "tuning" and "remedies"."""
    settings = scenario.effective_settings()
    method, tier_m, keys = settings.maps.method, settings.general.tier_m, dict[str, str]()

    def add(step: str, after: tuple[str, ...], *inputs: object) -> None:
        text = to_json([METHOD_REVISION, settings.general.seed, [keys.get(earlier) for earlier in after], inputs])
        keys[step] = f"{step}-{hashlib.sha256(text).hexdigest()[:24]}"

    surveyed = _geometry(scenario.surveyed_stacks())
    what_if, traced, logs = None, is_traced(scenario), [log.replace(inventory_date=None) for log in scenario.logs]
    today = (scenario.blocks, _contents(scenario.inventory()), tier_m) if scenario.blocks else None
    date = (inventory := scenario.inventory()) and inventory.date
    lanes = [zone for zone in scenario.zones if zone.kind == "allowed"] if scenario.blocks else None
    devices = scenario.planned_users(), scenario.device_types, settings.plan.default_device
    of_remedies = scenario.sites, scenario.area, _geometry(scenario.stacks), settings.requirement
    if is_simulated(scenario) and traced:
        add(
            "estimate",
            (),
            layout_grid(scenario),
            scenario.transmitters(),
            _geometry(scenario.stacks),
            today,
            date,
            settings.radio,
            scenario.settings.maps.method,
        )
    elif is_simulated(scenario):
        surveyed = _geometry(scenario.stacks)
        add("truth", (), layout_grid(scenario), scenario.transmitters(), surveyed, today, settings.radio)
        if method != "layout":
            add("survey", ("truth",), settings.survey, lanes)
    else:
        cells = [site.transmitter(settings.radio) for site in scenario.surveyed_sites()]
        place = scenario.origin, scenario.area, settings.general.pixel_m, scenario.blocks
        add("survey", (), logs, place, cells, settings.radio, settings.log)
        if tuple(cells) != scenario.transmitters() or surveyed != _geometry(scenario.stacks):
            what_if = scenario.transmitters(), surveyed, _geometry(scenario.stacks)

    may_trace = (
        method == "auto"
        and settings.radio.propagation == "auto"
        and scenario.surveyed_sites()
        and traced_stacks(scenario)
    )
    if not is_simulated(scenario) and (traced or may_trace):
        stood = [_contents(scenario.inventory_on(log.inventory_date)) for log in scenario.logs]
        add("calibration", ("survey",), stood, _geometry(traced_stacks(scenario)), tier_m, settings.maps)
        if traced:
            add("estimate", ("calibration",), today, date, what_if, scenario.settings.radio.propagation)
    if traced:
        add("obstacles", ("estimate",))
        add(
            "tracks",
            ("estimate",) if is_simulated(scenario) else ("survey",),
            devices,
            settings.walk,
            lanes,
            _geometry(scenario.stacks),
        )
        add("problem", ("estimate", "tracks"), scenario.zones, settings.plan)
        add("plan", ("problem",))
        add("remedies", ("plan",), *of_remedies)
        return keys

    if method != "layout":
        add("kriged", ("survey",), settings.maps.model_dump(exclude={"method"}))
    if method in ("auto", "inversion") and (is_simulated(scenario) or scenario.surveyed_sites()):
        add("inversion", ("survey",), settings.inversion, _geometry(known_stacks(scenario)), tier_m)
    if method != "paper":
        add("estimate", ("truth", "calibration", "kriged", "inversion"), method)
    if what_if:
        add("adjusted", ("kriged", "estimate"), what_if)

    if method != "layout":
        add("peaks", ("kriged",), settings.peaks, tier_m)
    found = "inversion" if "inversion" in keys else "peaks" if "peaks" in keys else "truth"
    add("obstacles", (found,), what_if)
    if method != "layout" and is_simulated(scenario):
        add("full_survey", ("truth",), settings.maps.variogram, settings.maps.variogram_bins)
    if method != "layout" and (is_simulated(scenario) or (surveyed and not scenario.blocks)):
        add("scores", ("peaks", "inversion"), surveyed, _geometry(known_stacks(scenario)))

    walk = devices, settings.walk, lanes
    add("tracks", ("truth",) if is_simulated(scenario) else (found,), walk)
    add("problem", ("kriged", "estimate", "adjusted", "obstacles", "tracks"), scenario.zones, settings.plan)
    add("plan", ("problem",))
    add("remedies", ("plan",), *of_remedies)
    if "scores" in keys:
        add("tuning", ("kriged",), surveyed, _geometry(known_stacks(scenario)), tier_m)
    return keys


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
