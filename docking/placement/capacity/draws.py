"""Every link of a snapshot in each draw, which is one equally likely state of the port."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from docking.compiled import kernel
from docking.model.base import Bools, Floats, Ints, generator
from docking.model.cell import Transmitter, masts_of
from docking.model.coverage import Coverage
from docking.placement.capacity.air import Air, channel_shift_db, ue_up_share, uplink_snr_db
from docking.placement.capacity.sharing import EfficiencyCurve
from docking.placement.problem import Problem
from docking.radio.budget import reference_dbm
from docking.radio.channels import interferers, width_ratio
from docking.radio.propagation import AccessLinks, Scene
from docking.radio.sight import StackIndex

FIRST_DRAWS = 16
"""The draws come in sets of this many, each of which spans every link's error."""
_MOST_SETS = 8
_MOST_YARDS = 32
_DRAWS_FOR_MEANS = 32
"""Enough where only mean rates count. Chances, and UEs that pick a cell in each draw, take more."""
_MOST_DIRECT_VALUES = 8_000_000
_MAST_SHARE = 0.8
"""Assumed: the share of an error's variance that the sectors of a mast have in common."""
_LINKS_A_BATCH = 100_000
OBJECTIVES = ("total", "weakest", "demand")


class Rules(NamedTuple):
    air: Air
    objective: int
    """Its place in `OBJECTIVES`."""
    planned: bool
    shared: bool
    interfering: bool
    """Whether MIABs on a separate channel disturb each other."""
    min_db: float
    """The least RSRP of a MIAB, over the noise."""
    min_distance_m: float
    floor_mbps: float
    confidence: float
    relay_up: float
    """What turns the downlink SNR from a MIAB into a UE's uplink SNR."""


class DrawnLinks(NamedTuple):
    """A level is an RSRP over the noise: in dB where the name says so, else a plain ratio."""

    level: Floats
    disturbance: Floats
    """Noise and interference from the cells."""
    down_mbps: Floats
    up_share: Floats
    """These four are `[draw, ue, cell]`. The last two: a UE's rate alone, and the share that its uplink needs."""
    strongest: Ints
    strongest_db: Floats
    unaided_mbps: Floats
    """`[draw, ue]`. The last is the downlink when all use their strongest cell, which the floor goes by."""
    feed_db: Floats
    feed_sd_db: Floats
    feed_unexplained: Floats
    """Of the backhaul, `[spot, cell]`. The last is how far the maps' disturbance exceeds that of the known cells."""
    feed_errors: Floats
    """`[draw, miab, cell]`, in standard deviations."""
    access_db: Floats
    access_sd_db: Floats
    """`[spot, yard, ue]`. Draw `d` has yard `d % yards`."""
    access_errors: Floats
    """`[draw, miab, ue]`"""
    standing: Bools
    """`[spot, yard]`: whether the spot is free of stacks."""
    spots_m: Floats
    ues_m: Floats
    team: Bools
    needs_mbps: Floats
    """`[direction, ue]`, down then up. Endless unless the objective is demand."""
    overlap: Floats
    """`[cell, other]`, with 1 for the cell itself."""
    widths: Floats
    shift_db: Floats
    """`[cell]`: how a MIAB's RSRP changes on this cell's channel, for its frequency and its width."""
    ue_up: Floats
    feed_up: Floats
    """`[cell]`: what turns the downlink SNR into the uplink SNR of a UE, and of a MIAB."""
    curve: EfficiencyCurve
    rules: Rules


def normal_quantiles(count: int) -> Floats:
    """Equally likely values of a standard normal variable, with its mean and its variance."""
    values = ndtri((np.arange(count) + 0.5) / count)
    return values / values.std() if count > 1 else values


@lru_cache(maxsize=256)
def _errors(source: str, draws: int, count: int) -> Floats:
    """`[draw, count]`. They go by the source's name, so that plans for other cells or spots meet the same errors."""
    rng, a_set = generator(0, f"errors of {source}"), draws if draws % FIRST_DRAWS else FIRST_DRAWS
    strata = np.tile(normal_quantiles(draws).reshape(a_set, -1), (count, 1, 1))
    return rng.permuted(rng.permuted(strata, axis=2), axis=1).T.copy().reshape(draws, count)


