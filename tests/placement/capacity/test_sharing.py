"""Against the worked example and hand calculations. W is 0.8027 * 106 * 0.36 = 30.631 MHz."""

from dataclasses import replace

import numpy as np
import pytest

from docking.errors import InputError
from docking.model.cell import Cell
from docking.model.region import Region, Zone
from docking.model.settings import Settings
from docking.model.users import UserPosition
from docking.placement.capacity.sharing import EfficiencyCurve, evaluate
from docking.placement.capacity.tables import TableBuilder
from docking.placement.explain.link_budget import crossings, link_budget, with_miabs
from docking.placement.solvers.genetic import penalised_bps
from docking.radio.port import Port
from tests.placement.cases import only_at, plan_of, problem_of, worked_example

ACCESS_MHZ, BACKHAUL_MHZ = 30.631032 * 0.9733, 30.631032 * 0.9468


def scores_of(problem, spots_m, donors, servers):
    links = TableBuilder(problem)
    tables = links.tables(links.spots(problem.grid.index_of(spots_m)), 0)
    return evaluate(tables, [*range(len(spots_m)), *donors, *servers])


def test_the_worked_example():
    plan = plan_of(problem_of(worked_example(zones=only_at(300, 150))))
    (miab,), (first, second) = plan.snapshots[0].miabs, plan.snapshots[0].ues
    assert (first.baseline_mbps, second.baseline_mbps) == pytest.approx((14.25, 110.40), abs=0.005)
    assert (first.mbps, second.mbps, miab.backhaul_mbps) == pytest.approx((94.21, 110.40, 94.21), abs=0.005)
    assert (miab.x_m, miab.y_m, miab.donor, first.serving, second.serving) == (300, 150, "F", miab.id, "F")
    assert (first.limit, second.limit, first.range_mbps) == ("backhaul", "load", None)
    assert "could carry 196." in str(first.why_limited)


def test_the_constraint_forbids_the_worked_example_and_says_so():
    problem = problem_of(worked_example(zones=only_at(300, 150)), backhaul="constraint", floor_mbps=50)
    scores = scores_of(problem, [(300, 150)], [0], [1, 0])
    assert scores.overflow_mbps[0] == pytest.approx(196.76 - 94.21, abs=0.05)
    assert penalised_bps(scores, 0)[0] == pytest.approx(1e8 * 102.55e6**2, rel=1e-3)
    alone = replace(problem, tracks=replace(problem.tracks, xy_m=np.array([[(400.0, 0), (300, 155)]])))
    (snapshot,) = plan_of(alone).snapshots  # UE 2 is now too near to be relayed as well
    assert snapshot.miabs[0].donor is None
    assert "constraint rule" in str(snapshot.idle_reason)


def test_the_worked_examples_link_budgets():
    problem = problem_of(worked_example(zones=only_at(300, 150)))
    (snapshot,) = plan_of(problem).snapshots
    expected = [(-91.12, 33.11, 6.5997, 196.76), (-83.77, 40.46, 7.4063, 110.40), (-91.63, 32.59, 6.4970, 94.21)]
    for receiver, row in enumerate(expected):
        link = link_budget(problem, snapshot, 0, receiver)
        assert (link.rsrp_dbm, link.sinr_db, link.efficiency, link.mbps) == pytest.approx(row, rel=2e-4)
        assert link.clear_share == 1


def test_a_profile_cuts_the_stack():
    problem = problem_of(worked_example(zones=only_at(400, 0)))
    (snapshot,) = plan_of(problem).snapshots
    link = link_budget(problem, snapshot, 0, 0)
    stack = problem.world.yards[0][0]
    ends = link.sender.xyz_m, link.receiver_xyz_m
    (cut,) = crossings(*ends, (stack,))
    assert (cut.start_m, cut.end_m, cut.blocks, link.clear_share) == (pytest.approx(170), pytest.approx(230), True, 0)
    # The ray falls from 10 m to 1.5 m, so it leaves the stack at 5.11 m.
    assert [crossings(*ends, (stack.replace(height_m=top),))[0].blocks for top in (5.0, 5.2)] == [False, True]
    with pytest.raises(InputError, match="idle"):
        link_budget(problem, snapshot, 0, 2)


def test_a_working_miab_adds_its_coverage():
    scenario = worked_example(zones=only_at(300, 150))
    problem = problem_of(scenario)
    grid, port = problem.grid, Port(scenario.transmitters(), scenario.stacks, problem.radio)
    names, after = with_miabs(
        problem, plan_of(problem).snapshots[0], port.at(grid.centres(), 1.5).reshaped(*grid.shape)
    )
    assert names == ("F", "MIAB1")
    assert after.reshaped(-1).rsrp_dbm[:, grid.index_of((400, 0))] == pytest.approx([-121.18, -91.12], abs=0.006)


