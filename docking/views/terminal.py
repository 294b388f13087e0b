"""What a terminal's results rest on: its inventory, its survey, and what the calibration found."""

from typing import Any

from dash import html

from docking.comparison.inventories import inventory_change
from docking.model.scenario import Scenario
from docking.pipeline.keys import is_simulated
from docking.pipeline.run import Pipeline
from docking.views.components import notice, section
from docking.views.wording import day, for_the_page

_SEARCHED = (
    "With these settings the stacks are searched for, as in a port with no blocks. To trace rays through the "
    "inventory, set Method and Propagation to auto, and switch As published off."
)


def goes_by_slots(pipeline: Pipeline) -> bool:
    """A terminal does, unless its method looks for stacks as in a port with no blocks."""
    return bool(pipeline.scenario.blocks) and "peaks" not in pipeline.keys


def tier_source(scenario: Scenario) -> str:
    """Of a terminal with no inventory."""
    return "inferred" if scenario.logs else "as drawn" if scenario.goes_by_fullness() else "guessed"


def basis(pipeline: Pipeline) -> str:
    """Of a terminal's maps and plan."""
    scenario = pipeline.scenario
    inventory, logs = scenario.inventory(), ", ".join(log.name for log in scenario.logs)
    if is_simulated(scenario):
        assumed = "the fullness that was drawn" if scenario.goes_by_fullness() else "guessed tiers"
        stacks = f"the inventory of {day(inventory.date)}" if inventory else f"{assumed}, since there is no inventory"
        return f"Uncalibrated: this rests on {stacks}, and no measurement checks it."
    if inventory:
        return f"This rests on the inventory of {day(inventory.date)}, and on the survey in {logs}."
    return f"There is no inventory, so this rests on tiers inferred from the survey in {logs}, as the yard stood then."


def basis_notes(pipeline: Pipeline) -> list[Any]:
    if not pipeline.scenario.blocks:
        return []
    if not goes_by_slots(pipeline):
        return [notice(_SEARCHED, "warning")]
    is_sound = pipeline.scenario.inventories and not is_simulated(pipeline.scenario)
    return [notice(basis(pipeline), "info" if is_sound else "warning")]


def since_last_inventory(pipeline: Pipeline) -> list[Any]:
    change = inventory_change(pipeline)
    return [html.H2("What changed"), *(html.P(for_the_page(text)) for text in change.sentences())] if change else []


def findings(pipeline: Pipeline) -> list[Any]:
    """Only of a calibration that the maps go by."""
    calibration, maps = pipeline.calibration, pipeline.maps
    if calibration is None or maps is None or maps.method != "rays" or not calibration.findings:
        return []
    return [html.Ul([html.Li(text) for text in calibration.findings], className="findings")]


def calibration_section(pipeline: Pipeline) -> Any:
    return section("What the survey showed", *found) if (found := findings(pipeline)) else None
