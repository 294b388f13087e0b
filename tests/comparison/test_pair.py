import numpy as np
import pytest

from docking.comparison import scenarios
from docking.comparison.pair import CAME, STAYED, WENT, Pair
from docking.comparison.scenarios import differences
from docking.errors import InputError
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.stack import Stack
from docking.pipeline.run import Pipeline
from tests.ports import ORIGIN, SMALL_PORT, WORKED_EXAMPLE, measured, walked

DRAWN = SMALL_PORT.with_settings(method="layout")


def pair_of(before, after, until="plan"):
    return Pair(Pipeline(before).run(until), Pipeline(after).run(until))


def test_the_differences_name_just_what_changed():
    changed = scenarios.without_fiab(scenarios.with_tiers(DRAWN, 1, 5), "South")
    assert differences(DRAWN, changed) == [
        ("Cell South", "on", "off"),
        ("Stack 2", "2 tiers (5.2 m)", "5 tiers (12.9 m)"),
    ]
    assert differences(DRAWN, DRAWN) == []


def test_a_what_if_keeps_the_ues_and_another_seed_does_not():
    assert pair_of(DRAWN, scenarios.with_tiers(DRAWN, 1, 5)).same_ues()
    reseeded = pair_of(DRAWN, DRAWN.with_settings(seed=5))
    assert not reseeded.same_ues()
    assert pair_of(DRAWN, scenarios.with_tracks(DRAWN.with_settings(seed=5), reseeded.tracks_in_after())).same_ues()


def test_half_the_survey_is_half_of_the_same_points():
    surveys = (Pipeline(each).run("survey").survey for each in (SMALL_PORT, scenarios.with_half_the_survey(SMALL_PORT)))
    whole, half = (set(map(tuple, survey.samples.xy_m)) for survey in surveys)
    assert (len(whole), len(half)) == (160, 80)
    assert half < whole


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        (lambda: scenarios.without_fiab(WORKED_EXAMPLE, "F"), "only cell"),
        (lambda: scenarios.with_tiers(DRAWN, 0, 2.5), "whole number"),
        (lambda: scenarios.with_tiers(DRAWN, 7, 2), "Choose a stack"),
        (lambda: scenarios.with_half_the_survey(DRAWN), "uses no survey"),
    ],
)
def test_a_what_if_that_cannot_be_says_why(vary, cause):
    with pytest.raises(InputError, match=cause):
        vary()


def test_the_same_port_under_another_origin_and_grid_shows_no_difference():
    longitude, latitude = ORIGIN.to_degrees([(100, 200)])[0]
    shifted = DRAWN.replace(
        origin=Projection(latitude=latitude, longitude=longitude),
        area=Region.box(-107, -207, 200, 307),
        sites=tuple(site.replace(x_m=site.x_m - 100, y_m=site.y_m - 200) for site in DRAWN.sites),
        stacks=tuple(stack.replace(x_m=stack.x_m - 100, y_m=stack.y_m - 200) for stack in DRAWN.stacks),
    )
    old, new = pair_of(DRAWN, shifted, "maps").rasters("rsrp")
    assert np.isfinite(new).sum() == 13 * 20  # the second grid ends at x = 318 m of the first
    np.testing.assert_allclose(new, old, atol=0.01)


@pytest.mark.slow
def test_two_surveys_show_where_stacks_came_and_went():
    stayed, went = SMALL_PORT.stacks
    came = Stack(x_m=150, y_m=130, length_m=80, width_m=40, height_m=10.36)
    days = [
        SMALL_PORT.replace(stacks=stacks).with_settings(inversion_effort=0.5)
        for stacks in ((stayed, went), (stayed, came))
    ]
    grid, classes = Pair(*(measured(*walked(day)).run("obstacles") for day in days)).stack_changes()
    for stack, kind in ((stayed, STAYED), (went, WENT), (came, CAME)):
        middle_m = grid.centres()[classes.ravel() == kind].mean(axis=0)
        assert np.hypot(*(middle_m - (stack.x_m, stack.y_m))) < 25  # a pixel
