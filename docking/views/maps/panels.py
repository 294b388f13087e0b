"""The layer that the user has picked, in the paper's five panels."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import plotly.graph_objects as go

from docking.maps.layers import cell_layer, derived_layers
from docking.maps.result import Layer, RadioMaps
from docking.model.base import Bools, Floats
from docking.model.coverage import Coverage
from docking.model.grid import Grid
from docking.pipeline.heights import maps_at_height
from docking.pipeline.keys import is_traced
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.figures import (
    SCREEN_PIXELS,
    add_raster,
    add_sites,
    add_stacks,
    chart,
    map_figure,
    message_figure,
    thinned,
)
from docking.views.theme import Quantity
from docking.views.wording import counted, plain
from docking.views.yard import add_planned_yard, judged_pixels

NOT_RUN = "The maps appear after a run."
METRICS = {
    "sinr": "SINR",
    "rsrp": "RSRP of the best cell",
    "attenuation": "Attenuation",
    "interference": "Interference",
}
_VEIL = [(0, "rgba(255, 255, 255, 0)"), (1, "rgba(255, 255, 255, 0.72)")]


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


def samples_panel(shown: Shown) -> go.Figure:
    known = shown.layer.known
    if known is None:
        return message_figure(_why_no_samples(shown))
    figure = map_figure(shown.maps.grid, f"Measured: {counted(len(known.values), 'sample')}")
    if shown.pipeline.scenario.blocks:
        add_planned_yard(figure, shown.pipeline)
    add_points(figure, known.xy_m, known.values, shown.quantity)
    add_sites(figure, shown.maps.transmitters)
    return figure.update_layout(showlegend=False)


def variogram_panel(shown: Shown) -> go.Figure:
    variogram = shown.layer.variogram
    if variogram is None:
        traced = "Traced maps have no variogram: what the rays leave unexplained is kriged along the lanes."
        return message_figure(traced if shown.maps.method == "rays" else "There is no variogram without samples.")
    title = "Variogram" if shown.layer.kriged else "Variogram (not used)"
    figure = chart(title, "Distance (m)", "Semivariance (dB²)")
    figure.add_scatter(
        x=variogram.lags_m,
        y=variogram.gamma_db2,
        customdata=variogram.pairs,
        mode="markers",
        name="Samples",
        hovertemplate="%{y:.1f} dB² at %{x:.0f} m, from %{customdata} pairs<extra></extra>",
    )
    lags_m = np.linspace(0, 1.05 * variogram.lags_m[-1] if len(variogram.lags_m) else variogram.length_m, 80)
    name = f"{variogram.model.capitalize()}, {'fitted' if variogram.fitted else 'assumed'}"
    reach = "range" if variogram.model == "spherical" else "length scale"
    facts = (
        f"nugget {variogram.nugget_db2:.1f} dB², sill {variogram.sill_db2:.1f} dB²<br>"
        f"{reach} {variogram.length_m:.0f} m"
    )
    figure.add_scatter(x=lags_m, y=variogram.gamma(lags_m), mode="lines", name=name, hoverinfo="skip")
    figure.add_annotation(text=facts, showarrow=False, xref="paper", yref="paper", x=1, y=0.02, align="right")
    return figure.update_yaxes(rangemode="tozero")


def prediction_panel(shown: Shown, fade: bool) -> go.Figure:
    figure = map_figure(shown.maps.grid, f"Predicted: {plain(shown.label)} at {shown.height_m:g} m")
    add_raster(figure, shown.maps.grid, shown.layer.mean, shown.quantity)
    return with_site(figure, shown, fade, names=True)


def variance_panel(shown: Shown) -> go.Figure:
    if shown.maps.method == "layout" and not shown.layer.variance.any():
        return message_figure("Maps from a layout have no variance: nothing was measured, so their error is unknown.")
    assumed = ": assumed, since nothing was measured" * (shown.maps.method == "layout")
    figure = map_figure(shown.maps.grid, f"Variance{assumed or ' of a new measurement'}")
    add_raster(figure, shown.maps.grid, shown.layer.variance, theme.QUANTITIES["variance"], zmin=0)
    if known := shown.layer.known:
        x_m, y_m = known.xy_m[thinned(len(known.xy_m))].astype(np.float32).T
        marker = theme.SAMPLE_MARKER | {"size": 3 if len(x_m) < 1000 else 1.5}
        figure.add_scatter(x=x_m, y=y_m, mode="markers", marker=marker, name="Samples", hoverinfo="skip")
    if shown.pipeline.scenario.blocks:
        add_planned_yard(figure, shown.pipeline, key=False)
    add_sites(figure, shown.maps.transmitters)
    return figure


def combined_panel(shown: Shown, fade: bool) -> go.Figure:
    figure = map_figure(shown.maps.grid, "Known and predicted")
    add_raster(figure, shown.maps.grid, shown.layer.combined, shown.quantity)
    return with_site(figure, shown, fade).update_layout(showlegend=False)


def with_site(figure: go.Figure, shown: Shown, fade: bool, *, names: bool = False) -> go.Figure:
    """Veil the ground that no sample speaks for, and add the stacks and the FIABs."""
    grid, support, fallback = shown.maps.grid, shown.maps.support, shown.layer.fallback
    if fade and support is not None:
        veil = 1 - support if fallback is None else np.maximum(1 - support, fallback)
        if veil[grid.inside()].max() > 0.1:
            hidden = {"showscale": False, "hovertemplate": None, "hoverinfo": "skip"}
            add_raster(figure, grid, veil, Quantity("", "", "", (0, 1)), colorscale=_VEIL, name="Veil", **hidden)
            swatch = {"symbol": "square", "size": 12, "color": "white", "line": {"color": theme.MUTED, "width": 1}}
            figure.add_scatter(x=[None], y=[None], mode="markers", marker=swatch, name="No data near")
    if fallback is not None and fallback.any():
        _add_edge(figure, grid, fallback, "Not logged beyond: a trend")
    if shown.pipeline.scenario.blocks:
        add_planned_yard(figure, shown.pipeline, names=names)
    else:
        add_stacks(figure, shown.pipeline.true_stacks or (), "layout" if shown.maps.method == "layout" else "truth")
    add_sites(figure, shown.maps.transmitters)
    return figure


def add_points(figure: go.Figure, xy_m: Floats, values: Floats, quantity: Quantity) -> None:
    """Samples in the colours that a raster of the quantity has."""
    some = thinned(len(values))
    x_m, y_m = xy_m[some].astype(np.float32).T
    low, high = quantity.limits or (None, None)
    marker = {
        "color": values[some].astype(np.float32),
        "colorscale": quantity.colours,
        "cmin": low,
        "cmax": high,
        "size": 7 if len(x_m) < 500 else 5,
        "colorbar": {
            "title": {"text": f"{quantity.label} ({quantity.unit})", "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
        },
    }
    hover = f"%{{marker.color:.1f}} {quantity.unit}<br>x %{{x:.0f}} m, y %{{y:.0f}} m<extra></extra>"
    figure.add_scatter(x=x_m, y=y_m, mode="markers", marker=marker, hovertemplate=hover, showlegend=False)


def _add_edge(figure: go.Figure, grid: Grid, mask: Bools, name: str) -> None:
    step = math.ceil(max(grid.shape) / SCREEN_PIXELS)
    figure.add_contour(
        x=grid.x_m[::step],
        y=grid.y_m[::step],
        z=(mask | ~grid.inside())[::step, ::step].astype(np.uint8),
        contours={"start": 0.5, "end": 0.5, "size": 1, "coloring": "none"},
        line={"color": theme.VERMILION, "width": 1.5},
        name=name,
        showscale=False,
        hoverinfo="skip",
    )


def _why_no_samples(shown: Shown) -> str:
    survey = shown.pipeline.survey
    if survey is None:
        return "These maps come from the layout alone: no survey is behind them."
    if shown.pipeline.has("adjusted") and shown.maps is shown.pipeline.maps:
        return "A what-if has no samples of its own. The Survey page shows the survey."
    if is_traced(shown.pipeline.scenario) and not shown.pipeline.as_surveyed:
        return "The yard has changed since the survey, so its samples do not lie on this map. Survey shows them."
    if not (survey.samples.height_m == shown.height_m).any():
        return f"Nothing was measured at {shown.height_m:g} m. This map is derived from the survey and the model."
    return "No sample gives this value, so its map is derived from the other samples."
