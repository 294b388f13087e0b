from itertools import product

import numpy as np
import pytest

from benchmarks.placement_reference import brute_force, rates_of
from docking.errors import InputError
from docking.placement.explain.chosen_spot import SpotTrials
from tests.placement.cases import plan_of, problem_of, random_port

RULES = list(product(["cap", "constraint"], [0, 1, 25], ["total", "weakest"]))


@pytest.mark.parametrize(("backhaul", "floor_mbps", "objective"), RULES)
def test_every_spot_equals_brute_force(backhaul, floor_mbps, objective):
    helped = 0
    for seed, (cells, ues, team) in enumerate([(1, 6, 2), (2, 5, 3), (3, 4, 1), (4, 3, 3), (2, 4, 2), (1, 1, 1)]):
        rules = {"backhaul": backhaul, "floor_mbps": floor_mbps, "objective": objective}
        problem = problem_of(random_port(seed, cells), 50, ues=ues, team=team, snapshots=2, solver="exact", **rules)
        plan = plan_of(problem)
        assert plan.optimality == "optimal"
        for index, snapshot in enumerate(plan.snapshots):
            rates = rates_of(problem, index)
            baseline, best = brute_force(problem, rates)
            assert snapshot.baseline_objective_mbps == pytest.approx(baseline, rel=1e-6)
            assert snapshot.objective_mbps == pytest.approx(np.nanmax(best), rel=1e-6)
            assert np.array_equal(plan.heat.pixels, np.flatnonzero(rates.free))
            np.testing.assert_allclose(plan.heat.mbps[0, index], best[rates.free], rtol=1e-6)
            assert np.all([ue.mbps for ue in snapshot.ues] >= rates.floors * (1 - 1e-6))
            assert (snapshot.miabs[0].donor is None) == (np.nanmax(best) <= baseline * (1 + 1e-7))
            helped += np.nanmax(best) > baseline
    assert helped >= 3


@pytest.mark.slow
def test_eight_ues_equal_brute_force():
    problem = problem_of(random_port(7, 2), 100, ues=8, team=4, snapshots=1, floor_mbps=5, solver="exact")
    assert plan_of(problem).objective_mbps == pytest.approx(np.nanmax(brute_force(problem, rates_of(problem, 0))[1]))


def test_auto_is_exact_for_eight_ues_and_four_fiabs():
    plan = plan_of(problem_of(random_port(1, 4, 1000), ues=8, team=3, snapshots=2))
    assert (plan.solver, plan.optimality) == ("exact", "optimal")


def test_a_tried_spot_gets_its_own_optimum():
    problem = problem_of(random_port(1, 2), 50, ues=4, snapshots=1)
    plan, (_, best) = plan_of(problem), brute_force(problem, rates_of(problem, 0))
    for pixel in np.flatnonzero(np.isfinite(best))[::13]:
        tried = SpotTrials(problem, plan).at(0, tuple(problem.grid.centres()[pixel] + 7))
        assert tried.objective_mbps == pytest.approx(best[pixel], rel=1e-6)
        assert (tried.miabs[0].x_m, tried.miabs[0].y_m) == tuple(problem.grid.centres()[pixel])
    with pytest.raises(InputError, match="under a stack"):
        SpotTrials(problem, plan).at(0, tuple(problem.grid.centres()[np.isnan(best)][0]))
    with pytest.raises(InputError, match="outside the study area"):
        SpotTrials(problem, plan).at(0, (-50, 0))


@pytest.mark.parametrize(("settings", "words"), [({"ues": 15}, "15 UEs are too many"), ({"miabs": 2}, "one MIAB")])
def test_too_large_a_problem_is_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words) as refusal:
        plan_of(problem_of(random_port(0), 100, solver="exact", **settings))
    assert refusal.value.setting == "solver"
