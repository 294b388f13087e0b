"""What the browser is showing, and its link to the Earth: degrees for the view, and web tiles in local metres."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import Field

from docking.editing.edits import projection_from
from docking.editing.fields import number_from
from docking.errors import InputError
from docking.model.base import Record
from docking.model.projection import Projection

_SOURCES = {
    "street": ("https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"),
    "satellite": (
        "https://server.arcgisonline.com/ArcGIS/rest/services/World_Imagery/MapServer/tile/{z}/{y}/{x}",
        "Imagery © Esri, Maxar, Earthstar Geographics",
    ),
}
_LICENCES = {"street": "https://www.openstreetmap.org/copyright"}
_EQUATOR_M, _TILE_PX, _DEEPEST_ZOOM, _MERCATOR_LIMIT_DEG = 40_075_016.686, 256, 19, 85.0
_MOST_TILES = 200
_FARTHEST_M = 200_000
"""Beyond this from the origin, local distances are out by more than 1 part in 6,000."""
NO_ORIGIN = "This project has no origin, so it has no place on Earth. Set one under Origin."


class View(Record):
    bounds_m: tuple[float, float, float, float]
    """West, south, east, north."""
    width_px: int = Field(ge=0, le=20_000)
    height_px: int = Field(ge=0, le=20_000)
    metric: Literal["sinr", "rsrp", "server", "none"] = "sinr"
    tiles: Literal["none", "street", "satellite"] = "none"

    @property
    def pixel_m(self) -> float:
        return (self.bounds_m[2] - self.bounds_m[0]) / max(self.width_px, 1)


def earth_for(origin: Projection | None, view: View) -> dict[str, Any]:
    answer: dict[str, Any] = {"tiles": [], "credit": "", "note": "", "bounds_m": view.bounds_m, "corners_deg": None}
    if origin is None:
        return answer | {"note": "" if view.tiles == "none" else NO_ORIGIN}
    west, south, east, north = view.bounds_m
    corners = origin.to_degrees([(west, south), (east, south), (west, north), (east, north)])
    if max(map(abs, view.bounds_m)) > _FARTHEST_M or np.abs(corners[:, 1]).max() > _MERCATOR_LIMIT_DEG:
        return answer | {"note": "" if view.tiles == "none" else "There are no tiles this far out."}
    corners[:, 0] = origin.longitude + (corners[:, 0] - origin.longitude + 180) % 360 - 180  # across the date line
    answer["corners_deg"] = corners.tolist()
    if view.tiles != "none" and view.pixel_m > 0:
        address, answer["credit"] = _SOURCES[view.tiles]
        answer["credit_url"] = _LICENCES.get(view.tiles)
        answer["tiles"] = _tiles(origin, corners, view.pixel_m, address)
    return answer


def _tiles(origin: Projection, corners: Any, pixel_m: float, address: str) -> list[dict[str, Any]]:
    """Each Web Mercator tile in view, with its north-west, north-east and south-west corners in metres."""
    world_px = _EQUATOR_M * math.cos(math.radians(origin.latitude)) / pixel_m
    zoom = min(max(round(math.log2(world_px / _TILE_PX)), 0), _DEEPEST_ZOOM)
    across = 2**zoom
    columns = (corners[:, 0] + 180) / 360 * across
    rows = (1 - np.arcsinh(np.tan(np.radians(corners[:, 1]))) / np.pi) / 2 * across
    tiles = []
    for row in range(math.floor(rows.min()), math.floor(rows.max()) + 1):
        for column in range(math.floor(columns.min()), math.floor(columns.max()) + 1):
            x, y = np.array([(column, row), (column + 1, row), (column, row + 1)]).T / across
            corners_m = origin.to_local(360 * x - 180, np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y)))))
            url = address.format(z=zoom, x=column % across, y=row)
            tiles.append({"url": url, "corners_m": corners_m.round(3).tolist()})
    return tiles[:_MOST_TILES]


def place_of(typed: str, in_degrees: bool, origin: Projection | None) -> tuple[float, float]:
    """The point that "x, y" in metres or "latitude, longitude" names."""
    text = typed.replace("°", " ").strip()
    ways = (text.split(";"), text.split(", "), text.split(), text.split(","))
    parts = next((way for way in ways if len(way) == 2), None)
    if parts is None:
        example = "latitude, longitude, such as 51.95, 4.03" if in_degrees else "x, y in metres, such as 250, 400"
        raise InputError(f"Type two numbers: {example}.")
    if not in_degrees:
        x_m, y_m = number_from(parts[0], "x"), number_from(parts[1], "y")
    elif origin is None:
        raise InputError(NO_ORIGIN)
    else:
        place = projection_from(*parts)
        x_m, y_m = origin.to_local(place.longitude, place.latitude)[0].tolist()
    if (distance_m := math.hypot(x_m, y_m)) > (_FARTHEST_M if in_degrees else 2e7):
        remedy = "Latitude comes first. To work there, set the origin there." if in_degrees else "Check the numbers."
        raise InputError(f"That is {distance_m / 1000:,.0f} km from the origin. {remedy}")
    return x_m, y_m
