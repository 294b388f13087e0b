"""The two methods' stacks, on the map and in 3D."""

from collections.abc import Collection

import numpy as np
import plotly.graph_objects as go

from docking.model.stack import Layout
from docking.obstacles import scores
from docking.obstacles.inversion.result import Inversion
from docking.pipeline.keys import is_traced
from docking.pipeline.results import Score
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.figures import (
    add_classes,
    add_raster,
    add_sites,
    add_stacks,
    map_figure,
    message_figure,
    thinned,
)
from docking.views.wording import percent

BACKGROUNDS = {
    "evidence": "What each method goes by",
    "attenuation": "Attenuation",
    "classes": "Hits and misses against the layout",
}
NOT_RUN = "The stacks appear after a run."
_CLASSES = {
    scores.TRUE_POSITIVE: ("True positive", theme.BLUE),
    scores.FALSE_POSITIVE: ("False positive", theme.VERMILION),
    scores.FALSE_NEGATIVE: ("False negative", theme.YELLOW),
}


def paper_map(pipeline: Pipeline, background: str, layers: Collection[str]) -> go.Figure:
    if pipeline.settings.maps.method == "layout":
        return message_figure("The method is layout, so there is no survey to find stacks in.")
    if is_traced(pipeline.scenario):
        return message_figure("Rays are traced among your layout, so no stacks are searched for.")
    maps, peaks = pipeline.kriged, pipeline.peaks
    if maps is None or peaks is None:
        return message_figure(NOT_RUN)
    figure = map_figure(maps.grid, "The paper: boxes around the peaks of attenuation")
    if background == "classes" and pipeline.scores:
        _add_classification(figure, pipeline.scores.paper)
    else:
        add_raster(figure, maps.grid, maps.layers["attenuation"].combined, theme.QUANTITIES["attenuation"])
        add_stacks(figure, peaks, "paper")
    return _with_site(figure, pipeline, layers)


def found_map(pipeline: Pipeline, background: str, layers: Collection[str]) -> go.Figure:
    maps, obstacles, inversion = pipeline.maps, pipeline.obstacles, pipeline.inversion
    if maps is None or obstacles is None:
        return message_figure(NOT_RUN)
    if obstacles.method == "paper":
        return _paper_classes(pipeline, layers)
    figure = map_figure(maps.grid, "The inversion: stacks fitted to the rays" if inversion else "Your layout")
    if background == "classes" and pipeline.scores and pipeline.scores.inversion:
        _add_classification(figure, pipeline.scores.inversion)
    else:
        if inversion and background != "attenuation":
            add_raster(figure, inversion.grid, 100 * inversion.occupancy, theme.QUANTITIES["occupancy"])
        else:
            add_raster(figure, maps.grid, maps.layers["attenuation"].combined, theme.QUANTITIES["attenuation"])
        add_stacks(figure, obstacles.stacks, obstacles.method)
        _add_stack_facts(figure, obstacles.stacks, pipeline.settings.general.tier_m)
    if inversion and "unseen" in layers:
        _add_unseen(figure, inversion)
    return _with_site(figure, pipeline, layers)


def _paper_classes(pipeline: Pipeline, layers: Collection[str]) -> go.Figure:
    """With no inversion to show beside the paper's cuboids, show the paper's second figure."""
    if pipeline.scores is None:
        return message_figure(
            "The inversion needs the sites, and the method auto or inversion. As published must be off."
        )
    return paper_map(pipeline, "classes", layers).update_layout(title_text="The paper: hits and misses")


def _with_site(figure: go.Figure, pipeline: Pipeline, layers: Collection[str]) -> go.Figure:
    if "truth" in layers and pipeline.settings.maps.method != "layout":
        add_stacks(figure, pipeline.true_stacks or (), "truth")
    if pipeline.maps:
        add_sites(figure, pipeline.maps.transmitters)
    return figure


def _add_classification(figure: go.Figure, score: Score) -> None:
    add_classes(figure, score.classification.grid, score.classification.classes, _CLASSES)


def _add_unseen(figure: go.Figure, inversion: Inversion) -> None:
    add_classes(figure, inversion.grid, inversion.unseen.astype(int), {1: ("Unseen", "rgba(230, 159, 0, 0.25)")})


def _add_stack_facts(figure: go.Figure, stacks: Layout, tier_m: float) -> None:
    shown = stacks[thinned(len(stacks))]
    figure.add_scatter(
        x=np.array([stack.x_m for stack in shown]),
        y=np.array([stack.y_m for stack in shown]),
        hovertext=[
            f"{stack.length_m:.0f} x {stack.width_m:.0f} m, {stack.tiers(tier_m)} tiers"
            + ("" if stack.confidence is None else f"<br>confidence {percent(stack.confidence)}")
            for stack in shown
        ],
        hoverinfo="text",
        mode="markers",
        marker={"opacity": 0},
        showlegend=False,
    )
