"""What a calibration found, in a planner's words. Each ± is a 90 % interval."""

import math
from typing import Any

import numpy as np

from docking.maps.calibration.calibrate import Calibration
from docking.maps.result import Z_90
from docking.model.notice import Notice, info, warning
from docking.survey.cells import some_of

_CLEAR_SD = 2.0
"""Of many fitted values, some lie outside their 90 % interval by chance, so a finding must stand out further."""
_LEAST_DB, _LEAST_AZIMUTH_DEG, _LEAST_TILT_DEG = 2.0, 3.0, 1.5
_FAR_AZIMUTH_DEG, _FAR_TILT_DEG = 10.0, 3.0
_COMPASS = "north", "east", "south", "west"
_TEMPLATES = {
    "calibration.azimuth": "{cell} points {size:.0f} ± {within:.0f}° {way} of its table: at {found_deg:.0f}°, where "
    "the table says {told_deg:g}°.",
    "calibration.tilt": "{cell} is tilted {size:.0f} ± {within:.0f}° {way} than its table says.",
    "calibration.gain": "{cell} is {size:.0f} ± {within:.0f} dB {way} than its table says.",
    "calibration.all_levels": "All levels lie about {size:.0f} dB {way} the traced ones. Check the sites' power, and "
    "whether the log holds RSRP or wideband power.",
    "calibration.device": "{device} reads {size:.0f} ± {within:.0f} dB {way} the mean of the devices.",
}


def findings_of(calibration: Calibration, *, steel: bool) -> tuple[Notice, ...]:
    """`steel` is whether the layout has any."""
    if not calibration.holds:
        return ()
    model, findings = calibration.model, list(_swaps(calibration))
    for fit in model.cells:
        cell, azimuth, tilt = fit.surveyed.cell, fit.azimuth_deg, fit.tilt_deg
        if fit.feeds or fit.traced_share < 0.5:
            continue
        if azimuth and _stands_out(azimuth, _LEAST_AZIMUTH_DEG):
            told_deg = fit.surveyed.azimuth_deg or 0.0
            sides = tuple(_COMPASS[round(told_deg / 90 + turn) % 4] for turn in (1, -1))
            aims = {"found_deg": (told_deg + azimuth[0]) % 360, "told_deg": told_deg % 360}
            findings.append(_finding("calibration.azimuth", azimuth, sides, cell=cell, **aims))
        if tilt and _stands_out(tilt, _LEAST_TILT_DEG):
            findings.append(_finding("calibration.tilt", tilt, ("lower", "higher"), cell=cell))
        if _stands_out(fit.gain_db, _LEAST_DB):
            findings.append(_finding("calibration.gain", fit.gain_db, ("stronger", "weaker"), cell=cell))
    if not findings:
        findings.append(
            info("calibration.as_listed", "No cell differs clearly from its table in gain, azimuth or tilt.")
        )
    if abs(common_db := float(np.median([fit.gain_db[0] for fit in model.cells]))) > 10:
        findings.append(_finding("calibration.all_levels", (common_db, model.cells[0].gain_db[1]), ("above", "below")))
    for device, offset in calibration.device_offsets_db.items():
        if _stands_out(offset, 1.0):
            findings.append(_finding("calibration.device", offset, ("above", "below"), device=device))
    if steel:
        findings.append(
            info(
                "calibration.steel",
                "The steel loses {loss_db:.1f} ± {within_db:.1f} dB a bounce, and scatters {percent:.0f} ± "
                "{within_percent:.0f} % of the rest.",
                loss_db=model.tracer.steel_loss_db,
                within_db=max(Z_90 * calibration.steel_sd[0], 0.1),
                percent=100 * model.tracer.steel_scatter,
                within_percent=max(100 * Z_90 * calibration.steel_sd[1], 1),
            )
        )
    return tuple(findings)


def _finding(code: str, estimate: tuple[float, float], ways: tuple[str, ...], **fields: Any) -> Notice:
    """`ways` name a difference above 0, and one below."""
    size, within, way = abs(estimate[0]), math.ceil(Z_90 * estimate[1]), ways[0 if estimate[0] > 0 else 1]
    return info(code, _TEMPLATES[code], size=size, within=within, way=way, **fields)


def _swaps(calibration: Calibration) -> tuple[Notice, ...]:
    """One for each ring of sectors that feed each other's antennas."""
    feeds, swaps = {fit.surveyed.cell: fit.feeds for fit in calibration.model.cells if fit.feeds}, []
    while feeds:
        ring = [next(iter(feeds))]
        while (following := feeds.pop(ring[-1])) != ring[0]:
            ring.append(following)
        template = (
            "The feeders of {cells} and {last} seem swapped: each is heard where the other's antenna points, and the "
            "maps follow the survey. Check the cables, and the cells' names in the log."
        )
        swaps.append(warning("calibration.swapped_feeders", template, cells=tuple(ring[:-1]), last=ring[-1]))
    return tuple(swaps)


def calibration_warnings(calibration: Calibration) -> tuple[Notice, ...]:
    if not calibration.holds:
        template = (
            "The calibration failed: ray tracing does not explain this survey, so the maps go by held-out ground, "
            "and nothing is said of the antennas. Check the layout, the sites, and which inventory stood during it."
        )
        return (warning("maps.tracing_lost", template),)
    # Whoever turns a sector in the table to try it would otherwise see the calibration silently turn it back.
    far = [
        fit.surveyed.cell
        for fit in calibration.model.cells
        if not fit.feeds
        if (fit.azimuth_deg and _stands_out(fit.azimuth_deg, _FAR_AZIMUTH_DEG))
        or (fit.tilt_deg and _stands_out(fit.tilt_deg, _FAR_TILT_DEG))
    ]
    template = (
        "The survey shows these cells aimed far from their table, and the maps follow the survey: {cells}. "
        "To try another aim, {command:give the changed sites with --what-if}{page:change it in a what-if}."
    )
    return _swaps(calibration) + (warning("calibration.aim_differs", template, cells=some_of(far)),) * bool(far)


def _stands_out(estimate: tuple[float, float], least: float) -> bool:
    return abs(estimate[0]) > max(least, _CLEAR_SD * estimate[1])
