import numpy as np
import pytest

from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.stack import Stack
from docking.pipeline.preview import covered_share
from docking.pipeline.run import Pipeline
from docking.views.site.preview import QUICK_LINKS, SHARP_LINKS, preview
from docking.views.site.view import View
from tests.views.cases import unpacked

PORT = Scenario(
    sites=(Cell(cell="F1", x_m=0, y_m=0),), stacks=(Stack(x_m=200, y_m=0, length_m=60, width_m=30, height_m=12.95),)
)
VIEW = View(bounds_m=(-5, -5, 495, 195), width_px=50, height_px=20)


@pytest.mark.parametrize(("metric", "shadowed", "clear"), [("rsrp", -121.18, -83.77), ("sinr", 3.05, 40.46)])
def test_the_preview_gives_the_link_budgets_worked_by_hand(metric, shadowed, clear):
    levels = unpacked(preview(Pipeline(PORT), VIEW.replace(metric=metric), SHARP_LINKS)["fills"][0])
    assert levels.shape == (20, 50)  # no finer than the screen
    assert (levels[0, 40], levels[10, 10]) == pytest.approx((shadowed, clear), abs=0.26)  # at (400, 0) and (100, 100)


def test_a_large_screen_costs_no_more_than_the_budget():
    (answer,) = preview(Pipeline(PORT), VIEW.replace(width_px=5000, height_px=2000), QUICK_LINKS)["fills"]
    assert answer["rows"] * answer["columns"] == pytest.approx(QUICK_LINKS, rel=0.02)


def test_ground_outside_the_area_is_blank():
    triangle = PORT.replace(area=Region(polygons=((((0, 0), (100, 0), (0, 100)),),)))
    (answer,) = preview(Pipeline(triangle), VIEW, SHARP_LINKS)["fills"]
    levels = unpacked(answer)
    assert answer["bounds_m"] == [0, 0, 100, 100]
    assert levels[0, 0] > 0 and np.isnan(levels[-1, -1])


def test_a_fiab_that_is_off_serves_nobody():
    off = PORT.replace(sites=(PORT.sites[0].replace(enabled=False),))
    assert preview(Pipeline(off), VIEW, QUICK_LINKS) == {"note": "Switch a cell on to see coverage."}


def test_the_covered_share_is_the_ground_before_a_wall():
    # Before the wall all is in sight and above 30 dB; behind it all is over 380 m away, shadowed and below 5 dB.
    wall = Stack(x_m=350, y_m=0, length_m=100, width_m=400, height_m=50)
    port = PORT.replace(area=Region.box(0, -50, 500, 50), stacks=(wall,))
    port = port.with_settings(requirement_direction="down", requirement_mbps=50)  # which takes some 11 dB
    assert covered_share(Pipeline(port)) == pytest.approx(300 / 400, abs=0.005)
