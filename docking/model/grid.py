"""The study area as square pixels."""

import math
from typing import Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from docking.errors import InputError
from docking.model.base import Bools, Floats, Ints, Record
from docking.model.limits import MAX_PIXELS
from docking.model.notice import refusal
from docking.model.region import Region

_WIDEST_PORT_M = 100_000


class Grid(Record):
    """Values stand for pixel centres. A pixel's flat index is `row * columns + column`."""

    west_m: float
    south_m: float
    pixel_m: float
    rows: int
    columns: int
    outline: Region | None = None

    @classmethod
    def over(cls, area: Region, pixel_m: float) -> Self:
        """The grid that starts at the area's lower left corner and covers it."""
        shape = area.shape()
        if shape.area <= 0:
            raise InputError("The study area has no size. Give it a width and a height.")
        west, south, east, north = shape.bounds
        # The allowance keeps a projection's rounding from adding a row.
        rows, columns = (max(1, math.ceil(side / pixel_m - 1e-4)) for side in (north - south, east - west))
        if rows * columns > MAX_PIXELS and (across_m := max(north - south, east - west)) > _WIDEST_PORT_M:
            template = (
                "The area is {km:,.0f} km across, which is past the limit of {limit:,} pixels. A position may lie far "
                "from the rest: {command:`docking inspect`}{page:its file's preview} names the line. Correct it, or "
                "give an area{flag:--area}."
            )
            raise InputError(refusal("area.too_wide", template, km=across_m / 1000, limit=MAX_PIXELS))
        if rows * columns > MAX_PIXELS:
            raise InputError(
                f"Pixels of {pixel_m:g} m cut this area into {rows * columns:,} pixels, and the limit is "
                f"{MAX_PIXELS:,}. Use larger pixels or a smaller area.",
                "pixel_m",
            )
        grid = cls(west_m=west, south_m=south, pixel_m=pixel_m, rows=rows, columns=columns)
        if shape.area < shape.envelope.area * (1 - 1e-6):
            grid = grid.replace(outline=area)
            if not grid.inside().any():
                raise InputError(f"No pixel centre lies in the study area. Use pixels under {pixel_m:g} m.", "pixel_m")
        return grid

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def bounds_m(self) -> tuple[float, float, float, float]:
        """West, south, east, north."""
        east, north = self.west_m + self.columns * self.pixel_m, self.south_m + self.rows * self.pixel_m
        return self.west_m, self.south_m, east, north

    @property
    def x_m(self) -> Floats:
        return self.west_m + (np.arange(self.columns) + 0.5) * self.pixel_m

    @property
    def y_m(self) -> Floats:
        return self.south_m + (np.arange(self.rows) + 0.5) * self.pixel_m

    def centres(self) -> Floats:
        """All pixel centres `(size, 2)`, by flat index."""
        return np.stack(np.meshgrid(self.x_m, self.y_m), axis=-1).reshape(-1, 2)

    def inside(self) -> Bools:
        """The raster of pixels whose centre lies in the study area."""
        if self.outline is None:
            return np.ones(self.shape, dtype=bool)
        return shapely.intersects_xy(self.outline.shape(), *self.centres().T).reshape(self.shape)

    def covers(self, xy_m: ArrayLike) -> Bools:
        """Whether each point lies on the grid, edges included."""
        points = np.asarray(xy_m, dtype=float)
        west, south, east, north = self.bounds_m
        return np.asarray(np.all((points >= (west, south)) & (points <= (east, north)), axis=-1))

    def index_of(self, xy_m: ArrayLike) -> Ints:
        """The flat index of the pixel nearest to each point."""
        steps = np.floor((np.asarray(xy_m, dtype=float) - (self.west_m, self.south_m)) / self.pixel_m).astype(np.int64)
        return np.clip(steps[..., 1], 0, self.rows - 1) * self.columns + np.clip(steps[..., 0], 0, self.columns - 1)
