"""The points that a simulated survey will visit, drawn before anything is run."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from docking.errors import InputError
from docking.model.base import generator
from docking.model.scenario import Scenario
from docking.radio.sight import StackIndex
from docking.survey.extent import layout_grid, off_lanes
from docking.survey.sampling import choose_pixels
from docking.views import theme
from docking.views.components import tile
from docking.views.figures import add_classes, add_sites, map_figure, thinned
from docking.views.upload.preview import add_points
from docking.views.wording import percent
from docking.views.yard import add_layout, in_lanes, judged_pixels

_PDF_NAMES = {"uniform": "Even", "gaussian": "Gaussian", "exponential": "Exponential"}


def is_unsurveyed(scenario: Scenario) -> bool:
    """A terminal with no logs is traced as it stands, and no survey is simulated in it."""
    return bool(scenario.blocks) and scenario.effective_settings().maps.method == "layout"


def _lanes_view(scenario: Scenario) -> tuple[list[Any], go.Figure]:
    grid = layout_grid(scenario)
    lanes = judged_pixels(scenario, grid)
    figure = map_figure(grid, "The lanes to drive")
    add_classes(figure, grid, in_lanes(scenario, grid, np.ones(grid.shape)), {1: ("Lanes", theme.SKY)})
    add_layout(figure, scenario, names=True)
    add_sites(figure, scenario.transmitters())
    return [
        tile("Survey", "None yet", "The maps are uncalibrated until you upload a drive's log"),
        tile("Lanes", f"{lanes.sum() * grid.pixel_m**2 / 1e4:.1f} ha", "Export an inventory on the day of the drive"),
    ], figure


def simulated_view(scenario: Scenario) -> tuple[list[Any], go.Figure]:
    """Tiles and map."""
    if is_unsurveyed(scenario):
        return _lanes_view(scenario)
    if scenario.area is None and not (scenario.sites or scenario.stacks):
        raise InputError("Upload the logs of a walk test. Or draw a port on the Site page, to simulate one.")
    settings, grid = scenario.settings, layout_grid(scenario)
    centres_m = grid.centres()
    occupied = StackIndex(scenario.stacks).covers(centres_m).reshape(grid.shape)
    pixels = choose_pixels(
        grid, occupied, settings.survey, generator(settings.general.seed, "survey"), off_lanes(scenario, grid)
    )
    inside, free = grid.inside().sum(), (grid.inside() & ~occupied).sum()
    heights_m = [settings.radio.ue_height_m, settings.radio.miab_height_m]
    heights_m = sorted(set(heights_m if settings.survey.survey_heights == "both" else heights_m[:1]))
    cells = len(scenario.transmitters())
    tiles = [
        tile("Points to visit", f"{len(pixels):,}", f"{_PDF_NAMES[settings.survey.pdf]} spread, outside the stacks"),
        tile("Share of the area", percent(len(pixels) / inside), f"of {inside:,} pixels; {free:,} are free"),
        tile("Mean spacing", f"{grid.pixel_m * (free / len(pixels)) ** 0.5:.0f} m", f"on pixels of {grid.pixel_m:g} m"),
        tile(
            "Simulated samples",
            f"{len(pixels) * cells * len(heights_m):,}",
            f"every cell, at {' and '.join(f'{height:g}' for height in heights_m)} m"
            if cells
            else "Place a FIAB on the Site page",
        ),
    ]
    figure, step = map_figure(grid, "Where the simulated survey measures"), thinned(len(pixels)).step
    add_layout(figure, scenario)
    add_points(figure, centres_m[pixels], "Survey points" if step == 1 else f"Survey points (1 in {step} shown)")
    add_sites(figure, scenario.transmitters())
    return tiles, figure
