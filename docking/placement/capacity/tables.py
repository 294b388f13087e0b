"""Link tables: what every link of a problem would carry, in each equally likely state of the port."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from docking.model.base import Floats, Ints
from docking.model.coverage import Coverage
from docking.model.site import Transmitter
from docking.placement.capacity.sharing import EfficiencyCurve, Tables, useful_mhz
from docking.placement.problem import Problem
from docking.radio.budget import interferers, link_rsrp_dbm
from docking.radio.sight import StackIndex, at_height

_MOST_YARDS = 32  # one bit each
_FEWEST_DRAWS = 12
_DIRECT_DRAWS = 64


def normal_quantiles(count: int) -> Floats:
    """Equally likely values of a standard normal variable, with its mean and its variance."""
    values = ndtri((np.arange(count) + 0.5) / count)
    return values / values.std() if count > 1 else values


@dataclass(frozen=True)
class Spots:
    """Pixels where a MIAB might stand, with the links that are the same in every snapshot."""

    pixels: Ints
    xy_m: Floats
    sinr_db: Floats
    sd_db: Floats
    """Of the backhaul, `[cell, spot]`."""
    standing: Floats
    """`[spot, draw]`: 0 where the draw has a stack on the spot, else 1."""
    backhaul_mbps: Floats
    mean_backhaul_mbps: Floats


class TableBuilder:
    """Builds the tables of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        world, settings, radio = problem.world, problem.settings, problem.radio
        self.curve = EfficiencyCurve.of(settings)
        self.access_mhz, self.backhaul_mhz = useful_mhz(radio, settings)
        self.noise_dbm = radio.element_noise_dbm
        layouts = world.yards or ((),)
        kept = np.linspace(0, len(layouts) - 1, min(len(layouts), _MOST_YARDS)).round().astype(int)
        self.yards = [StackIndex(layouts[index]) for index in kept]
        spread = settings.doubt and bool(np.any(world.backhaul.sd_db > 0) or np.any(world.direct.sd_db > 0))
        self.uncertain = spread or (settings.doubt and len(self.yards) > 1)
        repeats = -(-_FEWEST_DRAWS // len(self.yards)) if spread else 1
        self.draws = len(self.yards) * repeats if self.uncertain else 1
        """Draw `d` has yard `d % len(yards)`. Without doubt, the one draw has the majority of the yards."""
        # Neighbours in an ensemble are alike, so they must not also get similar errors.
        self.deviates = np.random.default_rng(0).permutation(normal_quantiles(self.draws))

    def miab_at(self, x_m: float, y_m: float, name: str = "") -> Transmitter:
        radio = self.problem.radio
        return Transmitter(
            name, x_m, y_m, radio.miab_height_m, self.problem.settings.miab_power_dbm, radio.frequency_mhz
        )

    def sinr_sd_db(self, coverage: Coverage) -> Floats:
        """The spread of each cell's SINR: its own level's, and each interferer's by its share of the disturbance."""
        if not self.uncertain:
            return np.zeros_like(coverage.sinr_db)
        others = interferers(self.problem.world.transmitters).astype(float)
        power = 10 ** ((coverage.rsrp_dbm.astype(float) - self.noise_dbm) / 10)
        disturbance = 1 + np.tensordot(others, power, axes=1)
        variance = np.tensordot(others, (power * coverage.sd_db) ** 2, axes=1) / disturbance**2
        return np.sqrt(coverage.sd_db**2 + variance)

    def direct(self, snapshot: int) -> Coverage:
        """`[cell, ue]`"""
        direct = self.problem.world.direct
        return Coverage(direct.rsrp_dbm[:, snapshot], direct.sinr_db[:, snapshot], direct.sd_db[:, snapshot])

    def backhaul(self, pixels: Ints) -> Coverage:
        """`[cell, pixel]`"""
        flat = self.problem.world.backhaul.reshaped(-1)
        return Coverage(flat.rsrp_dbm[:, pixels], flat.sinr_db[:, pixels], flat.sd_db[:, pixels])

    def clear_share(self, start_m: Floats, end_m: Floats) -> Floats:
        """The share of the yards in which each ray is clear."""
        return np.asarray(sum(yard.clear(start_m, end_m) for yard in self.yards)) / len(self.yards)

    def _clear_bits(self, start_m: Floats, end_m: Floats) -> Ints:
        if not self.uncertain:
            return (self.clear_share(start_m, end_m) >= 0.5).astype(np.uint32)
        bits = np.zeros(len(end_m), dtype=np.uint32)
        for first, yard in enumerate(self.yards):
            its_draws = sum(1 << draw for draw in range(first, self.draws, len(self.yards)))
            bits |= yard.clear(start_m, end_m) * np.uint32(its_draws)
        return bits

    def spots(self, pixels: Ints) -> Spots:
        grid, backhaul = self.problem.grid, self.backhaul(pixels)
        xy_m = np.column_stack([grid.x_m[pixels % grid.columns], grid.y_m[pixels // grid.columns]])
        feet_m, sd_db = at_height(xy_m, 0.0), self.sinr_sd_db(backhaul)
        standing = ((self._clear_bits(feet_m, feet_m)[:, None] >> np.arange(self.draws)) & 1).astype(float)
        sinr_db = backhaul.sinr_db[..., None] + sd_db[..., None] * self.deviates
        backhaul_mbps = np.ascontiguousarray(self.backhaul_mhz * self.curve.at_db(sinr_db) * standing)
        return Spots(pixels, xy_m, backhaul.sinr_db, sd_db, standing, backhaul_mbps, backhaul_mbps.mean(axis=2))

    def tables(self, spots: Spots, snapshot: int) -> Tables:
        settings, tracks, direct = self.problem.settings, self.problem.tracks, self.direct(snapshot)
        deviates = normal_quantiles(_DIRECT_DRAWS if self.uncertain else 1)
        sinr_db = direct.sinr_db[..., None] + self.sinr_sd_db(direct)[..., None] * deviates
        direct_mbps = np.ascontiguousarray(self.access_mhz * self.curve.at_db(sinr_db).mean(axis=2))
        strongest = direct.serving.astype(np.int64)
        unsteered_mbps = direct.of_serving(direct_mbps) / np.bincount(strongest)[strongest]
        min_snr = 10 ** ((settings.min_rsrp_dbm - self.noise_dbm) / 10)
        ues_m = np.array(tracks.xy_m[snapshot], dtype=float, order="C")
        snr, clear, access_mbps = self._access(ues_m, spots.xy_m, min_snr)
        return Tables(
            direct_mbps=direct_mbps,
            backhaul_mbps=spots.backhaul_mbps,
            mean_backhaul_mbps=spots.mean_backhaul_mbps,
            snr=snr,
            clear=clear,
            access_mbps=access_mbps,
            spots_m=spots.xy_m,
            ues_m=ues_m,
            team=np.array(tracks.team, dtype=bool),
            floors_mbps=np.minimum(settings.floor_mbps, unsteered_mbps),
            strongest=strongest,
            curve=self.curve,
            access_mhz=self.access_mhz,
            min_snr=min_snr,
            min_distance_m=settings.min_distance_m,
            capped=settings.backhaul == "cap",
            interfering=not settings.own_channels,
            weakest=settings.objective == "weakest",
        )

    def _access(self, ues_m: Floats, spots_m: Floats, min_snr: float) -> tuple[Floats, Ints, Floats]:
        radio, shape = self.problem.radio, (len(ues_m), len(spots_m))
        snr, clear = np.empty((*shape, 2), dtype=np.float32), np.empty(shape, dtype=np.uint32)
        access_mbps = np.empty(shape, dtype=np.float32)
        masts_m, either = at_height(spots_m, radio.miab_height_m), np.array([[False], [True]])
        for ue, ue_m in enumerate(ues_m):
            offsets_m = ue_m - spots_m
            rsrp_dbm = link_rsrp_dbm(self.miab_at(0.0, 0.0), offsets_m, radio.ue_height_m, either, radio)
            snr[ue] = np.exp((rsrp_dbm.T - self.noise_dbm) * (np.log(10) / 10))
            clear[ue] = self._clear_bits(at_height(ue_m, radio.ue_height_m), masts_m)
            blocked, unblocked = self.curve.at(np.where(snr[ue].astype(float) < min_snr, 0, snr[ue])).T
            chance = np.bitwise_count(clear[ue]) / self.draws
            access_mbps[ue] = self.access_mhz * (blocked + chance * (unblocked - blocked))
        return snr, clear, access_mbps

    def best_backhaul_mbps(self, pixels: Ints) -> Floats:
        """`[cell]`: no backhaul on any of the pixels is better."""
        backhaul = self.backhaul(pixels)
        sd_db = self.sinr_sd_db(backhaul)
        highest_db = np.array([(backhaul.sinr_db + sd_db * deviate).max(axis=1) for deviate in self.deviates])
        return self.backhaul_mhz * self.curve.at_db(highest_db).mean(axis=0)
