"""The report for a manager: the recommendation, what it brings, and what it rests on."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from dash import html

from docking.comparison.throughput import check_test
from docking.comparison.work_areas import work_area_results
from docking.errors import InputError
from docking.model.settings import DECLARATIONS, Settings
from docking.model.settings.declare import as_typed, unit_of
from docking.model.throughput import ThroughputTest
from docking.pipeline.keys import is_simulated
from docking.pipeline.run import Pipeline
from docking.views.check import check_figure, check_table
from docking.views.components import GLOSSARY, notices, table
from docking.views.document import html_document, printed
from docking.views.obstacles.maps import found_map
from docking.views.obstacles.tiers import tiers_map
from docking.views.plan import charts, demands, facts, words
from docking.views.plan.coverage import coverage_views
from docking.views.plan.map import plan_map
from docking.views.plan.remedies import remedy_table
from docking.views.terminal import basis, findings, goes_by_slots, since_last_inventory
from docking.views.wording import counted, day

_ALWAYS_STATED = ("ue_height_m", "miab_height_m", "miab_power_dbm", "resource_blocks", "backhaul", "floor_mbps", "seed")


def plan_report(pipeline: Pipeline, name: str, throughput: Sequence[ThroughputTest] = ()) -> str:
    plan, problem, maps, origin = pipeline.plan, pipeline.problem, pipeline.maps, pipeline.scenario.origin
    if plan is None or problem is None or maps is None:
        raise InputError("A report needs an up-to-date plan. Run the pipeline first.")
    first = plan.snapshots[0]
    coverage = coverage_views(pipeline, 0)
    by_demand, remedies = plan.objective == "demand", pipeline.remedies
    blocks, slotted = pipeline.scenario.blocks, goes_by_slots(pipeline)
    content = [
        html.P(
            f"Where to park the mobile relay (MIAB). Made with Docking on {date.today():%Y-%m-%d}. {_basis(pipeline)}"
        ),
        html.H2("Recommendation" if len(plan.snapshots) == 1 else f"Recommendation for snapshot {first.snapshot}"),
        html.Div(facts.plan_tiles(plan, problem.settings), className="" if by_demand else "tiles"),
        html.P(remedies.verdict if remedies else "The relay has not been ranked against other remedies."),
        facts.advice(plan, problem, 0, origin, blocks),
        [html.P(area.sentence()) for area in work_area_results(pipeline)],
        printed(plan_map(pipeline), 440),
        since_last_inventory(pipeline),
        [html.H2("Other remedies"), remedy_table(remedies, pipeline.scenario, openers=False)] if remedies else None,
        html.H2("How far to trust it"),
        [html.P(text) for text in (maps.explanation, *maps.notes) if text not in maps.warnings],
        findings(pipeline),
        notices(pipeline.warnings),
        printed(tiers_map(pipeline) if slotted else found_map(pipeline, "evidence", ("unseen", "truth")), 480),
        html.H2("Each device"),
        demands.demand_table(first, problem.settings.confidence) if by_demand else facts.ue_table(first),
        printed(demands.demand_chart(first) if by_demand else charts.ue_chart(first)),
        facts.schedule_table(plan, origin),
        html.H2("If that spot is taken"),
        facts.runners_up_table(plan, 0, origin, blocks),
        html.H2("The requirement"),
        html.P(coverage.summary),
        [printed(figure, 420) for figure in (coverage.before, coverage.after)],
        _field_check(pipeline, throughput),
        html.H2("Assumptions"),
        _assumptions(pipeline),
        html.H2("Terms"),
        table(["Term", "Meaning"], [(term, GLOSSARY[term]) for term in ("FIAB", "MIAB", "UE", "RSRP", "SINR", "RMSE")]),
    ]
    return html_document(name, content)


def _basis(pipeline: Pipeline) -> str:
    scenario, survey = pipeline.scenario, pipeline.survey
    if goes_by_slots(pipeline):
        source = basis(pipeline)
    elif survey is None:
        source = "It rests on a drawn layout and a radio model, not on measurements."
    elif is_simulated(scenario):
        source = "It rests on a simulated survey of a drawn layout, not on measurements."
    else:
        logs = ", ".join(log.name for log in scenario.logs)
        source = f"It rests on {counted(int(survey.samples.count.sum()), 'measurement')} from {logs}."
    walkers = "" if scenario.users or scenario.work_areas else " The UEs are a random walk, not real positions."
    return source + walkers


def _field_check(pipeline: Pipeline, throughput: Sequence[ThroughputTest]) -> list[Any]:
    checked = [check_test(pipeline, test) for test in throughput]
    return [html.H2("Field check"), printed(check_figure(checked)), check_table(checked)] if checked else []


def _assumptions(pipeline: Pipeline) -> list[Any]:
    origin, used, usual = pipeline.scenario.origin, pipeline.settings.flat(), Settings().flat()
    cells = [
        (cell.cell, words.place(cell.x_m, cell.y_m, origin), *(f"{value:.5g}" for value in numbers))
        for cell in pipeline.scenario.transmitters()
        for numbers in [(cell.height_m, cell.power_dbm, cell.frequency_mhz)]
    ]
    stated = [
        (declared.title, f"{as_typed(used[key])} {unit_of(declared)}", declared.description)
        for key, declared in DECLARATIONS.items()
        if key in _ALWAYS_STATED or used[key] != usual[key]
    ]
    assert pipeline.problem is not None and pipeline.plan is not None
    sharing = "its UEs" + ", with what one does not need going to the others" * (pipeline.plan.objective == "demand")
    inventory, model = pipeline.scenario.inventory(), pipeline.problem.world.model.name
    yard = f"of {day(inventory.date)}" if inventory else "as it was surveyed or drawn"
    return [
        html.P(
            f"{words.frame(pipeline.plan)} All cells send all the time, and each shares its time equally among "
            f"{sharing}. A MIAB's links to its UEs come from {model} and the stacks, and are never measured. "
            f"Stacks move, so the plan holds for the yard {yard}. Settings not listed have their defaults."
        ),
        table(["FIAB", "Place", "Height (m)", "Power (dBm)", "Frequency (MHz)"], cells),
        table(["Setting", "Value", "Meaning"], stated),
    ]
