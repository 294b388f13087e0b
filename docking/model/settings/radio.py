"""Settings of stage 1."""

import math

from docking.model.base import Record
from docking.model.settings.declare import setting

FOUR_WATTS_DBM = 36.0206


class RadioSettings(Record):
    fiab_height_m: float = setting(10.0, "FIAB height", "For a site that gives none.", unit="m", gt=1, le=500)
    fiab_power_dbm: float = setting(
        FOUR_WATTS_DBM, "FIAB power", "For a site that gives none. 36.02 dBm is 4 W.", unit="dBm", ge=-30, le=80
    )
    frequency_mhz: float = setting(
        3619.2, "Frequency", "For a site that gives none, and for the MIAB.", unit="MHz", ge=30, le=300_000
    )
    ue_height_m: float = setting(1.5, "UE height", "Of the users' devices.", unit="m", gt=1, le=100)
    miab_height_m: float = setting(
        5.0, "MIAB height", "Assumed. Of the antenna on the vehicle.", unit="m", gt=1, le=100
    )
    fading: bool = setting(
        False,
        "Shadow fading",
        "Add TR 38.901's correlated fading to a simulated port: 4 dB in line of sight, 7.82 dB out of it.",
    )
    resource_blocks: int = setting(106, "Resource blocks", "The width of the channel.", ge=1, le=275, advanced=True)
    numerology: int = setting(
        1, "Numerology", "Subcarriers are 15 kHz times 2 to this power apart.", ge=0, le=6, advanced=True
    )
    noise_figure_db: float = setting(5.0, "Noise figure", "Of the receiver.", unit="dB", ge=0, le=30, advanced=True)

    @property
    def bandwidth_hz(self) -> float:
        return self.resource_blocks * 12 * 15e3 * 2**self.numerology

    @property
    def noise_dbm(self) -> float:
        """Over the whole channel."""
        return -174 + self.noise_figure_db + 10 * math.log10(self.bandwidth_hz)

    @property
    def wideband_offset_db(self) -> float:
        """Wideband power less RSRP, which is per resource element."""
        return 10 * math.log10(12 * self.resource_blocks)
