"""The tracer against sums that can be done by hand, an independent line of sight, and Sionna RT's maps."""

import csv

import numpy as np
import pytest
import shapely
from scipy.special import fresnel

import docking
from docking.model.block import Block
from docking.model.cell import Transmitter
from docking.model.stack import Stack
from docking.model.yard import Yard
from docking.radio.propagation import AccessLinks
from docking.radio.sight import StackIndex, at_height
from docking.radio.tracing import tracer
from docking.radio.tracing.geometry import geometry_of
from docking.radio.tracing.kept import KeptTraces
from docking.radio.tracing.paths import direct_paths
from docking.radio.tracing.tracer import Tracer, under_roofs

WAVE_M = 299.792458 / 3600
MIRROR = Tracer(steel_loss_db=3.0, steel_scatter=0.0)


def gain_db(layout, source_m, xy_m, height_m, model=MIRROR, **antenna):
    cell = Transmitter("A", *source_m, 0.0, 3600, **antenna)
    return model.scene(layout).path_gain([cell], np.array(xy_m, dtype=float), height_m).gain_db[0]


def free_space(distance_m):
    return (WAVE_M / (4 * np.pi * np.asarray(distance_m))) ** 2


def two_rays(ground_m, from_m, to_m):
    """The direct ray and the ground's, as powers, for vertical polarisation and a permittivity of 5.24."""
    bounced_m = np.hypot(ground_m, from_m + to_m)
    sine = (from_m + to_m) / bounced_m
    root = np.sqrt(5.24 - 1 + sine**2)
    return free_space(np.hypot(ground_m, from_m - to_m)) + (
        (5.24 * sine - root) / (5.24 * sine + root)
    ) ** 2 * free_space(bounced_m)


def test_high_above_the_ground_it_is_free_space():
    distances_m = np.array([10.0, 30, 60])
    found_db = gain_db((), (0, 0, 400), np.outer(distances_m, [0.6, 0.8]), 400)
    np.testing.assert_allclose(found_db, 10 * np.log10(free_space(distances_m)), atol=0.02)


def test_open_ground_gives_the_sum_of_two_rays_and_the_antenna_weighs_both():
    ground_m = np.array([22.5, 62.5, 152.5, 402.5])
    places_m = np.column_stack([ground_m, np.full(4, 2.5)])
    expected_db = 10 * np.log10(two_rays(ground_m, 10, 1.5))
    assert expected_db[-1] - 10 * np.log10(free_space(402.5)) > 2
    np.testing.assert_allclose(gain_db((), (0, 2.5, 10), places_m, 1.5), expected_db, atol=0.25)
    np.testing.assert_allclose(gain_db((), (0, 2.5, 10), places_m, 1.5, azimuth_deg=25), expected_db - 12, atol=0.3)


@pytest.mark.parametrize("angle_deg", [0, 33])
def test_a_steel_wall_adds_the_sources_image_less_its_loss(angle_deg):
    ahead, aside = Block(name="B", x_m=0, y_m=0, angle_deg=angle_deg, bays=1, rows=1).axes()
    wall = Stack(x_m=21 * aside[0], y_m=21 * aside[1], length_m=600, width_m=2, angle_deg=angle_deg, height_m=40)
    along_m = np.array([60.0, 120, 200])
    expected = two_rays(along_m, 10, 1.5) + 0.501 * two_rays(np.hypot(along_m, 40), 10, 1.5)
    np.testing.assert_allclose(
        gain_db((wall,), (0, 0, 10), np.outer(along_m, ahead), 1.5), 10 * np.log10(expected), atol=0.3
    )


def test_concrete_returns_its_fresnel_share():
    # Head on, ((1 - sqrt(5.24)) / (1 + sqrt(5.24)))² = 0.154 of the power comes back, by a path of 60 m.
    wall = Stack(x_m=46, y_m=0, length_m=2, width_m=400, height_m=600, material="concrete")
    found_db = gain_db((wall,), (-17.5, 2.5, 300), [(32.5, 2.5)], 300, Tracer(0, 0, effort=4))
    assert found_db[0] == pytest.approx(10 * np.log10(free_space(50) + 0.154 * free_space(75)), abs=0.1)


