"""What a calibration found, in a planner's words. Each ± is a 90 % interval."""

import numpy as np

from docking.maps.calibration.calibrate import Calibration
from docking.maps.result import Z_90

_CLEAR_SD = 2.0
"""Of many fitted values, some lie outside their 90 % interval by chance, so a finding must stand out further."""
_LEAST_DB, _LEAST_AZIMUTH_DEG, _LEAST_TILT_DEG = 2.0, 3.0, 1.5
_COMPASS = "north", "east", "south", "west"


def findings_of(calibration: Calibration, *, steel: bool) -> tuple[str, ...]:
    """`steel` is whether the layout has any."""
    model, findings = calibration.model, []
    common_db = float(np.median([fit.gain_db[0] for fit in model.cells]))
    for fit in model.cells:
        cell, azimuth, tilt = fit.surveyed, fit.azimuth_deg, fit.tilt_deg
        if azimuth and _stands_out(azimuth, _LEAST_AZIMUTH_DEG):
            told_deg = cell.azimuth_deg or 0.0
            side = _COMPASS[round(told_deg / 90 + np.sign(azimuth[0])) % 4]
            found = f"at {(told_deg + azimuth[0]) % 360:.0f}°, where the table says {told_deg % 360:g}°"
            findings.append(f"{cell.cell} points {_size(azimuth, '°')} {side} of its table: {found}.")
        if tilt and _stands_out(tilt, _LEAST_TILT_DEG):
            way = "lower" if tilt[0] > 0 else "higher"
            findings.append(f"{cell.cell} is tilted {_size(tilt, '°')} {way} than its table says.")
        if _stands_out(fit.gain_db, _LEAST_DB):
            way = "stronger" if fit.gain_db[0] > 0 else "weaker"
            findings.append(f"{cell.cell} is {_size(fit.gain_db, ' dB')} {way} than its table says.")
    if not findings:
        findings.append("No cell differs clearly from its table in gain, azimuth or tilt.")
    if abs(common_db) > 10:
        findings.append(
            f"All levels lie about {abs(common_db):.0f} dB {'above' if common_db > 0 else 'below'} the traced ones. "
            "Check the sites' power, and whether the log holds RSRP or wideband power."
        )
    for device, offset in calibration.device_offsets_db.items():
        if _stands_out(offset, 1.0):
            way = "above" if offset[0] > 0 else "below"
            findings.append(f"{device} reads {_size(offset, ' dB')} {way} the mean of the devices.")
    if steel:
        (loss_sd, scatter_sd), tracer = calibration.steel_sd, model.tracer
        findings.append(
            f"The steel loses {tracer.steel_loss_db:.1f} ± {max(Z_90 * loss_sd, 0.1):.1f} dB a bounce, and scatters "
            f"{100 * tracer.steel_scatter:.0f} ± {max(100 * Z_90 * scatter_sd, 1):.0f} % of the rest."
        )
    return tuple(findings)


def _stands_out(estimate: tuple[float, float], least: float) -> bool:
    return abs(estimate[0]) > max(least, _CLEAR_SD * estimate[1])


def _size(estimate: tuple[float, float], unit: str) -> str:
    return f"{abs(estimate[0]):.0f} ± {np.ceil(Z_90 * estimate[1]):.0f}{unit}"
