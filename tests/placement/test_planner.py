import random
from dataclasses import replace
from itertools import count, permutations, product

import numpy as np
import pytest

from benchmarks.placement_reference import brute_force, rates_of
from docking.model.cell import Cell
from docking.model.users import UserPosition
from docking.placement.capacity.sharing import evaluate
from docking.placement.capacity.tables import TableBuilder
from docking.placement.explain.chosen_spot import SpotTrials
from docking.placement.explain.outcome import described, genes_in
from docking.placement.solvers import effort, exact
from docking.placement.solvers.effort import Effort
from docking.radio.sight import StackIndex
from tests.placement.cases import only_at, plan_of, problem_of, random_port, worked_example

RULES = list(product(["cap", "constraint"], ["total", "weakest"]))


@pytest.fixture(autouse=True)
def no_clock(monkeypatch):
    monkeypatch.setattr(effort.CLOCK, "read", lambda: np.zeros(2))


def assert_sound(problem, plan):
    """Feasible, as promised, on free ground, and between the baseline and the bound."""
    links = TableBuilder(problem)
    for index, snapshot in enumerate(plan.snapshots):
        pixels, genes, _ = genes_in(problem, snapshot)
        scores = evaluate(links.tables(links.spots(pixels), index), genes)
        assert scores.feasible[0]
        assert len(set(pixels)) == problem.settings.miabs
        assert not StackIndex(problem.world.yards[0]).covers(problem.grid.centres()[pixels]).any()
        assert [ue.mbps for ue in snapshot.ues] == pytest.approx(scores.rates_mbps[0])
        assert snapshot.baseline_objective_mbps - 1e-6 <= snapshot.objective_mbps <= snapshot.bound_mbps + 1e-6
    assert np.all(np.diff(plan.by_count_mbps) > -1e-6)
    assert plan.by_count_mbps[-1] == pytest.approx(plan.objective_mbps)


@pytest.mark.parametrize(("solver", "backhaul"), [("ga", "constraint"), ("ga-fast", "cap")])
def test_the_papers_ga_finds_the_optimum_of_a_small_case(solver, backhaul):
    problem = problem_of(random_port(1, 2), 50, ues=4, snapshots=1, solver=solver, backhaul=backhaul)
    baseline, best = brute_force(problem, rates_of(problem, 0))
    state, plan = random.getstate(), plan_of(problem)
    assert random.getstate() == state
    assert np.nanmax(best) > 1.05 * baseline
    assert plan.objective_mbps == pytest.approx(np.nanmax(best), rel=0.01)
    assert plan.bound_mbps == pytest.approx(np.nanmax(best))
    history = plan.snapshots[0].convergence_mbps
    assert {"ga": 500, "ga-fast": 50}[solver] < len(history) <= {"ga": 700, "ga-fast": 100}[solver]
    assert np.all(np.diff(history) >= 0)
    assert_sound(problem, plan)


@pytest.mark.parametrize(("backhaul", "objective"), RULES)
@pytest.mark.slow
def test_the_search_comes_near_the_exact_optimum_and_its_bound_holds(backhaul, objective, monkeypatch):
    rules = {"backhaul": backhaul, "objective": objective, "floor_mbps": 3}
    problems = [problem_of(random_port(seed, 3), 40, ues=8, team=3, snapshots=1, **rules) for seed in range(4)]
    optima = [plan_of(problem) for problem in problems]
    monkeypatch.setattr(exact, "MOST_UES", 0)
    for problem, optimum in zip(problems, optima, strict=True):
        plan = plan_of(problem)
        assert (optimum.solver, plan.solver) == ("exact", "sweep")
        assert 0.97 * optimum.objective_mbps <= plan.objective_mbps <= optimum.objective_mbps + 1e-6
        assert plan.bound_mbps >= optimum.objective_mbps - 1e-6
        assert plan.by_count_mbps[0] == pytest.approx(optimum.by_count_mbps[0])
        assert_sound(problem, plan)


@pytest.mark.parametrize(("backhaul", "objective"), RULES)
@pytest.mark.slow
def test_two_miabs_against_every_plan_there_is(backhaul, objective):
    for seed in range(3):
        rules = {"backhaul": backhaul, "objective": objective, "own_channels": seed == 0}
        problem = problem_of(random_port(seed, 2), 150, ues=3, team=2, snapshots=1, miabs=2, **rules)
        plan, links = plan_of(problem), TableBuilder(problem)
        tables = links.tables(links.spots(plan.heat.pixels), 0)
        choices = product(permutations(range(len(plan.heat.pixels)), 2), product(range(2), range(2), *[range(4)] * 3))
        scores = evaluate(tables, [spots + rest for spots, rest in choices])
        best = scores.objective_mbps[scores.feasible].max()
        assert plan.objective_mbps == pytest.approx(best, rel=0.01)
        assert_sound(problem, plan)


@pytest.mark.parametrize(("solver", "movement"), list(product(["auto", "ga-fast"], ["free", "parked", "route"])))
@pytest.mark.slow
def test_many_ues_and_several_miabs(solver, movement):
    settings = {"solver": solver, "movement": movement, "time_limit_s": 1.5, "top_speed_kmh": 10}
    problem = problem_of(random_port(2, 3), 40, ues=20, team=5, snapshots=2, miabs=2, **settings)
    plan = plan_of(problem)
    assert_sound(problem, plan)
    assert plan.objective_mbps > plan.by_count_mbps[0]
    drives_m = np.linalg.norm(np.diff([[(m.x_m, m.y_m) for m in s.miabs] for s in plan.snapshots], axis=0), axis=2)
    assert drives_m.max() <= {"free": np.inf, "parked": 0, "route": 10 / 3.6 * 20}[movement]


