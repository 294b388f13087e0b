"""Planning under doubt, and what a plan delivers. The rates are the worked example's."""

from dataclasses import replace

import numpy as np
import pytest

from docking.errors import InputError
from docking.model.stack import Stack
from docking.placement.planner import with_delivery
from tests.placement.cases import only_at, plan_of, problem_of, worked_example

ON_THE_SPOT = Stack(x_m=300, y_m=150, length_m=10, width_m=10, height_m=2.59)
IN_THE_WAY = Stack(x_m=350, y_m=75, length_m=10, width_m=10, height_m=13)
# NLoS over 180.3 m loses 113.94 dB: a SINR of 15.27 dB, and 29.813 * 0.6 * log2(1 + 33.6).
BLOCKED_MBPS = 91.47


def believing(problem, *extras):
    """One possible yard for each tuple of further stacks."""
    return replace(problem, world=replace(problem.world, yards=tuple(problem.world.yards[0] + more for more in extras)))


def unsure(problem, sd_db):
    world = problem.world
    backhaul, direct = (replace(maps, sd_db=maps.sd_db + sd_db) for maps in (world.backhaul, world.direct))
    return replace(problem, world=replace(world, backhaul=backhaul, direct=direct))


@pytest.fixture
def problem():
    return problem_of(worked_example(zones=only_at(300, 150)))


def test_the_promise_is_the_mean_over_the_yards_and_has_their_range(problem):
    (snapshot,) = plan_of(believing(problem, (), (), (IN_THE_WAY,), (ON_THE_SPOT,))).snapshots
    assert snapshot.objective_mbps == pytest.approx((2 * 94.21 + BLOCKED_MBPS + 0) / 4, abs=0.02)
    assert snapshot.range_mbps == snapshot.ues[0].range_mbps == pytest.approx((0, 94.21), abs=0.01)


def test_it_keeps_off_ground_that_is_probably_occupied(problem):
    with pytest.raises(InputError, match="likely under a stack"):
        plan_of(believing(problem, (), (ON_THE_SPOT,)))


def test_the_promise_is_the_mean_over_the_maps_spread(problem):
    first, second = plan_of(unsure(problem, 6.0)).snapshots[0].ues
    errors_db = np.random.default_rng(1).normal(0, 6, 200_000)

    def half_of(mhz, sinr_db):
        return mhz * np.minimum(0.6 * np.log2(1 + 10 ** ((sinr_db + errors_db) / 10)), 7.4063) / 2

    for ue, mbps in ((first, half_of(29.001, 32.59)), (second, half_of(29.813, 40.46))):
        assert ue.mbps == pytest.approx(mbps.mean(), rel=0.005)
        assert ue.range_mbps == pytest.approx(np.percentile(mbps, (10, 90)), rel=0.06)


def test_with_doubt_off_the_maps_and_most_yards_are_taken_as_true(problem):
    certain = replace(problem, settings=problem.settings.replace(doubt=False))
    (snapshot,) = plan_of(unsure(believing(certain, (), (), (IN_THE_WAY,)), 6.0)).snapshots
    assert (snapshot.objective_mbps, snapshot.range_mbps) == (pytest.approx(94.21, abs=0.005), None)


@pytest.mark.parametrize(
    ("surprise", "delivered_mbps"), [((), 94.21), ((IN_THE_WAY,), BLOCKED_MBPS), ((ON_THE_SPOT,), 0)]
)
def test_delivery_is_scored_in_the_true_port(problem, surprise, delivered_mbps):
    anywhere, truth = replace(problem, zones=()), believing(problem, surprise).world
    plan = with_delivery(plan_of(problem), anywhere, truth, np.random.default_rng(0))
    (snapshot,) = plan.snapshots
    assert snapshot.objective_mbps == pytest.approx(94.21, abs=0.005)
    assert snapshot.delivered_mbps == snapshot.ues[0].delivered_mbps == pytest.approx(delivered_mbps, abs=0.03)
    if surprise:
        # Half of the best backhaul there is: 29.001 * 7.4063 / 2.
        assert (snapshot.optimum_mbps, plan.optimum_proven) == (pytest.approx(107.40, abs=0.005), True)


def test_a_true_port_with_no_allowed_ground_still_scores_the_plan(problem):
    plan = with_delivery(plan_of(problem), problem, believing(problem, (ON_THE_SPOT,)).world, np.random.default_rng(0))
    assert (plan.snapshots[0].delivered_mbps, plan.snapshots[0].optimum_mbps) == (0, None)
    assert plan.warnings[0].code == "plan.no_optimum"
