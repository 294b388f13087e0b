import base64
import io

import numpy as np
import pytest
from PIL import Image

from docking.model.block import Block
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.views.plan.words import bayside, beside
from docking.views.sheets.overlays import slots_of
from docking.views.sheets.sheet import Category
from docking.views.slots_picture import slots_picture
from docking.views.yard import judged_pixels

BLOCK = Block(name="A", x_m=50, y_m=50, bays=10, rows=4, bay_pitch_m=6, row_pitch_m=5)
"""From x 20 to 80, and y 40 to 60."""


@pytest.mark.parametrize("rows_rise", ["left", "right"])
def test_the_picture_has_each_slot_at_its_place(rows_rise):
    blocks = (BLOCK.replace(angle_deg=125, rows_rise=rows_rise), BLOCK.replace(name="B", x_m=95, angle_deg=125))
    classes, yard = np.random.default_rng(0).integers(0, 3, 80), Scenario(blocks=blocks)
    colours = [Category("", colour) for colour in ("#ff0000", "#00ff00", "#0000ff")]
    source, corner_m, pixel_m = slots_picture(yard, slots_of(yard, classes, colours))
    rgba = np.asarray(Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2]))).convert("RGBA"))
    places_m = np.vstack([*(block.slot_centres_m().reshape(-1, 2) for block in blocks), (72.5, 50)])
    column, row = ((places_m - corner_m) // pixel_m).astype(int).T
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
        ((50, 290), ""),
        ((50, 50), ""),
    ],
)
def test_a_spot_is_named_by_its_block_and_bay(place, words):
    assert beside(*place, [BLOCK.replace(name="Far", y_m=600), BLOCK]) == words


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ((35, 64), "in the lane between blocks A and B, at bay 5 of A"),
        ((35, 36), "in the lane south of block A, at bay 5"),
        ((86, 50), "off the east end of block A, by bay 19"),
        ((35, -10), "50 m south of block A, by bay 5"),
    ],
)
def test_a_driver_is_told_the_lane_and_the_bay(place, words):
    assert bayside(*place, [BLOCK, BLOCK.replace(name="B", y_m=85)]).words == words
