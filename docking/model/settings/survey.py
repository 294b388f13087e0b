"""Settings of stage 2."""

from typing import Literal

from docking.model.base import Record
from docking.model.settings.declare import setting


class SurveySettings(Record):
    share: float = setting(0.15, "Share of pixels", "How much of the area a simulated survey visits.", gt=0, le=1)
    pdf: Literal["uniform", "gaussian", "exponential"] = setting(
        "gaussian", "Spread of the points", "Even, gathered in the middle, or leaning to one side."
    )
    gaussian_centre: float = setting(
        0.5, "Gaussian centre", "On both axes, as a share of the area's side.", ge=0, le=1, advanced=True
    )
    gaussian_sigma: float = setting(
        0.25, "Gaussian spread", "As a share of the area's side.", ge=0.01, le=10, advanced=True
    )
    exponential_lambda: float = setting(
        3.0, "Exponential rate", "Assumed. Above 0 leans east, below 0 west.", ge=-50, le=50, advanced=True
    )
    survey_heights: Literal["both", "ue"] = setting(
        "both", "Heights", "A simulated survey measures at UE and MIAB height, or at UE height alone.", advanced=True
    )


class LogSettings(Record):
    wideband: bool = setting(
        False,
        "Levels are wideband",
        "The log holds the power of the whole channel, not RSRP per resource element as phones report it.",
        advanced=True,
    )
    log_share: float = setting(
        1.0,
        "Share of the log used",
        "Keep a seeded share of the measured pixels, to see what a shorter walk would have given.",
        gt=0,
        le=1,
    )
