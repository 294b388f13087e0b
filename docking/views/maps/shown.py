"""The layer that the user has picked, with what is known to compare it with."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from docking.maps.layers import cell_layer, derived_layers
from docking.maps.result import Layer, RadioMaps
from docking.model.base import Bools, Floats
from docking.model.coverage import Coverage
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.theme import Quantity

NOT_RUN = "The maps appear after a run."
METRICS = {
    "sinr": "SINR",
    "rsrp": "RSRP of the best cell",
    "attenuation": "Attenuation",
    "interference": "Interference",
}


def layer_names(maps: RadioMaps | None) -> dict[str, str]:
    """Each layer's key and label."""
    if maps is None:
        return METRICS
    metrics = {key: label for key, label in METRICS.items() if key in maps.layers}
    return metrics | {cell_layer(cell.cell): f"RSRP of cell {cell.cell}" for cell in maps.transmitters}


@dataclass(frozen=True)
class Shown:
    pipeline: Pipeline
    maps: RadioMaps
    key: str
    at_miab: bool

    @classmethod
    def of(cls, pipeline: Pipeline, key: str, height: str, source: str) -> "Shown | None":
        """`height` is "ue" or "miab", and `source` "chosen" or "plain". None while the maps are stale."""
        maps = (pipeline.kriged if source == "plain" else None) or pipeline.maps
        return None if maps is None else cls(pipeline, maps, key if key in maps.layers else "sinr", height == "miab")

    @property
    def layer(self) -> Layer:
        return (self.maps.miab_layers if self.at_miab else self.maps.layers)[self.key]

    @property
    def coverage(self) -> Coverage:
        return self.maps.miab if self.at_miab else self.maps.ue

    @property
    def label(self) -> str:
        return layer_names(self.maps)[self.key]

    @property
    def quantity(self) -> Quantity:
        return theme.QUANTITIES[self.key.partition(":")[0]]

    @property
    def height_m(self) -> float:
        radio = self.pipeline.settings.radio
        return radio.miab_height_m if self.at_miab else radio.ue_height_m

    @cached_property
    def truth(self) -> Floats | None:
        """The layer's true raster, in a simulated survey."""
        truth = self.pipeline.truth
        if truth is None or self.maps.method == "layout":
            return None
        coverage = truth.miab if self.at_miab else truth.ue
        return derived_layers(coverage, truth.port.transmitters, truth.port.radio)[self.key].mean

    @cached_property
    def errors_db(self) -> Floats | None:
        """Map less truth, and NaN inside the stacks."""
        if self.truth is None or self.pipeline.truth is None:
            return None
        return np.where(self.pipeline.truth.occupied, np.nan, self.layer.mean - self.truth)

    @property
    def unsampled(self) -> Bools:
        """The raster of the area's pixels that the survey did not visit."""
        grid, survey = self.maps.grid, self.pipeline.survey
        raster = grid.inside()
        if survey is not None:
            raster.flat[grid.index_of(survey.samples.xy_m)] = False
        return raster
