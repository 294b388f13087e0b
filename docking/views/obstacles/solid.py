"""The stacks in 3D."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from docking.model.base import Floats
from docking.model.stack import Layout, Stack
from docking.pipeline.run import Pipeline
from docking.views import theme
from docking.views.figures import chart, message_figure
from docking.views.obstacles.maps import NOT_RUN

_MOST_STACKS = 2_000
_RELIEF = 0.08
"""The height of the scene as a share of its width. At true scale, a stack in a large port would look flat."""


def stacks_in_3d(pipeline: Pipeline) -> go.Figure:
    maps, obstacles = pipeline.maps, pipeline.obstacles
    if maps is None or obstacles is None:
        return message_figure(NOT_RUN)
    west, south, east, north = maps.grid.bounds_m
    truth = () if obstacles.method == "layout" else pipeline.true_stacks or ()
    top_m = 1.1 * max(
        [stack.height_m for stack in obstacles.stacks + truth] + [cell.height_m for cell in maps.transmitters]
    )
    side_m = max(east - west, north - south)
    stretch = max(1, round(_RELIEF * side_m / top_m))
    notes = [f"heights stretched {stretch} times"] if stretch > 1 else []
    notes += ["heights drawn at random, as the paper has it"] if obstacles.method == "paper" else []
    notes += [f"the first {_MOST_STACKS:,} stacks"] if max(len(truth), len(obstacles.stacks)) > _MOST_STACKS else []
    figure = chart("; ".join(["In 3D: drag to turn", *notes]))
    _add_solids(figure, obstacles.stacks, "Stacks that the plan goes by", color=theme.VERMILION, opacity=1)
    _add_solids(figure, truth, "True stacks", color=theme.MUTED, opacity=0.3)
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


def _add_solids(figure: go.Figure, stacks: Layout, name: str, **mesh: Any) -> None:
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
