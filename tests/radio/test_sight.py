import numpy as np
import pytest
import shapely
from shapely import affinity

from docking.model.stack import Stack
from docking.radio.sight import StackIndex

L_SHAPE = shapely.box(-30, -20, 30, 20) - shapely.box(-10, -5, 30, 20)
COURTYARD = shapely.box(-30, -20, 30, 20) - shapely.box(-20, -10, 20, 10)
CUBE = Stack(x_m=5, y_m=5, length_m=10, width_m=10, height_m=10)


def crossings_by_shapely(prisms, starts, ends):
    """Cut each ray down to its part below the top, and intersect that with the footprint in plan."""
    counts = np.zeros(len(starts), dtype=int)
    low, high = np.where((starts[:, 2] <= ends[:, 2])[:, None], (starts, ends), (ends, starts))
    for footprint, height_m in prisms:
        with np.errstate(divide="ignore"):
            below = np.clip((height_m - low[:, 2]) / (high[:, 2] - low[:, 2]), 0, 1)
        lines = shapely.linestrings(np.stack([low, low + below[:, None] * (high - low)], axis=1)[..., :2])
        counts += (below > 0) & shapely.intersects(lines, footprint)
    return counts


def placed(shape, x_m, y_m, angle_deg):
    return affinity.translate(affinity.rotate(shape, angle_deg, origin=(0, 0)), x_m, y_m)


def random_rays(rng, count, offset_m=0.0):
    starts, ends = rng.uniform((-100, -100, 0), (600, 600, 20), (2, count, 3))
    ends[:100, 0], ends[100:200, 1], ends[200:300, 2] = starts[:100, 0], starts[100:200, 1], starts[200:300, 2]
    ends[300:900, :2] = starts[300:900, :2] + rng.normal(0, 15, (600, 2))
    return starts + (offset_m, offset_m, 0), ends + (offset_m, offset_m, 0)  # noqa: RUF005


@pytest.mark.parametrize(("count", "largest_m", "offset_m"), [(1, 400, 0), (25, 120, 0), (300, 15, 0), (25, 120, 5e6)])
def test_rotated_cuboids_match_a_brute_force(count, largest_m, offset_m):
    rng, stacks, prisms = np.random.default_rng(count), [], []
    for _ in range(count):
        x_m, y_m = offset_m + rng.uniform(0, 500, 2)
        length_m, width_m = rng.uniform(0.1, 1, 2) * largest_m
        angle_deg, height_m = rng.choice([0, 90, *rng.uniform(-180, 360, 4)]), rng.uniform(5, 15)
        stacks.append(
            Stack(x_m=x_m, y_m=y_m, length_m=length_m, width_m=width_m, angle_deg=angle_deg, height_m=height_m)
        )
        box = shapely.box(-length_m / 2, -width_m / 2, length_m / 2, width_m / 2)
        prisms.append((placed(box, x_m, y_m, angle_deg), height_m))
    starts, ends = random_rays(rng, 2000, offset_m)
    expected = crossings_by_shapely(prisms, starts, ends)
    assert 0.01 < (expected > 0).mean() < 0.9
    np.testing.assert_array_equal(StackIndex(stacks).crossings(starts, ends), expected)
    np.testing.assert_array_equal(StackIndex(stacks).clear(ends, starts), expected == 0)


@pytest.mark.parametrize("shape", [L_SHAPE, COURTYARD], ids=["L", "courtyard"])
def test_outlines_match_a_brute_force(shape):
    rng = np.random.default_rng(1)
    prisms = [(placed(shape, *rng.uniform(0, 500, 2), rng.uniform(0, 360)), rng.uniform(5, 15)) for _ in range(30)]
    yard = StackIndex([Stack.from_polygon(*prism) for prism in prisms])
    starts, ends = random_rays(rng, 3000)
    np.testing.assert_array_equal(yard.crossings(starts, ends), crossings_by_shapely(prisms, starts, ends))
    ground = shapely.union_all([footprint for footprint, _ in prisms])
    np.testing.assert_array_equal(yard.covers(starts[:, :2]), shapely.contains_xy(ground, *starts[:, :2].T))


def test_rays_between_lattice_points_match_a_brute_force():
    """Such rays run along the edges of bins and through the corners of stacks, where rounding decides."""
    boxes = [shapely.box(x, y, x + 20, y + 10) for x in (0, 40, 80) for y in (0, 30, 60)]
    lattice = np.mgrid[-10:111:10, -10:81:10, 2:3].reshape(3, -1).T.astype(float)
    starts, ends = (lattice[index] for index in np.triu_indices(len(lattice), 1))
    expected = crossings_by_shapely([(box.buffer(-1e-6), 5) for box in boxes], starts, ends)
    np.testing.assert_array_equal(
        StackIndex([Stack.from_polygon(box, 5) for box in boxes]).crossings(starts, ends), expected
    )


@pytest.mark.parametrize(
    ("start", "end", "clear"),
    [
        pytest.param((5, 5, 5), (5, 5, 5), False, id="a point inside"),
        pytest.param((5, 5, 11), (5, 5, 11), True, id="a point above"),
        pytest.param((5, 5, 20), (5, 5, 1), False, id="straight down into it"),
        pytest.param((5, 5, 20), (5, 5, 10), True, id="straight down onto the top"),
        pytest.param((2, 2, 2), (8, 8, 8), False, id="wholly inside"),
        pytest.param((-5, 0, 5), (15, 0, 5), True, id="along a side"),
        pytest.param((-5, 5, 10), (15, 5, 10), True, id="along the top"),
        pytest.param((-5, 5, 5), (5, -5, 5), True, id="through a corner"),
        pytest.param((-5, 5, 5), (0, 5, 5), True, id="ending on a side"),
        pytest.param((-5, 5, 5), (0.001, 5, 5), False, id="ending just inside"),
        pytest.param((-5, 5, 0), (15, 5, 0), False, id="along the ground"),
        pytest.param((-1e6, 5, 5), (1e6, 5, 5), False, id="from far away"),
    ],
)
def test_degenerate_rays(start, end, clear):
    assert StackIndex([CUBE]).clear(start, end) == clear
    assert StackIndex([CUBE]).clear(end, start) == clear


@pytest.mark.parametrize(
    ("start", "end", "clear"),
    [
        pytest.param((-15, 0, 2), (15, 5, 2), True, id="within the courtyard"),
        pytest.param((0, 0, 2), (0, 50, 2), False, id="out through the wall"),
        pytest.param((0, 0, 2), (0, 50, 60), True, id="out over the wall"),
        pytest.param((0, 0, 2), (60, 30, 2), False, id="out through an inner corner"),
        pytest.param((0, 0, 30), (0, 0, 1), True, id="straight down into the courtyard"),
    ],
)
def test_a_hole_is_open_ground(start, end, clear):
    assert StackIndex([Stack.from_polygon(COURTYARD, 10)]).clear(start, end) == clear


def test_an_empty_yard_blocks_nothing_and_shapes_broadcast():
    ends = np.full((4, 3, 3), 5.0)
    assert StackIndex([]).clear((0, 0, 10), ends).tolist() == [[True] * 3] * 4
    assert StackIndex([CUBE]).clear((0, 0, 10), ends).tolist() == [[False] * 3] * 4
    assert StackIndex([CUBE]).clear((0, 0, 10), np.empty((0, 3))).shape == (0,)
