"""What the results rest on: the yard, the survey, and what the calibration found."""

from typing import Any

from dash import html

from docking.comparison.inventories import inventory_change
from docking.pipeline.run import Pipeline
from docking.pipeline.state import PipelineState
from docking.views.components import notice, paragraph
from docking.views.wording import counted, day, for_the_page

_SEARCHED = (
    "With these settings the stacks are searched for, as in a port with no blocks. To trace rays through the "
    "inventory, set Method and Propagation to Automatic, and switch As published off."
)


def tier_source(state: PipelineState) -> str:
    """Where a terminal with no inventory has its tiers from."""
    return "as drawn" if state.basis.yard == "drawn" else state.basis.yard


def rests_on(state: PipelineState) -> str:
    """The one sentence that the panel, Check, Compare and the report all give."""
    basis, inventory = state.basis, state.scenario.inventory()
    logs = ", ".join([log.name for log in state.scenario.logs] + ["the fleet's logs"] * state.scenario.goes_by_fleet())
    if not basis.by_slots:
        if basis.evidence == "none":
            return "This rests on the drawn yard and a radio model, not on measurements."
        if basis.evidence == "simulated":
            return "This rests on a simulated survey of the drawn yard, not on measurements."
        survey = counted(int(state.survey.samples.count.sum()), "measurement") if state.survey else "the survey"
        return f"This rests on {survey} in {logs}, and holds for the yard as it stood then."
    if basis.yard == "inferred":
        return (
            f"There is no inventory, so this rests on tiers inferred from the survey in {logs}, as the yard stood then."
        )
    assumed = "the fullness that was drawn" if basis.yard == "drawn" else "guessed tiers"
    stacks = f"the inventory of {day(inventory.date)}" if inventory else f"{assumed}, since there is no inventory"
    if basis.simulated:
        return f"Uncalibrated: this rests on {stacks}, and no measurement checks it."
    return f"This rests on {stacks}, and on {'the survey in ' * bool(state.scenario.logs)}{logs}."


def is_sound(state: PipelineState) -> bool:
    """Whether a terminal's stacks are known, and a survey has checked the model."""
    return state.basis.by_slots and state.basis.yard == "inventory" and not state.basis.simulated


def basis_notes(state: PipelineState) -> list[Any]:
    if not state.scenario.blocks:
        return []
    return [notice(rests_on(state) if state.basis.by_slots else _SEARCHED, "info" if is_sound(state) else "warning")]


def since_last_inventory(pipeline: Pipeline) -> list[Any]:
    change = inventory_change(pipeline)
    return [html.H2("What changed"), *(paragraph(text) for text in change.sentences())] if change else []


def findings(pipeline: Pipeline) -> list[Any]:
    """Only of a calibration that the maps go by."""
    calibration, maps = pipeline.calibration, pipeline.maps
    if calibration is None or maps is None or maps.method != "rays" or not calibration.findings:
        return []
    return [html.Ul([html.Li(for_the_page(found)) for found in calibration.findings], className="findings")]
