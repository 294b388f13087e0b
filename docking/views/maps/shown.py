"""The layer that the planner has picked, at one height."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from docking.maps.layers import cell_layer, derived_layers
from docking.maps.result import Layer, RadioMaps
from docking.model.base import Bools, Floats
from docking.model.coverage import Coverage
from docking.pipeline.heights import maps_at_height
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.theme import Quantity
from docking.views.yard import judged_pixels

NOT_RUN = "The maps appear after a run."
_METRICS = ("sinr", "rsrp", "attenuation", "interference")


def layer_names(maps: RadioMaps) -> dict[str, str]:
    """Each layer's key and label."""
    metrics = {key: theme.QUANTITIES[key].label for key in _METRICS if key in maps.layers}
    return metrics | {cell_layer(cell.cell): f"RSRP of cell {cell.cell}" for cell in maps.transmitters}


@dataclass(frozen=True)
class Shown:
    pipeline: Pipeline
    maps: RadioMaps
    key: str
    height: str | float
    """Either "ue", "miab", or metres."""

    @classmethod
    def of(cls, pipeline: Pipeline, key: str, height: str | float, source: str) -> "Shown | None":
        """`source` is "chosen" or "plain". None while the maps are stale."""
        maps = (pipeline.kriged if source == "plain" else None) or pipeline.maps
        return None if maps is None else cls(pipeline, maps, key if key in maps.layers else "sinr", height)

    @cached_property
    def _at_height(self) -> tuple[Coverage, dict[str, Layer]]:
        if isinstance(self.height, str):
            maps = self.maps
            return (maps.miab, maps.miab_layers) if self.height == "miab" else (maps.ue, maps.layers)
        return maps_at_height(self.pipeline, self.maps, self.height)

    @property
    def layer(self) -> Layer:
        return self._at_height[1][self.key]

    @property
    def coverage(self) -> Coverage:
        return self._at_height[0]

    @property
    def label(self) -> str:
        return layer_names(self.maps)[self.key]

    @property
    def quantity(self) -> Quantity:
        return theme.QUANTITIES[self.key.partition(":")[0]]

    @property
    def height_m(self) -> float:
        radio = self.pipeline.settings.radio
        if isinstance(self.height, str):
            return radio.miab_height_m if self.height == "miab" else radio.ue_height_m
        return self.height

    @cached_property
    def judged(self) -> Bools:
        return judged_pixels(self.pipeline.scenario, self.maps.grid)

    @cached_property
    def truth(self) -> Floats | None:
        """The layer's true raster, in a simulated survey."""
        truth = self.pipeline.truth
        if truth is None or self.maps.method == "layout" or not isinstance(self.height, str):
            return None
        coverage = truth.miab if self.height == "miab" else truth.ue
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


def why_no_samples(shown: Shown) -> str:
    survey = shown.pipeline.survey
    if survey is None:
        return "These maps come from the layout alone: no survey is behind them."
    if shown.pipeline.has("adjusted") and shown.maps is shown.pipeline.maps:
        return "A what-if has no samples of its own. The Survey page shows the survey."
    if shown.pipeline.basis.traced and not shown.pipeline.basis.as_surveyed:
        return "The yard has changed since the survey, so its samples do not lie on this map. Survey shows them."
    if not (survey.samples.height_m == shown.height_m).any():
        return f"Nothing was measured at {shown.height_m:g} m. This map is derived from the survey and the model."
    return "No sample gives this value, so its map is derived from the other samples."


def why_not_validated(shown: Shown) -> str:
    if shown.maps.method == "layout":
        return "Nothing was measured, so nothing checks these maps."
    return "There are too few samples to hold any out, so the error is unknown."
