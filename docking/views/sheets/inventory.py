"""The Inventory step: the day's yard, and what changed since the inventory before."""

from dataclasses import replace

import numpy as np

from docking.comparison.inventories import earlier_pipeline, previous_inventory, tier_steps
from docking.comparison.pair import Pair
from docking.model.base import Ints
from docking.model.scenario import Scenario
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.sheets.overlays import choose_layer, slots_of, tier_slots, with_overlays
from docking.views.sheets.plan import relay_spots
from docking.views.sheets.radio import radio_sheet
from docking.views.sheets.sheet import Category, Raster, Sheet, SlotColours
from docking.views.sheets.showing import Showing
from docking.views.wording import day
from docking.views.yard import in_lanes, inventory_tiers

_CHANGES = (
    Category("3 or more lower", theme.BLUE),
    Category("Lower", "#9ccbe8"),
    Category("The same", "#f6f7f8"),
    Category("Higher", "#f2b98c"),
    Category("3 or more higher", theme.VERMILION),
)


def inventory_sheet(showing: Showing) -> Sheet:
    state, scenario = showing.pipeline, showing.pipeline.scenario
    before, today = previous_inventory(scenario), scenario.inventory()
    if today is None or not scenario.blocks:
        return Sheet(note="Drop in the yard's inventory to fill the blocks." if scenario.blocks else "")
    own = {"tiers": "Stacks"} | ({"moved": "Stacks that changed", "shift": "Change in coverage"} if before else {})
    layer = choose_layer(showing, list(own), own)
    if layer == "moved" and before:
        sheet = Sheet(
            f"Tiers, against {day(before.date)}", slots=tier_changes(scenario, tier_steps(scenario, before, today))
        )
    elif layer == "shift" and before:
        sheet = _coverage_change(state, day(before.date))
    elif layer in ("tiers", "none"):
        sheet = Sheet(f"The yard on {day(today.date)}", slots=tier_slots(scenario, inventory_tiers(scenario, today)))
    else:
        sheet = radio_sheet(state, layer)
    return with_overlays(showing, sheet)


def tier_changes(scenario: Scenario, gained: Ints) -> SlotColours:
    """`gained` is each slot's change in tiers."""
    return slots_of(scenario, np.digitize(gained, (-2, 0, 1, 3)), _CHANGES)


def _coverage_change(state: Pipeline, then: str) -> Sheet:
    earlier = earlier_pipeline(state)
    pair = Pair(earlier, state) if earlier else None
    if earlier is None or pair is None or pair.maps is None:
        if not state.scenario.sites:
            return Sheet(note="There is no mast. Place or upload them on Site first.")
        return Sheet(note=f"Planning {then} too… The status line tells how far that is.", awaits_earlier_day=True)
    grid, (old, new) = pair.maps[0].grid, pair.rasters("rsrp")
    quantity = replace(theme.QUANTITIES["difference"], label="Change in RSRP")
    relays = [
        relay_spots(plan.snapshots[0], name, hollow=hollow)
        for name, plan, hollow in ((f"Relay on {then}", earlier.plan, True), ("Relay now", state.plan, False))
        if plan
    ]
    fill = Raster(grid, in_lanes(state.scenario, grid, new - old), quantity)
    return Sheet(f"RSRP, against {then}", (fill,), marks=tuple(relays))
