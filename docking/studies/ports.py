"""The seeded benchmark ports. The paper gives neither its area nor its layout, so these are ours."""

import numpy as np
import shapely

from docking.model.base import generator
from docking.model.cell import Cell
from docking.model.projection import Projection
from docking.model.region import Region
from docking.model.scenario import Scenario
from docking.model.stack import Layout, Stack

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
