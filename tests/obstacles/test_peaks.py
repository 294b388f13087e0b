import math

import numpy as np
import pytest
import shapely
from scipy import ndimage

from docking.model.grid import Grid
from docking.model.region import Region
from docking.model.settings.groups import PeakSettings
from docking.obstacles.peaks import find_peaks, flat_tops

GRID = Grid(west_m=1000, south_m=-500, pixel_m=10, rows=40, columns=60)


def peaks(raster, grid=GRID, seed=0, **settings):
    return find_peaks(raster, grid, PeakSettings(**settings), 2.59, np.random.default_rng(seed))


def extended_maxima_by_flooding(levels, depth):
    """A top is the ground above `peak - depth` that is joined to a peak, if it holds nothing higher."""
    tops = np.zeros(levels.shape, dtype=bool)
    for place in np.ndindex(levels.shape):
        parts, _ = ndimage.label(levels >= levels[place] - depth, np.ones((3, 3)))
        joined = parts == parts[place]
        if levels[joined].max() == levels[place]:
            tops |= joined
    return tops


@pytest.mark.parametrize("depth", [0.05, 0.15, 0.4])
def test_the_mask_is_the_flat_tops_of_the_h_maxima_transform(depth):
    field = ndimage.gaussian_filter(np.random.default_rng(3).normal(size=GRID.shape), 2)
    expected = extended_maxima_by_flooding((field - field.min()) / np.ptp(field), depth)
    assert 20 < expected.sum() < GRID.size
    np.testing.assert_array_equal(flat_tops(90 + 30 * field, GRID, depth), expected)


def test_a_block_gets_its_equivalent_ellipses_axes():
    raster = np.full(GRID.shape, 90.0)
    raster[10:14, 20:32] = 120
    (stack,) = peaks(raster, dilation_px=0)
    assert (stack.x_m, stack.y_m, stack.angle_deg) == pytest.approx((1260, -380, 0))
    # A side s has the variance s² / 12, and an ellipse's axis is four standard deviations.
    assert (stack.length_m, stack.width_m) == pytest.approx((4 * 120 / math.sqrt(12), 4 * 40 / math.sqrt(12)))


@pytest.mark.parametrize("angle_deg", [20, 45, 90, 135, 160])
def test_the_angle_runs_anticlockwise_from_east(angle_deg):
    east, north = (GRID.centres() - (1300, -300)).T
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    ridge = np.exp(-(((east * cos + north * sin) / 150) ** 2) - ((north * cos - east * sin) / 40) ** 2)
    (stack,) = peaks(ridge.reshape(GRID.shape), peak_h=0.5)
    assert stack.angle_deg == pytest.approx(angle_deg, abs=2)


def test_h_drops_low_peaks_and_dilation_merges_near_ones():
    raster = np.zeros(GRID.shape)
    raster[10, 10], raster[10, 14], raster[30, 40] = 10, 10, 1
    assert len(peaks(raster, peak_h=0.05)) == 3
    assert len(peaks(raster, peak_h=0.15)) == 2
    assert len(peaks(raster, peak_h=0.15, dilation_px=2)) == 1


def test_heights_are_seeded_draws_of_two_to_five_tiers():
    raster = np.zeros(GRID.shape)
    raster[2::5, 2::5] = 1
    assert {stack.height_m for stack in peaks(raster)} == {5.18, 7.77, 10.36, 12.95}
    assert peaks(raster, seed=1) == peaks(raster, seed=1) != peaks(raster, seed=2)


def test_a_constant_map_has_no_peaks():
    rounding = 1e-11 * np.random.default_rng(0).normal(size=GRID.shape)
    assert peaks(100 + rounding) == ()
    assert peaks(np.full(GRID.shape, np.nan)) == ()


def test_ground_outside_the_outline_neither_holds_peaks_nor_sets_the_scale():
    grid = Grid.over(Region.from_shape(shapely.Polygon([(0, 0), (400, 0), (0, 400)])), 10)
    raster = np.where(grid.inside(), 90.0, 900.0)
    raster[5, 8] = 95
    (stack,) = peaks(raster, grid)
    assert (stack.x_m, stack.y_m) == pytest.approx((85, 55))


def test_a_grid_one_pixel_wide_has_peaks():
    grid = Grid(west_m=0, south_m=0, pixel_m=10, rows=1, columns=5)
    (stack,) = peaks(np.array([[1.0, 1, 1, 5, 1]]), grid, dilation_px=0)
    assert (stack.x_m, stack.y_m) == (35, 5)
