"""What any step can lay over its layer: samples, inferred stacks, the paper's cuboids, and a terminal's tiers."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from docking.model.base import Floats, Ints
from docking.model.cell import masts_of
from docking.model.samples import Survey
from docking.model.scenario import Scenario
from docking.model.stack import Layout
from docking.model.yard import Yard
from docking.views import theme
from docking.views.figures import thinned
from docking.views.sheets.radio import radio_layers
from docking.views.sheets.sheet import Category, Lines, Points, Sheet, SlotColours
from docking.views.sheets.showing import Showing
from docking.views.terminal import tier_source
from docking.views.wording import counted, percent
from docking.views.yard import planned_tiers

MOST_DOTS = 20_000


def choose_layer(showing: Showing, tabs: Sequence[str], own: Mapping[str, str] | None = None) -> str:
    """Among the step's own layers and the radio's. Those named in `tabs` come first."""
    options = {**(own or {}), **radio_layers(showing.pipeline)}
    options.setdefault("none", "No layer")
    first = {key: options[key] for key in tabs if key in options}
    return showing.choices.pick("layer", "Layer", first | options, "layers", len(first))


def with_overlays(showing: Showing, sheet: Sheet, on: Collection[str] = ()) -> Sheet:
    """Offer those that these results have. They go under the sheet's own marks."""
    state, choices, marks = showing.pipeline, showing.choices, list[Lines | Points]()
    tier_m, obstacles = state.settings.general.tier_m, state.obstacles
    if state.has("survey") and choices.switch("samples", "Samples", on="samples" in on) and state.survey:
        marks.append(strongest_samples(state.survey))
    if state.has("peaks") and obstacles:
        # With no layout drawn, the stacks that the results go by are all the yard there is.
        usual = () if state.scenario.stacks else ("cuboids" if obstacles.method == "paper" else "inferred",)
        if choices.switch("cuboids", "The paper's cuboids", on="cuboids" in (*on, *usual)):
            marks.append(outlines(state.peaks or (), "The paper's cuboids", theme.PURPLE, tier_m))
        found = obstacles.method == "inversion"
        if found and choices.switch("inferred", "Inferred stacks", on="inferred" in (*on, *usual)):
            marks.append(outlines(obstacles.stacks, "Inferred stacks", theme.VERMILION, tier_m))
    slots = sheet.slots
    guessed = state.basis.by_slots and not state.scenario.inventories
    if slots is None and guessed and (tiers := planned_tiers(state)) is not None:
        slots = tier_slots(state.scenario, tiers, f", {tier_source(state)}")
    return replace(sheet, marks=(*marks, *sheet.marks), slots=slots)


def masts(scenario: Scenario) -> Points:
    """For a picture. The map has its own, which can be dragged."""
    cells, names = scenario.transmitters(), dict[tuple[float, float], list[str]]()
    for cell, mast in zip(cells, masts_of(cells), strict=True):
        names.setdefault(cells[mast].xyz_m[:2], []).append(cell.cell)
    labels = tuple(map(", ".join, names.values()))
    return Points("Fixed site (FIAB)", np.array(list(names)).reshape(-1, 2), theme.INK, "mast", 8, labels=labels)


def strongest_samples(survey: Survey) -> Points:
    """The strongest cell's level in each measured pixel."""
    samples = survey.samples
    strongest_first = np.argsort(-samples.rsrp_dbm)
    best = strongest_first[np.unique(survey.grid.index_of(samples.xy_m[strongest_first]), return_index=True)[1]]
    return dots("Samples", samples.xy_m[best], samples.rsrp_dbm[best], theme.QUANTITIES["rsrp"])


def dots(
    name: str,
    xy_m: Floats,
    values: Floats | None = None,
    quantity: theme.Quantity | None = None,
    colour: str = theme.INK,
) -> Points:
    some = thinned(len(xy_m), MOST_DOTS)
    name += f" (1 in {some.step} shown)" * (some.step > 1)
    radius_px = (3.5 if len(xy_m) < 3_000 else 2) if values is not None else (2 if len(xy_m) < 1_000 else 1)
    return Points(name, xy_m[some], colour, "dot", radius_px, None if values is None else values[some], quantity)


def outlines(stacks: Layout, name: str, colour: str, tier_m: float, *, hollow: bool = False) -> Lines:
    def tip(stack_name: str, length_m: float, width_m: float, tiers: int, confidence: float | None) -> str:
        sure = "" if confidence is None else f", confidence {percent(confidence)}"
        return f"{stack_name or name}: {length_m:.0f} × {width_m:.0f} m, {counted(tiers, 'tier')}{sure}"

    alone = stacks.buildings if isinstance(stacks, Yard) else stacks  # its slots are too many to outline
    rings = [(ring, stack) for stack in alone for ring in stack.rings_m()]
    tips = tuple(tip(each.name, each.length_m, each.width_m, each.tiers(tier_m), each.confidence) for _, each in rings)
    fill = "none" if hollow else f"{colour}44"
    return Lines(name, tuple(ring for ring, _ in rings), colour, dashed=hollow, fill=fill, tips=tips)


def slots_of(scenario: Scenario, classes: Ints, categories: Sequence[Category]) -> SlotColours:
    """`classes` has every slot, in the order of a `Yard`."""
    parts = Yard(scenario.blocks, classes.astype(float)).per_block(classes.astype(float))
    return SlotColours(
        {block.name: own.astype(int) for block, own in zip(scenario.blocks, parts, strict=True)}, tuple(categories)
    )


def tier_slots(scenario: Scenario, tiers: Ints, how: str = "") -> SlotColours:
    last = len(theme.TIER_COLOURS) - 1
    present = np.unique(np.minimum(tiers, last)).tolist()
    listed = {*present[:1], *present[len(present) // 2 :][:1], *present[-1:]}
    categories = (
        Category(
            (counted(level, "tier") + " or more" * (level == last) if level else "Empty") + how,
            colour,
            in_key=level in listed,
        )
        for level, colour in enumerate(theme.TIER_COLOURS)
    )
    return slots_of(scenario, np.minimum(tiers, last), tuple(categories))


def before_results(note: str) -> Sheet:
    """The live preview stands in, so that the map is never bare."""
    return Sheet(note=note, preview="sinr")
