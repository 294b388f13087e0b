"""Obstacles: container stacks, and anything else that stands on the ground and blocks the radio."""

import math
from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np
import shapely
from pydantic import Field

from docking.model.base import Coordinate, Floats, Name, Record, Ring
from docking.model.region import rings_of

_UNIT_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


class Stack(Record):
    """A rotated cuboid on the ground or, with an outline, a prism inside that cuboid."""

    x_m: Coordinate
    y_m: Coordinate
    length_m: float = Field(gt=0, le=100_000)
    width_m: float = Field(gt=0, le=100_000)
    angle_deg: float = 0.0
    """Of the length, anticlockwise from east."""
    height_m: float = Field(gt=0, le=1_000)
    outline: tuple[Ring, ...] | None = None
    """Outer ring and holes in shares of length and width, -0.5 to 0.5, so the shape follows a move or a resize."""
    material: Literal["steel", "concrete"] = "steel"
    """Only ray tracing tells them apart."""
    name: Name = ""
    known: bool = False
    """The user vouches for it, so the inversion holds it fixed."""
    confidence: float | None = Field(None, ge=0, le=1)
    """Of an inferred stack: the chance that the ground under it is occupied."""

    @classmethod
    def from_polygon(cls, polygon: shapely.Polygon, height_m: float, **fields: Any) -> Self:
        """The stack with this footprint, which must have an area."""
        corners = np.array(shapely.oriented_envelope(polygon).exterior.coords[:4])[:, :2]
        across, along = sorted((corners[1] - corners[0], corners[3] - corners[0]), key=lambda side: math.hypot(*side))
        x_m, y_m = corners.mean(axis=0)
        box = cls(
            x_m=x_m,
            y_m=y_m,
            length_m=math.hypot(*along),
            width_m=math.hypot(*across),
            angle_deg=math.degrees(math.atan2(along[1], along[0])) % 180,
            height_m=height_m,
            **fields,
        )
        if polygon.area >= 0.999 * box.length_m * box.width_m:
            return box
        to_shares = np.linalg.inv(box._axes())
        return box.replace(outline=rings_of(shapely.transform(polygon, lambda xy: (xy - (x_m, y_m)) @ to_shares)))

    @property
    def geometry(self) -> tuple[object, ...]:
        """All that the radio can tell of it."""
        box = self.x_m, self.y_m, self.length_m, self.width_m, self.angle_deg, self.height_m
        return *box, self.outline, self.material

    def _axes(self) -> Floats:
        cos, sin = math.cos(math.radians(self.angle_deg)), math.sin(math.radians(self.angle_deg))
        return np.array([(self.length_m * cos, self.length_m * sin), (-self.width_m * sin, self.width_m * cos)])

    def rings_m(self) -> list[Floats]:
        """The footprint's outer ring and holes, without the closing point."""
        axes = self._axes()
        return [np.asarray(ring) @ axes + (self.x_m, self.y_m) for ring in self.outline or (_UNIT_SQUARE,)]

    def footprint(self) -> shapely.Polygon:
        outer, *holes = self.rings_m()
        return shapely.Polygon(outer, holes)

    def tiers(self, tier_m: float) -> int:
        return max(1, round(self.height_m / tier_m))


Layout = Sequence[Stack]