class LinkSampler:
    """Draws the links of one problem, for MIABs on some pixels. With no pixels it reads the direct links alone."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        world, settings, radio = problem.world, problem.settings, problem.radio
        self.curve, self.air = EfficiencyCurve.of(settings), Air.of(radio, settings, settings.plan_shares)
        self.widths = np.array([width_ratio(cell, radio) for cell in world.transmitters])
        """`[cell]`: what to multiply a bandwidth of `air` by for a link from each cell. A MIAB's own channel has 1."""
        self.noise_dbm, self._others = radio.element_noise_dbm, interferers(world.transmitters, radio)
        layouts = world.yards or ((),)
        kept = np.linspace(0, len(layouts) - 1, min(len(layouts), _MOST_YARDS)).round().astype(int)
        self._layouts = [layouts[index] for index in kept]
        spread = bool(np.any(world.backhaul.sd_db > 0) or np.any(world.direct.sd_db > 0))
        self.uncertain = settings.doubt and (spread or len(kept) > 1)
        self.draws = 1
        """Draw `d` has yard `d % len(yards)`. With `doubt` off, the one draw has the median of the yards."""
        if self.uncertain and settings.planned_downlink:
            self.draws = len(kept) * (-(-_DRAWS_FOR_MEANS // len(kept)) if spread or world.model.has_spread else 1)
        elif self.uncertain:
            sets = _MOST_DIRECT_VALUES // (FIRST_DRAWS * world.direct.rsrp_dbm.size)
            self.draws = FIRST_DRAWS * int(np.clip(sets, 1, _MOST_SETS))

    @cached_property
    def yards(self) -> list[StackIndex]:
        return [StackIndex(layout) for layout in self._layouts]

    @cached_property
    def _scenes(self) -> list[Scene]:
        return [self.problem.world.model.scene(layout) for layout in self._layouts]

    def miab_at(self, x_m: float, y_m: float, name: str = "") -> Transmitter:
        radio = self.problem.radio
        return Transmitter(
            name, x_m, y_m, radio.miab_height_m, self.problem.settings.miab_power_dbm, radio.frequency_mhz
        )

    def direct(self, snapshot: int) -> Coverage:
        """`[cell, ue]`"""
        direct = self.problem.world.direct
        return Coverage(direct.rsrp_dbm[:, snapshot], direct.sinr_db[:, snapshot], direct.sd_db[:, snapshot])

    def backhaul(self, pixels: Ints) -> Coverage:
        """`[cell, pixel]`"""
        if not len(pixels):  # a remedy's trial has new cells, and no map of their backhaul
            return Coverage(*np.empty((3, len(self.widths), 0)))
        flat = self.problem.world.backhaul.reshaped(-1)
        return Coverage(flat.rsrp_dbm[:, pixels], flat.sinr_db[:, pixels], flat.sd_db[:, pixels])

    def clear_share(self, start_m: Floats, end_m: Floats) -> Floats:
        """The share of the yards in which each ray is clear."""
        return np.asarray(sum(yard.clear(start_m, end_m) for yard in self.yards)) / len(self.yards)

    def standing(self, spots_m: Floats) -> Bools:
        """`[spot, yard]`: whether the spot is free of stacks."""
        if not len(spots_m):
            return np.ones((0, 1), dtype=bool)
        free = np.array([~yard.covers(spots_m) for yard in self.yards]).T
        return np.ascontiguousarray(free if self.uncertain else free.mean(axis=1, keepdims=True) >= 0.5)

    def _access_db(self, ues_m: Floats, spots_m: Floats) -> tuple[Floats, Floats]:
        """`[spot, yard, ue]`: the level from a MIAB on each spot, and its spread."""
        radio, yards = self.problem.radio, len(self._layouts) if self.uncertain and len(spots_m) else 1
        level_db, sd_db = np.zeros((2, len(spots_m), yards, len(ues_m)), dtype=np.float32)
        if not len(spots_m):
            return level_db, sd_db
        offset_db = reference_dbm(self.miab_at(0.0, 0.0), radio) - self.noise_dbm
        heights_m = self.problem.heights_m
        for height_m in np.unique(heights_m).tolist():
            alike = np.flatnonzero(heights_m == height_m)
            for ues in np.array_split(alike, min(len(alike), 1 + len(alike) * len(spots_m) // _LINKS_A_BATCH)):
                links = AccessLinks(spots_m, radio.miab_height_m, ues_m[ues], height_m, radio.frequency_mhz)
                paths = [scene.access_gain(links) for scene in self._scenes]
                gain_db = np.array([path.gain_db for path in paths])
                gain_db = gain_db if self.uncertain else np.sort(gain_db, axis=0)[[len(paths) // 2]]
                level_db[..., ues] = gain_db.transpose(2, 0, 1) + offset_db
                for yard, path in enumerate(paths if self.uncertain and self.problem.world.model.has_spread else ()):
                    sd_db[:, yard, ues] = np.transpose(path.sd_db)
        return level_db, sd_db

    def links(self, pixels: Ints, snapshot: int) -> DrawnLinks:
        """The floor is still to be set: see `TableBuilder.drawn`."""
        problem, air = self.problem, self.air
        cells, settings, tracks = problem.world.transmitters, problem.settings, problem.tracks
        level_db, level, disturbance = self._in_each_draw(self.direct(snapshot), self._ue_errors)
        powers_dbm = np.array([cell.power_dbm for cell in cells])
        ue_up, ues_m = self._up(powers_dbm, settings.ue_power_dbm), np.array(tracks.xy_m[snapshot], float, order="C")
        spots_m, feed = self.centres_m[pixels], self._levels(self.backhaul(pixels))
        access_db, access_sd_db = self._access_db(ues_m, spots_m)
        needs_mbps = np.full((2, len(ues_m)), np.inf)
        if settings.objective == "demand":
            assert tracks.needs_down_mbps is not None and tracks.needs_up_mbps is not None, "see `equipped`"
            needs_mbps[:] = tracks.needs_down_mbps, tracks.needs_up_mbps
        return DrawnLinks(
            level=level,
            disturbance=disturbance,
            down_mbps=air.down_mhz * self.widths * self.curve.at(level / disturbance),
            up_share=_up_shares(air, self.widths, level * ue_up, needs_mbps[1]),
            strongest=level_db.argmax(axis=2),
            strongest_db=level_db.max(axis=2),
            unaided_mbps=np.zeros((self.draws, len(ues_m))),
            feed_db=feed[0],
            feed_sd_db=feed[1],
            feed_unexplained=feed[2],
            feed_errors=self._feed_errors,
            access_db=access_db,
            access_sd_db=access_sd_db,
            access_errors=np.stack([_errors(f"MIAB {miab}", self.draws, len(ues_m)) for miab in self._erring], 1),
            standing=self.standing(spots_m),
            spots_m=spots_m,
            ues_m=ues_m,
            team=np.array(tracks.team, dtype=bool),
            needs_mbps=needs_mbps,
            overlap=self._others + np.eye(len(cells)),
            widths=self.widths,
            shift_db=np.array([channel_shift_db(cell, problem.radio) for cell in cells]),
            ue_up=ue_up,
            feed_up=self._up(powers_dbm, settings.miab_power_dbm),
            curve=self.curve,
            rules=Rules(
                air=air,
                objective=OBJECTIVES.index(settings.objective),
                planned=not settings.picks_strongest,
                shared=settings.relay_channel == "shared",
                interfering=not settings.own_channels,
                min_db=settings.min_rsrp_dbm - self.noise_dbm,
                min_distance_m=float(settings.min_distance_m),
                floor_mbps=float(settings.floor_mbps),
                confidence=settings.confidence,
                relay_up=float(self._up(settings.miab_power_dbm, settings.ue_power_dbm)),
            ),
        )

    @cached_property
    def centres_m(self) -> Floats:
        return np.ascontiguousarray(self.problem.grid.centres())

    @property
    def _erring(self) -> list[int]:
        """Whose errors each MIAB has. Tables hold a spot's links once for all MIABs, so there all have the first's."""
        settings = self.problem.settings
        return [0 if settings.steered_downlink else miab for miab in range(settings.miabs)]

    @cached_property
    def _ue_errors(self) -> Floats:
        return self._cell_errors("UEs", len(self.problem.tracks.ues))

    @cached_property
    def _feed_errors(self) -> Floats:
        return self._cell_errors("MIABs", 8).take(self._erring, axis=1)

    def _cell_errors(self, receivers: str, count: int) -> Floats:
        """`[draw, receiver, cell]`. A mast with one cell has no error in common to draw apart."""
        cells = self.problem.world.transmitters
        masts, errors = list(masts_of(cells)), []
        for cell, mast in zip(cells, masts, strict=True):
            share = _MAST_SHARE if masts.count(mast) > 1 else 1.0
            common = _errors(f"mast {cells[mast].cell} at {receivers}", self.draws, count)
            own = _errors(f"cell {cell.cell} at {receivers}", self.draws, count)
            errors.append(np.sqrt(share) * common + np.sqrt(1 - share) * own)
        return np.stack(errors, axis=-1)

    def _up(self, cell_dbm: Floats | float, sender_dbm: float) -> Floats:
        problem = self.problem
        return 10 ** (uplink_snr_db(self.noise_dbm, cell_dbm, sender_dbm, problem.radio, problem.settings) / 10)

    def _levels(self, coverage: Coverage) -> tuple[Floats, Floats, Floats]:
        """`[point, cell]`: the level in dB, its spread, and the factor of disturbance that no known cell explains."""
        level_db, sd_db, sinr_db = (
            np.array(each.T, dtype=float, order="C") for each in (coverage.rsrp_dbm, coverage.sd_db, coverage.sinr_db)
        )
        level_db -= self.noise_dbm
        return level_db, sd_db, 10 ** ((level_db - sinr_db) / 10) / (1 + 10 ** (level_db / 10) @ self._others.T)

    def _in_each_draw(self, coverage: Coverage, errors: Floats) -> tuple[Floats, Floats, Floats]:
        """`[draw, point, cell]`: the level in dB, the same as a ratio, and the disturbance."""
        mean_db, sd_db, unexplained = self._levels(coverage)
        level_db = mean_db + sd_db * errors
        level = 10 ** (level_db / 10)
        return level_db, level, (1 + level @ self._others.T) * unexplained


@kernel
def _up_shares(air: Air, widths: Floats, snr: Floats, needs_mbps: Floats) -> Floats:
    for draw in range(len(snr)):
        for ue in range(len(needs_mbps)):
            for cell in range(len(widths)):
                snr[draw, ue, cell] = ue_up_share(air, widths[cell], snr[draw, ue, cell], needs_mbps[ue])
    return snr
