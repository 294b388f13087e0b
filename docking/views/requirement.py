"""The project's one requirement: what it asks, and how much ground meets it."""

from dash.development.base_component import Component

from docking.comparison.findings import CHANNELS
from docking.model.prose import whole_percents
from docking.model.requirement import RATES_NOTE, Requirement
from docking.model.scenario import Scenario
from docking.pipeline.requirement import Judged, requirement_map
from docking.pipeline.state import PipelineState
from docking.views.components import tile
from docking.views.wording import percent


def sentence(requirement: Requirement) -> str:
    return f"{'An' if requirement.device[0].lower() in 'aeiou' else 'A'} {requirement.words}."


def ground_of(scenario: Scenario) -> str:
    return "lanes" if scenario.blocks else "open ground"


def passing_tile(judged: Judged, scenario: Scenario) -> Component:
    passes, unsure, fails = whole_percents(judged.shares.values())
    note = f"{judged.requirement.rates}, with no relay; {unsure} % unsure, {fails} % fail"
    return tile(passing_label(scenario), f"{passes} %", note)


def passing_label(scenario: Scenario) -> str:
    return "Lanes that pass" if scenario.blocks else "Open ground that passes"


def relay_summary(state: PipelineState, snapshot: int) -> str:
    """The share that passes without the relay, with it, and with it on the other channel."""
    plan = state.plan
    assert plan is not None
    miabs = plan.snapshots[snapshot].miabs
    without, relayed = requirement_map(state), requirement_map(state, miabs)
    assert without is not None and relayed is not None
    ground = ground_of(state.scenario)
    text = f"{sentence(without.requirement)} That holds on {percent(without.share())} of the {ground} with no relay"
    if any(miab.donor for miab in miabs):
        text += f", and on {percent(relayed.share())} with the relay {CHANNELS[plan.relay_channel]}"
        other = plan.other_channel
        if other and (there := requirement_map(state, other.miabs[snapshot], other.relay_channel)):
            text += f" ({percent(there.share())} if planned {CHANNELS[other.relay_channel]})"
    _, doubted, _ = whole_percents(relayed.shares.values())
    unsure = f" Another {doubted} % is unsure." if doubted else ""
    frame = "" if plan.tdd_pattern else " These maps take the frame DDDSU, though this plan's rates do not."
    return f"{text}.{unsure} {RATES_NOTE}{frame}"
