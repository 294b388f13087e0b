from itertools import combinations

import numpy as np
import pytest

from benchmarks.other_physics import with_other_physics
from docking.model.grid import Grid
from docking.radio.port import Port, ground_truth
from docking.studies.ports import REPORT_SEEDS, TUNING_SEEDS, benchmark_port


@pytest.mark.parametrize("seed", range(5))
def test_ten_stacks_stand_apart_along_or_across_one_direction(seed):
    stacks = benchmark_port(seed).stacks
    assert len(stacks) == 10
    assert all(220 <= stack.x_m <= 780 and 220 <= stack.y_m <= 780 for stack in stacks)
    assert all(60 <= stack.length_m <= 160 and 25 <= stack.width_m <= 60 for stack in stacks)
    assert {stack.height_m for stack in stacks} <= {5.18, 7.77, 10.36, 12.95}
    assert len({round(stack.angle_deg % 90, 6) for stack in stacks}) == 1
    assert all(one.footprint().disjoint(other.footprint()) for one, other in combinations(stacks, 2))


@pytest.mark.parametrize(
    "spots_m", [[(200, 250)], [(150, 300), (850, 700)], [(150, 150), (850, 150), (150, 850), (850, 850)]]
)
def test_fiabs_stand_within_40_m_of_their_spots(spots_m):
    places_m = np.array([(site.x_m, site.y_m) for site in benchmark_port(3, len(spots_m)).sites])
    assert (np.linalg.norm(places_m - spots_m, axis=1) <= 40).all()


def test_a_seed_names_one_port_and_reports_never_use_a_tuning_seed():
    assert benchmark_port(1) == benchmark_port(1)
    assert benchmark_port(1).stacks != benchmark_port(2).stacks
    assert set(TUNING_SEEDS).isdisjoint(REPORT_SEEDS)


def test_other_physics_has_its_own_slope_fading_and_shadow():
    scenario = benchmark_port(0, 1)
    grid, (cell,) = Grid.over(scenario.area, 25), scenario.transmitters()
    bare, built = (
        with_other_physics(ground_truth(Port((cell,), stacks, scenario.settings.radio), grid)).ue.rsrp_dbm.ravel()
        for stacks in ((), scenario.stacks)
    )
    decades = np.log10(np.hypot(np.linalg.norm(grid.centres() - cell.xyz_m[:2], axis=1), 8.5))
    assert np.polyfit(decades, bare, 1)[0] == pytest.approx(-24, abs=2)
    assert (bare + 24 * decades).std() == pytest.approx(4)
    assert (bare - built).min() == pytest.approx(0)
    assert 26 * (1 - np.exp(-1)) < (bare - built).max() < 26
