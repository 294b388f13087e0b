"""Antenna patterns: that of 3GPP TR 38.901 (table 7.3-1), or a measured one."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from docking.model.antenna import AntennaPattern
from docking.model.base import Floats
from docking.model.cell import Transmitter

BEAMWIDTH_DEG = 65.0
_FRONT_TO_BACK_DB = 30.0


def off_axis_deg(offset_m: Floats, azimuth_deg: float) -> Floats:
    """The angle, -180 to 180, between an azimuth and the bearing of each `(east, north)` offset."""
    bearing_deg = np.degrees(np.arctan2(offset_m[..., 0], offset_m[..., 1]))
    return (bearing_deg - azimuth_deg + 180) % 360 - 180


def sector_loss_db(offset_m: Floats, azimuth_deg: float | None) -> Floats:
    """The standard's horizontal cut. An antenna with no azimuth loses nothing."""
    if azimuth_deg is None:
        return np.zeros(offset_m.shape[:-1])
    return np.minimum(12 * (off_axis_deg(offset_m, azimuth_deg) / BEAMWIDTH_DEG) ** 2, _FRONT_TO_BACK_DB)


def has_vertical_pattern(cell: Transmitter) -> bool:
    given = cell.downtilt_deg, cell.beamwidth_deg, cell.vertical_beamwidth_deg, cell.pattern
    return any(value is not None for value in given)


def pattern_loss_db(cell: Transmitter, offset_m: Floats, rise_m: ArrayLike) -> Floats:
    """Below the peak gain, towards points at these `(east, north)` offsets and this much above the antenna."""
    if not has_vertical_pattern(cell):
        return sector_loss_db(offset_m, cell.azimuth_deg)
    turn, tilt = np.radians(off_axis_deg(offset_m, cell.azimuth_deg or 0.0)), np.radians(cell.downtilt_deg or 0.0)
    elevation = np.arctan2(rise_m, np.hypot(offset_m[..., 0], offset_m[..., 1]))
    if cell.azimuth_deg is None:  # it has no front to lean towards, so its beam is lowered all round
        turn, elevation = turn * (cell.pattern is not None), elevation + tilt
    else:  # the whole pattern is turned, so its back rises
        ahead, aside, up = np.cos(elevation) * np.cos(turn), np.cos(elevation) * np.sin(turn), np.sin(elevation)
        turn = np.arctan2(aside, ahead * np.cos(tilt) - up * np.sin(tilt))
        elevation = np.arcsin(np.clip(ahead * np.sin(tilt) + up * np.cos(tilt), -1, 1))
    turn_deg, elevation_deg = np.degrees(turn), np.degrees(elevation)
    if cell.pattern is not None:
        return _measured_loss_db(cell.pattern, turn_deg, elevation_deg)
    across, upward = cell.beamwidth_deg or BEAMWIDTH_DEG, cell.vertical_beamwidth_deg or BEAMWIDTH_DEG
    return np.minimum(
        12 * (turn_deg / across) ** 2 * (across < 360) + 12 * (elevation_deg / upward) ** 2, _FRONT_TO_BACK_DB
    )


def _measured_loss_db(pattern: AntennaPattern, turn_deg: Floats, elevation_deg: Floats) -> Floats:
    """The horizontal cut, plus the vertical cut's departure from it: the front half's ahead, the back half's behind."""

    def cut(losses_db: tuple[float, ...], angle_deg: Floats) -> Floats:
        return np.asarray(np.interp(angle_deg, np.arange(360), losses_db, period=360))

    horizontal, vertical, back = pattern.horizontal_db, pattern.vertical_db, abs(turn_deg) / 180
    ahead_db, behind_db = (
        cut(vertical, -elevation_deg) - horizontal[0],
        cut(vertical, 180 + elevation_deg) - horizontal[180],
    )
    return np.maximum(cut(horizontal, turn_deg) + (1 - back) * ahead_db + back * behind_db, min(*horizontal, *vertical))


def turned(cell: Transmitter, clockwise_deg: float, downward_deg: float) -> Transmitter:
    """As far as its pattern has a direction to turn."""
    azimuth_deg = None if cell.azimuth_deg is None else cell.azimuth_deg + float(clockwise_deg)
    tilt_deg = (cell.downtilt_deg or 0.0) + float(downward_deg) if has_vertical_pattern(cell) else None
    return replace(cell, azimuth_deg=azimuth_deg, downtilt_deg=tilt_deg)
