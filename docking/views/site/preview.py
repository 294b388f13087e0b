"""The coverage preview, as the browser draws it."""

import base64
import zlib
from functools import cache
from typing import Any

import numpy as np
from plotly.colors import hex_to_rgb, sample_colorscale, unlabel_rgb

from docking.pipeline.keys import is_traced
from docking.pipeline.preview import preview_coverage
from docking.pipeline.state import PipelineState
from docking.views import theme
from docking.views.site.view import View

QUICK_LINKS, SHARP_LINKS = 80_000, 1_200_000
"""Pixels times cells: in the answer to an edit, and once the map is at rest."""
QUICK_SLOTS = 10_000
"""Tracing a larger terminal would hold up the answer to an edit, so its preview only follows."""
_STEP_DB = 0.5
_NO_VALUE = -32768
_COLOURS = 64


def preview(state: PipelineState, view: View, links: int) -> dict[str, Any]:
    """Two deflated int16 rasters, of levels in steps and of serving cells, at no more than screen size."""
    scenario, cells = state.scenario, state.scenario.transmitters()
    if view.metric == "none":
        return {"note": ""}
    if not cells:
        return {"note": "Switch a FIAB on to see coverage." if scenario.sites else "Place a FIAB to see its coverage."}
    shown = preview_coverage(state, view.bounds_m, view.pixel_m, links)
    if shown is None:
        return {"note": "The study area is out of view."}
    coverage, (rows, columns) = shown.coverage, shown.inside.shape
    serving = coverage.serving
    if view.metric == "server":
        levels = serving % len(theme.SERIES) / _STEP_DB
    else:
        levels = np.round(
            coverage.of_serving(coverage.sinr_db if view.metric == "sinr" else coverage.rsrp_dbm) / _STEP_DB
        )
    levels[~shown.inside] = _NO_VALUE
    rasters = np.concatenate([levels, serving]).astype("<i2")
    return {
        "bounds_m": [float(side) for side in shown.bounds_m],
        "columns": columns,
        "rows": rows,
        "step": _STEP_DB,
        "rasters": base64.b64encode(zlib.compress(rasters.tobytes(), 3)).decode(),
        "cells": [cell.cell for cell in cells],
        "scale": _scale(view.metric),
        "note": _note(state),
    }


def _note(state: PipelineState) -> str:
    scenario, radio = state.scenario, state.settings.radio
    if is_traced(scenario):
        tiers = "" if scenario.inventories or not scenario.blocks else ", tiers uncertain"
        return f"Traced at {radio.ue_height_m:g} m, {'' if state.has('calibration') else 'un'}calibrated{tiers}"
    caveats = [", not the measurements"] * bool(scenario.logs) + [", without fading"] * radio.fading
    return f"Model at {radio.ue_height_m:g} m{''.join(caveats)}"


@cache
def _scale(metric: str) -> dict[str, Any]:
    if metric == "server":
        colours = [hex_to_rgb(colour) for colour in theme.SERIES]
        return {"title": "Serving cell", "unit": "", "low": 0, "high": len(colours) - 1, "colours": colours}
    quantity = theme.QUANTITIES[metric]
    low, high = quantity.limits or (0, 1)
    colours = [[round(part) for part in unlabel_rgb(rgb)] for rgb in sample_colorscale(quantity.colours, _COLOURS)]
    return {"title": quantity.label, "unit": quantity.unit, "low": low, "high": high, "colours": colours}
