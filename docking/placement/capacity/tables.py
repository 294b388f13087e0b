"""Link tables: what every link of a problem would carry, in each equally likely state of the port."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from docking.compiled import kernel
from docking.model.base import Floats, Ints
from docking.model.cell import Transmitter
from docking.model.coverage import Coverage
from docking.placement.capacity.sharing import EfficiencyCurve, Tables, efficiency, useful_mhz
from docking.placement.problem import Problem
from docking.radio.budget import reference_dbm
from docking.radio.channels import interferers, width_ratio
from docking.radio.propagation import AccessLinks, PathGain, Scene
from docking.radio.sight import StackIndex

_MOST_YARDS = 32
_FEWEST_DRAWS = 12
_DIRECT_DRAWS = 64
_LINKS_A_BATCH = 20_000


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
        self.widths = np.array([width_ratio(cell, radio) for cell in world.transmitters])
        """`[cell]`: what to multiply those two by for a link from each cell. A MIAB's own channel has 1."""
        self.noise_dbm = radio.element_noise_dbm
        layouts = world.yards or ((),)
        kept = np.linspace(0, len(layouts) - 1, min(len(layouts), _MOST_YARDS)).round().astype(int)
        self._layouts = [layouts[index] for index in kept]
        spread = settings.doubt and bool(np.any(world.backhaul.sd_db > 0) or np.any(world.direct.sd_db > 0))
        self.uncertain = spread or (settings.doubt and len(kept) > 1)
        repeats = -(-_FEWEST_DRAWS // len(kept)) if spread else 1
        self.draws = len(kept) * repeats if self.uncertain else 1
        """Draw `d` has yard `d % len(yards)`. With `doubt` off, the one draw has the median of the yards."""
        self.access_draws = self.draws if world.model.has_spread else min(self.draws, len(kept))
        # Neighbours in an ensemble are alike, so they must not also get similar errors.
        self.deviates = np.random.default_rng(0).permutation(normal_quantiles(self.draws))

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

    def sinr_sd_db(self, coverage: Coverage) -> Floats:
        """The spread of each cell's SINR: its own level's, and each interferer's by its share of the disturbance."""
        if not self.uncertain:
            return np.zeros_like(coverage.sinr_db)
        others = interferers(self.problem.world.transmitters, self.problem.radio)
        power = 10 ** ((coverage.rsrp_dbm.astype(float) - self.noise_dbm) / 10)
        disturbance = 1 + np.tensordot(others, power, axes=1)
        variance = np.tensordot(others**2, (power * coverage.sd_db) ** 2, axes=1) / disturbance**2
        return np.sqrt(coverage.sd_db**2 + variance)

    def cell_mbps(self, useful_mhz: float, sinr_db: Floats) -> Floats:
        """`[cell, ...]`: what links from the cells carry, each over its cell's own width."""
        return (useful_mhz * self.widths * self.curve.at_db(sinr_db).T).T.copy()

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

    def access_paths(
        self, ues_m: Floats, heights_m: Floats | float, spots_m: Floats, *, as_map: bool = False
    ) -> list[PathGain]:
        """`[ue, spot]` in each yard."""
        radio, heights_m = self.problem.radio, np.broadcast_to(heights_m, len(ues_m))
        gain_db, sd_db = np.empty((2, len(self._scenes), len(ues_m), len(spots_m)))
        for height_m in np.unique(heights_m).tolist():
            own = heights_m == height_m
            links = AccessLinks(spots_m, radio.miab_height_m, ues_m[own], height_m, radio.frequency_mhz, as_map)
            for yard, scene in enumerate(self._scenes):
                path = scene.access_gain(links)
                gain_db[yard, own], sd_db[yard, own] = path.gain_db, path.sd_db
        return [PathGain(*pair) for pair in zip(gain_db, sd_db, strict=True)]

    def access_rsrp_dbm(
        self, ues_m: Floats, heights_m: Floats | float, spots_m: Floats, *, as_map: bool = False
    ) -> Floats:
        """`[draw, ue, spot]`: from a MIAB on each spot."""
        radio, paths = self.problem.radio, self.access_paths(ues_m, heights_m, spots_m, as_map=as_map)
        gain_db = np.array([paths[draw % len(paths)].gain_db for draw in range(max(self.access_draws, len(paths)))])
        if not self.uncertain:
            gain_db = np.sort(gain_db, axis=0)[[len(paths) // 2]]
        elif self.problem.world.model.has_spread:
            # Each UE's errors come in an order of their own, unlike each other's and the backhaul's.
            rng = np.random.default_rng(1)
            for draw, deviates in enumerate(rng.permuted(np.tile(self.deviates, (len(ues_m), 1)), axis=1).T):
                gain_db[draw] += paths[draw % len(paths)].sd_db * deviates[:, None]
        return np.add(gain_db, reference_dbm(self.miab_at(0.0, 0.0), radio), out=gain_db)

    def spots(self, pixels: Ints) -> Spots:
        grid, backhaul = self.problem.grid, self.backhaul(pixels)
        xy_m = np.column_stack([grid.x_m[pixels % grid.columns], grid.y_m[pixels // grid.columns]])
        sd_db, free = self.sinr_sd_db(backhaul), np.array([~yard.covers(xy_m) for yard in self.yards], dtype=float).T
        free = free if self.uncertain else 1.0 * (free.mean(axis=1, keepdims=True) >= 0.5)
        standing = free[:, np.arange(self.draws) % free.shape[1]]
        sinr_db = backhaul.sinr_db[..., None] + sd_db[..., None] * self.deviates
        backhaul_mbps = self.cell_mbps(self.backhaul_mhz, sinr_db) * standing
        return Spots(pixels, xy_m, backhaul.sinr_db, sd_db, standing, backhaul_mbps, backhaul_mbps.mean(axis=2))

    def tables(self, spots: Spots, snapshot: int) -> Tables:
        settings, tracks, direct = self.problem.settings, self.problem.tracks, self.direct(snapshot)
        deviates = normal_quantiles(_DIRECT_DRAWS if self.uncertain else 1)
        sinr_db = direct.sinr_db[..., None] + self.sinr_sd_db(direct)[..., None] * deviates
        direct_mbps = np.ascontiguousarray(
            self.access_mhz * self.widths[:, None] * self.curve.at_db(sinr_db).mean(axis=2)
        )
        strongest = direct.serving.astype(np.int64)
        unsteered_mbps = direct.of_serving(direct_mbps) / np.bincount(strongest)[strongest]
        min_snr = 10 ** ((settings.min_rsrp_dbm - self.noise_dbm) / 10)
        ues_m = np.array(tracks.xy_m[snapshot], dtype=float, order="C")
        access_snr, access_mbps = self._access(ues_m, spots.xy_m, min_snr)
        return Tables(
            direct_mbps=direct_mbps,
            backhaul_mbps=spots.backhaul_mbps,
            mean_backhaul_mbps=spots.mean_backhaul_mbps,
            access_snr=access_snr,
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

    def _access(self, ues_m: Floats, spots_m: Floats, min_snr: float) -> tuple[Floats, Floats]:
        snr = np.empty((len(ues_m), len(spots_m), self.access_draws), dtype=np.float32)
        expected = np.empty(snr.shape[:2])
        step = max(1, _LINKS_A_BATCH // len(spots_m))
        for batch in (slice(first, first + step) for first in range(0, len(ues_m), step)):
            rsrp_dbm = self.access_rsrp_dbm(ues_m[batch], self.problem.heights_m[batch], spots_m)
            _fill_access(rsrp_dbm, self.noise_dbm, min_snr, self.curve, snr[batch], expected[batch])
        return snr, (self.access_mhz * expected).astype(np.float32)

    def best_backhaul_mbps(self, pixels: Ints) -> Floats:
        """`[cell]`: no backhaul on any of the pixels is better."""
        backhaul = self.backhaul(pixels)
        sd_db = self.sinr_sd_db(backhaul)
        highest_db = np.array([(backhaul.sinr_db + sd_db * deviate).max(axis=1) for deviate in self.deviates])
        return self.backhaul_mhz * self.widths * self.curve.at_db(highest_db).mean(axis=0)


@kernel
def _fill_access(
    rsrp_dbm: Floats, noise_dbm: float, min_snr: float, curve: EfficiencyCurve, snr: Floats, expected: Floats
) -> None:
    """Each link's SNR in each draw, and its expected efficiency."""
    for ue, spot in np.ndindex(expected.shape):
        last_dbm, ratio, own, total = np.nan, 0.0, 0.0, 0.0
        for draw in range(len(rsrp_dbm)):
            if rsrp_dbm[draw, ue, spot] != last_dbm:  # most draws agree, and the logarithms are the cost
                last_dbm = rsrp_dbm[draw, ue, spot]
                ratio = float(np.float32(np.exp((last_dbm - noise_dbm) * (np.log(10) / 10))))
                own = efficiency(curve, ratio) if ratio >= min_snr else 0.0
            snr[ue, spot, draw] = ratio
            total += own
        expected[ue, spot] = total / len(rsrp_dbm)
