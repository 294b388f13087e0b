"""Positions as a file gives them, before they are put in a scenario's projection."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from docking.errors import InputError
from docking.model.base import Bools, Floats, Ints
from docking.model.notice import Notice, refusal, warning
from docking.model.projection import Projection

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

LARGEST_LOCAL_M = 2e7
_LARGEST_ZONED = 6.5e7
_METRES_PER_DEGREE = 111_195.0
_CRS_MARGIN_DEG = 6.0
_SAME_PLACE_M = 0.02


@dataclass(frozen=True)
class Places:
    xy: Floats
    """`(N, 2)`: longitude and latitude on WGS 84, or local metres."""
    in_degrees: bool
    own_projection: Projection | None = None
    own_xy_m: Floats | None = None
    """Docking's exports give both degrees and metres. That shows their origin, and the metres are exact."""

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def unit(self) -> str:
        return "degrees" if self.in_degrees else "metres"

    def missing(self) -> Bools:
        return np.isnan(self.xy[:, 0]) | np.isnan(self.xy[:, 1])

    def take(self, which: Bools | Ints) -> "Places":
        own_xy_m = None if self.own_xy_m is None else self.own_xy_m[which]
        return Places(self.xy[which], self.in_degrees, self.own_projection, own_xy_m)

    def bounds(self) -> list[float] | None:
        return [*self.xy.min(axis=0).tolist(), *self.xy.max(axis=0).tolist()] if len(self) else None

    def middle(self) -> Projection:
        """An origin among places in degrees. It is rounded so that a CRS's rounding errors do not move it."""
        longitude, latitude = np.quantile(self.xy, 0.5, axis=0, method="lower")
        return Projection(latitude=round(latitude, 5), longitude=round(longitude, 5))

    def projected(self, projection: Projection | None) -> Floats:
        if not self.in_degrees or not len(self):
            return self.xy
        if projection is None:
            raise InputError(
                refusal("file.needs_origin", "Positions in degrees need an origin. Give one{flag:--origin LAT,LON}.")
            )
        if self.own_projection and self.own_xy_m is not None:
            shift_m = projection.to_local(self.own_projection.longitude, self.own_projection.latitude)
            if np.linalg.norm(shift_m) < _SAME_PLACE_M:
                return self.own_xy_m
        return projection.to_local(*self.xy.T)

    def roughly_m(self) -> Floats:
        """Metres about their own middle: enough to tell near from far, with no projection to load."""
        if not self.in_degrees or not len(self):
            return self.xy
        middle = self.middle()
        steps = (self.xy - (middle.longitude, middle.latitude) + 180) % 360 - 180
        return steps * _METRES_PER_DEGREE * (math.cos(math.radians(middle.latitude)), 1)


def joined(name: str, parts: Sequence[Places]) -> Places:
    parts = [part for part in parts if len(part)] or parts
    if len(parts) == 1:
        return parts[0]
    if len({part.in_degrees for part in parts}) > 1:
        raise InputError(f"{name} holds tables in degrees and tables in local metres. Give them as separate files.")
    return Places(np.vstack([part.xy for part in parts]), parts[0].in_degrees)


def with_own_projection(degrees: Floats, xy_m: Floats) -> Places:
    """Places in degrees, with the origin that their x and y are measured from, if there is such an origin."""
    from pyproj import Geod

    known = np.flatnonzero(np.isfinite(degrees).all(axis=1))
    if not len(known) or not (np.abs(xy_m[known]) < 1e5).all():
        return Places(degrees, True)
    # Walk back from one place to the origin. Its true bearing depends on where that is, so repeat until it settles.
    geod, (x_m, y_m), place = Geod(ellps="WGS84"), xy_m[known[0]], degrees[known[0]]
    bearing = math.degrees(math.atan2(x_m, y_m))
    back = bearing + 180
    for _ in range(6):
        longitude, latitude, outward = geod.fwd(place[0], place[1], back, math.hypot(x_m, y_m))
        back += (bearing - outward + 180) % 360 - 180
    projection = Projection(latitude=round(latitude, 8), longitude=round(longitude, 8))
    if np.abs(projection.to_local(*degrees[known].T) - xy_m[known]).max() > _SAME_PLACE_M:
        return Places(degrees, True)
    return Places(degrees, True, projection, xy_m)


