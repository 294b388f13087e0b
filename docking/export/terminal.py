"""What a terminal adds to the output files."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from docking.comparison.inventories import inventory_change
from docking.export.placemarks import Placemark
from docking.export.tables import csv_of, degree_columns, position_columns
from docking.model.base import Floats
from docking.model.projection import Projection
from docking.model.yard import Yard
from docking.pipeline.run import Pipeline

if TYPE_CHECKING:
    from docking.maps.calibration.calibrate import Calibration

_SIZES = ("length", "width", "angle_deg", "height")
_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


def _cuboids(yard: Yard) -> tuple[Floats, dict[str, list[Any]]]:
    """The buildings, then each slot that holds a stack, straight from the arrays: `[stack, 6]`, and the rest."""
    filled, buildings, names = np.flatnonzero(yard.heights_m), yard.buildings, yard.slot_names()
    around = [(each.x_m, each.y_m, each.length_m, each.width_m, each.angle_deg, each.height_m) for each in buildings]
    chances = (
        [None] * len(filled) if yard.confidence is None else yard.confidence[filled].astype(float).round(3).tolist()
    )
    return np.vstack([np.reshape(around, (-1, 6)), yard.slot_boxes()[filled].round(4)]), {
        "confidence": [*(each.confidence for each in buildings), *chances],
        "name": [*(each.name for each in buildings), *(names[slot] for slot in filled.tolist())],
        "material": [*(each.material for each in buildings), *["steel"] * len(filled)],
    }


def yard_csv(yard: Yard, projection: Projection | None) -> bytes:
    boxes, rest = _cuboids(yard)
    sizes = dict(zip(_SIZES, boxes[:, 2:].T, strict=True))
    return csv_of({**position_columns(boxes[:, :2], None), **sizes, **degree_columns(boxes[:, :2], projection), **rest})


def yard_placemarks(yard: Yard) -> list[Placemark]:
    boxes, rest = _cuboids(yard)
    corners = (_CORNERS * boxes[:, None, 2:4]) @ (1, 1j) * np.exp(1j * np.radians(boxes[:, 4:5]))
    shapes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1) + boxes[:, None, :2]).tolist()
    shapes[: len(yard.buildings)] = [building.footprint() for building in yard.buildings]
    keys = ("kind", "x_m", "y_m", *_SIZES, *rest)
    return [
        Placemark(shape, dict(zip(keys, ("obstacle", *box, *others), strict=True)))
        for shape, box, *others in zip(shapes, boxes.tolist(), *rest.values(), strict=True)
    ]


def terminal_summary(pipeline: Pipeline) -> dict[str, Any]:
    """Nothing for a scenario that has no blocks and is not traced."""
    scenario, calibration, maps = pipeline.scenario, pipeline.calibration, pipeline.maps
    if not scenario.blocks and calibration is None:
        return {}
    inventory, change = scenario.inventory(), inventory_change(pipeline)
    return {
        "calibrated": maps and maps.method == "rays",
        "calibration": calibration and _calibration(calibration),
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
