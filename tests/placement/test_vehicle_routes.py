from itertools import pairwise

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import shortest_path

from benchmarks.placement_reference import brute_force, rates_of
from docking.model.region import Region, Zone
from tests.placement.cases import plan_of, problem_of, random_port

RAIL = Zone(kind="no-go", region=Region.box(295, 0, 305, 480))  # it holds no pixel centre


def problem_and_heat(seed, **settings):
    problem = problem_of(random_port(seed, 1).replace(zones=(RAIL,)), 50, ues=3, snapshots=5, step_px=4, **settings)
    heat = np.array([brute_force(problem, rates_of(problem, snapshot))[1] for snapshot in range(5)])
    return problem, np.nan_to_num(heat, nan=-np.inf)


@pytest.mark.parametrize("seed", range(3))
def test_parked_is_the_best_single_spot(seed):
    problem, heat = problem_and_heat(seed, movement="parked")
    plan = plan_of(problem)
    assert plan.objective_mbps == pytest.approx(heat.mean(axis=0).max())
    assert len({(snapshot.miabs[0].x_m, snapshot.miabs[0].y_m) for snapshot in plan.snapshots}) == 1
    assert (plan.optimality, len(plan.routes_m["MIAB1"])) == ("optimal", 1)


@pytest.mark.parametrize("seed", range(1, 4))
@pytest.mark.slow
def test_a_route_is_the_best_that_can_be_driven(seed):
    problem, heat = problem_and_heat(seed, movement="route", top_speed_kmh=18, snapshot_interval_s=35)
    plan, centres, reach_m = plan_of(problem), problem.grid.centres(), 175
    walls = shapely.union_all([RAIL.region.shape(), *(stack.footprint() for stack in problem.world.yards[0])])
    hops_m = np.linalg.norm(centres - centres[:, None], axis=2)
    hops_m[hops_m > 50 * 2.3] = 0
    for start, end in np.argwhere(hops_m):
        hops_m[start, end] *= not walls.intersects(shapely.LineString(centres[[start, end]]))
    reachable, best = shortest_path(hops_m) <= reach_m, heat[0]
    for now in heat[1:]:
        best = now + np.where(reachable, best, -np.inf).max(axis=1)
    assert plan.objective_mbps == pytest.approx(best.max() / 5)
    assert best.max() < heat.max(axis=1).sum() - 0.1, "the speed must bind for this to test anything"

    line, stops = list(plan.routes_m["MIAB1"]), [(s.miabs[0].x_m, s.miabs[0].y_m) for s in plan.snapshots]
    for start, end in pairwise(stops):
        assert line[0] == start
        leg, line = line[: line.index(end) + 1], line[line.index(end) :]
        if len(leg) > 1:
            assert shapely.LineString(leg).length <= reach_m
            assert not walls.intersects(shapely.LineString(leg))


def test_a_vehicle_too_slow_for_one_pixel_stays_and_says_so():
    plan = plan_of(problem_of(random_port(0, 1), 50, movement="route", top_speed_kmh=1))
    assert len(plan.routes_m["MIAB1"]) == 1
    assert plan.warnings[0].code == "plan.route_too_slow"


def test_it_stands_only_where_the_zones_allow():
    zones = (
        Zone(kind="allowed", region=Region.box(0, 0, 600, 150)),
        Zone(kind="no-go", region=Region.box(0, 0, 400, 600)),
    )
    plan = plan_of(problem_of(random_port(0, 1).replace(zones=zones), 50))
    assert all(miab.x_m > 400 and miab.y_m < 150 for snapshot in plan.snapshots for miab in snapshot.miabs)
