"""Compare: two projects under a swipe, with both plans' relays; or their difference."""

from dataclasses import replace

import numpy as np

from docking.comparison import pair as changes
from docking.comparison.pair import Pair
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.compare import METRICS, NOT_RUN, metric_rasters
from docking.views.sheets.encoding import round_up
from docking.views.sheets.inventory import tier_changes
from docking.views.sheets.overlays import tier_slots
from docking.views.sheets.plan import relay_spots
from docking.views.sheets.radio import RELAYED, radio_layers, radio_sheet, relayed_sheet
from docking.views.sheets.sheet import Category, Classes, Points, Raster, Sheet, Swipe
from docking.views.sheets.showing import Showing
from docking.views.terminal import tier_source
from docking.views.wording import counted
from docking.views.yard import planned_tiers

NO_OTHER = "Make a what-if, or choose a project to compare with."
_LAYERS = ("up", "down", "requirement", "sinr", "rsrp", "attenuation", "server")
_STACKS = {
    changes.CAME: Category("Came", theme.VERMILION),
    changes.WENT: Category("Went", theme.BLUE, "crosses"),
    changes.STAYED: Category("Stayed", theme.MUTED),
    changes.UNSURE: Category("Cannot tell", "#f3e3bd"),
}


def compare_sheet(showing: Showing) -> Sheet:
    if showing.comparison is None:
        return Sheet(note=NO_OTHER, preview="sinr")
    pair, choices, this = showing.comparison.pair, showing.choices, showing.pipeline
    if pair.maps is None:
        return Sheet(note=NOT_RUN, preview="sinr")
    old, new = radio_layers(pair.before), radio_layers(pair.after)
    offered = {key: old[key] for key in _LAYERS if key in old and key in new} | {"stacks": "Stacks that changed"}
    layer, relays = choices.pick("layer", "Layer", offered, "layers", 4), _relays(pair, this)
    if layer == "stacks":
        return replace(_stack_changes(pair), shift_m=_shift_m(pair, pair.before, this), marks=relays)
    views = {"relay": "With relay"} if layer in RELAYED and pair.before.plan and pair.after.plan else {}
    views |= {"now": "No relay"} | ({"difference": "Difference"} if layer in METRICS else {})
    view = choices.pick("view", "View", views, "view", len(views))
    if view == "difference":
        return replace(_difference(pair, layer), shift_m=_shift_m(pair, pair.before, this), marks=relays)
    other = pair.after if this is pair.before else pair.before
    own, theirs = _on_one_scale(*(_side(side, layer, relayed=view == "relay") for side in (this, other)))
    east_m, north_m = shift_m = _shift_m(pair, other, this)
    moved = {
        kind: tuple(
            each.replace(x_m=each.x_m + east_m, y_m=each.y_m + north_m) for each in getattr(other.scenario, kind)
        )
        for kind in ("sites", "stacks", "blocks", "users")
    }
    ground = {"area": None, "zones": (), "work_areas": ()} if any(shift_m) else {}
    drawn = other.scenario.replace(**moved, **ground)
    swipe = Swipe(replace(theirs, shift_m=shift_m), drawn, other is pair.before, showing.comparison.names)
    return replace(own, marks=relays, swipe=swipe)


def _side(side: Pipeline, layer: str, *, relayed: bool) -> Sheet:
    sheet = relayed_sheet(side, layer, 0, change=False) if relayed else radio_sheet(side, layer)
    inferred = None if side.scenario.inventories else planned_tiers(side)
    return (
        sheet
        if inferred is None
        else replace(sheet, slots=tier_slots(side.scenario, inferred, f", {tier_source(side)}"))
    )


