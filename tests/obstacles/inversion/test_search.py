"""The whole inversion against seeded truths, at a low effort. The bounds leave room for another seed."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from benchmarks.other_physics import with_other_physics
from docking.errors import InputError
from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.settings.groups import RadioSettings, SurveySettings
from docking.model.stack import Stack
from docking.obstacles.inversion.search import refit
from docking.obstacles.scores import classify
from docking.radio.port import Port, ground_truth
from docking.radio.sight import StackIndex
from docking.studies.ports import benchmark_port
from docking.survey.sampling import measure, simulate_survey
from tests.obstacles.inversion import cases
from tests.obstacles.inversion.cases import CELLS, GRID, RADIO, STACKS, TIER_M, errors_db, inverted, rms, surveyed


def iou(found, stacks=STACKS, grid=GRID):
    return classify(found.stacks, stacks, grid).iou


@pytest.fixture(scope="module")
def plain():
    truth, survey = surveyed(heights="both")
    return truth, survey, inverted(survey)


def test_it_finds_the_stacks_their_tiers_and_their_direction(plain):
    found = plain[2]
    assert iou(found) > 0.7
    tiers = [
        max(found.stacks, key=lambda stack: stack.footprint().intersection(true.footprint()).area).tiers(TIER_M)
        for true in STACKS
    ]
    assert tiers[0] >= 4  # all heights above the masts look alike
    assert tiers[1:] == [2, 3]
    assert found.direction_deg == pytest.approx(20, abs=7)
    assert found.warnings == ()


def test_confidence_is_the_occupancy_under_a_stack(plain):
    found = plain[2]
    for stack in found.stacks:
        under = shapely.contains_xy(stack.footprint(), *found.grid.centres().T)
        assert stack.confidence == pytest.approx(found.occupancy.ravel()[under].mean(), abs=0.001)


def test_the_trend_is_close_and_its_variance_is_about_its_error(plain):
    error_db, variance = errors_db(plain[2].trend, plain[0])
    assert rms(error_db) < 2.5  # a shadow is about 20 dB deep
    assert 0.5 < rms(error_db) / np.sqrt(variance.mean()) < 1.6
    assert rms(error_db[variance > 25]) > 4 * rms(error_db[variance <= 25])


@pytest.mark.slow
def test_it_repeats_for_a_seed(plain):
    _, survey, found = plain
    again = inverted(survey)
    assert (again.stacks, again.ensemble) == (found.stacks, found.ensemble)
    assert inverted(survey, seed=1).ensemble != found.ensemble


def test_refit_gives_a_trend_that_also_holds_at_an_unmeasured_height():
    truth, survey = surveyed()
    trend = refit(survey, RADIO, cases.QUICK, (), TIER_M, np.random.default_rng(0))
    free = ~truth.occupied
    error_db = trend.predict(GRID.centres()[free.ravel()], RADIO.miab_height_m)[0] - truth.miab.rsrp_dbm[:, free]
    assert np.quantile(np.abs(error_db), 0.8) < 2


@pytest.mark.parametrize("fading", [False, True])
def test_an_empty_yard_gives_no_stacks(fading):
    """The inversion's benchmark counts the stacks in more empty ports."""
    found = inverted(surveyed(stacks=(), radio=RadioSettings(fading=fading), heights="both")[1])
    assert found.stacks == ()
    assert found.occupancy.mean() < 0.01


@pytest.mark.slow
def test_it_needs_no_true_gain_or_azimuth():
    sectors = (replace(CELLS[0], azimuth_deg=70.0, gain_dbi=17.0), replace(CELLS[1], gain_dbi=-20.0), CELLS[2])
    truth, survey = surveyed(cells=sectors)
    found = inverted(replace(survey, transmitters=CELLS))
    assert iou(found) > 0.7
    assert np.median(np.abs(errors_db(found.trend, truth)[0])) < 0.5
    assert ("F0 at 70°",) in [each.fields.get("cells") for each in found.warnings]


@pytest.mark.slow
def test_it_fits_other_physics():
    truth, survey = surveyed()
    other = with_other_physics(truth)
    found = inverted(measure(other, np.unique(GRID.index_of(survey.samples.xy_m)), both_heights=False))
    assert iou(found) > 0.6
    assert found.noise_db == pytest.approx(4, abs=0.7)
    assert rms(errors_db(found.trend, other)[0]) < 5


@pytest.mark.parametrize("seed", [2, 4, 5])
@pytest.mark.slow
def test_soft_shadows_do_not_pass_for_an_antenna_pattern(seed):
    port = benchmark_port(seed)
    truth = ground_truth(Port(port.transmitters(), port.stacks, RADIO, seed), Grid.over(port.area, 25))
    settings = SurveySettings(survey_heights="ue")
    found = inverted(simulate_survey(with_other_physics(truth), settings, np.random.default_rng(seed)))
    assert [cell.azimuth_deg for cell in found.trend.transmitters] == [None] * len(port.sites)
    assert iou(found, port.stacks, truth.grid) > 0.4


