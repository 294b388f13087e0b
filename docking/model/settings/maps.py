"""Settings of stage 3."""

from typing import Literal

from docking.model.base import Record
from docking.model.settings.declare import setting


class MapSettings(Record):
    method: Literal["auto", "paper", "inversion", "layout"] = setting(
        "auto",
        "Method",
        "auto picks the maps that predict held-out ground best; paper kriges and boxes the peaks of attenuation; "
        "inversion fits stacks to the rays; layout computes from the given layout, with no survey.",
    )
    variogram: Literal["spherical", "exponential", "matern"] = setting(
        "spherical", "Variogram model", "The paper's is spherical."
    )
    variogram_bins: int = setting(20, "Variogram bins", "Assumed. Classes of distance.", ge=4, le=100, advanced=True)
    kriging_engine: Literal["lapack", "gstools"] = setting(
        "lapack", "Kriging engine", "Both solve the same system; lapack is much faster.", advanced=True
    )
