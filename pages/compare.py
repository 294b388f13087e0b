"""`/compare`: make a what-if, and set two scenarios side by side."""

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.comparison.scenarios import MOST_TIERS
from docking.model.faults import stack_label
from docking.projects.store import Project
from docking.views.components import button, buttons, labelled, message_line, section, step_panel
from docking.web.pulse import FOLLOWED

_HINT = (
    "A what-if is a copy of this project with one change. It keeps the seed and the devices, so the difference is the "
    "change and not chance. Or choose any other project, such as a survey of the same yard on another day. "
    "Drag the divider to swipe between the two."
)
_MOST_STACKS_OFFERED = 500


def layout(project: Project) -> Component:
    return step_panel(
        "Compare",
        _HINT,
        labelled(
            "Set this project against",
            dbc.Select(id="compare-other", size="sm", class_name=FOLLOWED, placeholder="Choose"),
        ),
        html.Div(id="compare-answer"),
        html.Div(buttons(button("Run both", "compare-run", "play-fill")), id="compare-run-box", hidden=True),
        html.Div(id="compare-progress", className="aside"),
        message_line("compare-run-message"),
        section("What if", *_what_ifs(project), message_line("compare-make-message")),
        dcc.Store(id="compare-pair"),
    )


def _what_ifs(project: Project) -> list[Component]:
    scenario = project.scenario
    cells = [site.cell for site in scenario.sites if site.enabled]
    stacks = [
        {
            "value": str(index),
            "label": f"{stack_label(scenario, index)}, {stack.tiers(scenario.settings.general.tier_m)} tiers",
        }
        for index, stack in enumerate(scenario.stacks[:_MOST_STACKS_OFFERED])
    ]
    fiab = dbc.Select(cells, next(iter(cells), None), id="compare-fiab", size="sm", placeholder="No cell")
    stack = dbc.Select(stacks, "0" if stacks else None, id="compare-stack", size="sm", placeholder="No stack")
    tiers = dbc.Input(id="compare-tiers", type="number", value=5, min=0, max=MOST_TIERS, size="sm")
    by_fleet = scenario.goes_by_fleet()  # whose days are learned whole, and stay with a copy
    others = [*[_maker("half", "Halve the survey")] * (not by_fleet), _maker("edit", "Copy and edit")]
    return [
        html.Div([labelled("This cell", fiab), _maker("fail", "Fails")], className="what-if"),
        html.Div(
            [labelled("This stack", stack), labelled("Tiers", tiers), _maker("tiers", "Set")],
            className="what-if",
            hidden=bool(scenario.blocks),  # whose stacks come from inventories
        ),
        buttons(*others, *([_maker("day", "Add another day's survey")] if scenario.logs and not by_fleet else [])),
    ]


def _maker(kind: str, label: str) -> Component:
    return button(label, {"type": "compare-make", "kind": kind})
