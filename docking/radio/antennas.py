"""Antenna patterns (3GPP TR 38.901, table 7.3-1)."""

import numpy as np

from docking.model.base import Floats

_BEAMWIDTH_DEG = 65.0
_FRONT_TO_BACK_DB = 30.0


def off_axis_deg(offset_m: Floats, azimuth_deg: float) -> Floats:
    """The angle, -180 to 180, between an azimuth and the bearing of each `(east, north)` offset."""
    bearing_deg = np.degrees(np.arctan2(offset_m[..., 0], offset_m[..., 1]))
    return (bearing_deg - azimuth_deg + 180) % 360 - 180


def sector_loss_db(offset_m: Floats, azimuth_deg: float | None) -> Floats:
    """The horizontal cut. An antenna with no azimuth loses nothing."""
    if azimuth_deg is None:
        return np.zeros(offset_m.shape[:-1])
    return np.minimum(12 * (off_axis_deg(offset_m, azimuth_deg) / _BEAMWIDTH_DEG) ** 2, _FRONT_TO_BACK_DB)
