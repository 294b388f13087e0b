"""GeoJSON's polygons as stacks, zones or the study area."""

import re
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import shapely

from docking.errors import InputError
from docking.files.columns.numbers import read_numbers
from docking.files.columns.rows import Rows, clean_name, is_blank
from docking.files.columns.vocabulary import Kind, key_of, quantity_of
from docking.files.coordinates import Places, from_crs, parse_crs
from docking.files.decode.geojson import Document
from docking.files.decode.source import WrongContent
from docking.files.inspection import Context, Reading
from docking.files.readers.layouts import HIGHEST_M, LONGEST_M, MOST_TIERS, stack_heights
from docking.files.readers.records import flags, given
from docking.model.base import Floats
from docking.model.frame import Frame
from docking.model.limits import MAX_STACKS, MAX_ZONES
from docking.model.log import ReadOptions
from docking.model.region import Region, Zone
from docking.model.stack import Stack

_SMALLEST_M2 = 1e-3
_ZONE_KINDS: dict[str, Literal["no-go", "allowed"]] = {
    **dict.fromkeys(["allowed", "allow", "permitted", "road", "lane", "parking"], "allowed"),
    **dict.fromkeys(["nogo", "forbidden", "blocked", "keepout", "exclusion"], "no-go"),
}


class Shapes:
    """A document's polygons on Earth, and a row of properties for each feature."""

    def __init__(self, document: Document, options: ReadOptions, roles: tuple[str, ...], limit: int) -> None:
        self.document = document
        self.rows = Rows(document.properties(roles), options)
        polygons = [(row, rings) for row, feature in enumerate(document.features) for rings in feature.polygons]
        if len(polygons) > limit:
            raise InputError(
                f"{document.name} has {len(polygons):,} footprints, and the limit is {limit:,}. Clip it to the port."
            )
        self.rows.drop(np.array([not feature.polygons for feature in document.features], dtype=bool), "not a polygon")
        if unclosed := sum(len(ring) > 2 and (ring[0] != ring[-1]).any() for _, rings in polygons for ring in rings):
            self.rows.warn(f"{unclosed:,} rings do not end where they start, and are closed.")
        whole = [(row, [ring for ring in rings if len(ring) > 2]) for row, rings in polygons if len(rings[0]) > 2]
        self.row = np.array([row for row, _ in whole], dtype=np.int64)
        shapes = np.array([shapely.Polygon(rings[0], rings[1:]) for _, rings in whole], dtype=object)
        self.shapes = shapely.transform(shapes, lambda xy: self._degrees(xy, options.crs))
        self._judge()

    def _degrees(self, xy: Floats, given_crs: str | None) -> Floats:
        """GeoJSON is in degrees unless it says otherwise, so the user's CRS counts only where it cannot be."""
        name, fits = self.document.name, bool((np.abs(xy) <= (180, 90)).all())
        crs = self.document.crs or (given_crs if given_crs and not fits and parse_crs(given_crs).is_projected else None)
        degrees = from_crs(name, xy, crs) if crs else xy
        outside = ~(np.abs(degrees) <= (180, 90)).all(axis=1)
        if outside.any():
            x, y = xy[outside][0]
            raise InputError(
                f"{name} holds the position {x:.10g}, {y:.10g}, which is outside the range of longitude and latitude. "
                "GeoJSON has longitude first. If these are metres, give their CRS (--crs).",
                "crs",
            )
        return degrees

    def _judge(self) -> None:
        if len(self.shapes):
            local = self._local(self.corners().middle())
            west, south, east, north = shapely.bounds(local).T
            for row in self.row[np.hypot(east - west, north - south) > LONGEST_M][:1]:
                raise InputError(
                    f"{self.rows.table.where(row)} is larger than the limit of {LONGEST_M / 1000:g} km across. "
                    "If its coordinates are metres, give their CRS (--crs).",
                    "crs",
                )
            has_area = shapely.area(_repaired(local)) > _SMALLEST_M2
            if crossed := int((~shapely.is_valid(local) & has_area).sum()):
                self.rows.warn(f"{crossed:,} polygons cross themselves, and are repaired.")
            self.row, self.shapes = self.row[has_area], self.shapes[has_area]
        self.rows.drop(~np.isin(np.arange(len(self.rows)), self.row), "no area (fewer than three corners)")

    def _local(self, frame: Frame) -> Any:
        return shapely.transform(self.shapes, lambda xy: frame.to_local(*xy.T))

    def corners(self) -> Places:
        return Places(shapely.get_coordinates(self.shapes[self.rows.kept[self.row]]), True)

    def require_some(self) -> None:
        if not self.rows.kept.any():
            reasons = "; ".join(f"{count:,}: {reason}" for reason, count in self.rows.dropped.items())
            raise WrongContent(
                f"{self.document.name} holds no polygon that can be used ({reasons or 'it has no features'}). "
                "Give outlines as Polygon or MultiPolygon."
            )

    def reading(self, kind: Kind, make: Callable[[list[tuple[int, shapely.Polygon]]], tuple[Any, ...]]) -> Reading:
        """`make` takes each valid polygon in metres, with its feature's row."""

        def in_frame(frame: Frame | None) -> tuple[Any, ...]:
            if frame is None or not len(self.shapes):
                return ()
            parts, index = shapely.get_parts(_repaired(self._local(frame)), return_index=True)
            keep = self.rows.kept[self.row[index]] & (shapely.area(parts) > _SMALLEST_M2)
            return make(list(zip(self.row[index][keep].tolist(), parts[keep], strict=True)))

        return Reading(self.rows.inspection(kind, self.corners()), in_frame)


