"""The points that a simulated survey will visit, drawn before anything is run."""

from typing import Any

import plotly.graph_objects as go

from docking.errors import InputError
from docking.model.base import generator
from docking.model.scenario import Scenario
from docking.radio.sight import StackIndex
from docking.survey.extent import layout_grid
from docking.survey.sampling import choose_pixels
from docking.views.components import tile
from docking.views.figures import add_sites, add_stacks, map_figure, thinned
from docking.views.upload.preview import add_points
from docking.views.wording import percent

_PDF_NAMES = {"uniform": "Even", "gaussian": "Gaussian", "exponential": "Exponential"}


def simulated_view(scenario: Scenario) -> tuple[list[Any], go.Figure]:
    if scenario.area is None and not (scenario.sites or scenario.stacks):
        raise InputError("Upload the logs of a walk test. Or draw a port on the Site page, to simulate one.")
    """Tiles and map."""
    settings, grid = scenario.settings, layout_grid(scenario)
    centres_m = grid.centres()
    occupied = StackIndex(scenario.stacks).covers(centres_m).reshape(grid.shape)
    pixels = choose_pixels(grid, occupied, settings.survey, generator(settings.general.seed, "survey"))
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
    add_stacks(figure, scenario.stacks, "layout")
    add_points(figure, centres_m[pixels], "Survey points" if step == 1 else f"Survey points (1 in {step} shown)")
    add_sites(figure, scenario.transmitters())
    return tiles, figure
