import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import norm

from benchmarks.demand import known_port
from benchmarks.demand_reference import best_met_in
from docking.errors import InputError
from docking.model.cell import Cell
from docking.model.coverage import Coverage
from docking.model.users import UserPosition
from docking.pipeline.run import Pipeline
from docking.placement.capacity.air import lone_rates_mbps
from docking.placement.explain.chosen_spot import SpotTrials
from docking.placement.explain.link_budget import link_budget, with_miabs
from docking.placement.planner import other_channel, with_delivery, without_relay
from tests.placement.cases import only_at, plan_of, problem_of, random_port, worked_example


def example(needs=((2, 8), (5, 20)), zones=only_at(300, 150), **settings):  # noqa: B008
    scenario = worked_example(zones=zones)
    users = tuple(
        user.replace(needs_down_mbps=down, needs_up_mbps=up, team=True)
        for user, (down, up) in zip(scenario.users, needs, strict=True)
    )
    return problem_of(scenario.replace(users=users), **{"objective": "demand", **settings})


def doubted(problem, sd_db):
    direct = problem.world.direct
    return replace(problem, world=replace(problem.world, direct=replace(direct, sd_db=0 * direct.sd_db + sd_db)))


def test_the_worked_example():
    problem = example()
    plan = plan_of(problem)
    (now,) = plan.snapshots
    assert [ue.serving for ue in now.ues] == ["MIAB1", "F"]
    assert [ue.mbps for ue in now.ues] == [ue.baseline_mbps for ue in now.ues] == [2, 5]
    assert [ue.baseline_up_mbps for ue in now.ues] == pytest.approx([0.24, 12.42], abs=0.005)
    assert [ue.up_mbps for ue in now.ues] == pytest.approx([8, 16.62], abs=0.005)
    assert [ue.baseline_demand.met for ue in now.ues] == pytest.approx([0.03, 0.62], abs=0.005)
    assert [ue.met for ue in now.ues] == pytest.approx([1, 0.83], abs=0.005)
    assert [(ue.demand.chance, ue.demand.limit, ue.demand.direction) for ue in now.ues] == [
        (1, None, None),
        (0, "load", "up"),
    ]
    assert now.ues[0].baseline_demand.limit == "access"
    assert (plan.optimality, plan.tdd_pattern, plan.association) == ("optimal", "DDDSU", "strongest")
    assert "92 % of the team's needs" in str(plan.warnings[0]) and "shares the uplink of F" in str(plan.warnings[0])

    budgets = [link_budget(problem, now, 0, receiver) for receiver in range(3)]
    assert [link.uplink.snr_db for link in budgets] == pytest.approx([17.09, 24.43, 29.59], abs=0.01)
    assert [link.efficiency for link in budgets] == pytest.approx([6.5997, 7.4063, 6.4970], abs=1e-3)
    assert [link.uplink.mbps for link in budgets] == pytest.approx([8, 16.62, 8], abs=0.005)


def test_a_lone_device_has_the_frame_to_itself():
    problem = example()
    direct, cells = problem.world.direct, problem.world.transmitters
    down, up = lone_rates_mbps(direct.rsrp_dbm, direct.sinr_db, cells, problem.radio, problem.settings)
    assert down.ravel() == pytest.approx([2 * 14.25 * 0.743, 2 * 110.40 * 0.743], rel=1e-3)
    assert up.ravel() == pytest.approx([0.24, 2 * 12.42], abs=0.01)  # the first is held back by its power


@pytest.mark.parametrize(("fiabs", "channel"), [(1, "separate"), (1, "shared"), (2, "separate"), (2, "shared")])
def test_it_agrees_with_a_brute_force(fiabs, channel):
    port = known_port(3, fiabs, pixel_m=100, relay_channel=channel)
    plan = Pipeline(port).run().plan
    without, best = best_met_in(port, 100, channel == "shared")
    assert plan.by_count_mbps == pytest.approx((without, best), abs=1e-4)
    assert plan.other_channel.objective_mbps == pytest.approx(best_met_in(port, 100, channel != "shared")[1], abs=1e-4)
    assert plan.other_channel.relay_channel != plan.relay_channel == channel


