"""The Maps step: any metric at any height, as predicted, as measured, and how far off it may be."""

from dataclasses import replace

import numpy as np

from docking.errors import InputError
from docking.model.requirement import requirement_of
from docking.model.users import type_named
from docking.pipeline.heights import HIGHEST_M, LOWEST_M
from docking.views import theme
from docking.views.maps.shown import Shown, why_no_samples, why_not_validated
from docking.views.sheets.overlays import before_results, choose_layer, dots, with_overlays
from docking.views.sheets.radio import RATES, radio_sheet
from docking.views.sheets.sheet import Raster, Sheet
from docking.views.sheets.showing import Showing

_VIEWS = {
    "predicted": "Predicted",
    "spread": "Uncertainty",
    "measured": "Measured",
    "combined": "Known and predicted",
    "variance": "Variance",
    "error": "Error",
}
_ERROR = replace(theme.QUANTITIES["difference"], label="Error")


def maps_sheet(showing: Showing) -> Sheet:
    state, choices = showing.pipeline, showing.choices
    if state.maps is None:
        return before_results("A preview: the maps appear after a run.")
    layer = choose_layer(showing, ("requirement", "up", "down", "rsrp", "sinr"))
    if layer == "none":
        return with_overlays(showing, Sheet())
    shown = None if layer == "requirement" else shown_layer(showing, layer)
    view = choices.pick("view", "View", _VIEWS, "view", 2) if layer not in (*RATES, "server") else "predicted"
    if view == "predicted":
        as_required = layer in RATES and choices.asked.get("height", "usual") == "usual"
        sheet = radio_sheet(state, layer, None if as_required and shown and shown.maps is state.maps else shown)
    else:
        assert shown is not None
        sheet = _evidence(shown, view)
    if shown and not isinstance(shown.height, str) and layer not in RATES:
        sheet = replace(sheet, note=f"{sheet.note} No measurement checks this height.".strip())
    if view in ("predicted", "combined"):
        sheet = _veiled(showing, sheet, shown)
    return with_overlays(showing, sheet)


def shown_layer(showing: Showing, layer: str) -> Shown | None:
    """At the height, and of the method, that the map's menu asks for."""
    state, choices = showing.pipeline, showing.choices
    radio, scenario, asked = state.settings.radio, state.scenario, requirement_of(state.scenario)
    usual_m = asked.height_m if layer in RATES else radio.ue_height_m
    heights = {"usual": f"Devices, {usual_m:g} m", "miab": f"The relay, {radio.miab_height_m:g} m"}
    heights |= {f"type:{each.name}": f"{each.name}, {each.height_m:g} m" for each in scenario.device_types}
    height = choices.pick("height", "Height", heights | {"other": "Another height"})
    if height == "other":
        height_m = choices.number("metres", "Height (m)", 12)
        if not LOWEST_M <= height_m <= HIGHEST_M:
            raise InputError(f"Type a height from {LOWEST_M:g} to {HIGHEST_M:g} m, under Layers.")
    elif height.startswith("type:") and (device := type_named(height.removeprefix("type:"), scenario.device_types)):
        height_m = device.height_m
    else:
        height_m = radio.miab_height_m if height == "miab" else usual_m
    source = "chosen"
    if "kriged" in state.keys and state.keys.keys() & {"estimate", "adjusted"}:
        source = choices.pick("source", "Maps", {"chosen": "Those that the plan uses", "plain": "Plain kriging"})
    stored = {radio.miab_height_m: "miab", radio.ue_height_m: "ue"}
    return Shown.of(state, layer, stored.get(height_m, height_m), source)


def _evidence(shown: Shown, view: str) -> Sheet:
    grid, layer, what = shown.maps.grid, shown.layer, f"{shown.label} at {shown.height_m:g} m"
    if view == "combined":
        return Sheet(f"{what}: measured where there is a sample", (Raster(grid, layer.combined, shown.quantity),))
    if view == "measured":
        if layer.known is None:
            return Sheet(note=why_no_samples(shown))
        return Sheet(
            f"{what}, as measured", marks=(dots("Samples", layer.known.xy_m, layer.known.values, shown.quantity),)
        )
    if view == "error":
        return _errors(shown, what)
    modelled = shown.maps.method == "layout"
    if modelled and not np.any(layer.variance > 0):
        return Sheet(note="Nothing was measured, so the error of these maps is unknown.")
    values = layer.variance if view == "variance" else np.sqrt(layer.variance)
    note = "Assumed, since nothing was measured." if modelled else "Two in three new measurements fall within it."
    return Sheet(
        f"{_VIEWS[view]} of {what}",
        (Raster(grid, values, theme.QUANTITIES[view]),),
        readouts=(Raster(grid, layer.mean, shown.quantity),),
        marks=(dots("Samples", layer.known.xy_m),) if layer.known else (),
        note=note if view == "spread" or modelled else "Of a new measurement.",
    )


def _errors(shown: Shown, what: str) -> Sheet:
    """Against the truth in a simulated survey. With a field log, the held-out samples' errors stand in."""
    if shown.errors_db is not None:
        misses_db = shown.errors_db[shown.unsampled & np.isfinite(shown.errors_db)]
        note = f"RMSE {np.sqrt(np.mean(misses_db**2)):.1f} dB off the samples." if len(misses_db) else ""
        return Sheet(f"{what}: predicted less true", (Raster(shown.maps.grid, shown.errors_db, _ERROR),), note=note)
    if (validation := shown.maps.validation) is None:
        return Sheet(note=why_not_validated(shown))
    held_out = dots("Held-out samples", validation.xy_m, validation.errors_db, _ERROR)
    return Sheet("Each cell's RSRP: predicted less measured", marks=(held_out,))


def _veiled(showing: Showing, sheet: Sheet, shown: Shown | None) -> Sheet:
    """Pale the ground that no sample speaks for. Rays speak for all of it."""
    maps = shown.maps if shown else showing.pipeline.maps
    if maps is None or maps.support is None:
        return sheet
    if not showing.choices.switch("fade", "Pale where no data is near", on=not showing.pipeline.basis.traced):
        return sheet
    fallback = shown.layer.fallback if shown else None
    veil = 1 - maps.support if fallback is None else np.maximum(1 - maps.support, fallback)
    if veil[maps.grid.inside()].max() <= 0.1:
        return sheet
    return replace(sheet, veil=Raster(maps.grid, veil, theme.Quantity("No data near", "", "Greys", (0, 1))))
