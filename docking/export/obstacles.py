"""Stacks and buildings as a table and as placemarks. Both load again as a layout."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from docking.export.placemarks import Placemark
from docking.export.tables import csv_of, degree_columns, position_columns
from docking.model.base import Floats
from docking.model.projection import Projection
from docking.model.stack import Stack
from docking.model.yard import Yard

_SIZES = ("length", "width", "angle_deg", "height")
_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


def _cuboids(stacks: Sequence[Stack]) -> tuple[Floats, dict[str, list[Any]]]:
    """Each one's centre and sizes, `[stack, 6]`, and its other columns. A yard's slots come from its arrays."""
    if not isinstance(stacks, Yard):
        boxes = np.reshape([(s.x_m, s.y_m, s.length_m, s.width_m, s.angle_deg, s.height_m) for s in stacks], (-1, 6))
        return boxes, {"confidence": [each.confidence for each in stacks], "name": [each.name for each in stacks]}
    boxes, rest = _cuboids(stacks.buildings)
    filled, names, chances = np.flatnonzero(stacks.heights_m), stacks.slot_names(), stacks.confidence
    rest["confidence"] += [None] * len(filled) if chances is None else chances[filled].astype(float).round(3).tolist()
    rest["name"] += [names[slot] for slot in filled.tolist()]
    rest["material"] = [*(each.material for each in stacks.buildings), *["steel"] * len(filled)]
    return np.vstack([boxes, stacks.slot_boxes()[filled].round(4)]), rest


def obstacles_csv(stacks: Sequence[Stack], projection: Projection | None) -> bytes:
    boxes, rest = _cuboids(stacks)
    sizes = dict(zip(_SIZES, boxes[:, 2:].T, strict=True))
    return csv_of({**position_columns(boxes[:, :2], None), **sizes, **degree_columns(boxes[:, :2], projection), **rest})


def obstacle_placemarks(stacks: Sequence[Stack]) -> list[Placemark]:
    boxes, rest = _cuboids(stacks)
    corners = (_CORNERS * boxes[:, None, 2:4]) @ (1, 1j) * np.exp(1j * np.radians(boxes[:, 4:5]))
    shapes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1) + boxes[:, None, :2]).tolist()
    outlined = stacks.buildings if isinstance(stacks, Yard) else stacks
    shapes[: len(outlined)] = [each.footprint() for each in outlined]
    keys = ("kind", "x_m", "y_m", *_SIZES, *rest)
    return [
        Placemark(shape, dict(zip(keys, ("obstacle", *box, *others), strict=True)))
        for shape, box, *others in zip(shapes, boxes.tolist(), *rest.values(), strict=True)
    ]
