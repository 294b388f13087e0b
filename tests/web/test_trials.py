import pytest

from docking.errors import InputError
from docking.pipeline.run import Pipeline
from docking.views.sheets.showing import Choices
from docking.web.trials import device_trial, spot_of, spot_trial
from tests.placement.cases import only_at, worked_example
from tests.ports import ORIGIN
from tests.views.cases import with_demands

PORT = worked_example(zones=only_at(300, 150)).with_settings(method="layout", pixel_m=25)
MOVE = Choices({"devices": "0:400, 50"})


@pytest.mark.parametrize("scenario", [PORT, with_demands()], ids=["total", "demand"])
@pytest.mark.parametrize("x_m", [400, 50], ids=["still relayed", "by the mast"])
def test_where_the_relay_has_one_spot_the_provisional_answer_is_the_runs(scenario, x_m):
    moved = scenario.replace(users=(scenario.users[0].replace(x_m=x_m, y_m=50), *scenario.users[1:]))
    planned, after = (Pipeline(each).run(other_channel=False) for each in (scenario, moved))
    (before,), (confirmed,) = planned.plan.snapshots, after.plan.snapshots
    assert confirmed.baseline_objective_mbps != pytest.approx(before.baseline_objective_mbps)
    for now in (scenario, moved):  # during the drag, and once it is saved
        (tried,) = device_trial(planned, now, Choices({"devices": f"0:{x_m}, 50"})).whole().snapshots
        assert [(ue.y_m, ue.serving) for ue in tried.ues] == [(ue.y_m, ue.serving) for ue in confirmed.ues]
        assert tried.objective_mbps == pytest.approx(confirmed.objective_mbps)
        assert tried.baseline_objective_mbps == pytest.approx(confirmed.baseline_objective_mbps)


def test_there_is_no_provisional_answer_where_the_plan_says_nothing():
    planned = Pipeline(PORT).run(other_channel=False)
    assert device_trial(planned, PORT.with_settings(miab_power_dbm=30), MOVE) is None
    assert device_trial(planned, PORT.replace(users=PORT.users[:1]), MOVE) is None
    assert device_trial(planned, PORT, Choices({"devices": "7:400, 50"})) is None
    assert device_trial(Pipeline(PORT), PORT, MOVE) is None
    with pytest.raises(InputError, match="outside the study area"):
        device_trial(planned, PORT, Choices({"devices": "0:9000, 50"}))


@pytest.mark.parametrize(
    ("typed", "spot_m"),
    [
        ("51.951000, 4.030000", (0, 111.27)),  # a degree of latitude is 111.27 km here
        ("51.95100° N, 4.03000° E", (0, 111.27)),
        ("51.9, 4.0", (51.9, 4.0)),  # as a drag sends it
        ("x 300 m, y -150 m", (300, -150)),
        ("12,5; 3", (12.5, 3)),
    ],
)
def test_a_spot_is_read_as_the_panel_writes_it(typed, spot_m):
    assert spot_of(typed, ORIGIN) == pytest.approx(spot_m, abs=0.01)


def test_degrees_are_never_taken_for_metres():
    with pytest.raises(InputError, match="origin"):
        spot_of("51.956370, 4.035491", None)


def test_beside_a_tried_spot_the_best_one_is_listed():
    planned = Pipeline(worked_example().with_settings(method="layout", pixel_m=25)).run(other_channel=False)
    (tried,) = spot_trial(planned, Choices({"spot": "300, 150"})).whole().snapshots
    assert (tried.objective_mbps, tried.runners_up[0].objective_mbps) == pytest.approx((94.2, 107.4), abs=0.05)