def test_a_rough_wall_scatters_by_lamberts_law():
    # Behind a screen, all that arrives is from the wall: the sum over its patches of cos cos / (pi r² r²).
    wall = Stack(x_m=41, y_m=0, length_m=2, width_m=80, height_m=600)
    source_m, place_m = np.array([0, -17.5, 300]), np.array([2.5, 22.5, 300])
    y_m, z_m = np.meshgrid(np.arange(-39.5, 40), np.arange(0.5, 600))
    patches_m = np.stack([np.full_like(y_m, 40), y_m, z_m], axis=-1)
    out_m, back_m = (np.linalg.norm(patches_m - end, axis=-1) for end in (source_m, place_m))
    scattered = free_space(1) * np.sum(40 * 37.5 / (np.pi * out_m**3 * back_m**3))
    direct = free_space(np.linalg.norm(source_m - place_m))
    found = 10 ** (gain_db((wall,), source_m, [place_m[:2]], 300, Tracer(0, 1, effort=4))[0] / 10)
    assert found - direct == pytest.approx(scattered, rel=0.15)


@pytest.mark.parametrize("top_m", [12.0, 16.0, 30.0])
def test_behind_a_thin_wall_it_is_a_knife_edge(top_m):
    wall = Stack(x_m=100, y_m=0, length_m=0.01, width_m=5000, height_m=top_m)
    nu = (top_m - 10) * np.sqrt(2 / WAVE_M * (1 / 100 + 1 / 50))
    sine, cosine = fresnel(nu)
    expected = free_space(150) * ((0.5 - sine) ** 2 + (0.5 - cosine) ** 2) / 2
    assert gain_db((wall,), (0, 0, 10), [(150, 0)], 10)[0] == pytest.approx(10 * np.log10(expected), abs=0.3)


@pytest.fixture(scope="module")
def yard():
    """Blocks at two angles, one with its rows to the right, a shed and an L-shaped building."""
    rng = np.random.default_rng(1)
    poses = [(60, 30 * n, 0, "left") for n in range(4)] + [(190, 20 + 45 * n, 55, "right") for n in range(2)]
    blocks = tuple(
        Block(name=str(n), x_m=x, y_m=y, angle_deg=angle, bays=12, rows=5, rows_rise=side)
        for n, (x, y, angle, side) in enumerate(poses)
    )
    corner = Stack.from_polygon(shapely.box(110, 110, 150, 140) - shapely.box(125, 105, 155, 128), 9)
    shed = Stack(x_m=130, y_m=-20, length_m=40, width_m=20, angle_deg=20, height_m=11, material="concrete")
    return Yard(blocks, 2.59 * rng.integers(0, 5, 6 * 60), (corner, shed))


def test_what_the_source_sees_agrees_with_the_exact_line_of_sight(yard):
    xy_m, source_m = np.random.default_rng(2).uniform((0, -40), (240, 150), (3000, 2)), np.array([120.0, 50, 14])
    seen = direct_paths(geometry_of(yard), source_m, xy_m, 1.5)[0]
    index = StackIndex(tuple(yard))
    clear, open_ground = index.clear(at_height(xy_m, 1.5), source_m), ~index.covers(xy_m)
    assert (seen == 1).sum() > 500 and (open_ground & (seen == 0)).sum() > 500
    assert clear[open_ground & (seen == 1)].mean() > 0.99 and clear[seen == 0].mean() < 0.01


def test_a_yard_traces_as_its_stacks_do_one_by_one(yard):
    lanes_m = [(x_m, y_m) for x_m in range(30, 100, 10) for y_m in (15, 45, 75)]
    model = Tracer(2, 0.25)
    errors_db = gain_db(yard, (120, 50, 14), lanes_m, 1.5, model) - gain_db(
        tuple(yard), (120, 50, 14), lanes_m, 1.5, model
    )
    assert np.abs(errors_db).max() < 1.0


def test_links_are_reciprocal(yard):
    devices_m, relays_m = (
        np.array([(42.5, 47.5), (112.5, 12.5)]),
        np.array([(x, 47.5) for x in (72.5, 92.5, 122.5, 142.5)]),
    )
    scene = Tracer(2, 0.25, effort=3).scene(yard)
    there, back = (
        scene.access_gain(AccessLinks(relays_m, 5, devices_m, 1.5, 3600, as_map)).gain_db for as_map in (False, True)
    )
    assert np.median(abs(there - back)) < 0.6 and not np.array_equal(there, back)


def test_a_seed_repeats_on_any_number_of_cores_and_in_any_request(yard, monkeypatch):
    def traced(seed, xy_m):
        monkeypatch.setattr(tracer, "KEPT_TRACES", KeptTraces())
        return gain_db(yard, (120, 50, 14), xy_m, 1.5, Tracer(2, 0.25, 0.1, seed))[0]

    first = traced(1, [(40, 45)])
    monkeypatch.setattr(tracer, "on_every_core", lambda function, items: list(map(function, items)))
    assert traced(1, [(40, 45), (900, -700)]) == pytest.approx(first, abs=1e-9)
    assert traced(2, [(40, 45)]) != pytest.approx(first, abs=1e-4)


