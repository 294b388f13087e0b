"""The Obstacles step: a terminal's tiers, or the stacks that each method finds."""

from dataclasses import replace

import numpy as np
from plotly.colors import sample_colorscale

from docking.obstacles import scores
from docking.pipeline.results import Score
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.obstacles.tiers import plausible_tiers
from docking.views.sheets.overlays import before_results, choose_layer, outlines, slots_of, tier_slots, with_overlays
from docking.views.sheets.radio import radio_sheet
from docking.views.sheets.sheet import Category, Classes, Raster, Sheet
from docking.views.sheets.showing import Showing
from docking.views.terminal import tier_source
from docking.views.wording import day
from docking.views.yard import planned_tiers

_HITS = {
    scores.TRUE_POSITIVE: Category("Found (true positive)", theme.BLUE),
    scores.FALSE_POSITIVE: Category("Not there (false positive)", theme.VERMILION, "crosses"),
    scores.FALSE_NEGATIVE: Category("Missed (false negative)", theme.YELLOW, "dots"),
}
_SPREAD_STEP, _SPREAD_STEPS = 0.5, 5


def obstacle_sheet(showing: Showing) -> Sheet:
    state = showing.pipeline
    if state.maps is None or state.obstacles is None:
        return before_results("A preview: the stacks appear after a run.")
    own = _own_layers(state)
    layer = choose_layer(showing, list(own), own)
    if layer not in own:
        return with_overlays(showing, Sheet() if layer == "none" else radio_sheet(state, layer), ["inferred"])
    if layer in ("tiers", "doubt"):
        return with_overlays(showing, _tiers(state) if layer == "tiers" else _doubt(state))
    sheet = _evidence(state, layer)
    if (
        (inversion := state.inversion)
        and layer in ("chance", "hits")
        and showing.choices.switch("unseen", "Ground that no ray has seen", on=True)
    ):
        unseen = Classes(inversion.grid, np.where(inversion.unseen, 0, -1), (Category("Unseen", "#e69f0040"),))
        sheet = replace(sheet, fills=(*sheet.fills, unseen))
    # A solid layout would hide the evidence that it is held against.
    truth = outlines(
        state.true_stacks or (), "Stacks in the layout", theme.INK, state.settings.general.tier_m, hollow=True
    )
    shown = truth.lines and showing.choices.switch("truth", "Stacks in the layout", on=True)
    sheet = replace(sheet, marks=(truth,) if shown else (), hides=("stacks",) if truth.lines else ())
    return with_overlays(showing, sheet, {"chance": ["inferred"], "peaks": ["cuboids"]}.get(layer, []))


def _own_layers(state: Pipeline) -> dict[str, str]:
    if not state.has("peaks"):
        return {"tiers": "Stacks"} | ({"doubt": "Uncertainty"} if plausible_tiers(state) is not None else {})
    scored = state.scores
    offered = {
        "chance": ("Chance of a stack", state.inversion is not None),
        "hits": ("Hits and misses", scored is not None and scored.inversion is not None),
        "peaks": ("The paper's peaks", True),
        "paper-hits": ("Its hits and misses", scored is not None),
    }
    return {key: label for key, (label, there) in offered.items() if there}


def _evidence(state: Pipeline, layer: str) -> Sheet:
    if layer == "chance" and (inversion := state.inversion):
        chance = Raster(inversion.grid, 100 * inversion.occupancy, theme.QUANTITIES["occupancy"])
        return Sheet("Stacks fitted to the measured rays", (chance,))
    if layer == "hits" and state.scores and state.scores.inversion:
        return Sheet("Inferred stacks against the layout", (_hits(state.scores.inversion),))
    if layer == "paper-hits" and state.scores:
        return Sheet("The paper's cuboids against the layout", (_hits(state.scores.paper),))
    assert state.kriged is not None
    attenuation = Raster(
        state.kriged.grid, state.kriged.layers["attenuation"].combined, theme.QUANTITIES["attenuation"]
    )
    return Sheet("The paper: boxes around the peaks of attenuation", (attenuation,))


def _hits(score: Score) -> Classes:
    found = score.classification
    return Classes(
        found.grid, np.select([found.classes == key for key in _HITS], range(len(_HITS)), -1), tuple(_HITS.values())
    )


def _tiers(state: Pipeline) -> Sheet:
    scenario, tiers = state.scenario, planned_tiers(state)
    if not state.basis.by_slots or tiers is None:
        return Sheet("Your layout, taken as known")
    if inventory := scenario.inventory():
        return Sheet(f"The inventory of {day(inventory.date)}", slots=tier_slots(scenario, tiers))
    return Sheet(f"Tiers, {tier_source(state)}")


def _doubt(state: Pipeline) -> Sheet:
    plausible = plausible_tiers(state)
    assert plausible is not None
    steps = np.minimum(np.rint(plausible.std(axis=0) / _SPREAD_STEP), _SPREAD_STEPS - 1).astype(int)
    colours = sample_colorscale(theme.QUANTITIES["spread"].colours, _SPREAD_STEPS)
    categories = [
        Category(f"± {step * _SPREAD_STEP:g} tiers{' or more' * (step == _SPREAD_STEPS - 1)}", colour)
        for step, colour in enumerate(colours)
    ]
    return Sheet("How unsure each slot is", slots=slots_of(state.scenario, steps, categories))
