import numpy as np
import pytest

from docking.maps.trends.censoring import censoring_of, with_silence
from docking.model.cell import Cell
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.survey.field import field_survey
from tests.ports import rows_at

SITES = tuple(Cell(cell=name, x_m=x_m, y_m=100) for name, x_m in zip("ABC", (0, 200, 400), strict=True))
PORT = Scenario(area=Region.box(0, 0, 400, 200), sites=SITES).with_settings(pixel_m=10)
XY_M = np.mgrid[5:400:10, 5:200:10].reshape(2, -1).T.repeat(3, axis=0).astype(float)
CELL = np.resize([0, 1, 2], len(XY_M))
RNG = np.random.default_rng(0)
LEVEL_DBM = -60 - 0.2 * abs(XY_M[:, 0] - 200 * CELL) + RNG.normal(0, 1, len(CELL))
HEARD = LEVEL_DBM > -120


@pytest.mark.parametrize(
    ("kept", "patchy"),
    [
        pytest.param(HEARD, False, id="a scanner's floor"),
        pytest.param(LEVEL_DBM.reshape(-1, 3).max(axis=1).repeat(3) == LEVEL_DBM, False, id="the serving cell"),
        pytest.param(HEARD & (RNG.random(len(CELL)) < 0.7), True, id="neighbours that come and go"),
        pytest.param(HEARD & ((CELL != 1) | (XY_M[:, 1] // 50 % 2 == 0)), True, id="a cell logged in strips"),
        pytest.param(RNG.integers(3, size=len(CELL) // 3).repeat(3) == CELL, True, id="one cell in turn"),
    ],
)
def test_silence_counts_as_weak_only_where_the_log_bears_that_out(kept, patchy):
    survey = field_survey(rows_at(XY_M[kept], LEVEL_DBM[kept], "ABC", CELL[kept], 1.5), PORT)
    assert ("log.patchy" in [each.code for each in survey.warnings]) == patchy
    assert censoring_of(survey).rivals.any() != patchy
    assert (with_silence(survey) is not survey) == (kept is HEARD)
