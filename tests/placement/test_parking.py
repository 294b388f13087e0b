import pytest

from docking.errors import InputError
from docking.pipeline.run import Pipeline
from tests.ports import WORKED_EXAMPLE


@pytest.mark.parametrize("solver", ["auto", "ga-fast"])
def test_an_adopted_spot_gives_the_worked_examples_rate_there(solver):
    plan = Pipeline(WORKED_EXAMPLE.with_settings(adopted_spots="300, 150", solver=solver)).run().plan
    spots = {(miab.x_m, miab.y_m) for miab in (*plan.snapshots[0].miabs, *plan.other_channel.miabs[0])}
    assert (spots, plan.objective_mbps) == ({(300, 150)}, pytest.approx(94.21, abs=0.01))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"adopted_spots": "200, 0"}, "200, 0 is under a stack"),
        ({"adopted_spots": "9000, 0"}, "off the map"),
        ({"adopted_spots": "300, 150; 301, 150", "miabs": 2}, "need as many spots"),
        ({"adopted_spots": "nan, 0"}, "Write x and y"),
        ({"adopted_spots": "the gate"}, "Write x and y"),
    ],
)
def test_a_spot_that_cannot_be_adopted_says_why(settings, said):
    with pytest.raises(InputError, match=said):
        Pipeline(WORKED_EXAMPLE.with_settings(**settings)).run()
