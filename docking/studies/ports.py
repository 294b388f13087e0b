"""The seeded benchmark ports. The paper gives neither its area nor its layout, so these are ours."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter

from docking.model.base import generator
from docking.model.cell import Cell
from docking.model.coverage import Coverage
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.stack import Layout, Stack
from docking.radio.budget import coverage_of, reference_dbm
from docking.radio.port import Truth
from docking.radio.sight import StackIndex, at_height

TUNING_SEEDS = range(0, 100)
REPORT_SEEDS = range(1000, 1100)
"""No method is tuned on these."""

_SIDE_M = 1000.0
_GAP_M = 10.0
_TIER_M = 2.59
_FIAB_SPOTS_M = {
    1: ((200, 250),),
    2: ((150, 300), (850, 700)),
    4: ((150, 150), (850, 150), (150, 850), (850, 850)),
}


def benchmark_port(
    seed: int, fiabs: int = 4, *, side_m: float = _SIDE_M, stacks: int = 10, stack_scale: float = 1.0
) -> Scenario:
    """A square port with 1, 2 or 4 FIABs. `side_m` scales the positions, and `stack_scale` the footprints."""
    rng, scale = generator(seed, "benchmark port"), side_m / _SIDE_M
    bearings, radii_m = rng.uniform(0, 2 * np.pi, 4), 40 * np.sqrt(rng.uniform(size=4))
    sites = tuple(
        Cell(cell=f"F{number}", x_m=scale * (x + radius * np.cos(turn)), y_m=scale * (y + radius * np.sin(turn)))
        for number, ((x, y), turn, radius) in enumerate(zip(_FIAB_SPOTS_M[fiabs], bearings, radii_m, strict=False), 1)
    )
    return Scenario(
        origin=Projection(latitude=51.95, longitude=4.03),
        area=Region.box(0, 0, side_m, side_m),
        sites=sites,
        stacks=_scatter_stacks(rng, sites, scale, stacks, stack_scale),
    ).with_settings(seed=seed)


def _scatter_stacks(rng: np.random.Generator, sites: tuple[Cell, ...], scale: float, count: int, size: float) -> Layout:
    direction_deg = rng.uniform(0, 180)
    taken = [shapely.Point(site.x_m, site.y_m) for site in sites]
    placed: list[Stack] = []
    for _ in range(1000 * count):
        x_m, y_m = scale * rng.uniform(220, 780, 2)
        stack = Stack(
            x_m=x_m,
            y_m=y_m,
            length_m=size * rng.uniform(60, 160),
            width_m=size * rng.uniform(25, 60),
            angle_deg=(direction_deg + 90 * rng.integers(2)) % 180,
            height_m=round(_TIER_M * rng.integers(2, 6), 2),
        )
        footprint = stack.footprint()
        if not shapely.dwithin(taken, footprint, _GAP_M * size).any():
            placed.append(stack)
            taken.append(footprint)
        if len(placed) == count:
            break
    if len(placed) < count:
        raise ValueError(f"{count} stacks of scale {size:g} do not fit apart in this port")
    return tuple(placed)


def with_other_physics(truth: Truth) -> Truth:
    """The same port's rasters under a model that no estimator assumes.

    Loss is 38 + 24 log10(d), plus an unknown gain per cell within 8 dB, plus 26 (1 - exp(-n)) for n stacks
    crossed with edges softened over about 9 m, plus 4 dB of fading.
    """
    port, grid = truth.port, truth.grid
    rng, yard, centres = generator(port.seed, "other physics"), StackIndex(port.stacks), grid.centres()
    gains_db = rng.uniform(-8, 8, len(port.transmitters))
    fading_db = [gaussian_filter(rng.normal(size=grid.shape), 13 / grid.pixel_m).ravel() for _ in gains_db]
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    blur_m = 9 * np.stack(np.meshgrid(nodes, nodes), axis=-1).reshape(-1, 1, 2)
    blur_weights = np.outer(weights, weights).ravel() / weights.sum() ** 2

    def coverage(height_m: float) -> Coverage:
        levels_dbm = []
        for cell, gain_db, noise in zip(port.transmitters, gains_db, fading_db, strict=True):
            distance_m = np.linalg.norm(at_height(centres, height_m) - cell.xyz_m, axis=1)
            crossed = yard.crossings(at_height(centres + blur_m, height_m), cell.xyz_m)
            loss_db = 38 + 24 * np.log10(np.maximum(distance_m, 1)) + blur_weights @ (26 * (1 - np.exp(-crossed)))
            levels_dbm.append(reference_dbm(cell, port.radio) + gain_db - loss_db + 4 * noise / noise.std())
        return coverage_of(np.array(levels_dbm), port.transmitters, port.radio).reshaped(*grid.shape)

    return replace(truth, ue=coverage(port.radio.ue_height_m), miab=coverage(port.radio.miab_height_m))
