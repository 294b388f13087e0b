"""A terminal on a Plotly map: its slots as one picture, however many there are, under outlines and names."""

import base64
import io
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely
from PIL import Image, ImageColor

from docking.model.base import Bools, Floats, Ints
from docking.model.block import LANE_REACH_M, Block, ground_near
from docking.model.grid import Grid
from docking.model.inventory import Inventory
from docking.model.region import Zone
from docking.model.scenario import Scenario
from docking.model.yard import Yard
from docking.pipeline.state import PipelineState
from docking.survey.extent import off_lanes
from docking.views import theme
from docking.views.figures import add_rings, add_stacks
from docking.views.wording import counted, plain

_PICTURE_PX = 1400
_FINEST_M = 0.25
_MOST_NAMES = 60
_CHANGES = (
    ("3 or more lower", theme.BLUE),
    ("Lower", "#9ccbe8"),
    ("Same", "#f6f7f8"),
    ("Higher", "#f2b98c"),
    ("3 or more higher", theme.VERMILION),
)


def inventory_tiers(scenario: Scenario, inventory: Inventory) -> Ints:
    """Of every slot, in the order of a `Yard`."""
    return np.concatenate([np.zeros(0, int), *(own.ravel() for own in inventory.in_blocks(scenario.blocks)[0])])


def planned_tiers(state: PipelineState) -> Ints | None:
    """Those that the plan goes by: the inventory's, or else the inferred ones, once there are any."""
    if inventory := state.scenario.inventory():
        return inventory_tiers(state.scenario, inventory)
    yard = state.obstacles.stacks if state.obstacles else None
    return np.rint(yard.heights_m / state.settings.general.tier_m).astype(int) if isinstance(yard, Yard) else None


def add_layout(figure: go.Figure, scenario: Scenario, *, names: bool = False) -> None:
    """What the planner has given: the stacks, or a terminal with its inventory."""
    inventory = scenario.inventory()
    add_yard(figure, scenario, inventory_tiers(scenario, inventory) if inventory else None, names=names)
    if names:
        ends = (block.ring_m()[[0, 3]] for block in scenario.blocks)
        add_rings(figure, ends, "Bay 1", line={"color": theme.SKY, "width": 2.5})


def add_planned_yard(figure: go.Figure, state: PipelineState, *, names: bool = False, key: bool = True) -> None:
    before = len(figure.data)
    how = "" if state.scenario.inventories else ", inferred" if state.scenario.logs else ", guessed"
    add_yard(figure, state.scenario, planned_tiers(state), names=names, how=how)
    if not key:
        hide_key(figure, before)


def add_work_areas(figure: go.Figure, scenario: Scenario) -> None:
    parts = shapely.get_parts([area.outline(scenario.blocks) for area in scenario.work_areas])
    rings = (shapely.get_coordinates(ring) for ring in shapely.get_rings(parts))
    add_rings(figure, rings, "Work area", line={"color": theme.PURPLE, "width": 3, "dash": "dash"})


def hide_key(figure: go.Figure, first: int) -> None:
    """Keep the traces from this one on out of the legend."""
    for trace in figure.data[first:]:
        if trace.type != "image":  # which is never in it
            trace.showlegend = False


