"""What a survey says of each cell at each place: a level, or only that it lay below one."""

from dataclasses import dataclass

import numpy as np
import shapely

from docking.maps.trends.censoring import ceilings_dbm
from docking.model.base import Bools, Floats, Ints
from docking.model.block import CLEARANCE_M, Block, ground_near
from docking.model.samples import Survey
from docking.radio.channels import handover_rivals

_MOST_CENSORED = 60_000


@dataclass(frozen=True)
class Readings:
    """Parallel arrays, with one entry for each cell, place and recording."""

    cell: Ints
    xy_m: Floats
    height_m: Floats
    recording: Ints
    rsrp_dbm: Floats
    """Where `censored`, the level that the cell stayed under."""
    censored: Bools
    count: Ints
    sample: Ints
    """The survey's sample that it is part of; where censored, that of the strongest cell there."""

    def take(self, which: Bools | Ints) -> "Readings":
        return Readings(*(column[which] for column in vars(self).values()))


def readings_of(survey: Survey, blocks: tuple[Block, ...], rng: np.random.Generator) -> Readings:
    samples = survey.samples if survey.recorded is None else survey.recorded
    sample = np.arange(len(samples)) if survey.recorded_in is None else survey.recorded_in
    recording = np.zeros(len(samples), dtype=np.int64) if samples.recording is None else samples.recording
    keys = np.column_stack([survey.grid.index_of(samples.xy_m), samples.height_m, recording])
    place = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    row = np.full((place.max() + 1, len(survey.transmitters)), -1)
    row[place, samples.cell] = np.arange(len(samples))
    level_dbm = np.where(row >= 0, samples.rsrp_dbm[row], -np.inf)
    strongest = row[np.arange(len(row)), level_dbm.argmax(axis=1)]

    ceiling_dbm = np.full(row.shape, np.nan)
    for number in np.unique(recording):
        own = recording[strongest] == number
        ceiling_dbm[own] = ceilings_dbm(level_dbm[own], handover_rivals(survey.transmitters))
    silent = np.argwhere(np.isfinite(ceiling_dbm) & (row < 0))
    at, cell = silent[np.sort(rng.permutation(len(silent))[:_MOST_CENSORED])].T
    source = np.concatenate([np.arange(len(samples)), strongest[at]])
    return Readings(
        cell=np.concatenate([samples.cell, cell]),
        xy_m=_off_the_blocks(samples.xy_m, blocks)[source],
        height_m=samples.height_m[source],
        recording=recording[source],
        rsrp_dbm=np.concatenate([samples.rsrp_dbm, ceiling_dbm[at, cell]]),
        censored=np.arange(len(source)) >= len(samples),
        count=samples.count[source],
        sample=sample[source],
    )


def _off_the_blocks(xy_m: Floats, blocks: tuple[Block, ...]) -> Floats:
    """Nobody drives through a block: a fix in one is GPS error, and moves to the nearest lane."""
    if not blocks:
        return xy_m
    barred, moved_m = ground_near(blocks, CLEARANCE_M), xy_m.copy()
    inside = shapely.contains_xy(barred, *xy_m.T)
    outlines, points = shapely.get_parts(barred.boundary), shapely.points(xy_m[inside])
    nearest = outlines[shapely.STRtree(outlines).nearest(points)]
    moved_m[inside] = shapely.get_coordinates(shapely.shortest_line(points, nearest))[1::2]
    return moved_m
