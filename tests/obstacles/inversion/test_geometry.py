"""The compiled geometry against Shapely and against the exact line-of-sight test."""

import numpy as np
import pytest
import shapely

from docking.obstacles.inversion.boxes import as_stacks, lattice_of, overlap, paint
from docking.obstacles.inversion.shadows import PER_STACK, add_shadows, known_levels, sort_into_fans
from docking.radio.sight import StackIndex, at_height
from tests.obstacles.inversion.cases import GRID, random_boxes


def fan_levels(boxes, origin, xy_m, edge_m):
    fans, order = sort_into_fans(np.array([origin]), np.zeros(len(xy_m), dtype=int), xy_m)
    levels = np.zeros(len(xy_m), dtype=np.int16)
    add_shadows(boxes, fans, edge_m, levels)
    return levels[np.argsort(order)], known_levels(as_stacks(boxes), fans, edge_m)[np.argsort(order)]


@pytest.mark.parametrize(("mast_m", "end_m"), [(10.0, 1.5), (10.0, 5.0), (30.0, 1.5), (4.0, 12.0), (5.0, 5.0)])
def test_sharp_shadows_count_the_stacks_that_exact_rays_cross(mast_m, end_m):
    rng = np.random.default_rng(1)
    boxes, xy_m = random_boxes(rng, 30), rng.uniform(-100, 600, (4000, 2))
    boxes = boxes[[not StackIndex([stack]).covers(np.array([[250.0, 250.0]]))[0] for stack in as_stacks(boxes)]]
    expected = StackIndex(as_stacks(boxes)).crossings(at_height(xy_m, end_m), (250, 250, mast_m))
    assert expected.max() > 1
    for levels in fan_levels(boxes, (250, 250, mast_m, end_m), xy_m, 1e-3):
        assert np.count_nonzero(levels != PER_STACK * expected) <= 2  # rays within a millimetre of an edge


def test_a_soft_edge_ramps_across_its_width():
    # The box hides all that lies just north of due east, where the order of bearings also wraps round.
    box = np.array([[100.0, 20.0, 20.0, 40.0, 1.0, 0.0, 13.0]])
    xy_m = np.column_stack([np.full(5, 300.0), [-10, -4, 0, 4, 10]])
    for levels in fan_levels(box, (0, 0, 10, 1.5), xy_m, 16.0):
        assert levels.tolist() == [0, 1, 2, 3, 4]


def test_overlap_agrees_with_shapely():
    boxes = random_boxes(np.random.default_rng(2), 50)
    shapes = np.array([stack.footprint() for stack in as_stacks(boxes)])
    found = [[overlap(tuple(one), tuple(other)) for other in boxes] for one in boxes]
    assert np.array_equal(found, shapely.intersects(shapes[:, None], shapes))


def test_paint_fills_the_pixels_whose_centre_is_covered():
    upright = [[100, 100, 60, 30, 1, 0, 5], [490, 10, 60, 30, 0, 1, 5]]
    boxes = np.vstack([random_boxes(np.random.default_rng(3), 20), upright])
    expected = sum(shapely.contains_xy(stack.footprint(), *GRID.centres().T) for stack in as_stacks(boxes))
    assert np.array_equal(paint(boxes, np.ones(len(boxes)), lattice_of(GRID)).ravel(), expected)
