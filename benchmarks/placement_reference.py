"""Plain brute force for one MIAB: the oracle of the tests and the peer of the benchmark.

It shares the radio stage with the solvers, and nothing of stage 5. It knows one yard and no doubt.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from docking.model.base import Bools, Floats
from docking.placement.problem import Problem
from docking.radio.sight import StackIndex, at_height
from docking.radio.umi import umi_loss_db

_ROUNDING = 1e-7


@dataclass(frozen=True)
class Rates:
    """Of links that have their cell to themselves, in Mbit/s."""

    direct: Floats
    backhaul: Floats
    access: Floats
    """`[cell, ue]`, `[cell, pixel]` and `[ue, pixel]`."""
    usable: Bools
    free: Bools
    floors: Floats


def rates_of(problem: Problem, snapshot: int) -> Rates:
    radio, settings, world = problem.radio, problem.settings, problem.world
    mhz = (1 - 0.1973) * radio.resource_blocks * 0.36

    def efficiency(sinr_db: Floats) -> Floats:
        return np.where(sinr_db < -10, 0, np.minimum(0.6 * np.log2(1 + 10 ** (sinr_db / 10)), 7.4063))

    yard, centres, ues = StackIndex(world.yards[0]), problem.grid.centres(), problem.tracks.xy_m[snapshot][:, None]
    distance_m = np.linalg.norm(centres - ues, axis=2)
    clear = yard.clear(at_height(ues, radio.ue_height_m), at_height(centres, radio.miab_height_m))
    loss_db = umi_loss_db(distance_m, radio.miab_height_m, radio.ue_height_m, radio.frequency_mhz, clear)
    power_dbm = settings.miab_power_dbm - loss_db
    direct = mhz * (1 - 0.0267) * efficiency(world.direct.sinr_db[:, snapshot])
    strongest = world.direct.rsrp_dbm[:, snapshot].argmax(axis=0)
    unsteered = [direct[cell, ue] / np.sum(strongest == cell) for ue, cell in enumerate(strongest)]
    return Rates(
        direct=direct,
        backhaul=mhz * (1 - 0.0532) * efficiency(world.backhaul.sinr_db.reshape(len(direct), -1)),
        access=mhz * (1 - 0.0267) * efficiency(power_dbm - radio.noise_dbm),
        usable=(distance_m >= 10) & (power_dbm - radio.wideband_offset_db >= -128),
        free=~yard.covers(centres),
        floors=np.minimum(settings.floor_mbps, unsteered),
    )


def brute_force(problem: Problem, rates: Rates) -> tuple[float, Floats]:
    """The baseline, and the optimum with the MIAB on each pixel: every association and donor, all pixels at once."""
    (cells, ues), team = rates.direct.shape, problem.tracks.team
    combine = np.min if problem.settings.objective == "weakest" else np.sum
    floors = rates.floors[:, None] * (1 - _ROUNDING)
    baseline, best = 0.0, np.zeros(len(rates.free))
    for servers in map(np.array, product(range(cells + 1), repeat=ues)):
        relayed = servers == cells
        direct, count = np.flatnonzero(~relayed), relayed.sum()
        for donor in range(cells if count else 1):
            loads = np.bincount(np.where(relayed, donor, servers), minlength=cells)
            mbps = np.empty((ues, len(best)))
            mbps[direct] = (rates.direct[servers[direct], direct] / loads[servers[direct]])[:, None]
            feasible = rates.usable[relayed].all(axis=0)
            if count:
                access, share = rates.access[relayed] / count, rates.backhaul[donor] / loads[donor]
                mbps[relayed] = np.minimum(access, share) if problem.settings.backhaul == "cap" else access
                if problem.settings.backhaul == "constraint":
                    feasible &= access.sum(axis=0) <= count * share
            objective = np.where(feasible & (mbps >= floors).all(axis=0), combine(mbps[team], axis=0), 0)
            best = np.maximum(best, objective)
            baseline = baseline if count else max(baseline, objective[0])
    return baseline, np.where(rates.free, best, np.nan)
