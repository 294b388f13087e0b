"""Fixed base stations (FIABs), as the user gives them and as the radio model needs them."""

import re
from dataclasses import dataclass

from pydantic import Field

from docking.model.base import Coordinate, Record
from docking.model.settings.groups import RadioSettings


@dataclass(frozen=True)
class Transmitter:
    """One cell's antenna, with nothing left to a default."""

    cell: str
    x_m: float
    y_m: float
    height_m: float
    power_dbm: float
    frequency_mhz: float
    gain_dbi: float = 0.0
    azimuth_deg: float | None = None
    """Clockwise from north; None is omnidirectional."""
    located: bool = True
    """False where the position is only a guess from the measurements."""

    @property
    def xyz_m(self) -> tuple[float, float, float]:
        return self.x_m, self.y_m, self.height_m


class Site(Record):
    """One cell of a FIAB. A value left as None follows the radio settings."""

    cell: str = Field(min_length=1, max_length=200)
    x_m: Coordinate
    y_m: Coordinate
    height_m: float | None = Field(None, gt=0, le=500)
    power_dbm: float | None = Field(None, ge=-30, le=80)
    gain_dbi: float = Field(0.0, ge=-30, le=50)
    frequency_mhz: float | None = Field(None, ge=30, le=300_000)
    azimuth_deg: float | None = Field(None, ge=-360, le=360)
    enabled: bool = True

    def transmitter(self, radio: RadioSettings) -> Transmitter:
        return Transmitter(
            cell=self.cell,
            x_m=self.x_m,
            y_m=self.y_m,
            height_m=radio.fiab_height_m if self.height_m is None else self.height_m,
            power_dbm=radio.fiab_power_dbm if self.power_dbm is None else self.power_dbm,
            frequency_mhz=radio.frequency_mhz if self.frequency_mhz is None else self.frequency_mhz,
            gain_dbi=self.gain_dbi,
            azimuth_deg=self.azimuth_deg,
        )


def cell_key(name: str) -> str:
    """What two spellings of one cell share: case, outer spaces and a spreadsheet's `.0` do not count."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", name.strip().casefold())
