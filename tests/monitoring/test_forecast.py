import datetime

import numpy as np
import pytest

from docking.model.fleet import FleetTable
from docking.monitoring.forecast import Forecast, scored

DAY = datetime.date(2026, 3, 2)
FORECAST = Forecast(
    cells=("A", "B"),
    heights_m=(1.5,),
    offsets_db={"known": 3.0},
    calibrated=True,
    reach_m=10.0,
    xy_m=np.array([(0.0, 0.0), (50.0, 0.0)]),
    rsrp_dbm=np.array([[[-70.0, -100.0], [-90.0, -80.0]]]),
    sd_db=np.full((1, 2, 2), 2.0),
)


def table(*entries):
    """Each of device, cell, x, height and its rows' levels."""
    device, cell, x_m, height_m, levels = zip(*entries, strict=True)
    columns = device, cell, [0] * len(cell), [(x, 0) for x in x_m], height_m
    summed = ([summary(each) for each in levels] for summary in (np.mean, np.std, len))
    return FleetTable(("known", "new"), ("a", "", "elsewhere"), *map(np.array, (*columns, *summed)))


def test_a_score_by_hand():
    logged = table(
        (0, 0, 1, 1.5, [-66]),  # 1 dB over, less its offset
        (0, 1, 49, 1.5, [-82]),  # names no cell, so it is B's: 5 dB under, and outside 3.3 dB
        (1, 0, 0, 1.5, [-74.5, -75.5]),  # 5 dB under too, but a new router's interval reaches 5.9 dB
        (0, 2, 0, 1.5, [-60]),
        (0, 0, 25, 1.5, [-60]),
        (0, 0, 0, 20.0, [-60]),
    )
    score, differences = scored(DAY, FORECAST, logged)
    assert (score.rows, score.bias_db) == (4, (1 - 5 - 4.5 - 5.5) / 4)
    assert score.rmse_db == pytest.approx(np.sqrt((1 + 25 + 4.5**2 + 5.5**2) / 4))
    assert score.inside_90 == pytest.approx(0.75, abs=0.02)
    assert differences.tolist() == [[0, 0, -3], [50, 0, -5]]


def test_a_day_with_nothing_to_score_has_no_figures():
    assert scored(DAY, FORECAST, table((0, 2, 0, 1.5, [-60])))[0].rmse_db is None
