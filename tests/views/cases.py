"""Scenarios for the views, and readers of what they give."""

import base64
import zlib

import numpy as np
from dash.development.base_component import Component

from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from docking.views.sheets.showing import Choices, Showing
from docking.views.steps import STEPS
from tests.placement.cases import only_at, worked_example

_RESULTS = MemoryResults()


def computed(scenario, until="plan", read_logs=None):
    """A finished pipeline. Views only read, so their tests share every step that they have in common."""
    return Pipeline(scenario, _RESULTS, read_logs).run(until)


def with_demands(needs=((2, 8), (5, 20))):
    """The worked example with both UEs in the team, each with its needs down and up."""
    port = worked_example(zones=only_at(300, 150))
    users = tuple(
        user.replace(team=True, needs_down_mbps=down, needs_up_mbps=up)
        for user, (down, up) in zip(port.users, needs, strict=True)
    )
    return port.replace(users=users).with_settings(objective="demand", method="layout", pixel_m=25)


def sheet_of(pipeline, route, **choices):
    return STEPS[route].sheet(Showing(pipeline, Choices(choices)))


def unpacked(raster):
    """As the browser reads it."""
    data = base64.b64decode(raster["packed"])
    steps = np.frombuffer(zlib.decompress(data) if raster["deflated"] else data, "<i2").reshape(raster["rows"], -1)
    return np.where(steps == -32768, np.nan, steps * raster["step"])


def words_of(node):
    """What components read as."""
    if isinstance(node, Component):
        return words_of(getattr(node, "children", None)) + " " * (type(node).__name__ in ("P", "Div", "Td", "Th"))
    return "".join(map(words_of, node)) if isinstance(node, list | tuple) else "" if node is None else str(node)
