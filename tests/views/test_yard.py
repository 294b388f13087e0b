import base64
import io

import numpy as np
import pytest
from PIL import Image

from docking.model.block import Block
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.views.figures import chart
from docking.views.plan.words import beside
from docking.views.yard import add_slots, judged_pixels

BLOCK = Block(name="A", x_m=50, y_m=50, bays=10, rows=4, bay_pitch_m=6, row_pitch_m=5)
"""From x 20 to 80, and y 40 to 60."""


@pytest.mark.parametrize("rows_rise", ["left", "right"])
def test_the_picture_has_each_slot_at_its_place(rows_rise):
    blocks = (BLOCK.replace(angle_deg=125, rows_rise=rows_rise), BLOCK.replace(name="B", x_m=95, angle_deg=125))
    classes, figure = np.random.default_rng(0).integers(0, 3, 80), chart()
    add_slots(figure, Scenario(blocks=blocks), classes, ["#ff0000", "#00ff00", "#0000ff"], {})
    trace = figure.data[0]
    rgba = np.asarray(Image.open(io.BytesIO(base64.b64decode(trace.source.partition(",")[2]))).convert("RGBA"))
    places_m = np.vstack([*(block.slot_centres_m().reshape(-1, 2) for block in blocks), (72.5, 50)])
    column, row = np.rint((places_m - (trace.x0, trace.y0)) / trace.dx).astype(int).T
    assert rgba[row, column, :3][:-1].argmax(axis=1).tolist() == classes.tolist()
    assert rgba[row, column, 3].tolist() == [255] * 80 + [0]


def test_coverage_is_judged_in_the_lanes_alone():
    judged = judged_pixels(Scenario(blocks=(BLOCK,)), Grid.over(Region.box(0, 0, 100, 100), 10))
    assert judged[:, 5].tolist() == [False, False, True, True, False, False, True, True, False, False]


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ((35, 64), "bay 5 of block A, 4 m to its north"),
        ((86, 50), "bay 19 of block A, 6 m to its east"),
        ((50, 90), ""),
    ],
)
def test_a_spot_is_named_by_its_block_and_bay(place, words):
    assert beside(*place, [BLOCK.replace(name="Far", y_m=300), BLOCK]) == words
