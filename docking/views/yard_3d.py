"""The yard in 3D, with the map's layer on its ground and the plan's links."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from docking.model.base import Floats
from docking.model.plan import SnapshotPlan
from docking.model.ship import as_stacks
from docking.model.stack import Layout, Stack
from docking.model.yard import Yard
from docking.pipeline.state import PipelineState
from docking.survey.extent import layout_grid
from docking.views import theme
from docking.views.figures import chart
from docking.views.sheets.encoding import scale_of
from docking.views.sheets.sheet import Classes, Raster
from docking.views.wording import plain
from docking.views.yard import SHIP_COLOUR

_MOST_STACKS, _MOST_BOXES, _MOST_PIXELS_A_SIDE = 2_000, 6_000, 200
_RELIEF = 0.06
"""The height of the scene as a share of its width. At true scale, a stack in a large port would look flat."""
_LIGHT = {"facenormalsepsilon": 0, "ambient": 0.6}  # or faces this small get no light
_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])


_FACES = np.array(
    [
        (4, 5, 6),
        (4, 6, 7),
        *(face for a in range(4) for b in [(a + 1) % 4] for face in ((a, b, a + 4), (b, b + 4, a + 4))),
    ]
)
"""A box's roof and walls, from its four feet and the four corners above them."""


def yard_in_3d(state: PipelineState, ground: Raster | Classes | None, now: SnapshotPlan | None) -> go.Figure:
    figure, notes = chart(), list[str]()
    if ground is not None:
        _add_ground(figure, ground)
    found, drawn = state.obstacles, state.scenario.stacks
    stacks = found.stacks if found else state.yards[0]
    ships = as_stacks(state.scenario.planned_ships())
    if isinstance(stacks, Yard):
        notes += _add_slots(figure, stacks)
        _add_solids(figure, drawn, "Buildings", color=theme.BUILDING)
    else:
        stacks = [stack for stack in stacks if stack not in ships]
        _add_solids(figure, drawn, "Stacks in the layout", color=theme.TIER_COLOURS[2])
        if found and found.method != "layout":
            _add_solids(figure, stacks, "Inferred stacks", color=theme.VERMILION, opacity=0.45 if drawn else 1)
            notes += ["inferred heights drawn at random, as the paper has it"] * (found.method == "paper")
        notes += [f"the first {_MOST_STACKS:,} stacks"] * (max(len(drawn), len(stacks)) > _MOST_STACKS)
    _add_solids(figure, ships, "Ships", color=SHIP_COLOUR)
    ends = {cell.cell: cell.xyz_m for cell in state.scenario.transmitters()}
    _add_lines(figure, "Masts", [((*top[:2], 0), top) for top in ends.values()], theme.INK, 8)
    if now is not None:
        _add_plan(figure, now, ends, state.settings.radio.ue_height_m)
    mapped = shapely.box(*(state.maps.grid if state.maps else layout_grid(state.scenario)).bounds_m)
    return _framed(figure, shapely.GeometryCollection([mapped, *(ship.footprint() for ship in ships)]).bounds, notes)


def _framed(figure: go.Figure, bounds_m: tuple[float, float, float, float], notes: list[str]) -> go.Figure:
    west, south, east, north = bounds_m
    top_m = 1.1 * max([10.0, *(float(np.nanmax(trace.z)) for trace in figure.data)])
    side_m = max(east - west, north - south)
    stretch = max(1, round(_RELIEF * side_m / top_m))
    title = "; ".join(["Drag to turn", *[f"heights stretched {stretch} times"] * (stretch > 1), *notes])
    sizes = {"x": east - west, "y": north - south, "z": stretch * top_m}
    scene = {
        "xaxis": {"visible": False, "range": [west, east]},
        "yaxis": {"visible": False, "range": [south, north]},
        "zaxis": {"visible": False, "range": [-0.5, top_m]},
        "aspectratio": {axis: 2.4 * size_m / side_m for axis, size_m in sizes.items()},
        "camera": {"eye": {"x": -0.35, "y": -1.55, "z": 0.95}, "center": {"z": -0.25}},
    }
    return figure.update_layout(
        uirevision="3d", scene=scene, title_text=title, margin={"l": 0, "r": 0, "t": 26, "b": 0}
    )


def _add_ground(figure: go.Figure, ground: Raster | Classes) -> None:
    grid = ground.grid
    some = slice(None, None, math.ceil(max(grid.shape) / _MOST_PIXELS_A_SIDE))
    values = np.where(grid.inside(), ground.values, np.nan)[some, some].astype(np.float32)
    look: dict[str, Any]
    if isinstance(ground, Classes):
        count = len(ground.categories)
        values[~np.isin(values, range(count))] = np.nan
        steps = [
            ((index + end) / count, each.colour[:7] if each.colour[0] == "#" else each.colour)
            for index, each in enumerate(ground.categories)
            for end in (0, 1)
        ]
        bar = {"tickvals": list(range(count)), "ticktext": [plain(each.name) for each in ground.categories]}
        look = {"colorscale": steps, "cmin": -0.5, "cmax": count - 0.5}
    else:
        scale = scale_of(ground.quantity, ground.values)
        bar = {"title": {"text": f"{plain(scale['title'])} ({scale['unit']})", "side": "right"}}
        look = {"colorscale": ground.quantity.colours, "cmin": scale["low"], "cmax": scale["high"]}
    figure.add_surface(
        x=grid.x_m[some],
        y=grid.y_m[some],
        z=np.where(np.isnan(values), np.nan, np.float32(-0.2)),
        surfacecolor=np.nan_to_num(values),
        name="Coverage",
        hoverinfo="skip",
        lighting={"ambient": 1, "diffuse": 0, "specular": 0},
        colorbar={"thickness": 12, "len": 0.7, "outlinewidth": 0, **bar},
        **look,
    )