@pytest.mark.parametrize("association", ["planned", "strongest"])
def test_half_duplex_takes_both_hops_in_turn(association):
    scenario = worked_example(zones=only_at(300, 150))
    problem = problem_of(scenario.replace(users=scenario.users[:1]), relay_channel="shared", association=association)
    plan = plan_of(problem)
    sinr = 10**3.311 / (1 + 10**0.305)  # the FIAB now disturbs the MIAB's UE
    access, backhaul = 29.813 * 0.6 * math.log2(1 + sinr), 29.002 * 6.4970
    assert plan.objective_mbps == pytest.approx(1 / (1 / access + 1 / backhaul), rel=1e-3)
    assert plan.snapshots[0].ues[0].up_mbps is None
    assert link_budget(problem, plan.snapshots[0], 0, 0).sinr_db == pytest.approx(10 * math.log10(sinr), abs=0.02)
    pixel = problem.grid.index_of((400, 0))
    fixed = Coverage(*(np.full((1, *problem.grid.shape), value) for value in (-121.18, 3.05, 0)))
    served = with_miabs(problem, plan.snapshots[0], fixed)[1].reshaped(-1)
    assert served.sinr_db[:, pixel] == pytest.approx([3.05 - 33.11, 10 * math.log10(sinr)], abs=0.02)


def test_a_tdd_pattern_scales_the_exact_plan_and_gives_it_an_uplink():
    problem = problem_of(worked_example(zones=only_at(300, 150)), tdd_pattern="dddsu")
    plan = plan_of(problem)
    assert (plan.solver, plan.objective_mbps) == ("exact", pytest.approx(94.21 * 0.743, rel=1e-3))
    assert [ue.up_mbps for ue in plan.snapshots[0].ues] == pytest.approx([24.17 / 2, 12.42], abs=0.01)
    assert [ue.up_mbps for ue in without_relay(problem)[0].ues] == pytest.approx([0.24, 12.42], abs=0.005)


def test_the_chance_of_being_met_follows_the_error_of_the_map():
    # Alone, UE 1 sends 0.2356 Mbit/s in proportion to its power, so half of that leaves it 3.01 dB of margin.
    (now,) = without_relay(doubted(example(((0, 0.2356 / 2), (0, 0))), 4.0))
    assert now.ues[0].demand.chance == pytest.approx(norm.cdf(3.01 / 4), abs=0.06)
    assert now.ues[1].demand.chance == 1


def test_a_device_may_pick_another_cell_but_sectors_err_together():
    def chance(second_x_m):
        sites = (Cell(cell="A", x_m=0, y_m=100), Cell(cell="B", x_m=second_x_m, y_m=100, power_dbm=33.02))
        users = tuple(UserPosition(ue=str(number), x_m=100, y_m=100) for number in range(20))
        (now,) = without_relay(doubted(problem_of(worked_example(sites=sites, users=users), objective="demand"), 4.0))
        return np.mean([ue.serving_chance for ue in now.ues])

    assert chance(200) == pytest.approx(norm.cdf(3 / (4 * math.sqrt(2))), abs=0.02)
    assert chance(0) == pytest.approx(norm.cdf(3 / (4 * math.sqrt(2 * 0.2))), abs=0.02)


def test_the_floor_holds_at_the_stated_confidence():
    # On the shared channel the MIAB drowns a bystander on its edge, but only in some of the draws.
    def bystander(**settings):
        scenario = worked_example(zones=only_at(300, 150))
        users = (
            scenario.users[0].replace(needs_up_mbps=8),
            UserPosition(ue="2", x_m=150, y_m=75, team=False, needs_down_mbps=50),
        )
        problem = problem_of(scenario.replace(users=users), objective="demand", relay_channel="shared", **settings)
        return plan_of(doubted(problem, 6.0)).snapshots[0]

    free = bystander(floor_mbps=0)
    low_mbps = free.ues[1].range_mbps[0]
    assert free.miabs[0].donor and low_mbps < 40
    assert bystander(floor_mbps=1.05 * low_mbps, confidence=0.7).miabs[0].donor
    strict = bystander(floor_mbps=1.05 * low_mbps, confidence=0.95)
    assert strict.miabs[0].donor is None and strict.why_idle.code == "relay.breaks_a_rule"


