import itertools

import numpy as np
import pytest

from docking.editing.yard_template import YardTemplate, tier_height_m
from docking.errors import InputError
from docking.model.stack import Stack


def test_a_block_has_the_size_of_its_containers():
    (block,) = YardTemplate(bays=10, rows=6, tiers=5).stacks(100, 200, tier_m=2.9)
    assert (block.length_m, block.width_m, block.height_m) == (60.58, 14.628, 14.5)
    assert block.footprint().bounds == pytest.approx((100, 200, 160.58, 214.628))


def test_a_yard_turned_north_runs_north_and_lies_to_the_west():
    stacks = YardTemplate(bays=10, rows=2, along=2, across=2, end_aisle_m=20, side_aisle_m=10, angle_deg=90).stacks()
    expected = [(-2.438, 30.29), (-2.438, 110.87), (-17.314, 30.29), (-17.314, 110.87)]
    assert np.allclose([(stack.x_m, stack.y_m) for stack in stacks], expected)


def test_aisles_keep_their_width_at_any_angle():
    footprints = [
        s.footprint() for s in YardTemplate(along=2, across=2, end_aisle_m=12, side_aisle_m=5, angle_deg=33).stacks()
    ]
    gaps_m = sorted(one.distance(other) for one, other in itertools.combinations(footprints, 2))
    assert gaps_m == pytest.approx([5, 5, 12, 12, 13, 13], abs=1e-4)


def test_bays_fill_their_block():
    blocks = YardTemplate(bays=4, angle_deg=20)
    (whole,), bays = blocks.stacks(), blocks.replace(by_bay=True).stacks()
    assert [bay.length_m for bay in bays] == [6.058] * 4
    assert sum(bay.footprint().intersection(whole.footprint()).area for bay in bays) == pytest.approx(24.232 * 14.628)


def test_too_large_a_yard_is_refused_by_the_limit():
    with pytest.raises(InputError, match=r"250,000 stacks.*20,000"):
        YardTemplate(along=500, across=500).stacks()


@pytest.mark.parametrize(("height_m", "tier_m"), [(12.95, 2.59), (14.5, 2.90), (9.0, 2.59)])
def test_high_cubes_are_counted_in_their_own_tiers(height_m, tier_m):
    assert tier_height_m(Stack(x_m=0, y_m=0, length_m=1, width_m=1, height_m=height_m), 2.59) == tier_m
