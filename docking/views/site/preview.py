"""The coverage preview, as the browser draws it."""

from dataclasses import asdict
from itertools import cycle
from typing import Any

import numpy as np

from docking.pipeline.preview import preview_coverage
from docking.pipeline.state import PipelineState
from docking.views import theme
from docking.views.sheets.encoding import packed, scale_of
from docking.views.sheets.radio import CELL_COLOURS
from docking.views.sheets.sheet import Category
from docking.views.site.view import View
from docking.views.terminal import tier_source

QUICK_LINKS, SHARP_LINKS = 80_000, 1_200_000
"""Pixels times cells: in the answer to an edit, and once the map is at rest."""
QUICK_SLOTS = 10_000
"""Tracing a larger terminal would hold up the answer to an edit, so its preview only follows."""
_STEP_DB = 0.5


def preview(state: PipelineState, view: View, links: int) -> dict[str, Any] | None:
    """The parts of an encoded sheet that it fills, at no more than screen size."""
    scenario, cells = state.scenario, state.scenario.transmitters()
    if view.metric == "none":
        return None
    if not cells:
        return {"note": "Switch a cell on to see coverage." if scenario.sites else "Place a mast to see its coverage."}
    shown = preview_coverage(state, view.bounds_m, view.pixel_m, links)
    if shown is None:
        return {"note": "The study area is out of view."}
    coverage = shown.coverage
    categories = [asdict(Category(cell.cell, colour)) for cell, colour in zip(cells, cycle(CELL_COLOURS))]
    servers = packed(shown.bounds_m, np.where(shown.inside, coverage.serving, np.nan), 1)
    servers |= {"categories": categories, "label": "Served by"}
    if view.metric == "server":
        return {"title": "Preview of the serving cell", "fills": [servers], "note": _note(state)}
    quantity = theme.QUANTITIES[view.metric]
    levels = coverage.of_serving(coverage.sinr_db if view.metric == "sinr" else coverage.rsrp_dbm)
    fill = packed(shown.bounds_m, np.where(shown.inside, levels, np.nan), _STEP_DB) | {"scale": scale_of(quantity)}
    return {"title": f"Preview of {quantity.label}", "fills": [fill], "readouts": [servers], "note": _note(state)}


def _note(state: PipelineState) -> str:
    scenario, radio = state.scenario, state.settings.radio
    if state.basis.traced:
        tiers = "" if scenario.inventories or not scenario.blocks else f", tiers {tier_source(state)}"
        return f"Traced at {radio.ue_height_m:g} m, {'' if state.has('calibration') else 'un'}calibrated{tiers}."
    caveats = [", not the measurements"] * scenario.is_measured() + [", without fading"] * radio.fading
    return f"Model at {radio.ue_height_m:g} m{''.join(caveats)}."