@pytest.mark.slow
def test_it_bears_gps_error_and_wild_readings():
    _, survey = surveyed()
    rng, samples = np.random.default_rng(0), survey.samples
    xy_m = samples.xy_m + rng.normal(0, 3, (GRID.size, 2))[GRID.index_of(samples.xy_m)]
    rsrp_dbm = np.where(rng.random(len(samples)) < 0.005, rng.choice([-140.0, -44.0], len(samples)), samples.rsrp_dbm)
    assert iou(inverted(cases.with_samples(survey, xy_m=xy_m, rsrp_dbm=rsrp_dbm))) > 0.6


@pytest.mark.slow
def test_it_works_from_the_serving_cell_alone():
    truth, survey = surveyed(share=0.4)
    serving = truth.ue.serving.ravel()[GRID.index_of(survey.samples.xy_m)] == survey.samples.cell
    assert iou(inverted(replace(survey, samples=survey.samples.take(serving)))) > 0.5


def test_a_known_stack_of_any_outline_is_held_and_not_found_again():
    outline = shapely.Polygon([(120, 150), (230, 150), (230, 180), (150, 180), (150, 260), (120, 260)])
    shed = Stack.from_polygon(outline, 12.0, known=True, name="Shed")
    truth, survey = surveyed(stacks=(shed, *STACKS[1:]))
    found = inverted(survey, known=(shed,))
    assert all(yard[0] == shed for yard in (found.stacks, *found.ensemble))
    assert all(stack.footprint().distance(outline) > 20 for stack in found.stacks[1:])
    assert iou(found, truth.port.stacks) > 0.8
    assert (found.occupancy.ravel()[StackIndex([shed]).covers(found.grid.centres())] == 1).all()
    assert rms(errors_db(found.trend, truth)[0]) < 2.5


@pytest.mark.slow
def test_a_known_stack_over_walked_ground_is_questioned(plain):
    wrong = Stack(x_m=100, y_m=380, length_m=180, width_m=180, height_m=10, known=True)
    assert "stacks.samples_inside" in [each.code for each in inverted(plain[1], known=(wrong,)).warnings]


def test_ground_behind_a_stack_is_unseen_but_not_empty():
    screen = Stack(x_m=110, y_m=120, length_m=70, width_m=25, angle_deg=135, height_m=13)
    found = inverted(surveyed(stacks=(screen, *STACKS), cells=CELLS[:1], share=0.08)[1])
    behind, in_sight = found.grid.index_of([(283, 317), (200, 55)])
    assert found.unseen.flat[behind]
    assert not found.unseen.flat[in_sight]
    assert found.occupancy[found.unseen].mean() > 0.005
    assert "stacks.ground_unseen" in [each.code for each in found.warnings]


@pytest.mark.slow
def test_a_depot_of_single_containers():
    grid = Grid.over(Region.box(0, 0, 150, 150), 2.5)
    cells = tuple(replace(cell, x_m=0.3 * cell.x_m, y_m=0.3 * cell.y_m) for cell in CELLS)
    boxes = tuple(
        stack.replace(x_m=0.3 * stack.x_m, y_m=0.3 * stack.y_m, length_m=12.2, width_m=4.9) for stack in STACKS
    )
    assert iou(inverted(surveyed(boxes, cells, grid=grid)[1]), boxes, grid) > 0.6


def test_three_positions_a_silent_cell_and_a_mast_outside_give_finite_results():
    _, survey = surveyed(cells=(replace(CELLS[0], x_m=-900.0), *CELLS[1:]), share=3 / GRID.size)
    found = inverted(replace(survey, samples=survey.samples.take(survey.samples.cell != 1)))
    mean_dbm, variance = found.trend.predict(np.vstack([GRID.centres(), CELLS[1].xyz_m[:2]]), 1.5)
    assert np.isfinite([mean_dbm, variance]).all()
    assert variance[1].min() > 9  # nothing is known of that cell's gain
    assert found.unseen.mean() > 0.5


def test_no_samples_is_bad_input(plain):
    with pytest.raises(InputError, match="no samples"):
        inverted(replace(plain[1], samples=plain[1].samples.take(np.arange(0))))


def test_progress_rises_and_can_cancel(plain):
    shares = []

    def cancel_halfway(share, step):
        shares.append(share)
        if share > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        inverted(plain[1], progress=cancel_halfway)
    assert shares == sorted(shares)
    assert max(np.diff(shares)) < 0.05