def _repaired(polygons: Any) -> Any:
    return shapely.make_valid(polygons, method="structure", keep_collapsed=False)


def read_footprints(document: Document, options: ReadOptions, context: Context) -> Reading:
    roles = ("height", "tiers", "levels", "name", "known", "confidence")
    shapes = Shapes(document, options, roles, MAX_STACKS)
    rows = shapes.rows
    tiers, levels = (_measure(rows, role, MOST_TIERS) for role in ("tiers", "levels"))
    height_m = stack_heights(rows, _measure(rows, "height", HIGHEST_M), tiers, levels, context.tier_m)
    if document.features:
        shapes.require_some()
    else:
        rows.warn("it holds no stack, so the yard is empty.")
    names, confidence, known = rows.texts("name"), _measure(rows, "confidence", 1), flags(rows, "known")

    def stacks(polygons: list[tuple[int, shapely.Polygon]]) -> tuple[Stack, ...]:
        return tuple(
            Stack.from_polygon(
                polygon,
                height_m[row],
                name=clean_name(names[row]),
                known=bool(known[row]),
                confidence=given(confidence[row]),
            )
            for row, polygon in polygons
        )

    return shapes.reading("layout", stacks)


def _measure(rows: Rows, role: str, most: float) -> Floats:
    """Map data is written by many hands, so one odd value costs only a warning."""
    values = rows.numbers(role)
    # Where two properties share the role, each feature may have either.
    for column in rows.candidates(role) if rows.chosen(role) is None else ():
        rows.columns[f"{role} from {rows.table.headers[column]}"] = column
        values = np.where(np.isnan(values), read_numbers(rows.table, column, quantity_of(role)), values)
    texts = rows.texts(role)
    for row, text in enumerate(texts):
        if feet := re.fullmatch(r"\s*(\d{1,4})'\s*(\d{1,2})\"\s*", text):
            values[row] = 0.3048 * int(feet[1]) + 0.0254 * int(feet[2])
    fits = (values >= 0) & (values <= most)
    odd = [row for row in np.flatnonzero(rows.kept & ~fits) if not is_blank(texts[row])]
    if odd:
        rows.warn(f"{len(odd):,} values of '{rows.header(role)}' cannot be read, such as '{texts[odd[0]][:30]}'.")
    return np.where(fits, values, np.nan)


def read_zones(document: Document, options: ReadOptions, context: Context) -> Reading:
    shapes = Shapes(document, options, ("kind", "name"), MAX_ZONES)
    shapes.require_some()
    rows = shapes.rows
    names, kinds = rows.texts("name"), [_ZONE_KINDS.get(key_of(text)) for text in rows.texts("kind")]
    if unsaid := sum(kinds[row] is None for row in np.flatnonzero(rows.kept)):
        rows.warn(f"{unsaid:,} zones have no 'kind' of no-go or allowed, and are taken as no-go.")

    def zones(polygons: list[tuple[int, shapely.Polygon]]) -> tuple[Zone, ...]:
        return tuple(
            Zone(kind=kinds[row] or "no-go", region=Region.from_shape(polygon), name=clean_name(names[row]))
            for row, polygon in polygons
        )

    return shapes.reading("zones", zones)


def read_area(document: Document, options: ReadOptions, context: Context) -> Reading:
    shapes = Shapes(document, options, (), MAX_STACKS)
    shapes.require_some()
    return shapes.reading("area", lambda polygons: tuple(polygon for _, polygon in polygons))
