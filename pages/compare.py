"""`/compare`: make a what-if, and set two scenarios side by side."""

import dash_bootstrap_components as dbc
from dash import dcc, html
from dash.development.base_component import Component

from docking.comparison.scenarios import MOST_TIERS
from docking.model.faults import stack_label
from docking.projects.store import Project
from docking.views import theme
from docking.views.compare import METRICS
from docking.views.components import button, buttons, labelled, message_line, page, row, section, tile_row
from docking.views.figures import graph

_HINT = (
    "A what-if is a copy of this project with one change. It keeps the seed and the UEs, so the difference is the "
    "change and not chance. Or choose any other project, such as a survey of the same yard on another day."
)
_MOST_STACKS_OFFERED = 500


def layout(project: Project) -> Component:
    metrics = [{"value": metric, "label": theme.QUANTITIES[metric].label} for metric in METRICS]
    side = [
        section("What if", *_what_ifs(project), message_line("compare-make-message")),
        section(
            "Side by side",
            labelled("Set this project against", dbc.Select(id="compare-other", size="sm", placeholder="Choose")),
            buttons(button("Run both", "compare-run", "play-fill")),
            message_line("compare-run-message"),
            labelled("Map", dbc.Select(metrics, "sinr", id="compare-metric", size="sm")),
        ),
    ]
    maps = row(
        graph("compare-before", "Map before"),
        graph("compare-after", "Map after"),
        graph("compare-change", "Difference"),
    )
    main = [
        tile_row("compare-tiles"),
        html.Div(maps, className="compare-maps"),
        section("Without and with the MIAB", html.Div(id="compare-plans")),
        section("What differs", html.Div(id="compare-notes"), html.Div(id="compare-differences")),
        row(graph("compare-cdf", "CDF over the area", "chart"), graph("compare-capacity", "CDF of capacity", "chart")),
        graph("compare-stacks", "Stacks that came and went"),
        dcc.Store(id="compare-pair"),
    ]
    return page("Compare", _HINT, side, main)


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
    fiab = dbc.Select(cells, next(iter(cells), None), id="compare-fiab", size="sm", placeholder="No FIAB")
    stack = dbc.Select(stacks, "0" if stacks else None, id="compare-stack", size="sm", placeholder="No stack")
    tiers = dbc.Input(id="compare-tiers", type="number", value=5, min=0, max=MOST_TIERS, size="sm")
    others = [_maker("half", "Halve the survey"), _maker("edit", "Copy and edit")]
    return [
        html.Div([labelled("This FIAB", fiab), _maker("fail", "Fails")], className="what-if"),
        html.Div(
            [labelled("This stack", stack), labelled("Tiers", tiers), _maker("tiers", "Set")],
            className="what-if",
            hidden=bool(scenario.blocks),  # whose stacks come from inventories
        ),
        buttons(*others, *([_maker("day", "Add another day's survey")] if scenario.logs else [])),
    ]


def _maker(kind: str, label: str) -> Component:
    return button(label, {"type": "compare-make", "kind": kind})
