"""What the browser says it is showing."""

from typing import Literal

from pydantic import Field

from docking.model.base import Record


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
