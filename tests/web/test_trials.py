import pytest

from docking.errors import InputError
from docking.pipeline.run import Pipeline
from docking.views.sheets.showing import Choices
from docking.web.trials import device_trial
from tests.placement.cases import only_at, worked_example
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