def _add_plan(figure: go.Figure, now: SnapshotPlan, cells: dict[str, Any], ue_height_m: float) -> None:
    relays = {miab.id: (miab.x_m, miab.y_m, miab.height_m) for miab in now.miabs if miab.donor}
    devices = [(ue.x_m, ue.y_m, ue.height_m or ue_height_m) for ue in now.ues]
    served = [(ue.serving, end) for ue, end in zip(now.ues, devices, strict=True)]
    _add_lines(figure, "Link to a mast", [(cells[by], end) for by, end in served if by in cells], theme.INK, 3)
    _add_lines(
        figure, "Link to the relay", [(relays[by], end) for by, end in served if by in relays], theme.VERMILION, 4
    )
    fed = [(cells[miab.donor], relays[miab.id]) for miab in now.miabs if miab.donor]
    _add_lines(figure, "Backhaul", [*fed, *(((*top[:2], 0), top) for top in relays.values())], theme.VERMILION, 8)
    x_m, y_m, z_m = np.array(devices).T
    marker = {"size": 4, "color": "white", "line": {"color": theme.INK, "width": 2}}
    names = [plain(ue.id) for ue in now.ues]
    figure.add_scatter3d(
        x=x_m, y=y_m, z=z_m, mode="markers", marker=marker, name="Devices", text=names, hoverinfo="text"
    )


def _add_lines(figure: go.Figure, name: str, pairs: list[Any], colour: str, width: float) -> None:
    if pairs:
        x_m, y_m, z_m = np.vstack([[*pair, (np.nan,) * 3] for pair in pairs]).T
        line = {"color": colour, "width": width}
        figure.add_scatter3d(x=x_m, y=y_m, z=z_m, name=name, mode="lines", line=line, hoverinfo="name")


def _add_slots(figure: go.Figure, yard: Yard) -> list[str]:
    """Returns what was simplified."""
    boxes = yard.slot_boxes()[yard.heights_m > 0]
    if many := len(boxes) > _MOST_BOXES:
        wholes = zip(yard.blocks, yard.per_block(yard.heights_m), strict=True)
        boxes = np.array([(b.x_m, b.y_m, b.length_m, b.width_m, b.angle_deg, own.mean()) for b, own in wholes])
    if not len(boxes):
        return []
    turn = np.exp(1j * np.radians(boxes[:, 4:5]))
    feet = (_CORNERS[:, 0] * boxes[:, 2:3] + 1j * _CORNERS[:, 1] * boxes[:, 3:4]) * turn
    xy_m = np.tile(feet + boxes[:, 0:1] + 1j * boxes[:, 1:2], 2).ravel().astype(np.complex64)
    z_m = (np.repeat([0, 1], 4) * boxes[:, 5:6]).ravel().astype(np.float32)
    i, j, k = (_FACES + 8 * np.arange(len(boxes))[:, None, None]).reshape(-1, 3).T.astype(np.uint16)
    look = {"color": theme.TIER_COLOURS[1], "flatshading": True, "showlegend": True, "hoverinfo": "z"}
    figure.add_mesh3d(x=xy_m.real, y=xy_m.imag, z=z_m, i=i, j=j, k=k, name="Stacks", lighting=_LIGHT, **look)
    return ["each block at its mean height"] * many


def _add_solids(figure: go.Figure, stacks: Layout, name: str, **mesh: Any) -> None:
    if stacks:
        x_m, y_m, z_m = np.concatenate([_triangles(stack) for stack in stacks[:_MOST_STACKS]]).reshape(-1, 3).T
        i, j, k = np.arange(len(x_m), dtype=np.int32).reshape(-1, 3).T
        points = {"x": x_m.astype(np.float32), "y": y_m.astype(np.float32), "z": z_m.astype(np.float32)}
        figure.add_mesh3d(
            **points, i=i, j=j, k=k, name=name, showlegend=True, flatshading=True, lighting=_LIGHT, **mesh
        )


def _triangles(stack: Stack) -> Floats:
    """The roof and the walls, `[triangle, corner, xyz]`."""
    roof = shapely.constrained_delaunay_triangles(shapely.make_valid(stack.footprint()))
    faces = [np.insert(shapely.get_coordinates(roof).reshape(-1, 4, 2)[:, :3], 2, stack.height_m, axis=2)]
    for ring in stack.rings_m():
        foot, top = (np.insert(ring, 2, z_m, axis=1) for z_m in (0, stack.height_m))
        next_foot, next_top = np.roll(foot, -1, axis=0), np.roll(top, -1, axis=0)
        faces += [np.stack([foot, next_foot, top], axis=1), np.stack([next_foot, next_top, top], axis=1)]
    return np.concatenate(faces)
