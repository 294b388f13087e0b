"""A sheet as the JSON that assets/map paints."""

import base64
import math
import zlib
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np
from plotly.colors import sample_colorscale, unlabel_rgb

from docking.model.base import Floats
from docking.model.grid import Grid
from docking.projects.project import Project
from docking.views.sheets.sheet import Classes, Lines, Points, Raster, Sheet, SlotColours, Swipe
from docking.views.site.replies import whole_drawing
from docking.views.theme import Quantity

NO_VALUE = -32768
_MOST_PIXELS_A_SIDE = 1_000
_MOST_PLAIN = 12_000
_COLOURS = 64


def encoded(sheet: Sheet) -> dict[str, Any]:
    def raster(each: Raster | Classes) -> dict[str, Any]:
        found = _raster(each)
        return found | {"bounds_m": (np.array(found["bounds_m"]) + np.tile(sheet.shift_m, 2)).tolist()}

    return {
        "title": sheet.title,
        "note": sheet.note,
        "preview": sheet.preview,
        "awaits_earlier_day": sheet.awaits_earlier_day,
        "hides": sheet.hides,
        "fills": [raster(fill) for fill in sheet.fills],
        "veil": sheet.veil and raster(sheet.veil),
        "readouts": [raster(readout) for readout in sheet.readouts],
        "slots": sheet.slots and _slots(sheet.slots),
        "marks": encoded_marks(sheet.marks),
        "swipe": sheet.swipe and _swipe(sheet.swipe),
    }


def _swipe(swipe: Swipe) -> dict[str, Any]:
    drawing = whole_drawing(Project(id="", name=swipe.names[not swipe.on_left], scenario=swipe.scenario))
    return {"sheet": encoded(swipe.sheet), "drawing": drawing, "on_left": swipe.on_left, "names": swipe.names}


def encoded_marks(marks: tuple[Lines | Points, ...]) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = []
    for mark in marks:
        if isinstance(mark, Lines) and mark.lines:
            found.append(vars(mark) | {"lines": [_rounded(line) for line in mark.lines]})
        elif isinstance(mark, Points) and len(mark.xy_m):
            levels = mark.values is not None and mark.quantity and scale_of(mark.quantity, mark.values)
            own = {"xy_m": _rounded(mark.xy_m), "values": None if mark.values is None else _rounded(mark.values)}
            found.append(vars(mark) | own | {"quantity": None, "scale": levels or None})
    return found


def packed(bounds_m: Sequence[float], values: Floats, step: float) -> dict[str, Any]:
    """A raster in whole steps, as 16-bit integers. A small one is not deflated, so that the browser need not wait."""
    steps, (rows, columns) = np.where(np.isfinite(values), np.rint(values / step), NO_VALUE), values.shape
    data, deflated = steps.astype("<i2").tobytes(), values.size > _MOST_PLAIN
    return {
        "bounds_m": [float(side) for side in bounds_m],
        "columns": columns,
        "rows": rows,
        "step": step,
        "deflated": deflated,
        "packed": base64.b64encode(zlib.compress(data, 2) if deflated else data).decode(),
    }


def scale_of(quantity: Quantity, values: Floats | None = None) -> dict[str, Any]:
    finite = np.zeros(0) if values is None else values[np.isfinite(values)]
    low, high = quantity.limits or (0, round_up(float(finite.max(initial=0))))
    return {
        "title": quantity.label,
        "unit": quantity.unit,
        "low": low,
        "high": high,
        "colours": _ramp(quantity.colours),
    }


def round_up(value: float) -> float:
    """To a round number, for the top of a scale."""
    decade = 10 ** math.floor(math.log10(max(value, 0.1)))
    return next(
        round(step * decade, 2) for step in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if step * decade >= value - 1e-9
    )


@cache
def _ramp(name: str) -> list[list[int]]:
    return [[round(part) for part in unlabel_rgb(rgb)] for rgb in sample_colorscale(name, _COLOURS)]


def _rounded(values: Floats) -> Any:
    return np.round(np.asarray(values, dtype=float), 2).tolist()


def _raster(raster: Raster | Classes) -> dict[str, Any]:
    if isinstance(raster, Classes):
        values = np.where(np.isin(raster.values, range(len(raster.categories))), raster.values, np.nan)
        categories = [asdict(category) for category in raster.categories]
        return _lattice(raster.grid, values, 1) | {"categories": categories, "label": raster.label}
    largest = np.abs(raster.values[np.isfinite(raster.values)]).max(initial=1)
    found = _lattice(raster.grid, raster.values, 10.0 ** math.ceil(math.log10(largest / 32_000)))
    spread = None if raster.spread is None else _lattice(raster.grid, np.minimum(raster.spread, 300), 0.01)
    return found | {"scale": scale_of(raster.quantity, raster.values), "spread": spread}


def _lattice(grid: Grid, values: Floats, step: float) -> dict[str, Any]:
    # Thinned and not averaged, so that a value under the pointer is a true one.
    every = math.ceil(max(grid.shape) / _MOST_PIXELS_A_SIDE)
    values = np.where(grid.inside(), values, np.nan)
    values = values[min(every // 2, grid.rows - 1) :: every, min(every // 2, grid.columns - 1) :: every]
    rows, columns = values.shape
    east_m, north_m = grid.west_m + columns * every * grid.pixel_m, grid.south_m + rows * every * grid.pixel_m
    return packed((grid.west_m, grid.south_m, east_m, north_m), values, step)


def _slots(slots: SlotColours) -> dict[str, Any]:
    """A letter a slot, as the drawing has its tiers."""
    letters = {name: (own + ord("A")).astype(np.uint8).tobytes().decode() for name, own in slots.by_block.items()}
    return {"blocks": list(letters.items()), "categories": [asdict(category) for category in slots.categories]}
