"""The Site and Survey steps: the live preview, where the logs were taken, and where to measure next."""

from dataclasses import replace

import numpy as np

from docking.errors import InputError
from docking.export.outputs import places_to_measure
from docking.model.samples import Samples
from docking.model.scenario import Scenario
from docking.survey.extent import layout_grid
from docking.survey.field import field_survey
from docking.survey.outliers import far_from_rest
from docking.views import theme
from docking.views.sheets.overlays import choose_layer, dots, strongest_samples, tier_slots, with_overlays
from docking.views.sheets.radio import radio_sheet
from docking.views.sheets.sheet import Category, Classes, Lines, Points, Sheet
from docking.views.sheets.showing import Showing
from docking.views.survey.logs import proposed_sites
from docking.views.survey.simulated import is_unsurveyed, simulated_points
from docking.views.wording import day
from docking.views.yard import in_lanes, inventory_tiers

_PREVIEWS = {"sinr": "SINR", "rsrp": "RSRP", "server": "Serving cell", "none": "Off"}


def site_sheet(showing: Showing) -> Sheet:
    state, choices = showing.pipeline, showing.choices
    preview = choices.pick("layer", "Coverage preview", _PREVIEWS, "layers", len(_PREVIEWS))
    marks: tuple[Points, ...] = ()
    is_known = state.scenario.logs or (state.scenario.goes_by_fleet() and state.has("survey"))
    if is_known and showing.read_rows and choices.switch("route", "Where the survey went", on=True):
        xy_m = (state.survey.samples if state.survey else showing.read_rows()).xy_m
        marks = (
            dots(
                "Surveyed",
                _distinct(xy_m),
                colour=theme.INK if preview == "none" or not state.scenario.sites else "#ffffffaa",
            ),
        )
    return Sheet(preview=preview, marks=marks)


def survey_sheet(showing: Showing) -> Sheet:
    state, scenario = showing.pipeline, showing.pipeline.scenario
    layer = choose_layer(showing, ("survey", "rsrp"), {"survey": "Survey"})
    if layer not in ("survey", "none"):
        sheet = with_overlays(showing, radio_sheet(state, layer), ["samples"])
    elif scenario.goes_by_fleet():
        sheet = Sheet(note="What the fleet measured appears after a run.")
        if state.survey:
            sheet = Sheet("The strongest cell where the fleet has logged", marks=(strongest_samples(state.survey),))
    elif scenario.logs and showing.read_rows:
        sheet = _logs(showing, showing.read_rows())
    elif scenario.area is None and not (scenario.sites or scenario.stacks or scenario.blocks):
        return Sheet()
    else:
        sheet = _lanes(scenario) if is_unsurveyed(scenario) else _simulated(scenario)
    if state.survey and state.estimate and showing.choices.switch("next", "Where to measure next", on=True):
        xy_m = places_to_measure(state)
        ranks = tuple(str(rank) for rank in range(1, len(xy_m) + 1))
        tips = tuple(f"Place {rank} to measure next" for rank in ranks)
        places = Points("Measure next", xy_m, theme.YELLOW, "circle", 9, faces=ranks, tips=tips)
        sheet = replace(sheet, marks=(*sheet.marks, places))
    return sheet


def _distinct(xy_m: np.ndarray) -> np.ndarray:
    """A fix is logged once for each cell, and a stray one would throw the view out."""
    xy_m = np.unique(xy_m.round(1), axis=0)
    return xy_m[~far_from_rest(xy_m)]


def _logs(showing: Showing, rows: Samples) -> Sheet:
    """The averages that the maps are made from, over the route. Where there are none, the rows as they are."""
    scenario, marks = showing.pipeline.scenario, list[Lines | Points]()
    try:
        survey = showing.pipeline.survey or field_survey(rows, scenario)
    except InputError:
        title, near = "The logs' rows", ~far_from_rest(rows.xy_m)
        marks.append(dots("Rows", rows.xy_m[near], rows.rsrp_dbm[near], theme.QUANTITIES["rsrp"]))
    else:
        title = "The strongest cell in each measured pixel"
        route = dots("Route", _distinct(rows.xy_m[survey.grid.covers(rows.xy_m)]), colour=theme.BEFORE)
        marks += [route, strongest_samples(survey)]
    proposed = proposed_sites(rows, scenario)
    xy_m, names = np.array([(site.x_m, site.y_m) for site in proposed]), tuple(site.cell for site in proposed)
    marks.append(Points("Proposed site", xy_m, "#ffffff", "mast", 9, labels=names))
    stood = scenario.inventory_on(scenario.logs[0].inventory_date) if scenario.blocks else None
    if stood is None:
        return Sheet(title, marks=tuple(marks))
    slots = tier_slots(scenario, inventory_tiers(scenario, stood))
    return Sheet(title, marks=tuple(marks), slots=slots, note=f"The yard as it stood on {day(stood.date)}.")


def _lanes(scenario: Scenario) -> Sheet:
    if not scenario.blocks:
        return Sheet(note="There is no survey: the maps come from the drawn yard.")
    grid = layout_grid(scenario)
    lanes = Classes(grid, in_lanes(scenario, grid, np.zeros(grid.shape)), (Category("Lanes", "#bfe0f5"),))
    return Sheet("The lanes to drive", (lanes,))


def _simulated(scenario: Scenario) -> Sheet:
    return Sheet("Where the simulated survey measures", marks=(dots("Survey points", simulated_points(scenario)),))
