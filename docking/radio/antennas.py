"""An antenna on its mast: what its pattern loses towards a point, once it is turned and tilted."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from docking.model.antenna import BEAMWIDTH_DEG, FRONT_TO_BACK_DB
from docking.model.base import Floats
from docking.model.cell import Transmitter


def off_axis_deg(offset_m: Floats, azimuth_deg: float) -> Floats:
    """The angle, -180 to 180, between an azimuth and the bearing of each `(east, north)` offset."""
    bearing_deg = np.degrees(np.arctan2(offset_m[..., 0], offset_m[..., 1]))
    return (bearing_deg - azimuth_deg + 180) % 360 - 180


def sector_loss_db(offset_m: Floats, azimuth_deg: float | None) -> Floats:
    """The standard's horizontal cut. An antenna with no azimuth loses nothing."""
    if azimuth_deg is None:
        return np.zeros(offset_m.shape[:-1])
    return np.minimum(12 * (off_axis_deg(offset_m, azimuth_deg) / BEAMWIDTH_DEG) ** 2, FRONT_TO_BACK_DB)


def has_vertical_pattern(cell: Transmitter) -> bool:
    return cell.shape is not None


def pattern_loss_db(cell: Transmitter, offset_m: Floats, rise_m: ArrayLike) -> Floats:
    """Below the peak gain, towards points at these `(east, north)` offsets and this much above the antenna."""
    if (shape := cell.shape) is None:
        return sector_loss_db(offset_m, cell.azimuth_deg)
    turn_deg, (leaning_deg, lowered_deg) = off_axis_deg(offset_m, cell.azimuth_deg or 0.0), cell.tilts_deg
    elevation = np.arctan2(rise_m, np.hypot(offset_m[..., 0], offset_m[..., 1]))
    if leaning_deg:  # the whole pattern is turned, so its back rises
        turn, tilt, level = np.radians(turn_deg), np.radians(leaning_deg), np.cos(elevation)
        ahead, aside, up = level * np.cos(turn), level * np.sin(turn), np.sin(elevation)
        turn_deg = np.degrees(np.arctan2(aside, ahead * np.cos(tilt) - up * np.sin(tilt)))
        elevation = np.arcsin(np.clip(ahead * np.sin(tilt) + up * np.cos(tilt), -1, 1))
    return shape.loss_db(turn_deg, np.degrees(elevation) + lowered_deg)


def turned(cell: Transmitter, clockwise_deg: float, downward_deg: float) -> Transmitter:
    """As far as its pattern has a direction to turn."""
    azimuth_deg = None if cell.azimuth_deg is None else cell.azimuth_deg + float(clockwise_deg)
    tilt_deg = (cell.downtilt_deg or 0.0) + float(downward_deg) if has_vertical_pattern(cell) else None
    return replace(cell, azimuth_deg=azimuth_deg, downtilt_deg=tilt_deg)
