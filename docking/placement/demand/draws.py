"""Every link of a snapshot in each draw, which is one equally likely state of the port."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from docking.compiled import kernel
from docking.model.base import Bools, Floats, Ints, generator
from docking.model.cell import masts_of
from docking.model.coverage import Coverage
from docking.placement.capacity.sharing import EfficiencyCurve
from docking.placement.capacity.tables import TableBuilder, normal_quantiles
from docking.placement.demand.air import Air, channel_shift_db, ue_up_share, uplink_snr_db
from docking.radio.budget import reference_dbm
from docking.radio.channels import interferers

FIRST_DRAWS = 16
"""The draws come in sets of this many, each of which spans every link's error."""
_MOST_SETS = 8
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


@lru_cache(maxsize=256)
def _errors(source: str, draws: int, count: int) -> Floats:
    """`[draw, count]`. They go by the source's name, so that plans for other cells or spots meet the same errors."""
    if draws == 1:
        return np.zeros((1, count))
    rng = generator(0, f"errors of {source}")
    strata = np.tile(normal_quantiles(draws).reshape(FIRST_DRAWS, -1), (count, 1, 1))
    return rng.permuted(rng.permuted(strata, axis=2), axis=1).reshape(count, FIRST_DRAWS, -1).T.reshape(draws, count)


