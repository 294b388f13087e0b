import numpy as np
import pytest
import shapely

from docking.model.grid import Grid
from docking.model.limits import MAX_PIXELS
from docking.model.region import Region
from docking.model.settings.groups import RadioSettings
from docking.model.stack import Stack
from docking.obstacles import scores
from docking.obstacles.scores import classify, links_judged_right

GRID = Grid.over(Region.box(0, 0, 200, 100), 25)


def block(west, south, east, north, height_m=10):
    return (Stack.from_polygon(shapely.box(west, south, east, north), height_m),)


def test_rates_are_the_shares_of_ground_worked_by_hand():
    # 2,000 m² are occupied and 3,000 m² found, of which 1,500 m² are shared; the area is 20,000 m².
    result = classify(block(20, 0, 80, 50), block(10, 0, 50, 50), GRID)
    assert result.true_positive_rate == 1500 / 2000
    assert result.false_negative_rate == 500 / 2000
    assert result.false_positive_rate == 1500 / 18000
    assert result.precision == 1500 / 3000
    assert result.iou == 1500 / 3500
    assert result.grid.pixel_m == 5
    along_the_south_edge = [scores.TRUE_NEGATIVE, scores.FALSE_NEGATIVE, scores.TRUE_POSITIVE, scores.FALSE_POSITIVE]
    assert result.classes[0, [0, 2, 5, 12]].tolist() == along_the_south_edge
    assert (result.classes[10:] == scores.TRUE_NEGATIVE).all()


def test_a_rate_with_nothing_to_divide_by_is_none():
    nothing_found, nothing_there = classify((), block(0, 0, 50, 50), GRID), classify(block(0, 0, 50, 50), (), GRID)
    assert (nothing_found.precision, nothing_found.iou, nothing_found.true_positive_rate) == (None, 0, 0)
    assert (nothing_there.true_positive_rate, nothing_there.false_positive_rate) == (None, 0.125)


def test_ground_outside_the_outline_does_not_count():
    grid = Grid.over(Region.from_shape(shapely.box(0, 0, 200, 100) - shapely.box(100, 50, 200, 100)), 25)
    result = classify(block(0, 0, 50, 50) + block(100, 50, 200, 100), block(0, 0, 50, 50), grid)
    assert (result.iou, result.false_positive_rate) == (1, 0)
    assert result.classes[-1, -1] == scores.OUTSIDE


def test_a_huge_area_is_scored_on_a_coarser_raster():
    result = classify(block(0, 0, 2000, 1000), block(0, 0, 1000, 1000), Grid.over(Region.box(0, 0, 20e3, 20e3), 100))
    assert result.grid.size <= MAX_PIXELS
    assert result.iou == 0.5


def test_links_match_a_count_over_all_pairs():
    grid, wall = Grid.over(Region.box(0, 0, 600, 100), 25), block(250, -10, 300, 110, height_m=30)
    free = np.array([xy for xy in grid.centres() if not 250 < xy[0] < 300])
    distance_m = np.linalg.norm(free[:, None] - free, axis=-1)
    same_side = (free[:, None, 0] < 275) == (free[:, 0] < 275)
    expected = same_side[(distance_m > 0) & (distance_m < 300)].mean()
    rng = np.random.default_rng(0)
    assert links_judged_right((), wall, grid, RadioSettings(), rng) == pytest.approx(expected, abs=0.01)
    assert links_judged_right(wall, wall, grid, RadioSettings(), rng) == 1


def test_without_free_ground_there_are_no_links():
    assert links_judged_right((), block(0, 0, 200, 100), GRID, RadioSettings(), np.random.default_rng(0)) is None


def test_known_stacks_are_not_scored_as_found():
    known, other = block(100, 0, 200, 50), block(10, 0, 50, 50)
    # As in the first test, but the known stack takes 5,000 m² from the free ground.
    result = classify((*known, *block(20, 0, 80, 50)), (*known, *other), GRID, known)
    assert (result.iou, result.true_positive_rate, result.false_positive_rate) == (1500 / 3500, 0.75, 1500 / 13000)
    assert classify(known, (*known, *other), GRID, known).iou == 0
    nothing = classify((*known, *other), known, GRID, known)
    assert (nothing.iou, nothing.precision, nothing.false_positive_rate) == (None, None, None)


def test_links_that_a_known_stack_blocks_are_not_judged():
    """Four pixels in a row, and a wall after the first and after the third. Of the three pairs that the known wall
    leaves open, the other wall blocks two."""
    row, known, other = Grid.over(Region.box(0, 0, 100, 25), 25), block(24, -5, 26, 30), block(74, -5, 76, 30)
    right = links_judged_right(known, (*known, *other), row, RadioSettings(), np.random.default_rng(0), known)
    assert right == pytest.approx(1 / 3, abs=0.015)
