import numpy as np
import pytest

from docking.model.cell import Cell
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.obstacles.inversion.ground import Gaps
from docking.survey.field import field_survey
from docking.survey.routes import lies_in_lines
from tests.ports import rows_at

AREA = Region.box(0, 0, 1000, 1000)


@pytest.mark.parametrize("pixel_m", [5, 10, 25])
@pytest.mark.parametrize(("lanes_m", "step_m"), [(50, 2), (50, 20), (100, 10), (100, 30), (200, 60)])
def test_lanes_driven_with_frequent_or_rare_fixes_give_no_hint_of_stacks(pixel_m, lanes_m, step_m):
    rng = np.random.default_rng(0)
    xy_m = np.array([(x, y) for y in range(12, 1000, lanes_m) for x in np.arange(rng.uniform(10, 40), 990, step_m)])
    scenario = Scenario(area=AREA, sites=(Cell(cell="a", x_m=0, y_m=0),)).with_settings(pixel_m=pixel_m)
    survey = field_survey(rows_at(xy_m + rng.normal(0, 2, xy_m.shape), -90), scenario)
    assert not Gaps(survey, ()).nats([np.empty((0, 7))]).any()


@pytest.mark.parametrize("share", [0.03, 0.15, 0.6, 1])
@pytest.mark.parametrize("error_m", [0, 4])
def test_scattered_points_are_no_route_however_many_cells_each_hears(share, error_m):
    rng, grid = np.random.default_rng(0), Grid.over(AREA, 25)
    xy_m = (grid.centres() + rng.normal(0, error_m, (grid.size, 2)))[rng.random(grid.size) < share]
    assert not lies_in_lines(np.tile(xy_m, (4, 1)), grid)
