"""What each cell delivers at a set of places."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from docking.model.base import Floats, Ints


@dataclass(frozen=True)
class Coverage:
    """Arrays are `[cell, ...]`: `[cell, row, column]` on a grid, `[cell, point]` at points."""

    rsrp_dbm: Floats
    sinr_db: Floats
    """What a device attached to that cell would have."""
    sd_db: Floats
    """The standard deviation of a new RSRP measurement there; 0 for the truth."""

    @property
    def serving(self) -> Ints:
        """The strongest cell at each place."""
        return np.argmax(self.rsrp_dbm, axis=0)

    def of_serving(self, per_cell: Floats) -> Floats:
        """Pick the serving cell's value from a `[cell, ...]` array."""
        return np.take_along_axis(per_cell, self.serving[None], axis=0)[0]

    def reshaped(self, *shape: int) -> "Coverage":
        """The same values as `[cell, *shape]`."""
        return Coverage(*(array.reshape(len(array), *shape) for array in (self.rsrp_dbm, self.sinr_db, self.sd_db)))


class Trend(Protocol):
    """A fitted propagation model, which the maps refine by kriging what it leaves unexplained."""

    def predict(self, xy_m: Floats, height_m: float) -> tuple[Floats, Floats]:
        """RSRP in dBm, and its variance in dB² from doubt about the model alone, both `[cell, point]`."""
