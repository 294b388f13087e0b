"""`/maps`: the radio maps, and how far to trust them."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import html
from dash.development.base_component import Component

from docking.model.requirement import RATES_NOTE
from docking.pipeline.keys import is_traced
from docking.projects.store import Project
from docking.views.components import downloads, labelled, notice, page, row, section, tile_row
from docking.views.figures import graph
from docking.views.forms import settings_form
from docking.views.maps.panels import METRICS
from docking.views.requirement import requirement_section

_HINT = (
    "The maps fill in the ground between the samples. Pale ground has no data near it. To measure the error, blocks "
    "of samples are held out and predicted from the rest; auto keeps the method that does this best."
)
_TERMINAL_HINT = (
    "Rays are traced among the day's stacks. A survey calibrates the steel and the antennas once, and serves for every "
    "later inventory. To measure the error, parts of the survey are held out and predicted from the rest."
)
_TRACING = ("propagation", "steel_loss_db", "steel_scatter", "tracing_effort")
_REMEMBERED: dict[str, Any] = {"persistence": True, "persistence_type": "session"}


def layout(project: Project) -> Component:
    settings, traced = project.scenario.settings, is_traced(project.scenario)
    heights = {"ue": f"UE, {settings.radio.ue_height_m:g} m", "miab": f"MIAB, {settings.radio.miab_height_m:g} m"}
    heights |= {f"type:{each.name}": f"{each.name}, {each.height_m:g} m" for each in project.scenario.device_types}
    heights["other"] = "Another height"
    side = [
        requirement_section(project.scenario),
        section(
            "Show",
            labelled("Metric", _select("maps-metric", METRICS)),
            labelled("Height", _select("maps-height", heights)),
            html.Div(labelled("Height (m)", _number("maps-other-height", 12)), id="maps-height-box", hidden=True),
            labelled("Maps", _select("maps-source", {"chosen": "Those that the plan uses", "plain": "Plain kriging"})),
            dbc.Switch(id="maps-fade", label="Fade where there is no data", value=not traced, **_REMEMBERED),
        ),
        html.Div(id="maps-calibration"),
        html.Div(id="maps-notes"),
        section("Method", settings_form(settings, "maps", *_TRACING)),
        section(
            "Download",
            downloads(
                {"maps.tif": "GeoTIFF", "maps.csv": "CSV", "rates.tif": "Rates, GeoTIFF", "rates.csv": "Rates, CSV"}
            ),
        ),
    ]
    prediction, variance = graph("maps-prediction", "Predicted map"), graph("maps-variance", "Variance map")
    kriging = graph("maps-variogram", "Variogram", "chart"), graph("maps-combined", "Known and predicted map", "chart")
    first = row(graph("maps-coverage", "Where the requirement holds"), prediction, fill=True)
    rates = row(graph("maps-up", "Rate up"), graph("maps-down", "Rate down"), fill=True)
    servers = row(graph("maps-server", "Best-server map"), variance, fill=True)
    lead = [first, rates, notice(RATES_NOTE), servers]
    if traced:
        maps = [
            *lead,
            graph("maps-samples", "Measured samples"),
            html.Div(row(*kriging), id="maps-kriging", hidden=True),
        ]
    else:
        evidence = row(graph("maps-samples", "Measured samples", "chart"), *kriging)
        maps = [*lead, html.Div(evidence, id="maps-kriging")]
    main = [
        tile_row("maps-tiles"),
        *maps,
        row(
            graph("maps-held-out", "Predicted against measured", "square"), graph("maps-error", "Error map"), fill=True
        ),
        section("What was tried", html.Div(id="maps-candidates")),
    ]
    return page("Maps", _TERMINAL_HINT if traced else _HINT, side, main)


def _select(component_id: str, choices: dict[str, str]) -> Component:
    options = [{"value": value, "label": label} for value, label in choices.items()]
    return dbc.Select(options, next(iter(choices)), id=component_id, size="sm", **_REMEMBERED)


def _number(component_id: str, value: float) -> Component:
    return dbc.Input(id=component_id, type="number", value=value, step="any", debounce=True, size="sm", **_REMEMBERED)
