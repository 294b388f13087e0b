import numpy as np
import pytest
import shapely

from docking.obstacles.inversion.boxes import COLUMNS, HEIGHT, LENGTH, WIDTH, as_stacks
from docking.obstacles.inversion.chain import Target, advance
from docking.obstacles.inversion.ground import Terrain
from docking.obstacles.inversion.prior import vague_prior
from docking.obstacles.inversion.rays import trace_rays
from docking.obstacles.inversion.shadows import DEEPEST, add_shadows
from tests.obstacles.inversion.cases import TIER_M, surveyed


def blind_target(annealing, **prior_changes):
    """The rays say nothing, and nobody has walked anywhere."""
    _, survey = surveyed(share=0.02)
    rays, terrain = trace_rays(survey, np.random.default_rng(0)), Terrain(survey, ())
    ground = terrain.bare._replace(walked_starts=np.zeros_like(terrain.bare.walked_starts))
    prior = vague_prior(terrain.grid, TIER_M, 10.0)._replace(**prior_changes)
    table = np.zeros((len(rays), DEEPEST + 1), dtype=np.float32)
    return Target(rays.fans, table, 5.0, ground, prior, 1.0, annealing), np.zeros(len(rays), dtype=np.int16)


def test_with_no_evidence_the_chain_samples_its_prior():
    # The boxes are small, so that overlaps hardly thin them out.
    sizes = {"log_length": np.log(14), "log_length_sd": 0.2, "log_width": np.log(5), "log_width_sd": 0.2}
    target, levels = blind_target(False, expected=4.0, along=0.7, across=0.0, direction_sd_rad=0.05, **sizes)
    rng, yards = np.random.default_rng(0), [np.empty((0, COLUMNS))]
    for _ in range(1500):
        yards.append(advance(yards[-1], levels, target, 150, rng).boxes)
    counts, boxes = [len(yard) for yard in yards], np.vstack(yards)
    assert (np.mean(counts), np.var(counts)) == pytest.approx((4, 4), rel=0.12)  # Poisson
    assert np.log(np.sort(boxes[:, [WIDTH, LENGTH]])).mean(axis=0) == pytest.approx(np.log([5, 14]), abs=0.02)
    off_deg = np.array([min(stack.angle_deg, 180 - stack.angle_deg) for stack in as_stacks(boxes)])
    assert np.mean(off_deg < 10) == pytest.approx(0.7 + 0.3 * 20 / 180, abs=0.03)
    assert np.mean(boxes[:, HEIGHT] == 2 * TIER_M) == pytest.approx(target.prior.tier_shares[1], abs=0.03)


def test_levels_follow_every_kind_of_move_and_boxes_stay_apart():
    target, levels = blind_target(True, expected=40.0)
    target.table[:, 4:] = 0.6
    boxes = advance(np.empty((0, COLUMNS)), levels, target, 20_000, np.random.default_rng(0)).boxes
    afresh = np.zeros_like(levels)
    add_shadows(boxes, target.fans, target.edge_m, afresh)
    assert levels.any()
    assert np.array_equal(levels, afresh)
    shapes = [stack.footprint() for stack in as_stacks(boxes)]
    assert shapely.union_all(shapes).area == pytest.approx(sum(shape.area for shape in shapes))
