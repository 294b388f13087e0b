"""Settings of stage 4."""

from docking.model.base import Record
from docking.model.settings.declare import setting


class PeakSettings(Record):
    """The paper's method."""

    peak_h: float = setting(
        0.15, "Peak depth h", "How far a peak of attenuation must stand out, as a share of the range.", gt=0, lt=1
    )
    dilation_px: int = setting(1, "Dilation radius", "How far each peak is grown.", unit="pixels", ge=0, le=20)


class InversionSettings(Record):
    inversion_effort: float = setting(
        1.0, "Search effort", "Scales the time that the inversion searches for.", ge=0.05, le=20, advanced=True
    )
