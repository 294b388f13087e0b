"""A long log's positions in local metres, without the geodesic that pyproj solves for each."""

import numpy as np

from docking.ingest.coordinates import Places
from docking.model.base import Floats
from docking.model.projection import Projection

_EQUATOR_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014
_NEAR_M = 10_000.0
"""Within it, the answer is pyproj's to 0.1 mm."""
_BLOCK_ROWS = 1 << 15


def local_m(places: Places, origin: Projection | None) -> Floats:
    if len(places) < _BLOCK_ROWS or not places.in_degrees or places.own_projection or origin is None:
        return places.projected(origin)
    blocks = np.array_split(places.xy, len(places) // _BLOCK_ROWS)
    return np.concatenate([_from_tangent_plane(block[:, 0], block[:, 1], origin) for block in blocks])


def _from_tangent_plane(longitude: Floats, latitude: Floats, origin: Projection) -> Floats:
    """East, north and up from the origin, with the chord then stretched to its arc."""
    turn, tilt = np.radians(longitude - origin.longitude), np.radians(origin.latitude)
    from_axis_m, along_axis_m = _on_meridian_m(np.radians(latitude))
    origin_m = _on_meridian_m(tilt)
    outward_m, upward_m = from_axis_m * np.cos(turn) - origin_m[0], along_axis_m - origin_m[1]
    drop = -(np.cos(tilt) * outward_m + np.sin(tilt) * upward_m) / _EQUATOR_M
    east_m, north_m = from_axis_m * np.sin(turn), np.cos(tilt) * upward_m - np.sin(tilt) * outward_m
    xy_m = np.column_stack([east_m * (1 + drop / 3), north_m * (1 + drop / 3)])
    if (is_far := drop > (_NEAR_M / _EQUATOR_M) ** 2 / 2).any():
        xy_m[is_far] = origin.to_local(longitude[is_far], latitude[is_far])
    return xy_m


def _on_meridian_m(latitude_rad: Floats) -> tuple[Floats, Floats]:
    """The distance from the Earth's axis, and from the equator's plane."""
    sine = np.sin(latitude_rad)
    normal_m = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    return normal_m * np.cos(latitude_rad), normal_m * (1 - _ECCENTRICITY_SQUARED) * sine