def _on_one_scale(own: Sheet, theirs: Sheet) -> tuple[Sheet, Sheet]:
    """One key serves both sides, so it must not hold one side's shares, scale or colours."""
    first, second = own.fills[0], theirs.fills[0]
    if isinstance(first, Raster) and isinstance(second, Raster):
        limits = max(first.quantity.limits or (0, 1), second.quantity.limits or (0, 1))
        first, second = (replace(each, quantity=replace(each.quantity, limits=limits)) for each in (first, second))
    elif isinstance(first, Classes) and isinstance(second, Classes):
        known = {each.name: replace(each, note="", in_key=True) for each in first.categories}
        spare = iter(colour for colour in theme.SERIES if colour not in {each.colour for each in known.values()})
        for each in second.categories:
            if each.name not in known:
                known[each.name] = Category(each.name, next(spare, theme.MUTED))
        second = replace(second, categories=tuple(known[each.name] for each in second.categories))
        first = replace(first, categories=tuple(known.values()))
    note = own.note if own.note == theirs.note else "Each side is under its own settings: see Plans."
    return replace(own, fills=(first,), note=note), replace(theirs, fills=(second,))


def _shift_m(pair: Pair, side: Pipeline, this: Pipeline) -> tuple[float, float]:
    """From one side's metres to this project's. Within a port, two origins differ by a shift alone."""
    if side is this:
        return 0.0, 0.0
    east_m, north_m = (pair.in_after if side is pair.before else pair.in_before)(np.zeros((1, 2)))[0]
    return float(east_m), float(north_m)


def _relays(pair: Pair, this: Pipeline) -> tuple[Points, ...]:
    marks = []
    for name, side in (("Relay before", pair.before), ("Relay after", pair.after)):
        if side.plan:
            spots = relay_spots(side.plan.snapshots[0], name, hollow=side is pair.before)
            xy_m = spots.xy_m.reshape(-1, 2) + _shift_m(pair, side, this)
            marks.append(replace(spots, xy_m=xy_m, labels=(name,) * len(xy_m)))
    return tuple(marks)


def _difference(pair: Pair, metric: str) -> Sheet:
    assert pair.maps is not None
    (old, new), quantity = metric_rasters(pair, metric), theme.QUANTITIES[metric]
    if not np.isfinite(new - old).any():
        return Sheet(note="These two projects cover different ground.")
    change, grid = replace(theme.QUANTITIES["difference"], label="Change"), pair.maps[0].grid
    if metric in ("up", "down"):
        most_mbps = round_up(max(1.0, float(np.nanmax(np.abs(new - old)))))
        change = replace(change, unit=quantity.unit, limits=(-most_mbps, most_mbps))
    sides = tuple(
        Raster(grid, values, replace(quantity, label=name)) for name, values in (("Before", old), ("After", new))
    )
    return Sheet(
        f"{quantity.label}, after less before, with no relay", (Raster(grid, new - old, change),), readouts=sides
    )


def _stack_changes(pair: Pair) -> Sheet:
    if pair.before.obstacles is None or pair.after.obstacles is None:
        return Sheet(note=NOT_RUN)
    old, new = planned_tiers(pair.before), planned_tiers(pair.after)
    if old is not None and new is not None and pair.before.scenario.blocks == pair.after.scenario.blocks:
        known = pair.before.scenario.inventories and pair.after.scenario.inventories
        title = f"{'Tiers' if known else 'Inferred tiers'} differ in {counted(int((old != new).sum()), 'slot')}"
        return Sheet(title, slots=tier_changes(pair.before.scenario, new - old))
    if (found := pair.stack_changes()) is None:
        return Sheet(note="The paper's method finds shadows, so it cannot say where stacks came and went.")
    grid, raster = found
    came_m2, went_m2 = (int((raster == kind).sum()) * grid.pixel_m**2 for kind in (changes.CAME, changes.WENT))
    fill = Classes(
        grid, np.select([raster == key for key in _STACKS], range(len(_STACKS)), -1), tuple(_STACKS.values())
    )
    low, high = 100 * changes.FREE_BELOW, 100 * changes.OCCUPIED_ABOVE
    return Sheet(
        f"Stacks came on {came_m2:,.0f} m² and went from {went_m2:,.0f} m²",
        (fill,),
        hides=("stacks", "blocks"),
        note=f"Counted where the chance of a stack crossed between {low:.0f} % and {high:.0f} %.",
    )
