"""What one link carries each way in a TDD frame. Rates are for one MIMO layer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from docking.compiled import inlined, kernel
from docking.model.base import Floats
from docking.model.cell import Transmitter
from docking.model.settings.groups import PlanSettings, RadioSettings
from docking.placement.capacity.sharing import SLACK, EfficiencyCurve
from docking.radio.channels import width_ratio


class Air(NamedTuple):
    """The bandwidth left to each kind of link, and the uplink's curve. SINRs are plain ratios.

    A cell's `width` is that of its channel over that of the radio settings.
    """

    down_mhz: float
    backhaul_down_mhz: float
    up_mhz: float
    backhaul_up_mhz: float
    up_nats: float
    """The uplink's efficiency is this times ln(1 + SINR)."""
    up_min_sinr: float
    up_max_sinr: float
    up_top: float
    least_band: float
    """One resource block, as a share of the channel."""

    @classmethod
    def of(cls, radio: RadioSettings, settings: PlanSettings, shares: tuple[float, float]) -> "Air":
        down_mhz = (1 - settings.phy_overhead) * shares[0] * radio.bandwidth_hz / 1e6
        up_mhz = shares[1] * radio.bandwidth_hz / 1e6
        access, backhaul = 1 - settings.access_overhead, 1 - settings.backhaul_overhead
        nats, top_sinr = settings.uplink_shannon_share / math.log(2), 10 ** (settings.uplink_max_sinr_db / 10)
        widths_mhz = down_mhz * access, down_mhz * backhaul, up_mhz * access, up_mhz * backhaul
        curve = nats, 10 ** (settings.uplink_min_sinr_db / 10), top_sinr, nats * math.log(1 + top_sinr)
        return cls(*widths_mhz, *curve, 1 / radio.resource_blocks)


def uplink_snr_db(
    rsrp_dbm: ArrayLike, cell_power_dbm: ArrayLike, sender_dbm: float, radio: RadioSettings, settings: PlanSettings
) -> Floats:
    """Over the whole channel. The path gain is the downlink's, so a wrong power for the cell shifts it."""
    return np.subtract(rsrp_dbm, cell_power_dbm) + sender_dbm - radio.element_noise_dbm - settings.uplink_margin_db


def channel_shift_db(donor: Transmitter, radio: RadioSettings) -> float:
    """How a MIAB's RSRP changes on its donor's channel: by the width, and by the frequency as in free space."""
    return -10 * math.log10((donor.frequency_mhz / radio.frequency_mhz) ** 2 * width_ratio(donor, radio))


def lone_rates_mbps(
    rsrp_dbm: Floats, sinr_db: Floats, cells: Sequence[Transmitter], radio: RadioSettings, settings: PlanSettings
) -> tuple[Floats, Floats]:
    """Down and up, of a UE that has a cell to itself, under the TDD pattern or else the usual one: `[cell, ...]`."""
    air, curve = Air.of(radio, settings, settings.tdd_shares), EfficiencyCurve.of(settings)
    down_mbps, up_mbps = np.empty((2, *np.shape(rsrp_dbm)))
    for row, cell in enumerate(cells):
        width = width_ratio(cell, radio)
        snr = 10 ** (uplink_snr_db(rsrp_dbm[row], cell.power_dbm, settings.ue_power_dbm, radio, settings) / 10)
        down_mbps[row] = air.down_mhz * width * curve.at_db(sinr_db[row])
        up_mbps[row] = _lone_up_mbps(air, width, np.array(snr, dtype=float).ravel()).reshape(np.shape(snr))
    return down_mbps, up_mbps


@inlined
def up_efficiency(air: Air, sinr: float) -> float:
    if not sinr >= air.up_min_sinr * (1 - SLACK):
        return 0.0
    return air.up_top if sinr >= air.up_max_sinr else air.up_nats * math.log(1 + sinr)


@inlined
def ue_up_mbps(air: Air, width: float, snr: float, share: float) -> float:
    """A UE puts all its power into its share of the band, and narrows that to keep the least SINR."""
    widest = snr / air.up_min_sinr
    if not (widest * width >= air.least_band and share > 0):
        return 0.0
    band = min(share, widest)
    return air.up_mhz * width * band * up_efficiency(air, snr / band)


@inlined
def ue_up_share(air: Air, width: float, snr: float, mbps: float) -> float:
    """The least share that carries this rate. Infinite where none does."""
    if mbps <= 0:
        return 0.0
    at_top = mbps / (air.up_mhz * width * air.up_top)
    if at_top > 1 + SLACK or snr * width < air.up_min_sinr * air.least_band:
        return math.inf
    if snr >= air.up_max_sinr * at_top:
        return at_top
    # The SINR x in that share has ln(1 + x) = slope x. Newton's steps fall to it from above.
    slope, least = mbps / (air.up_mhz * width * air.up_nats * snr), max(air.up_min_sinr, snr)
    if slope * least > math.log(1 + least) * (1 + SLACK):
        return math.inf
    sinr = min(air.up_max_sinr, 1 / slope**2 - 1)
    for _ in range(30):
        step = (math.log(1 + sinr) - slope * sinr) / (1 / (1 + sinr) - slope)
        sinr -= step
        if abs(step) < 1e-4 * sinr:
            break
    return snr / sinr


@kernel
def _lone_up_mbps(air: Air, width: float, snr: Floats) -> Floats:
    for index in range(len(snr)):
        snr[index] = ue_up_mbps(air, width, snr[index], 1.0)
    return snr
