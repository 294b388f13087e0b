"""The link between local metres and the Earth."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from docking.model.base import Floats, Record

if TYPE_CHECKING:
    from pyproj import Proj


class Projection(Record):
    """Where x = y = 0 lies. The projection is azimuthal equidistant on WGS 84, so y is true north there."""

    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)

    @property
    def proj_string(self) -> str:
        return f"+proj=aeqd +lat_0={self.latitude!r} +lon_0={self.longitude!r} +datum=WGS84 +units=m"

    def to_local(self, longitude: ArrayLike, latitude: ArrayLike) -> Floats:
        """Points `(N, 2)` in metres."""
        return np.column_stack(_proj(self.proj_string)(np.ravel(longitude), np.ravel(latitude)))

    def to_degrees(self, xy_m: ArrayLike) -> Floats:
        """Points `(N, 2)`, longitude first."""
        x_m, y_m = np.asarray(xy_m, dtype=float).reshape(-1, 2).T
        return np.column_stack(_proj(self.proj_string)(x_m, y_m, inverse=True))


@lru_cache(maxsize=16)
def _proj(proj_string: str) -> "Proj":
    from pyproj import Proj

    return Proj(proj_string)
