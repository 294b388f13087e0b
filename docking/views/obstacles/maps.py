"""The two methods' stacks, on the map and in 3D."""

from collections.abc import Collection
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from docking.maps.result import RadioMaps
from docking.model.base import Floats
from docking.model.stack import Layout, Stack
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
    chart,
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
_MOST_STACKS = 2_000
_RELIEF = 0.08
"""The height of the scene as a share of its width. At true scale, a stack in a large port would look flat."""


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


def stacks_in_3d(pipeline: Pipeline) -> go.Figure:
    maps, obstacles = pipeline.maps, pipeline.obstacles
    if maps is None or obstacles is None:
        return message_figure(NOT_RUN)
    truth = () if obstacles.method == "layout" else pipeline.true_stacks or ()
    notes = ["heights drawn at random, as the paper has it"] if obstacles.method == "paper" else []
    notes += [f"the first {_MOST_STACKS:,} stacks"] if max(len(truth), len(obstacles.stacks)) > _MOST_STACKS else []
    figure = scene_around(maps, [stack.height_m for stack in (*obstacles.stacks, *truth)], notes)
    add_solids(figure, obstacles.stacks, "Stacks that the plan goes by", color=theme.VERMILION, opacity=1)
    add_solids(figure, truth, "True stacks", color=theme.MUTED, opacity=0.3)
    return figure


def scene_around(maps: RadioMaps, heights_m: list[float], notes: list[str]) -> go.Figure:
    """The area and its FIABs in 3D, with room for stacks of these heights."""
    west, south, east, north = maps.grid.bounds_m
    top_m = 1.1 * max(heights_m + [cell.height_m for cell in maps.transmitters])
    side_m = max(east - west, north - south)
    stretch = max(1, round(_RELIEF * side_m / top_m))
    figure = chart("; ".join(["In 3D: drag to turn", *[f"heights stretched {stretch} times"] * (stretch > 1), *notes]))
    x_m, y_m, z_m = np.vstack([[(cell.x_m, cell.y_m, 0), cell.xyz_m, (np.nan,) * 3] for cell in maps.transmitters]).T
    figure.add_scatter3d(x=x_m, y=y_m, z=z_m, name="FIAB", mode="lines", line={"color": theme.INK, "width": 8})
    return figure.update_layout(
        uirevision="3d",
        scene={
            "xaxis": {"title": "East (m)", "range": [west, east]},
            "yaxis": {"title": "North (m)", "range": [south, north]},
            "zaxis": {"title": "Height (m)", "range": [0, top_m], "nticks": 3},
            "aspectratio": {
                "x": 2 * (east - west) / side_m,
                "y": 2 * (north - south) / side_m,
                "z": 2 * stretch * top_m / side_m,
            },
            "camera": {"eye": {"x": -0.7, "y": -2.0, "z": 1.3}, "center": {"z": -0.35}},
        },
    )


def add_solids(figure: go.Figure, stacks: Layout, name: str, **mesh: Any) -> None:
    if stacks:
        x_m, y_m, z_m = np.concatenate([_triangles(stack) for stack in stacks[:_MOST_STACKS]]).reshape(-1, 3).T
        i, j, k = np.arange(len(x_m), dtype=np.int32).reshape(-1, 3).T
        points = {"x": x_m.astype(np.float32), "y": y_m.astype(np.float32), "z": z_m.astype(np.float32)}
        figure.add_mesh3d(**points, i=i, j=j, k=k, name=name, showlegend=True, flatshading=True, **mesh)


def _triangles(stack: Stack) -> Floats:
    """The roof and the walls, `[triangle, corner, xyz]`."""
    roof = shapely.constrained_delaunay_triangles(shapely.make_valid(stack.footprint()))
    faces = [np.insert(shapely.get_coordinates(roof).reshape(-1, 4, 2)[:, :3], 2, stack.height_m, axis=2)]
    for ring in stack.rings_m():
        foot, top = (np.insert(ring, 2, z_m, axis=1) for z_m in (0, stack.height_m))
        next_foot, next_top = np.roll(foot, -1, axis=0), np.roll(top, -1, axis=0)
        faces += [np.stack([foot, next_foot, top], axis=1), np.stack([next_foot, next_top, top], axis=1)]
    return np.concatenate(faces)
