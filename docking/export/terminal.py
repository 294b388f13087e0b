"""What a terminal adds to summary.json."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from docking.comparison.inventories import inventory_change
from docking.pipeline.run import Pipeline

if TYPE_CHECKING:
    from docking.maps.calibration.calibrate import Calibration


def terminal_summary(pipeline: Pipeline) -> dict[str, Any]:
    """The keys about blocks and their calibration: none for a scenario that has no blocks and is not traced."""
    scenario, calibration, maps = pipeline.scenario, pipeline.calibration, pipeline.maps
    if not scenario.blocks and calibration is None:
        return {}
    inventory, change = scenario.inventory(), inventory_change(pipeline)
    return {
        "calibrated": maps and maps.method == "rays" and bool(calibration and calibration.holds),
        "calibration": _calibration(calibration) if calibration and calibration.holds else None,
        "blocks": len(scenario.blocks),
        "inventory": inventory and {"date": inventory.date, "file": inventory.name, "containers": inventory.containers},
        "surveyed_inventories": [{"log": log.name, "date": log.inventory_date} for log in scenario.logs],
        "since_last_inventory": change and asdict(change),
    }


def _calibration(calibration: "Calibration") -> dict[str, Any]:
    tracer, (loss_sd_db, scatter_sd) = calibration.model.tracer, calibration.steel_sd
    cells = [
        {
            "cell": fit.surveyed.cell,
            "gain_offset_db": _estimate(fit.gain_db),
            "azimuth_offset_deg": _estimate(fit.azimuth_deg),
            "downtilt_offset_deg": _estimate(fit.tilt_deg),
            "traced_share": fit.traced_share,
            "feeds_antenna_of": fit.feeds,
        }
        for fit in calibration.model.cells
    ]
    return {
        "steel_loss_db": _estimate((tracer.steel_loss_db, loss_sd_db)),
        "steel_scatter": _estimate((tracer.steel_scatter, scatter_sd)),
        "cells": cells,
        "devices": [{"device": name, "offset_db": _estimate(db)} for name, db in calibration.device_offsets_db.items()],
        "tiers_inferred": bool(calibration.yards),
        "findings": list(map(str, calibration.findings)),
    }


def _estimate(pair: tuple[float, float] | None) -> dict[str, float] | None:
    return pair and {"value": round(float(pair[0]), 3), "sd": round(float(pair[1]), 3)}
