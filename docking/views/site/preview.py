"""The coverage preview: the radio model over the part of the site that is in view."""

import base64
import math
import zlib
from functools import cache
from typing import Any

import numpy as np
import shapely
from plotly.colors import hex_to_rgb, sample_colorscale, unlabel_rgb

from docking.model.scenario import Scenario
from docking.radio.truth import Port
from docking.views import theme
from docking.views.site.view import View

QUICK_LINKS, SHARP_LINKS = 80_000, 1_200_000
"""Pixels times cells: in the answer to an edit, and once the map is at rest."""
_FEWEST_PIXELS = 1_000
_STEP_DB = 0.5
_NO_VALUE = -32768
_COLOURS = 64


def modelled_port(scenario: Scenario) -> Port:
    """Fading is left out: it is slow to draw, and would hide what an edit did."""
    return Port(scenario.transmitters(), scenario.stacks, scenario.settings.radio.replace(fading=False))


def preview(scenario: Scenario, view: View, links: int) -> dict[str, Any]:
    """Two deflated int16 rasters, of levels in steps and of serving cells, at no more than screen size."""
    port = modelled_port(scenario)
    if view.metric == "none":
        return {"note": ""}
    if not port.transmitters:
        return {"note": "Switch a FIAB on to see coverage." if scenario.sites else "Place a FIAB to see its coverage."}
    area = scenario.area.shape() if scenario.area else shapely.box(*view.bounds_m)
    west, south = np.maximum(area.bounds[:2], view.bounds_m[:2])
    east, north = np.minimum(area.bounds[2:], view.bounds_m[2:])
    if not (west < east and south < north):
        return {"note": "The study area is out of view."}
    pixels = max(_FEWEST_PIXELS, links / len(port.transmitters))
    pixel_m = max(view.pixel_m, math.sqrt((east - west) * (north - south) / pixels))
    columns, rows = math.ceil((east - west) / pixel_m), math.ceil((north - south) / pixel_m)
    x_m, y_m = np.meshgrid(_centres(west, east, columns), _centres(south, north, rows))
    coverage = port.at(np.column_stack([x_m.ravel(), y_m.ravel()]), port.radio.ue_height_m)
    serving = coverage.serving
    if view.metric == "server":
        levels = serving % len(theme.SERIES) / _STEP_DB
    else:
        levels = np.round(
            coverage.of_serving(coverage.sinr_db if view.metric == "sinr" else coverage.rsrp_dbm) / _STEP_DB
        )
    if area.area < area.envelope.area * (1 - 1e-6):
        levels[~shapely.intersects_xy(area, x_m, y_m).ravel()] = _NO_VALUE
    rasters = np.concatenate([levels, serving]).astype("<i2")
    return {
        "bounds_m": [float(side) for side in (west, south, east, north)],
        "columns": columns,
        "rows": rows,
        "step": _STEP_DB,
        "rasters": base64.b64encode(zlib.compress(rasters.tobytes(), 3)).decode(),
        "cells": [cell.cell for cell in port.transmitters],
        "scale": _scale(view.metric),
        "note": _note(scenario),
    }


def _centres(low: float, high: float, count: int) -> Any:
    return low + (np.arange(count) + 0.5) * (high - low) / count


def _note(scenario: Scenario) -> str:
    radio = scenario.settings.radio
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
