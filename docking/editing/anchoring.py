"""Put a drawing on the Earth, by saying where one of its points lies."""

import re

import numpy as np

from docking.editing.edits import projection_from
from docking.errors import InputError
from docking.model.projection import Projection
from docking.model.scenario import Scenario

_MOST_MASTS = 20
_NEAR_ENOUGH_M = 1e-3
"""PROJ takes a point within 0.64 mm of the origin for the origin itself, so a smaller miss cannot be corrected."""
_HINT = "Paste a latitude, then a longitude, such as 51.9563, 4.0358."
_DECIMAL = r"[-+]?\d{1,3}(?:[.,]\d+)?"
_ANGLE = rf"({_DECIMAL})\s*°?\s*(?:({_DECIMAL})\s*['\u2032’]\s*(?:({_DECIMAL})\s*(?:\"|\u2033|”|'')\s*)?)?"
_PLACE = re.compile(rf"\(?{_ANGLE}([NS])?(?:\s*[,;]\s*|\s+){_ANGLE}([EW])?\)?", re.IGNORECASE)


def anchors(scenario: Scenario) -> dict[str, tuple[float, float]]:
    """The points whose place a planner is likely to know, by their names."""
    masts = {(site.x_m, site.y_m): site.cell for site in reversed(scenario.sites)}
    places = list(dict.fromkeys((site.x_m, site.y_m) for site in scenario.sites))[:_MOST_MASTS]
    points = {f"The mast of {masts[xy_m]}": xy_m for xy_m in places}
    if scenario.area is not None and (shape := scenario.area.shape()).equals(shape.envelope):
        points["The south-west corner of the study area"] = shape.bounds[:2]
    return points if (0, 0) in points.values() else {**points, "The drawing's zero point": (0.0, 0.0)}


def pasted_place(text: str) -> Projection:
    """As web maps and GPS units write it: in decimal degrees, or with minutes and seconds."""
    text = text.replace("−", "-").strip()
    found = _PLACE.fullmatch(text)
    if found is None or re.fullmatch(r"[-+]?\d+,\d+", text):  # one number with a decimal comma is no pair
        raise InputError(f"'{text[:60]}' is no place. {_HINT}" if text else _HINT)
    return projection_from(_degrees(*found.groups()[:4]), _degrees(*found.groups()[4:]))


def _degrees(whole: str, minutes: str | None, seconds: str | None, side: str | None) -> str:
    degrees, *parts = (abs(float((part or "0").replace(",", "."))) for part in (whole, minutes, seconds))
    if max(parts) >= 60 or (whole.startswith("-") and side):
        raise InputError(f"Minutes and seconds stay under 60, and a minus takes the place of S or W. {_HINT}")
    is_negative = whole.startswith("-") or (side or "").upper() in ("S", "W")
    return f"{'-' * is_negative}{degrees + parts[0] / 60 + parts[1] / 3600:.12g}"


def origin_putting(xy_m: tuple[float, float], place: Projection) -> Projection:
    """The origin under which this point of the drawing lies at that place, with y still north."""
    origin = place
    for _ in range(20):
        miss_m = origin.to_local(place.longitude, place.latitude)[0] - xy_m
        if np.hypot(*miss_m) < _NEAR_ENOUGH_M:
            return origin
        longitude, latitude = origin.to_degrees(miss_m)[0].tolist()
        origin = Projection(latitude=latitude, longitude=longitude)
    raise InputError("That point is too far from the drawing's zero point, or too near a pole. Choose another point.")