def test_the_relay_stays_off_where_it_would_do_harm():
    # UE 2 would pick a MIAB that stands beside it, and so lose half its time.
    scenario = worked_example(zones=only_at(125, 100))
    users = (scenario.users[1].replace(needs_up_mbps=30, team=True),)
    plan = plan_of(problem_of(scenario.replace(users=users), objective="demand", relay_channel="shared"))
    (now,) = plan.snapshots
    assert now.miabs[0].donor is None and now.objective_mbps == pytest.approx(2 * 12.42 / 30, abs=1e-3)
    assert str(now.idle_reason).startswith("The MIAB cannot help: on its donor's channel")
    assert plan_of(example(((0, 0), (5, 20)))).snapshots[0].why_idle.code == "relay.not_needed"


def test_devices_pick_again_in_the_true_port():
    problem = example()
    direct = problem.world.direct
    stronger = Coverage(direct.rsrp_dbm + np.array([40, 0]), direct.sinr_db + np.array([40, 0]), direct.sd_db)
    plan = with_delivery(plan_of(problem), problem, replace(problem.world, direct=stronger), np.random.default_rng(0))
    (now,) = plan.snapshots
    assert [ue.delivered_up_mbps for ue in now.ues] == pytest.approx([8, 24.85 - 8], abs=0.01)
    assert now.delivered_mbps == now.optimum_mbps == pytest.approx((1 + 16.85 / 20) / 2, abs=1e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {"objective": "demand", "miabs": 2, "movement": "parked"},
        {"objective": "demand", "miabs": 2, "movement": "route", "relay_channel": "shared"},
        {"objective": "demand", "association": "planned"},
        {"objective": "weakest", "association": "strongest"},
        {"objective": "total", "relay_channel": "shared", "miabs": 2},
    ],
)
def test_every_case_gives_a_plan_that_holds_together(settings):
    port = random_port(4).with_settings(snapshots=3, ues=6, team=4, default_device="camera vehicle", time_limit_s=20)
    problem = doubted(problem_of(port, 50, **settings), 3.0)
    plan = plan_of(problem)
    other = other_channel(problem, plan, np.random.default_rng(0))
    assert other.relay_channel != plan.relay_channel and other.objective_mbps >= other.baseline_objective_mbps
    assert all(more >= fewer - 1e-6 for fewer, more in pairwise(plan.by_count_mbps))
    assert plan.by_count_mbps[0] < plan.objective_mbps <= plan.bound_mbps
    assert plan.optimality == "the best found" or plan.heat.exact
    for snapshot, (now, without) in enumerate(zip(plan.snapshots, without_relay(problem), strict=True)):
        assert now.objective_mbps >= now.baseline_objective_mbps == without.objective_mbps
        assert now.range_mbps[0] <= now.objective_mbps <= now.range_mbps[1]
        assert len({(miab.x_m, miab.y_m) for miab in now.miabs}) == len(now.miabs)
        tried = SpotTrials(problem, plan).at(snapshot, (now.miabs[0].x_m, now.miabs[0].y_m))
        assert tried.objective_mbps == pytest.approx(now.objective_mbps, rel=0.02)
    hops_m = [math.dist(*((m.x_m, m.y_m) for m in pair)) for pair in pairwise(now.miabs[0] for now in plan.snapshots)]
    assert max(hops_m) <= {"parked": 0, "route": 20 / 3.6 * 20, "free": math.inf}[plan.movement]


@pytest.mark.parametrize("setting", [{"solver": "exact"}, {"solver": "ga"}, {"backhaul": "constraint"}])
def test_what_cannot_plan_for_demands_is_refused(setting):
    with pytest.raises(InputError, match=r"objective=demand\. Choose") as refusal:
        plan_of(example(**setting))
    assert refusal.value.setting in setting


def test_no_spot_meets_more_than_the_whole_need_and_of_equal_spots_the_nearest_is_next():
    port = random_port(2).with_settings(snapshots=1, ues=3, team=2, default_device="camera vehicle", objective="demand")
    problem = doubted(problem_of(port, 10), 6.0)
    plan = plan_of(problem)
    (now,) = plan.snapshots
    assert np.nanmax(plan.heat.mbps) == now.runners_up[0].objective_mbps == 1
    planned_m = now.miabs[0].x_m, now.miabs[0].y_m
    away_m = np.linalg.norm(problem.grid.centres()[plan.heat.pixels[plan.heat.mbps[0, 0] == 1]] - planned_m, axis=1)
    first_m = math.dist((now.runners_up[0].x_m, now.runners_up[0].y_m), planned_m)
    assert 50 <= first_m <= away_m[away_m >= 50].min() + 1e-6 < away_m.max()
