"""What a terminal adds to the output files."""

from dataclasses import asdict
from typing import Any

import numpy as np

from docking.comparison.inventories import inventory_change
from docking.model.yard import Yard
from docking.pipeline.run import Pipeline


def stack_columns(yard: Yard) -> dict[str, Any]:
    """The buildings, then a cuboid for each slot that holds a stack, straight from the arrays."""
    filled, buildings = np.flatnonzero(yard.heights_m), yard.buildings
    around = [(each.x_m, each.y_m, each.length_m, each.width_m, each.angle_deg, each.height_m) for each in buildings]
    boxes = np.vstack([np.reshape(around, (-1, 6)), yard.slot_boxes()[filled].round(4)])
    chances = (
        [None] * len(filled) if yard.confidence is None else yard.confidence[filled].astype(float).round(3).tolist()
    )
    names = yard.slot_names()
    return {
        "xy_m": boxes[:, :2],
        **dict(zip(("length", "width", "angle_deg", "height"), boxes[:, 2:].T, strict=True)),
        "confidence": [*(each.confidence for each in buildings), *chances],
        "name": [*(each.name for each in buildings), *(names[slot] for slot in filled.tolist())],
        "material": [*(each.material for each in buildings), *["steel"] * len(filled)],
    }


def terminal_summary(pipeline: Pipeline) -> dict[str, Any]:
    """Nothing for a scenario with no blocks."""
    scenario = pipeline.scenario
    if not scenario.blocks:
        return {}
    inventory, change = scenario.inventory(), inventory_change(pipeline)
    return {
        "blocks": len(scenario.blocks),
        "inventory": inventory and {"date": inventory.date, "file": inventory.name, "containers": inventory.containers},
        "surveyed_inventories": [{"log": log.name, "date": log.inventory_date} for log in scenario.logs],
        "since_last_inventory": change and asdict(change),
    }
