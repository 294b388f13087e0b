"""Pieces of ground: the study area, and zones that say where a vehicle may stand."""

from typing import Literal, Self

import shapely
from pydantic import Field

from docking.model.base import Name, Record, Ring


class Region(Record):
    """One or more polygons, each an outer ring followed by its holes."""

    polygons: tuple[tuple[Ring, ...], ...] = Field(min_length=1)

    @classmethod
    def from_shape(cls, shape: shapely.Geometry) -> Self:
        return cls(polygons=tuple(rings_of(part) for part in shapely.get_parts(shape) if part.geom_type == "Polygon"))

    @classmethod
    def box(cls, west_m: float, south_m: float, east_m: float, north_m: float) -> Self:
        return cls.from_shape(shapely.box(west_m, south_m, east_m, north_m))

    def shape(self) -> shapely.Geometry:
        parts = [shapely.make_valid(shapely.Polygon(rings[0], rings[1:])) for rings in self.polygons]
        return shapely.union_all(parts)


class Zone(Record):
    """A MIAB never stands in a no-go zone. Once there is an allowed zone, it stands only in those."""

    kind: Literal["no-go", "allowed"]
    region: Region
    name: Name = ""


def rings_of(polygon: shapely.Polygon) -> tuple[Ring, ...]:
    """The outer ring and the holes, without the closing point."""
    return tuple(tuple((x, y) for x, y, *_ in ring.coords[:-1]) for ring in (polygon.exterior, *polygon.interiors))
