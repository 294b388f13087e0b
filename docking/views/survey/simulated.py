"""The points that a simulated survey will visit, drawn before anything is run."""

from typing import Any

from docking.errors import InputError
from docking.model.base import Bools, Floats, generator
from docking.model.grid import Grid
from docking.model.scenario import Scenario
from docking.radio.sight import StackIndex
from docking.survey.extent import layout_grid, off_lanes
from docking.survey.sampling import choose_pixels
from docking.views.components import tile
from docking.views.wording import percent
from docking.views.yard import judged_ground, judged_pixels

_PDF_NAMES = {"uniform": "Even", "gaussian": "Gaussian", "exponential": "Exponential"}


def is_unsurveyed(scenario: Scenario) -> bool:
    """A yard that is taken as known is mapped as it stands, and no survey is simulated in it."""
    return scenario.effective_settings().maps.method == "layout"


def _occupied(scenario: Scenario, grid: Grid) -> Bools:
    return StackIndex(scenario.stacks).covers(grid.centres()).reshape(grid.shape)


def simulated_points(scenario: Scenario) -> Floats:
    settings, grid = scenario.settings, layout_grid(scenario)
    rng = generator(settings.general.seed, "survey")
    return grid.centres()[
        choose_pixels(grid, _occupied(scenario, grid), settings.survey, rng, off_lanes(scenario, grid))
    ]


def simulated_tiles(scenario: Scenario) -> list[Any]:
    if scenario.area is None and not (scenario.sites or scenario.stacks or scenario.blocks):
        raise InputError("Upload the logs of a drive or a walk. Or draw a yard on Site, to simulate one.")
    settings, grid = scenario.settings, layout_grid(scenario)
    if is_unsurveyed(scenario):
        area_ha = judged_pixels(scenario, grid).sum() * grid.pixel_m**2 / 1e4
        advice = "Export an inventory on the day of the drive" if scenario.blocks else ""
        return [
            tile("Survey", "None yet", "The maps come from the drawn yard, and no measurement checks them"),
            tile(judged_ground(scenario).capitalize(), f"{area_ha:.1f} ha", advice),
        ]
    pixels, occupied = simulated_points(scenario), _occupied(scenario, grid)
    ground = judged_pixels(scenario, grid)
    inside, free = ground.sum(), (ground & ~occupied).sum()
    heights_m = [settings.radio.ue_height_m, settings.radio.miab_height_m]
    heights_m = sorted(set(heights_m if settings.survey.survey_heights == "both" else heights_m[:1]))
    cells = len(scenario.transmitters())
    return [
        tile("Points to visit", f"{len(pixels):,}", f"{_PDF_NAMES[settings.survey.pdf]} spread, outside the stacks"),
        tile(
            f"Share of the {judged_ground(scenario)}",
            percent(len(pixels) / inside),
            f"of {inside:,} pixels" + f"; {free:,} are free" * bool(free < inside),
        ),
        tile("Mean spacing", f"{grid.pixel_m * (free / len(pixels)) ** 0.5:.0f} m", f"on pixels of {grid.pixel_m:g} m"),
        tile(
            "Simulated samples",
            f"{len(pixels) * cells * len(heights_m):,}",
            f"every cell, at {' and '.join(f'{height:g}' for height in heights_m)} m"
            if cells
            else "Place a mast on Site",
        ),
    ]