@lru_cache(maxsize=16)
def parse_crs(text: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(text.strip())
    except (CRSError, ValueError):
        raise InputError(f"'{text[:80]}' is not a known CRS. Give a code such as EPSG:32651.", "crs") from None
    if not (crs.is_projected or crs.is_geographic):
        raise InputError(f"{text[:80]} is not a CRS of map positions. Give a code such as EPSG:32651.", "crs")
    return crs


@lru_cache(maxsize=16)
def _transformer(text: str) -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(parse_crs(text), "EPSG:4326", always_xy=True)
    except ProjError:
        raise InputError(f"{text[:80]} cannot be turned into WGS 84. Give a code such as EPSG:32651.", "crs") from None


def from_crs(name: str, xy: Floats, crs: str) -> Floats:
    """Longitude and latitude of points that have east first, with NaN for those that have none."""
    degrees, fits = _transformed(xy, crs)
    if fits:
        return degrees
    described = f"{crs} ({parse_crs(crs).name})" if crs_name(crs) == crs else crs_name(crs)
    if _transformed(xy[:, ::-1], crs)[1]:
        raise InputError(f"In {name}, x and y seem swapped: only then do they fit {described}. x must run east.")
    hint = ""
    if (_false_easting(crs) > 1.2e6) != (np.nanmedian(xy[:, 0]) > 1.2e6) and metres_per_unit(crs) == 1:
        hint = " Eastings with the zone's number in front have a CRS of their own, such as EPSG:4647 for EPSG:25832."
    raise InputError(f"The positions in {name} lie outside the region of {described}. Check the CRS.{hint}", "crs")


def fits_crs(xy: Floats, crs: str) -> bool:
    return _transformed(xy, crs)[1]


def crs_name(crs: str) -> str:
    """A file may give its CRS as a page of text."""
    return crs if len(crs) <= 40 else parse_crs(crs).name[:80]


def metres_per_unit(crs: str) -> float:
    return float(parse_crs(crs).axis_info[0].unit_conversion_factor)


def _false_easting(crs: str) -> float:
    parameters = getattr(parse_crs(crs).coordinate_operation, "params", ())
    return next((float(parameter.value) for parameter in parameters if parameter.name == "False easting"), 0.0)


def largest_coordinate(xy: Floats) -> float:
    """The size past which a value is a logger's mark for "none". It is larger if eastings have a zone in front."""
    sizes = np.abs(xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]).max(axis=1, initial=0)
    sizes = sizes[sizes < _LARGEST_ZONED]
    return _LARGEST_ZONED if len(sizes) and np.median(sizes) >= LARGEST_LOCAL_M else LARGEST_LOCAL_M


def like_a_map_grid(name: str) -> Notice:
    return warning(
        "file.like_a_map_grid",
        "{file}: x and y look like map coordinates, such as UTM. Give their CRS{flag:--crs} to place them on Earth.",
        file=name,
    )


def needs_crs(name: str, xy: Floats) -> InputError:
    x, y = xy[np.nanargmax(np.abs(xy).max(axis=1))]
    template = (
        "{file} holds the position {x:.10g}, {y:.10g}, which is too far out for local metres. It may be an easting "
        "with its zone's number in front. Give the CRS{flag:--crs}, such as EPSG:4647."
    )
    return InputError(refusal("file.needs_crs", template, file=name, x=x, y=y), "crs")


def grid_north_deg(xy: Floats, crs: str) -> Floats:
    """The grid convergence at each point: the bearing of grid north, clockwise from true north."""
    from pyproj import Geod

    here, ahead = (_transformer(crs).transform(xy[:, 0], xy[:, 1] + step) for step in (0, 1))
    bearing = np.atleast_1d(Geod(ellps="WGS84").inv(*here, *ahead)[0])
    return (bearing + 90) % 180 - 90  # some grids count southwards


def _transformed(xy: Floats, crs: str) -> tuple[Floats, bool]:
    degrees = np.column_stack(_transformer(crs).transform(*xy.T))
    degrees[~(np.abs(degrees) <= (180, 90)).all(axis=1)] = np.nan
    longitude, latitude = degrees[np.isfinite(xy).all(axis=1)].T
    west, south, east, north = getattr(parse_crs(crs).area_of_use, "bounds", (-180, -90, 180, 90))
    width = (east - west) % 360 or 360
    inside = (longitude - west + _CRS_MARGIN_DEG) % 360 <= width + 2 * _CRS_MARGIN_DEG
    inside &= (latitude >= south - _CRS_MARGIN_DEG) & (latitude <= north + _CRS_MARGIN_DEG)
    return degrees, bool(2 * inside.sum() >= len(inside))