def add_yard(figure: go.Figure, scenario: Scenario, tiers: Ints | None, *, names: bool = False, how: str = "") -> None:
    """Add it after the rasters, which it covers. With no tiers, the blocks are drawn as unknown."""
    if not scenario.blocks:
        add_stacks(figure, scenario.stacks, "layout")
    elif tiers is None:
        slots = np.zeros(sum(block.slots for block in scenario.blocks), int)
        add_slots(figure, scenario, slots, [theme.UNSTOCKED], {0: "Block, tiers unknown"}, names=names)
    else:
        last = len(theme.TIER_COLOURS) - 1
        top = min(int(tiers.max()), last)
        key = {level: counted(level, "tier") + " or more" * (level == last) + how for level in (top // 2, top)}
        add_slots(figure, scenario, np.minimum(tiers, last), theme.TIER_COLOURS, key | {0: "Empty"}, names=names)


def add_tier_changes(figure: go.Figure, scenario: Scenario, gained: Ints) -> None:
    """`gained` is each slot's change in tiers."""
    classes = np.digitize(gained, (-2, 0, 1, 3))
    names, colours = zip(*_CHANGES, strict=True)
    add_slots(figure, scenario, classes, colours, dict(enumerate(names)), names=True)


def add_slots(
    figure: go.Figure,
    scenario: Scenario,
    classes: Ints,
    colours: Sequence[str],
    key: Mapping[int, str],
    *,
    names: bool = False,
) -> None:
    """Each slot in the colour of its class, and the buildings. `key` names the classes that the legend shows."""
    blocks = scenario.blocks
    figure.update_traces(zorder=-2, selector={"type": "heatmap"})
    picture = _picture(blocks, classes.astype(np.uint8).tobytes(), tuple(colours))
    figure.add_image(**picture, name="Slots", zorder=-1, zsmooth="fast", hoverinfo="skip")
    edge = {"color": theme.INK, "width": 0.6}
    add_rings(figure, (block.ring_m() for block in blocks), "Blocks", line=edge, showlegend=False)
    for index in sorted(key):
        swatch = {"symbol": "square", "size": 11, "color": colours[index], "line": edge}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=swatch, name=key[index])
    rings = (ring for stack in scenario.stacks for ring in stack.rings_m())
    add_rings(figure, rings, "Building", line=edge, fill="toself", fillcolor=theme.BUILDING)
    if names:
        figure.add_scatter(
            x=[block.x_m for block in blocks],
            y=[block.y_m for block in blocks],
            text=[plain(block.name[:30]) for block in blocks],
            mode="text" if len(blocks) <= _MOST_NAMES else "markers",
            marker={"opacity": 0},
            textfont={"size": 11, "color": theme.INK, "weight": 600, "shadow": theme.HALO},
            hovertemplate="Block %{text}<extra></extra>",
            name="Block names",
            showlegend=False,
        )
    # An image would otherwise turn the y axis upside down, and leave no margin.
    if figure.layout.yaxis.range is None:
        west, south, east, north = ground_near(blocks, 2 * LANE_REACH_M).bounds
        figure.update_xaxes(autorangeoptions_include=[west, east])
        figure.update_yaxes(autorange=True, autorangeoptions_include=[south, north])


def tiers_as_svg(scenario: Scenario, inventory: Inventory) -> str:
    """An image element, in metres with y down."""
    tiers = np.minimum(inventory_tiers(scenario, inventory), len(theme.TIER_COLOURS) - 1)
    picture = _picture(scenario.blocks, tiers.astype(np.uint8).tobytes(), theme.TIER_COLOURS)
    return '<image href="{source}" transform="matrix({dx} 0 0 -{dy} {x0} {top})"/>'.format(
        top=-picture["y0"], **picture
    )


@lru_cache(maxsize=16)
def _picture(blocks: tuple[Block, ...], classes: bytes, colours: tuple[str, ...]) -> dict[str, Any]:
    """A PNG with row 0 in the south, and its place."""
    corners_m = np.array([block.ring_m() for block in blocks])
    low_m, high_m = corners_m.min(axis=(0, 1)), corners_m.max(axis=(0, 1))
    pixel_m = max(_FINEST_M, float((high_m - low_m).max()) / _PICTURE_PX)
    canvas = Image.new("L", tuple(np.ceil((high_m - low_m) / pixel_m).astype(int).tolist()))
    slots, start = np.frombuffer(classes, np.uint8) + 1, 0  # 0 is the ground between the blocks
    for block, ring_m in zip(blocks, corners_m, strict=True):
        own = Image.fromarray(slots[start : start + block.slots].reshape(block.bays, block.rows).T)
        start += block.slots
        first, last = np.floor((ring_m.min(axis=0) - low_m) / pixel_m), np.ceil((ring_m.max(axis=0) - low_m) / pixel_m)
        per_m = block.axes() / [[block.bay_pitch_m], [block.row_pitch_m]]
        offset = per_m @ (low_m + first * pixel_m - (block.x_m, block.y_m)) + np.array(own.size) / 2
        to_slots = np.column_stack([per_m * pixel_m, offset]).ravel().tolist()
        turned = own.transform(tuple((last - first).astype(int).tolist()), Image.Transform.AFFINE, to_slots)
        canvas.paste(turned, tuple(first.astype(int).tolist()), Image.fromarray(np.asarray(turned) > 0))
    canvas.putpalette([part for colour in ("white", *colours) for part in ImageColor.getrgb(colour)])
    canvas.save(file := io.BytesIO(), "PNG", transparency=0)
    x0, y0 = (low_m + pixel_m / 2).tolist()
    source = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return {"source": source, "x0": x0, "y0": y0, "dx": pixel_m, "dy": pixel_m}


def judged_pixels(scenario: Scenario, grid: Grid) -> Bools:
    """The raster that coverage figures keep to: a terminal's lanes, or else the whole area."""
    return _lanes(scenario.blocks, scenario.zones, grid)[0].copy()


def judged_ground(scenario: Scenario) -> str:
    return "lanes" if scenario.blocks else "area"


def in_lanes(scenario: Scenario, grid: Grid, values: Floats | Ints) -> Floats:
    """The raster with the ground beyond the lanes blank. Blocks keep theirs, or gaps would show along their edges."""
    if not scenario.blocks:
        return values.astype(float)
    return np.where(_lanes(scenario.blocks, scenario.zones, grid)[1], values, np.nan)


@lru_cache(maxsize=8)
def _lanes(blocks: tuple[Block, ...], zones: tuple[Zone, ...], grid: Grid) -> tuple[Bools, Bools]:
    """The judged pixels, and those with the blocks' own. Nearly every sheet asks for them."""
    judged = grid.inside() & ~off_lanes(Scenario(blocks=blocks, zones=zones), grid)
    judged = judged if judged.any() else grid.inside()
    near = shapely.intersects_xy(ground_near(blocks, LANE_REACH_M), *grid.centres().T).reshape(grid.shape)
    return judged, near | judged