def test_a_ship_traces_alike_apart_from_the_bins_and_in_them(yard):
    ship = Stack(x_m=120, y_m=200, length_m=400, width_m=60, height_m=50)
    berthed, quay_m = Yard(yard.blocks, yard.heights_m, (ship,)), [(x_m, 150) for x_m in range(20, 200, 20)]
    assert geometry_of(berthed).binned_top_m < geometry_of(tuple(berthed)).binned_top_m
    apart_db, binned_db, gone_db = (
        gain_db(layout, (120, 50, 25), [*quay_m, (120, 260)], 1.5, Tracer(2, 0.25, 0.3))
        for layout in (berthed, tuple(berthed), Yard(yard.blocks, yard.heights_m))
    )
    np.testing.assert_allclose(apart_db, binned_db, atol=0.6)
    assert (apart_db - gone_db)[:-1].mean() > 0.5 and (apart_db - gone_db)[-1] < -30


@pytest.mark.parametrize("mast_m", [10, 25])
@pytest.mark.parametrize("change", ["block", "ship"])
def test_the_noise_of_two_days_cancels_far_from_their_difference(mast_m, change):
    blocks = tuple(Block(name=str(n), x_m=100 * (n % 4), y_m=28 * (n // 4), bays=12, rows=6) for n in range(16))
    heights_m = 2.591 * np.random.default_rng(3).integers(1, 5, (16, 72))
    before = Yard(blocks, heights_m.flatten())
    if change == "block":  # to a new tallest stack
        heights_m[15] = 2.591 * np.random.default_rng(4).integers(0, 8, 72)
    ship = Stack(x_m=1500, y_m=1500, length_m=400, width_m=60, height_m=50)
    after = Yard(blocks, heights_m.flatten(), (ship,) * (change == "ship"))
    lanes_m = [(x_m, y_m) for x_m in range(-30, 140, 5) for y_m in (14, 42, 70)]
    one_db, later_db, reseeded_db = (
        gain_db(layout, (50, 14, mast_m), lanes_m, 1.5, Tracer(2, 0.25, 0.1, seed))
        for layout, seed in ((before, 0), (after, 0), (before, 1))
    )
    assert np.std(later_db - one_db) < np.std(reseeded_db - one_db) / 5


@pytest.mark.parametrize("height_m", [12, 20])
def test_a_mast_at_or_under_its_roof_is_traced_from_on_it(height_m):
    house = Stack(x_m=0, y_m=0, length_m=10, width_m=10, height_m=20, material="concrete")
    found_db = gain_db((house,), (0, 0, height_m), [(0, 300)], 1.5)
    assert found_db[0] == pytest.approx(10 * np.log10(two_rays(300, 22, 1.5)), abs=0.5)


def test_only_cells_inside_a_building_are_named(yard):
    places_m = {"in": (130, -20, 8), "on": (130, -20, 11), "in the L's corner": (140, 115, 3), "far": (9000, 0, 3)}
    assert under_roofs(yard, [Transmitter(name, *at_m, 0.0, 3600) for name, at_m in places_m.items()]) == {"in": 11}


def test_a_device_inside_a_building_still_reaches_a_relay():
    house = Stack(x_m=0, y_m=0, length_m=10, width_m=10, height_m=20, material="concrete")
    links = AccessLinks(np.array([(100.0, 0)]), 5, np.zeros((1, 2)), 1.5, 3600)
    assert MIRROR.scene((house,)).access_gain(links).gain_db[0, 0] > 10 * np.log10(free_space(101))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["rtg", "low"])
def test_its_maps_are_sionnas(field_data, name):
    folder = field_data.parent / "terminals" / name
    if not folder.exists():
        pytest.skip("No traced terminals lie beside DOCKING_FIELD_DATA")
    files = {kind: folder / f"{kind}.csv" for kind in ("sites", "blocks", "inventory")}
    result = docking.run(**files, area=(0, 0, 600, 400), steel_loss_db=0, steel_scatter=0.16, until="maps")
    with (folder / "sionna.csv").open() as file:
        x_m, y_m, sionna_db = np.array([row[1:] for row in csv.reader(file) if row[0] == "F0"], dtype=float).T
    errors_db = abs(
        result.map("rsrp:F0")[2][(y_m // 5).astype(int), (x_m // 5).astype(int)] - (36.02 - 31.04) - sionna_db
    )
    assert np.median(errors_db) < 1 and np.quantile(errors_db, 0.9) < 4
    assert any("uncalibrated" in warning for warning in result.warnings)
