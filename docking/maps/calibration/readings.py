"""What a survey says of each cell at each place: a level, or only that it lay below one."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import shapely
from scipy.sparse import csr_array

from docking.model.base import Bools, Floats, Ints
from docking.model.block import CLEARANCE_M, Block, ground_near
from docking.model.samples import Recording, Survey
from docking.radio.channels import handover_rivals
from docking.survey.silence import ceilings_dbm


@dataclass(frozen=True)
class Places:
    """The visited pixels, once for each height and for each day whose yard or cells differed."""

    xy_m: Floats
    height_m: Floats
    pixel: Ints
    day: Ints

    def spots(self) -> Ints:
        """A number for each pixel and height."""
        return np.unique(self.pixel + 1j * self.height_m, return_inverse=True)[1]


@dataclass(frozen=True)
class Visits:
    """What one recording logged at one place. The last four are `[visit, cell]`."""

    place: Ints
    device: Ints
    named: Bools
    """Whether the log said which cell it was. If not, the cell here is a guess."""
    days: Floats
    """Its weight beside the other visits of its pixel. Those of one day add up to 1."""
    level_dbm: Floats
    """NaN where the cell was not logged."""
    ceiling_dbm: Floats
    """What a cell that was not logged stayed under. NaN where that is unknown."""
    rows: Floats
    carried_db: Floats
    """What the changes to the cells since then add to the level."""

    def __len__(self) -> int:
        return len(self.place)

    def take(self, which: Bools | Ints) -> "Visits":
        return Visits(*(column[which] for column in vars(self).values()))

    def served_by(self, cell: Ints) -> "Visits":
        """With each unnamed visit's level given to this cell, and every other cell under it."""
        own, guessed = np.arange(self.rows.shape[1]) == cell[:, None], ~self.named[:, None]
        level_dbm, silent = (
            np.fmax.reduce(self.level_dbm, axis=1, keepdims=True),
            np.isfinite(self.ceiling_dbm).any(axis=1, keepdims=True),
        )
        return replace(
            self,
            level_dbm=np.where(guessed, np.where(own, level_dbm, np.nan), self.level_dbm),
            ceiling_dbm=np.where(guessed, np.where(~own & silent, level_dbm, np.nan), self.ceiling_dbm),
            rows=np.where(guessed, own * self.rows.sum(axis=1, keepdims=True), self.rows),
        )


_Columns = TypeVar("_Columns", Places, Visits)


def stacked(first: _Columns, second: _Columns) -> _Columns:
    return type(first)(*map(np.concatenate, zip(vars(first).values(), vars(second).values(), strict=True)))


class Pool:
    """The visits of each pixel and height as one. Arrays are `[spot, cell]`."""

    def __init__(self, places: Places, visits: Visits) -> None:
        _, first, spot = np.unique(places.spots(), return_index=True, return_inverse=True)
        self.places = Places(grouped(places.xy_m, spot), places.height_m[first], places.pixel[first], places.day[first])
        self._visits, self._spot, self.carried_db = visits, spot[visits.place], visits.carried_db
        self.days = np.bincount(self._spot, visits.days)
        self.rows: Floats = np.column_stack([np.bincount(self._spot, each) for each in visits.rows.T])
        stated_dbm = np.where(self.rows[self._spot] > 0, visits.level_dbm, visits.ceiling_dbm)
        self.stated_dbm = grouped(stated_dbm, self._spot, visits.days)
        """The level where a cell was ever logged, and else its ceiling."""
        self._unused = np.isnan(stated_dbm) & np.isfinite(self.stated_dbm[self._spot])

    def of_visits(self, values: Floats) -> Floats:
        """The mean over the same visits as the stated level's, so that each day's trace goes with its own readings."""
        return grouped(np.where(self._unused, np.nan, values), self._spot, self._visits.days)

    def of_places(self, values: Floats) -> Floats:
        return self.of_visits(values[self._visits.place])


def readings_of(survey: Survey, blocks: tuple[Block, ...], day_of_log: Ints) -> tuple[Places, Visits, list[str]]:
    """Also the devices' names. Logs with the same day saw the same yard and cells."""
    samples = survey.samples if survey.recorded is None else survey.recorded
    recordings, cells = samples.recordings or (Recording(""),), len(survey.transmitters)
    recording = np.zeros(len(samples), dtype=np.int64) if samples.recording is None else samples.recording
    log, pixel = np.array([each.log for each in recordings])[recording], survey.grid.index_of(samples.xy_m)
    keys = (day_of_log[log] * survey.grid.size + pixel) + 1j * samples.height_m
    _, first, place = np.unique(keys, return_index=True, return_inverse=True)
    xy_m = np.column_stack([np.bincount(place, axis) for axis in samples.xy_m.T]) / np.bincount(place)[:, None]
    places = Places(off_the_blocks(xy_m, blocks), samples.height_m[first], pixel[first], day_of_log[log[first]])

    _, first, visit = np.unique(place * len(recordings) + recording, return_index=True, return_inverse=True)
    level_dbm, ceiling_dbm = np.full((2, len(first), cells), np.nan)
    rows, carried_db = np.zeros((2, len(first), cells))
    level_dbm[visit, samples.cell], rows[visit, samples.cell] = samples.rsrp_dbm, samples.count
    if survey.recorded_in is not None:
        logged_dbm = np.bincount(survey.recorded_in, samples.count * samples.rsrp_dbm) / survey.samples.count
        carried_db[visit, samples.cell] = (survey.samples.rsrp_dbm - logged_dbm)[survey.recorded_in]
    named, rivals = ~np.isin(log[first], survey.unnamed_logs), handover_rivals(survey.transmitters)
    for number in np.unique(recording[~np.isin(log, survey.patchy_logs)]):
        own = recording[first] == number
        ceiling_dbm[own] = ceilings_dbm(np.nan_to_num(level_dbm[own], nan=-np.inf), rivals)
    devices = list(dict.fromkeys(recordings[number].device for number in np.unique(recording)))
    device = np.array([devices.index(each.device) if each.device in devices else 0 for each in recordings])
    days = 1 / np.bincount(place[first])[place[first]]
    visits = Visits(place[first], device[recording[first]], named, days, level_dbm, ceiling_dbm, rows, carried_db)
    return places, visits, devices


def off_the_blocks(xy_m: Floats, blocks: tuple[Block, ...]) -> Floats:
    """Nobody drives through a block: a fix in one is GPS error, and moves to the nearest lane."""
    if not blocks:
        return xy_m
    barred, moved_m = ground_near(blocks, CLEARANCE_M), xy_m.copy()
    inside = shapely.contains_xy(barred, *xy_m.T)
    outlines, points = shapely.get_parts(barred.boundary), shapely.points(xy_m[inside])
    nearest = outlines[shapely.STRtree(outlines).nearest(points)]
    moved_m[inside] = shapely.get_coordinates(shapely.shortest_line(points, nearest))[1::2]
    return moved_m


def grouped(values: Floats, group: Ints, weights: Floats | float = 1.0) -> Floats:
    """`[group, cell]`: the mean of the `[visit, cell]` values that are not NaN, and NaN where there is none."""
    members, known = csr_array((weights * np.ones(len(group)), (group, np.arange(len(group))))), np.isfinite(values)
    count = members @ known.astype(float)
    return np.divide(members @ np.where(known, values, 0), count, out=np.full(count.shape, np.nan), where=count > 0)
