"""An antenna's pattern in its own frame: that of 3GPP TR 38.901 (table 7.3-1), or one from a Planet MSI file."""

from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from docking.model.base import Floats, Name, Record

BEAMWIDTH_DEG = 65.0
FRONT_TO_BACK_DB = 30.0
_Cut = Annotated[tuple[Annotated[float, Field(ge=-20, le=200)], ...], Field(min_length=360, max_length=360)]


class AntennaPattern(Record):
    """Two cuts of losses below the peak gain, one value a degree."""

    name: Name
    horizontal_db: _Cut
    """Clockwise from the antenna's axis, seen from above."""
    vertical_db: _Cut
    """From the horizon ahead, with 90 straight down."""

    @property
    def tilt_deg(self) -> float:
        """The electrical downtilt at which it was measured: where its vertical cut peaks."""
        ahead_db = np.array(self.vertical_db[-45:] + self.vertical_db[:46])
        peak = np.flatnonzero(ahead_db <= ahead_db.min() + 0.1) - 45
        return 0.0 if 0 in peak else float(np.median(peak))

    def loss_db(self, turn_deg: Floats, elevation_deg: Floats) -> Floats:
        """The sum of the two cuts. Behind the antenna, the vertical cut's back half takes over from its front half."""

        def cut(losses_db: tuple[float, ...], angle_deg: Floats) -> Floats:
            return np.asarray(np.interp(angle_deg, np.arange(360), losses_db, period=360))

        horizontal, vertical = self.horizontal_db, self.vertical_db
        # A cut that misses the peak, as of a tilted beam or one to the side, holds a loss that the other has too.
        least_db, twice_db = sorted((min(horizontal), min(vertical)))
        ahead_db, behind_db = cut(vertical, -elevation_deg) - twice_db, cut(vertical, 180 + elevation_deg)
        back = np.maximum(abs(turn_deg) / 90 - 1, 0)
        both_db = cut(horizontal, turn_deg) + (1 - back) * ahead_db + back * (behind_db - horizontal[180])
        return np.clip(both_db, least_db, max(*horizontal, *vertical))


class Beamwidths(NamedTuple):
    """The standard's pattern, by its widths at 3 dB down. 360° across is omnidirectional."""

    across_deg: float
    upward_deg: float

    def loss_db(self, turn_deg: Floats, elevation_deg: Floats) -> Floats:
        across_db = 12 * (turn_deg / self.across_deg) ** 2 * (self.across_deg < 360)
        return np.minimum(across_db + 12 * (elevation_deg / self.upward_deg) ** 2, FRONT_TO_BACK_DB)


def vertical_beamwidth_deg(gain_dbi: float, across_deg: float) -> float:
    """The width that fits a gain, by ITU-R F.1336's rule for sectors. It is at most the standard's.

    >>> vertical_beamwidth_deg(17, 65), vertical_beamwidth_deg(8, 65)
    (9.5, 65.0)
    """
    return min(max(round(31_000 * 10 ** (-gain_dbi / 10) / across_deg, 1), 1.0), BEAMWIDTH_DEG)


@lru_cache(maxsize=1 << 10)
def directivity_dbi(shape: AntennaPattern | Beamwidths, lowered_deg: float = 0.0) -> float:
    """The gain at which a pattern radiates just what it is fed, rounded down."""
    turn_deg, elevation_deg = np.arange(-179.75, 180, 0.5)[:, None], np.arange(-89.75, 90, 0.5)
    shares = np.exp(shape.loss_db(turn_deg, elevation_deg + lowered_deg) * (-np.log(10) / 10)).mean(axis=0)
    return float(np.floor(-1000 * np.log10(np.average(shares, weights=np.cos(np.radians(elevation_deg)))))) / 100