def test_miabs_interfere_unless_each_has_a_channel():
    users = tuple(UserPosition(ue=name, x_m=x_m, y_m=100) for name, x_m in (("a", 0), ("b", 100)))
    scenario = worked_example(stacks=(), users=users)
    spots_m = [(25, 100), (75, 100)]
    shared = scores_of(problem_of(scenario), spots_m, [0, 0], [1, 2])
    # Each UE is 25 m from its own MIAB and 75 m from the other, and the loss is 21 log10(d). Noise hardly counts.
    ratio = (np.hypot(75, 3.5) / np.hypot(25, 3.5)) ** 2.1
    assert shared.rates_mbps[0] == pytest.approx(ACCESS_MHZ * 0.6 * np.log2(1 + ratio), rel=1e-3)
    apart = scores_of(problem_of(scenario, own_channels=True), spots_m, [0, 0], [1, 2])
    assert apart.rates_mbps[0] == pytest.approx(BACKHAUL_MHZ * 7.4063 / 2)
    one_idle = scores_of(problem_of(scenario), spots_m, [0, 0], [1, 0])
    assert one_idle.rates_mbps[0, 0] == pytest.approx(BACKHAUL_MHZ * 7.4063 / 2)


def test_a_relayed_ue_must_be_far_enough_and_hear_its_miab():
    assert scores_of(problem_of(worked_example()), [(400, 0)], [0], [1, 0]).shortfall[0] == pytest.approx(10)
    faint = scores_of(problem_of(worked_example(), min_rsrp_dbm=-90), [(300, 150)], [0], [1, 0])
    assert faint.shortfall[0] == pytest.approx(1.12, abs=0.006)
    assert not faint.feasible[0]


def test_efficiency_is_cut_off_at_both_ends():
    curve = EfficiencyCurve.of(Settings().plan)
    assert curve.at_db(np.array([-10.01, -10, 0, 60])) == pytest.approx([0, 0.6 * np.log2(1.1), 0.6, 7.4063])


def test_a_table_replaces_the_formula():
    problem = problem_of(worked_example(zones=only_at(300, 150)), efficiency_table="33:5, 0:1; 30:4")
    assert EfficiencyCurve.of(problem.settings).at_db(np.array([-0.1, 0, 29.9, 30, 50])) == pytest.approx(
        [0, 1, 1, 4, 5]
    )
    first, _ = plan_of(problem).snapshots[0].ues
    assert (first.baseline_mbps, first.mbps) == pytest.approx((ACCESS_MHZ * 1 / 2, BACKHAUL_MHZ * 4 / 2))


@pytest.mark.parametrize("table", ["fast", "1:2:3", "0:2, 5:1", "0:1, 0:2", "nan:1", "0:-1", "5:0"])
def test_a_bad_table_is_refused(table):
    with pytest.raises(InputError, match="Efficiency table"):
        Settings().changed(efficiency_table=table)


def test_a_miab_is_never_named_like_a_cell():
    scenario = worked_example(sites=(Cell(cell="miab1", x_m=0, y_m=0),))
    assert plan_of(problem_of(scenario)).snapshots[0].miabs[0].id == "MIAB-1"


def test_no_allowed_ground_names_the_constraint():
    water = Zone(kind="no-go", region=Region.box(-100, -100, 500, 500))
    with pytest.raises(InputError, match=r"no allowed ground.*no-go zone"):
        plan_of(problem_of(worked_example(zones=(water,))))
    with pytest.raises(InputError, match=r"outside every allowed zone.*under a stack"):
        plan_of(problem_of(worked_example(zones=only_at(200, 0))))
    with pytest.raises(InputError, match="room for 1 of the 2"):
        plan_of(problem_of(worked_example(zones=only_at(300, 150)), miabs=2))


def test_it_says_why_it_cannot_help_a_team_in_the_open():
    (snapshot,) = plan_of(problem_of(worked_example(users=(UserPosition(ue="1", x_m=50, y_m=0),)))).snapshots
    assert (snapshot.gain_percent, snapshot.runners_up) == (0, ())
    assert "cannot help: the direct links of the team are already as good" in str(snapshot.idle_reason)


def test_a_dead_network_is_not_called_as_good_as_any_backhaul():
    faint = Cell(cell="F", x_m=-3000, y_m=0, power_dbm=-20)
    (snapshot,) = plan_of(problem_of(worked_example(sites=(faint,)))).snapshots
    assert snapshot.team_mbps == 0
    assert "no FIAB reaches any allowed spot" in str(snapshot.idle_reason)


def test_a_cell_carries_as_much_as_its_own_width_allows():
    """With 51 blocks for 106 and 3.18 dB less power, each resource element is as before."""
    scenario = worked_example(zones=only_at(300, 150))
    narrow = scenario.sites[0].replace(bandwidth_mhz=20, power_dbm=36.02 - 3.177)
    problem = problem_of(scenario.replace(sites=(narrow,)))
    (snapshot,) = plan_of(problem).snapshots
    assert [ue.baseline_mbps for ue in snapshot.ues] == pytest.approx(np.array([14.25, 110.40]) * 51 / 106, abs=0.02)
    assert snapshot.miabs[0].backhaul_mbps == pytest.approx(94.21 * 51 / 106, abs=0.02)
    assert link_budget(problem, snapshot, 0, 1).useful_mhz == pytest.approx(ACCESS_MHZ * 51 / 106)