@pytest.mark.slow
def test_a_seed_repeats_and_the_plans_own_spot_is_as_good_as_the_plan():
    problem = problem_of(random_port(4, 3), 40, ues=16, team=4, snapshots=2, miabs=2, time_limit_s=1)
    plan = plan_of(problem)
    assert plan == plan_of(problem)
    miab = plan.snapshots[1].miabs[1]
    assert (
        SpotTrials(problem, plan).at(1, (miab.x_m, miab.y_m), 1).objective_mbps
        >= plan.snapshots[1].objective_mbps - 1e-6
    )


@pytest.mark.parametrize("tick_s", [2.0, 100.0])
@pytest.mark.slow
def test_when_time_runs_out_the_plan_is_still_sound_and_says_so(tick_s, monkeypatch):
    monkeypatch.setattr(effort.CLOCK, "read", (np.full(2, now_s) for now_s in count(0, tick_s)).__next__)
    problem = problem_of(random_port(2, 3), 40, ues=20, team=5, snapshots=2, miabs=2)
    plan = plan_of(problem)
    assert_sound(problem, plan)
    assert "plan.cut_short" in [warning.code for warning in plan.warnings]


@pytest.mark.parametrize(("backhaul", "objective"), RULES)
@pytest.mark.parametrize("own_channels", [False, True])
def test_the_tables_give_any_plan_the_rates_that_the_draws_do(backhaul, objective, own_channels):
    rules = {"backhaul": backhaul, "objective": objective, "own_channels": own_channels}
    problem, rng = problem_of(random_port(5, 3), 40, ues=7, team=3, miabs=2, **rules), np.random.default_rng(0)
    world = problem.world
    backhaul_maps, direct = (replace(maps, sd_db=maps.sd_db + 4) for maps in (world.backhaul, world.direct))
    yards = world.yards[0], world.yards[0][:3], ()
    links = TableBuilder(replace(problem, world=replace(world, backhaul=backhaul_maps, direct=direct, yards=yards)))
    pixels = np.arange(problem.grid.size)
    tables = links.tables(links.spots(pixels), 1)
    for _ in range(10):
        servers = rng.permutation([3, 4, *rng.integers(5, size=5)])
        genes = np.concatenate([rng.choice(pixels, 2, replace=False), rng.integers(3, size=2), servers])
        plan, scores = described(links, 1, pixels, genes, tables.strongest), evaluate(tables, genes)
        assert [ue.mbps for ue in plan.ues] == pytest.approx(scores.rates_mbps[0], rel=1e-5)
        assert plan.objective_mbps == pytest.approx(scores.objective_mbps[0], rel=1e-5)


def test_a_thinned_search_is_bounded_over_all_pixels(monkeypatch):
    problem = problem_of(random_port(1, 2), 15, ues=4, snapshots=2)
    optimum = plan_of(problem)
    monkeypatch.setattr(Effort, "most_spots", lambda self: 64)
    plan = plan_of(problem)
    assert plan.heat.thinned and len(plan.heat.pixels) <= 64 and plan.warnings[0].code == "plan.spots_thinned"
    assert (
        0.9 * optimum.objective_mbps <= plan.objective_mbps <= optimum.objective_mbps + 1e-6 <= plan.bound_mbps + 2e-6
    )


def test_runners_up_are_distinct_and_worth_what_they_say():
    problem = problem_of(random_port(1, 2), 25, ues=4, snapshots=1)
    (snapshot,), (baseline, best) = plan_of(problem).snapshots, brute_force(problem, rates_of(problem, 0))
    places = np.array([(spot.x_m, spot.y_m) for spot in (*snapshot.miabs, *snapshot.runners_up)])
    assert len(places) == 4
    assert np.sort(np.linalg.norm(places - places[:, None], axis=2))[:, 1].min() >= 60
    assert [spot.objective_mbps for spot in snapshot.runners_up] == pytest.approx(
        best[problem.grid.index_of(places[1:])]
    )
    assert snapshot.runners_up[-1].objective_mbps > baseline


def test_the_gap_is_rounded_up():
    plan = plan_of(problem_of(random_port(1, 2), 100, snapshots=1))
    assert replace(plan, bound_mbps=plan.objective_mbps / (1 - 0.0201)).optimality == "within 2.1 % of optimal"


@pytest.mark.parametrize(("sd_db", "warned"), [(0.5, False), (12.0, True)])
def test_a_ue_parked_on_a_doubtful_cell_is_named(sd_db, warned):
    # UE 2 is moved to G, at an SINR of -3 dB, to leave F to the team. Nothing is carried below -10 dB.
    sites = (Cell(cell="F", x_m=0, y_m=0), Cell(cell="G", x_m=225, y_m=0))
    users = (UserPosition(ue="1", x_m=20, y_m=0, team=True), UserPosition(ue="2", x_m=94, y_m=0, team=False))
    problem = problem_of(worked_example(sites=sites, users=users, stacks=(), zones=only_at(425, 200)), min_rsrp_dbm=-30)
    direct = replace(problem.world.direct, sd_db=np.full(problem.world.direct.sd_db.shape, sd_db))
    plan = plan_of(replace(problem, world=replace(problem.world, direct=direct)))
    assert plan.snapshots[0].ues[1].serving == "G"
    assert [(each.code, each.fields["names"]) for each in plan.warnings] == [("plan.floor_at_risk", "2")] * warned
