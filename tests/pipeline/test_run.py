import json
from dataclasses import replace

import numpy as np
import pytest

from docking.errors import InputError
from docking.export.outputs import summary_json
from docking.model.cell import Cell
from docking.pipeline.checks import check_setting_change
from docking.pipeline.results import MemoryResults
from docking.pipeline.run import Pipeline
from tests.ports import SMALL_PORT, WORKED_EXAMPLE, measured, walked


@pytest.fixture(scope="module")
def results():
    kept = MemoryResults()
    Pipeline(SMALL_PORT, kept).run()
    return kept


@pytest.mark.parametrize(
    ("change", "stale"),
    [
        ({}, ()),
        ({"team": 1}, ("plan",)),
        ({"miabs": 2}, ("plan",)),
        ({"peak_h": 0.3}, ("obstacles",)),
        ({"variogram": "matern"}, ("maps", "obstacles", "plan")),
        ({"share": 0.2}, ("survey", "maps", "obstacles", "plan")),
        ({"seed": 1}, ("survey", "maps", "obstacles", "plan")),
    ],
)
def test_a_change_makes_only_the_later_stages_stale(results, change, stale):
    assert Pipeline(SMALL_PORT.with_settings(**change), results).stale() == stale


def test_naming_a_stack_makes_nothing_stale(results):
    named = tuple(stack.replace(name="Block") for stack in SMALL_PORT.stacks)
    assert Pipeline(SMALL_PORT.replace(stacks=named), results).stale() == ()


def test_a_new_team_repeats_no_kriging_and_no_inference(results):
    steps = []
    rerun = Pipeline(SMALL_PORT.with_settings(team=3), results).run(progress=lambda share, step: steps.append(step))
    assert steps[0] == "Placing the devices"
    assert rerun.maps is Pipeline(SMALL_PORT, results).maps
    assert rerun.tracks.team.sum() == 3


def test_a_new_peak_depth_does_not_map_the_full_survey_again(results):
    assert Pipeline(SMALL_PORT.with_settings(peak_h=0.3), results).stale_steps() == ["peaks", "scores"]


def test_a_run_shows_no_later_result_that_happens_to_be_cached(results):
    run = Pipeline(SMALL_PORT, results).run("maps")
    assert run.maps is not None and (run.obstacles, run.plan) == (None, None)
    assert not json.loads(summary_json(run)).get("snapshots")
    assert json.loads(summary_json(Pipeline(SMALL_PORT, results)))["snapshots"]
    assert Pipeline(SMALL_PORT, results).plan == run.run().plan is not None


def test_the_other_channel_is_planned_only_on_request():
    kept = MemoryResults()
    first = Pipeline(WORKED_EXAMPLE, kept).run(other_channel=False)
    assert first.plan.other_channel is None and first.stale() == ()
    steps = []
    both = Pipeline(WORKED_EXAMPLE, kept).run(progress=lambda share, step: steps.append(step))
    assert steps[0] == "Placing the relay on the other channel"
    assert both.plan.other_channel.relay_channel == "shared" and both.plan.snapshots is first.plan.snapshots
    assert Pipeline(WORKED_EXAMPLE, kept).plan == both.plan


def test_a_stale_result_is_withheld(results):
    changed = Pipeline(SMALL_PORT.with_settings(share=0.25), results)
    assert changed.truth is not None
    assert (changed.survey, changed.maps, changed.obstacles, changed.plan) == (None,) * 4


@pytest.mark.slow
def test_the_same_seed_gives_the_same_plan(results):
    assert Pipeline(SMALL_PORT).run().plan == Pipeline(SMALL_PORT, results).plan


def test_the_worked_example():
    first, second = Pipeline(WORKED_EXAMPLE).run().plan.snapshots[0].ues
    assert (first.baseline_mbps, second.baseline_mbps) == pytest.approx((14.25, 110.40), abs=0.01)
    assert first.mbps >= 94.21  # what the spot at (300, 150) gives


@pytest.mark.slow
def test_as_published_runs_the_papers_methods():
    published = Pipeline(SMALL_PORT.with_settings(as_published=True, snapshots=1)).run()
    assert (published.maps.method, published.obstacles.method, published.plan.solver) == ("paper", "paper", "ga-fast")
    assert published.inversion is None
    assert (published.problem.settings.backhaul, published.problem.settings.floor_mbps) == ("constraint", 0)


