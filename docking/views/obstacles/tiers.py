"""A terminal's stacks: as its inventory lists them, or as the survey suggests, with their uncertainty."""

from typing import Any

import numpy as np
from dash import html
from dash.development.base_component import Component

from docking.model.base import Floats
from docking.model.yard import Yard
from docking.pipeline.run import Pipeline
from docking.views.components import notice, table, tile
from docking.views.obstacles.facts import NOT_RUN
from docking.views.terminal import tier_source
from docking.views.wording import counted, day, percent
from docking.views.yard import planned_tiers

_LABELS = ("Tiers from", "Stacks", "Mean height", "Uncertainty")
_MOST_LISTED = 200


def _yard(pipeline: Pipeline) -> Yard | None:
    stacks = pipeline.obstacles.stacks if pipeline.obstacles else None
    return stacks if isinstance(stacks, Yard) else None


def plausible_tiers(pipeline: Pipeline) -> Floats | None:
    """`[yard, slot]`. None where an inventory or the drawing says."""
    if pipeline.obstacles is None or pipeline.obstacles.method != "tiers":
        return None
    heights_m = np.array([yard.heights_m for yard in pipeline.obstacles.yards if isinstance(yard, Yard)])
    return heights_m / pipeline.settings.general.tier_m if (heights_m != heights_m[0]).any() else None


def tier_tiles(pipeline: Pipeline) -> list[Component]:
    yard, tiers, plausible = _yard(pipeline), planned_tiers(pipeline), plausible_tiers(pipeline)
    if yard is None or tiers is None:
        return [tile(_LABELS[0], note=NOT_RUN)]
    scenario, filled, roughly = pipeline.scenario, tiers > 0, "About " * (plausible is not None)
    if inventory := scenario.inventory():
        source = tile(_LABELS[0], "The inventory", f"Of {day(inventory.date)}")
        doubt = tile(_LABELS[3], "None assumed", "The plan takes the inventory as exact")
    elif plausible is None:
        source = tile(_LABELS[0], "The drawing", "Each block's fullness")
        doubt = tile(_LABELS[3], "None assumed", "The plan takes the drawing as exact")
    else:
        source = tile(
            _LABELS[0], *(("The survey", "Inferred") if pipeline.survey else ("A guess", "No inventory, and no survey"))
        )
        note = f"A slot's standard deviation over {len(plausible)} plausible yards"
        doubt = tile(_LABELS[3], f"± {np.sqrt(plausible.var(axis=0).mean()):.1f} tiers", note)
    slots = f"In {counted(len(tiers), 'slot')} of 20 ft, in {counted(len(yard.blocks), 'block')}"
    height = tile(_LABELS[2], note="Every slot is empty")
    if filled.any():
        note = f"Of a stack; the highest is {yard.heights_m.max():.1f} m"
        height = tile(_LABELS[2], f"{roughly}{tiers[filled].mean():.1f} tiers", note)
    stacks = filled.sum() if plausible is None else round((plausible > 0.5).sum(axis=1).mean(), -1)
    return [source, tile(_LABELS[1], f"{roughly}{stacks:,.0f}", slots), height, doubt]


def tier_notes(pipeline: Pipeline) -> list[Component]:
    if pipeline.scenario.inventories:
        return []
    how = f"There is no inventory, so the tiers are {tier_source(pipeline)}."
    how += " Trust a block's height more than a slot's." * bool(pipeline.scenario.logs)
    return [notice(f"{how} To know them, add one on the Inventory page.", "warning")]


def block_table(pipeline: Pipeline) -> Any:
    yard, tiers, plausible = _yard(pipeline), planned_tiers(pipeline), plausible_tiers(pipeline)
    if yard is None or tiers is None:
        return html.P(NOT_RUN)
    rows = [
        [block.name, f"{block.bays} × {block.rows}", percent(float(np.mean(own > 0))), f"{own.mean():.1f}"]
        for block, own in zip(yard.blocks, yard.per_block(tiers.astype(float)), strict=True)
    ]
    if plausible is not None:
        means = np.array([[own.mean() for own in yard.per_block(each)] for each in plausible])
        for row, each in zip(rows, means.T, strict=True):
            row[-1] = f"{each.mean():.1f} ± {each.std():.1f}"
    rest = html.P(f"And {counted(len(rows) - _MOST_LISTED, 'more block')}.") if len(rows) > _MOST_LISTED else None
    return [table(["Block", "Bays × rows", "Slots in use", "Mean tiers of all slots"], rows[:_MOST_LISTED]), rest]
