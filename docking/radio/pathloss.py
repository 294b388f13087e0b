"""Path loss and the antenna pattern of 3GPP TR 38.901 (UMi street canyon)."""

import numpy as np
from numpy.typing import ArrayLike

from docking.model.base import Floats

VALID_MHZ = (500.0, 100_000.0)
_LIGHT_M_PER_S = 299_792_458
_BEAMWIDTH_DEG = 65.0
_FRONT_TO_BACK_DB = 30.0


def umi_loss_db(
    ground_distance_m: ArrayLike, tx_height_m: float, rx_height_m: ArrayLike, frequency_mhz: float, clear: ArrayLike
) -> Floats:
    """Table 7.4.1-1. Where the link is not `clear`, the larger of the LoS and NLoS formulas."""
    ground_m, rx_m = np.asarray(ground_distance_m, dtype=float), np.asarray(rx_height_m, dtype=float)
    rise_m = tx_height_m - rx_m
    log_distance = np.log10(np.maximum(np.hypot(ground_m, rise_m), 1.0))
    log_ghz = np.log10(frequency_mhz / 1000)
    # Heights count from an environment 1 m high; the formula has no answer at or below that.
    breakpoint_m = 4 * max(tx_height_m - 1, 0.05) * np.maximum(rx_m - 1, 0.05) * frequency_mhz * 1e6 / _LIGHT_M_PER_S
    far_db = 40 * log_distance - 9.5 * np.log10(breakpoint_m**2 + rise_m**2)
    los_db = 32.4 + 20 * log_ghz + np.where(ground_m <= breakpoint_m, 21 * log_distance, far_db)
    nlos_db = 22.4 + 35.3 * log_distance + 21.3 * log_ghz - 0.3 * (rx_m - 1.5)
    return np.where(clear, los_db, np.maximum(los_db, nlos_db))


def off_axis_deg(offset_m: Floats, azimuth_deg: float) -> Floats:
    """The angle, -180 to 180, between an azimuth and the bearing of each `(east, north)` offset."""
    bearing_deg = np.degrees(np.arctan2(offset_m[..., 0], offset_m[..., 1]))
    return (bearing_deg - azimuth_deg + 180) % 360 - 180


def sector_loss_db(offset_m: Floats, azimuth_deg: float | None) -> Floats:
    """Table 7.3-1, horizontal cut. An antenna with no azimuth loses nothing."""
    if azimuth_deg is None:
        return np.zeros(offset_m.shape[:-1])
    return np.minimum(12 * (off_axis_deg(offset_m, azimuth_deg) / _BEAMWIDTH_DEG) ** 2, _FRONT_TO_BACK_DB)
