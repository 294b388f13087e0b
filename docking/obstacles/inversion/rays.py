"""A survey's samples as rays from the masts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from docking.model.base import Bools, Floats, Ints
from docking.model.cell import Transmitter, masts_of
from docking.model.samples import Survey
from docking.obstacles.inversion.shadows import Fans, sort_into_fans
from docking.radio.channels import handover_rivals

_SAME_HEIGHT_M = 0.5
_MOST_READINGS = 120_000
_SERVING_ONLY_SHARE = 0.7
_MOST_RIVALS = 12


@dataclass(frozen=True)
class Rays:
    """One ray per mast, height and pixel, and the readings along them, in the order of their cells."""

    fans: Fans
    mast: Ints
    xy_m: Floats
    heard: Bools
    """`[ray]`. Where a log holds only the serving cell, a ray that was not heard was weaker than that cell."""
    ray: Ints
    cell: Ints
    height_m: Floats
    rsrp_dbm: Floats
    """`[reading]`. On a ray that was not heard, the ceiling that the cell stayed under."""

    def __len__(self) -> int:
        return len(self.mast)


def ray_origins(transmitters: Sequence[Transmitter]) -> tuple[Floats, Ints]:
    """Where rays start, `(count, 3)`: each mast, once for each height of its cells. Then each cell's start."""
    xyz_m = np.array([transmitter.xyz_m for transmitter in transmitters], dtype=float)
    mast = masts_of(transmitters)
    close = (mast[:, None] == mast) & (abs(xyz_m[:, 2:] - xyz_m[:, 2]) <= _SAME_HEIGHT_M)
    leaders, origin = np.unique(close.argmax(axis=1), return_inverse=True)
    return xyz_m[leaders], origin


def trace_rays(survey: Survey, rng: np.random.Generator) -> Rays:
    samples = survey.samples
    masts_m, mast_of = ray_origins(survey.transmitters)
    heights_m, layer = np.unique(samples.height_m, return_inverse=True)
    place = layer * survey.grid.size + survey.grid.index_of(samples.xy_m)
    places = len(heights_m) * survey.grid.size

    rival_of, rival_cell = _unheard(survey, mast_of, place)
    source = np.concatenate([np.arange(len(samples)), rival_of])
    cell = np.concatenate([samples.cell, rival_cell])
    heard = np.arange(len(cell)) < len(samples)
    kept = np.arange(len(cell))
    if len(cell) > _MOST_READINGS:
        kept = rng.choice(len(cell), _MOST_READINGS, replace=False)
    kept = kept[np.argsort(cell[kept], kind="stable")]
    source, cell, heard = source[kept], cell[kept], heard[kept]

    _, first, ray = np.unique(mast_of[cell] * places + place[source], return_index=True, return_inverse=True)
    xy_m = np.column_stack([np.bincount(ray, axis) for axis in samples.xy_m[source].T]) / np.bincount(ray)[:, None]
    mast = mast_of[cell[first]]
    used, fan = np.unique(mast * len(heights_m) + layer[source[first]], return_inverse=True)
    origins = np.column_stack([masts_m[used // len(heights_m)], heights_m[used % len(heights_m)]])
    fans, order = sort_into_fans(origins, fan, xy_m)
    return Rays(
        fans=fans,
        mast=mast[order],
        xy_m=xy_m[order],
        heard=heard[first][order],
        ray=np.argsort(order)[ray],
        cell=cell,
        height_m=samples.height_m[source].astype(float),
        rsrp_dbm=samples.rsrp_dbm[source].astype(float),
    )


def _unheard(survey: Survey, mast_of: Ints, place: Ints) -> tuple[Ints, Ints]:
    """In a log of the serving cell alone: samples, and the nearby cells on their frequency that lost to them."""
    cell = survey.samples.cell
    _, one = np.unique(place * len(mast_of) + mast_of[cell], return_index=True)
    _, first, masts_heard = np.unique(place[one], return_index=True, return_counts=True)
    alone = one[first[masts_heard == 1]]
    if len(alone) < _SERVING_ONLY_SHARE * len(first):
        alone = alone[:0]
    # A cell that was never logged may have been off the air.
    rivals = handover_rivals(survey.transmitters) & (mast_of[:, None] != mast_of)
    rivals &= np.isin(np.arange(len(mast_of)), cell)
    xy_m = np.array([transmitter.xyz_m[:2] for transmitter in survey.transmitters])
    apart_m = np.where(rivals, np.linalg.norm(xy_m[:, None] - xy_m, axis=2), np.inf)
    rivals &= apart_m.argsort(axis=1).argsort(axis=1) < _MOST_RIVALS
    sample, rival = np.nonzero(rivals[cell[alone]])
    return alone[sample], rival