class LinkSampler:
    """Draws the links of one problem, for MIABs on some pixels. With no pixels it reads the direct links alone."""

    def __init__(self, builder: TableBuilder) -> None:
        self.builder, problem = builder, builder.problem
        cells, radio, settings, tracks = problem.world.transmitters, problem.radio, problem.settings, problem.tracks
        sets = _MOST_DIRECT_VALUES // (FIRST_DRAWS * problem.world.direct.rsrp_dbm.size)
        self.draws = FIRST_DRAWS * int(np.clip(sets, 1, _MOST_SETS)) if builder.uncertain else 1
        self._others = interferers(cells, radio)
        self._ue_errors, self._feed_errors = self._cell_errors("UEs", len(tracks.ues)), self._cell_errors("MIABs", 8)
        self._needs_mbps = np.full((2, len(tracks.ues)), np.inf)
        if settings.objective == "demand":
            assert tracks.needs_down_mbps is not None and tracks.needs_up_mbps is not None, "see `equipped`"
            self._needs_mbps[:] = tracks.needs_down_mbps, tracks.needs_up_mbps
        self._rules = Rules(
            air=Air.of(radio, settings, settings.plan_shares),
            objective=OBJECTIVES.index(settings.objective),
            planned=not settings.picks_strongest,
            shared=settings.relay_channel == "shared",
            interfering=not settings.own_channels,
            min_db=settings.min_rsrp_dbm - builder.noise_dbm,
            min_distance_m=float(settings.min_distance_m),
            floor_mbps=float(settings.floor_mbps),
            confidence=settings.confidence,
            relay_up=float(self._up(settings.miab_power_dbm, settings.ue_power_dbm)),
        )

    def _up(self, cell_dbm: Floats | float, sender_dbm: float) -> Floats:
        problem = self.builder.problem
        return 10 ** (uplink_snr_db(self.builder.noise_dbm, cell_dbm, sender_dbm, problem.radio, problem.settings) / 10)

    def _cell_errors(self, receivers: str, count: int) -> Floats:
        """`[draw, receiver, cell]`"""
        cells = self.builder.problem.world.transmitters
        errors = [
            np.sqrt(_MAST_SHARE) * _errors(f"mast {cells[mast].cell} at {receivers}", self.draws, count)
            + np.sqrt(1 - _MAST_SHARE) * _errors(f"cell {cell.cell} at {receivers}", self.draws, count)
            for cell, mast in zip(cells, masts_of(cells), strict=True)
        ]
        return np.stack(errors, axis=-1)

    def _levels(self, coverage: Coverage) -> tuple[Floats, Floats, Floats]:
        """`[point, cell]`: the level in dB, its spread, and the factor of disturbance that no known cell explains."""
        level_db, sd_db, sinr_db = (
            np.array(each.T, dtype=float, order="C") for each in (coverage.rsrp_dbm, coverage.sd_db, coverage.sinr_db)
        )
        level_db -= self.builder.noise_dbm
        return level_db, sd_db, 10 ** ((level_db - sinr_db) / 10) / (1 + 10 ** (level_db / 10) @ self._others.T)

    def links(self, pixels: Ints, snapshot: int) -> DrawnLinks:
        """The floor is still to be set: see `scoring.with_floor`."""
        builder, problem, air = self.builder, self.builder.problem, self._rules.air
        cells, settings, ues = problem.world.transmitters, problem.settings, len(problem.tracks.ues)
        mean_db, sd_db, unexplained = self._levels(builder.direct(snapshot))
        level_db = mean_db + sd_db * self._ue_errors
        level = 10 ** (level_db / 10)
        disturbance = (1 + level @ self._others.T) * unexplained
        powers_dbm = np.array([cell.power_dbm for cell in cells])
        ue_up, ues_m = self._up(powers_dbm, settings.ue_power_dbm), np.array(problem.tracks.xy_m[snapshot], float)
        spots_m = problem.grid.centres()[pixels]
        feed = self._levels(builder.backhaul(pixels)) if len(pixels) else (np.empty((0, len(cells))),) * 3
        access_db, access_sd_db, standing = self._access(ues_m, spots_m)
        return DrawnLinks(
            level=level,
            disturbance=disturbance,
            down_mbps=air.down_mhz * builder.widths * builder.curve.at(level / disturbance),
            up_share=_up_shares(air, builder.widths, level * ue_up, self._needs_mbps[1]),
            strongest=level_db.argmax(axis=2),
            strongest_db=level_db.max(axis=2),
            unaided_mbps=np.zeros((self.draws, ues)),
            feed_db=feed[0],
            feed_sd_db=feed[1],
            feed_unexplained=feed[2],
            feed_errors=self._feed_errors,
            access_db=access_db,
            access_sd_db=access_sd_db,
            access_errors=np.stack([_errors(f"MIAB {miab}", self.draws, ues) for miab in range(settings.miabs)], 1),
            standing=standing,
            spots_m=np.ascontiguousarray(spots_m),
            ues_m=np.ascontiguousarray(ues_m),
            team=np.array(problem.tracks.team, dtype=bool),
            needs_mbps=self._needs_mbps,
            overlap=self._others + np.eye(len(cells)),
            widths=builder.widths,
            shift_db=np.array([channel_shift_db(cell, problem.radio) for cell in cells]),
            ue_up=ue_up,
            feed_up=self._up(powers_dbm, settings.miab_power_dbm),
            curve=builder.curve,
            rules=self._rules,
        )

    def _access(self, ues_m: Floats, spots_m: Floats) -> tuple[Floats, Floats, Bools]:
        builder, problem = self.builder, self.builder.problem
        yards = len(builder.yards) if builder.uncertain and len(spots_m) else 1
        level_db, sd_db = np.zeros((2, len(spots_m), yards, len(ues_m)), dtype=np.float32)
        if not len(spots_m):
            return level_db, sd_db, np.ones((0, 1), dtype=bool)
        offset_db = reference_dbm(builder.miab_at(0.0, 0.0), problem.radio) - builder.noise_dbm
        step = max(1, _LINKS_A_BATCH // len(spots_m))
        for batch in (slice(first, first + step) for first in range(0, len(ues_m), step)):
            paths = builder.access_paths(ues_m[batch], problem.heights_m[batch], spots_m)
            gain_db = np.array([path.gain_db for path in paths])
            gain_db = gain_db if builder.uncertain else np.sort(gain_db, axis=0)[[len(paths) // 2]]
            level_db[..., batch] = gain_db.transpose(2, 0, 1) + offset_db
            if builder.uncertain and problem.world.model.has_spread:
                sd_db[..., batch] = np.array([path.sd_db for path in paths]).transpose(2, 0, 1)
        free = np.array([~yard.covers(spots_m) for yard in builder.yards]).T
        return level_db, sd_db, np.ascontiguousarray(free if builder.uncertain else free.mean(1, keepdims=True) >= 0.5)


@kernel
def _up_shares(air: Air, widths: Floats, snr: Floats, needs_mbps: Floats) -> Floats:
    for draw in range(len(snr)):
        for ue in range(len(needs_mbps)):
            for cell in range(len(widths)):
                snr[draw, ue, cell] = ue_up_share(air, widths[cell], snr[draw, ue, cell], needs_mbps[ue])
    return snr