@pytest.mark.slow
def test_a_layout_given_with_logs_is_only_scored_against():
    scenario, rows = walked(SMALL_PORT)
    blind = measured(scenario, rows).run()
    scored = measured(scenario.replace(stacks=SMALL_PORT.stacks), rows).run()
    np.testing.assert_array_equal(scored.maps.ue.rsrp_dbm, blind.maps.ue.rsrp_dbm)
    assert scored.plan == blind.plan
    assert blind.scores is None
    assert scored.scores.inversion.classification.iou > scored.scores.paper.classification.iou


def test_logs_with_no_sites_give_maps_but_no_plan():
    scenario, rows = walked(SMALL_PORT)
    pipeline = measured(scenario.replace(sites=()), rows)
    assert pipeline.run(pipeline.last_stage).maps.ue.rsrp_dbm.shape == (2, 20, 20)
    with pytest.raises(InputError, match="There is no FIAB"):
        pipeline.run("plan")


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (SMALL_PORT.replace(sites=()), "There is no FIAB"),
        (SMALL_PORT.replace(sites=(Cell(cell="F", x_m=0, y_m=0, enabled=False),)), "switched off"),
        (SMALL_PORT.replace(sites=(Cell(cell="F", x_m=200, y_m=260),)), "inside stack 1"),
        (SMALL_PORT.with_settings(share=0.004), "too few samples"),
        (SMALL_PORT.with_settings(team=6), "team of 6 is larger than the 5 UEs"),
        (SMALL_PORT.replace(area=None).with_settings(pixel_m=0.5), "limit is 1,000,000"),
    ],
)
def test_bad_input_is_refused_by_its_cause(scenario, cause):
    with pytest.raises(InputError, match=cause):
        Pipeline(scenario).run()


def test_a_fault_blocks_the_change_that_causes_it_but_no_other():
    faulty = SMALL_PORT.with_settings(team=6)
    with pytest.raises(InputError, match="team of 6"):
        check_setting_change(SMALL_PORT, faulty)
    check_setting_change(faulty, faulty.with_settings(seed=3))


def test_a_frequency_outside_the_model_warns_and_goes_on():
    pipeline = Pipeline(WORKED_EXAMPLE.with_settings(frequency_mhz=400)).run()
    assert pipeline.warnings[0].code == "sites.odd_frequency"


@pytest.mark.slow
def test_the_default_method_gives_the_same_map_under_another_origin_and_rounding():
    scenario, rows = walked(SMALL_PORT.replace(area=None))
    shift_m, rng = np.array([1234.56, -77.25]), np.random.default_rng(0)
    sites = tuple(site.replace(x_m=site.x_m + shift_m[0], y_m=site.y_m + shift_m[1]) for site in scenario.sites)
    rounded = replace(rows, xy_m=rows.xy_m + shift_m + rng.uniform(-0.005, 0.005, rows.xy_m.shape))
    here = measured(scenario, rows).run("obstacles")
    there = measured(scenario.replace(sites=sites), rounded).run("obstacles")
    assert there.maps.method == "inversion"
    np.testing.assert_allclose(there.maps.ue.rsrp_dbm, here.maps.ue.rsrp_dbm, atol=0.3)
    centres_m = [[(stack.x_m, stack.y_m) for stack in run.obstacles.stacks] for run in (here, there)]
    np.testing.assert_allclose(centres_m[1] - shift_m, centres_m[0], atol=0.02)


def test_with_every_stack_known_there_is_nothing_to_score(results):
    marked = SMALL_PORT.replace(stacks=tuple(stack.replace(known=True) for stack in SMALL_PORT.stacks))
    assert "obstacles" in Pipeline(marked, results).stale()
    run = Pipeline(marked.with_settings(method="inversion", inversion_effort=0.1)).run("obstacles")
    summary = json.loads(summary_json(run))
    assert {value for score in summary["scores"].values() for value in score.values()} == {None}
    assert "nothing to score" in summary["notes"][-1]
    with pytest.raises(InputError, match="nothing to score"):
        run.tune_peaks()
