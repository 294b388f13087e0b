"""The search over all snapshots: one MIAB after another sweeps the spots, while the others stay where they are."""

from collections.abc import Callable

import numpy as np

from docking.model.base import Bools, Floats, Ints
from docking.placement.demand.cells import OFF
from docking.placement.demand.draws import FIRST_DRAWS, DrawnLinks
from docking.placement.demand.moves import (
    MOST_DONORS,
    TIE,
    best_row,
    climbed,
    draw_seconds,
    switched_off,
    trials_a_spot,
    tried_on,
)
from docking.placement.demand.scoring import DEMAND, standings
from docking.placement.vehicle_routes import VehicleRoutes
from docking.progress import Progress

_ROUNDS = 5
_MOST_A_ROUND = 48
_CLIMB_S = 3e-3
"""The least that improving a planned association on one spot takes."""
_QUICK_S = 0.15
"""A sweep that takes no longer than this in all the draws needs no first look."""
_TRIALS_A_BATCH = 2_000_000
_INFEASIBLE = -1e13


def sweeps_of(miabs: int) -> int:
    """Each MIAB is placed, and where there are several, placed again among the others."""
    return 1 if miabs == 1 else 2 * miabs


class SpotValues:
    """What each spot is worth to one MIAB in one snapshot. It is off on a spot where it does not help."""

    def __init__(self, links: DrawnLinks, genes: Ints, off: Ints, miabs: int, miab: int) -> None:
        self._links, self._genes, self._off, self._miabs, self._miab = links, genes, off, miabs, miab
        self._idle, count = standings(links, off, miabs), len(links.spots_m)
        self.least = _INFEASIBLE if self._idle.broken[0] else self._idle.worth[0]
        self._chosen: dict[int, Ints] = {}
        self.worth, self.objective = np.full(count, self.least), np.zeros(count)
        self.hope = np.zeros(count)
        """What it could add, rules aside."""
        self.sure: Bools = np.zeros(count, dtype=bool)
        """Scored in all the draws. The others are estimates."""
        self._taken = np.delete(genes[:miabs], miab)

    @property
    def fed(self) -> bool:
        """Whether any spot has a backhaul."""
        return bool(10 ** (self._links.feed_db.max() / 10) >= self._links.curve.min_sinr)

    def look(self, spots: Ints, draws: int | None = None, climb_s: float = 0.0) -> None:
        """In the first few draws, it is the gain over the MIAB being off in those same draws that counts."""
        before, idle = standings(self._links, self._off, self._miabs, draws), self._idle
        step = max(1, _TRIALS_A_BATCH // (50 * len(self._genes)))
        for part in (spots[first : first + step] for first in range(0, len(spots), step)):
            tried = tried_on(self._links, self._genes, self._miabs, self._miab, part, draws, climb_s)
            worth = tried.worth + (idle.worth - before.worth)
            on = worth > self.least
            self.worth[part], self.hope[part] = np.where(on, worth, self.least), tried.hope - before.worth
            unaided = np.nan if idle.broken[0] else idle.objective
            self.objective[part] = np.where(on, tried.objective + (idle.objective - before.objective), unaided)
            if self._links.rules.objective == DEMAND:  # that estimate can pass the whole need
                self.objective[part] = np.minimum(self.objective[part], 1)
            if draws is None:
                self.sure[part] = True
                self._chosen.update(zip(part[on].tolist(), tried.genes[on], strict=True))
        self.worth[self._taken], self.objective[self._taken], self.sure[self._taken] = -np.inf, np.nan, True

    def genes_at(self, spot: int) -> Ints:
        genes = self._chosen.get(spot, self._off).copy()
        genes[self._miab] = spot
        return genes


class DemandSearch:
    """`genes[snapshot]` is always feasible, and never worse than the baseline."""

    def __init__(
        self,
        links: list[DrawnLinks],
        baselines: list[Ints],
        movement: VehicleRoutes,
        work_s: float,
        out_of_time: Callable[[], bool],
    ) -> None:
        """`work_s` is for all the closer looks, in estimated seconds."""
        self.links, self.baselines, self.genes = links, baselines, list(baselines)
        self._movement, self._work_s, self._out_of_time = movement, work_s, out_of_time
        self._planned = len(baselines[0]) > 0
        self.miabs = 0
        self.by_count = [self.objectives()]
        self.values: dict[int, list[SpotValues]] = {}
        """Each MIAB's latest sweep."""
        self._outdated: set[int] = set()

    def objectives(self) -> Floats:
        return np.array(
            [standings(*pair, self.miabs).objective[0] for pair in zip(self.links, self.genes, strict=True)]
        )

    @property
    def exhaustive(self) -> bool:
        """Whether every choice was scored in every draw, so that no plan on these spots is better."""
        simple = self.miabs == 1 and not self._planned and len(self.links[0].widths) <= MOST_DONORS
        return simple and all(each.sure.all() for each in self.values[0])

    def solve(self, miabs: int, progress: Progress) -> None:
        sweeps = sweeps_of(miabs)
        work_s = self._work_s / (sweeps * len(self.links))
        for sweep in range(sweeps):
            progress(sweep / sweeps, f"Sweeping the spots for relay {sweep % miabs + 1}")
            if sweep < miabs:
                self._add_miab()
            elif self._out_of_time():
                break
            if sweep < miabs or sweep % miabs in self._outdated:
                self._sweep(sweep % miabs, work_s)
                self._adopt(sweep % miabs, first=sweep < miabs)
            if self._planned and miabs == 1:  # now with the association that it found, on every spot
                self._sweep(0, work_s)
                self._adopt(0, first=False)
            self.by_count[min(sweep + 1, miabs) :] = [self.objectives()]

    def update_values(self) -> None:
        """For the heat map, which has the other MIABs where the plan has them."""
        for miab in sorted(self._outdated):
            if not self._out_of_time():
                self._sweep(miab, self._work_s / (sweeps_of(self.miabs) * len(self.links)))

    def _add_miab(self) -> None:
        count = self.miabs
        for snapshot, genes in enumerate(self.genes):
            vacant = np.setdiff1d(np.arange(count + 1), genes[:count])[0]
            self.genes[snapshot] = np.insert(genes, [count, 2 * count], [vacant, OFF])
        self.miabs += 1

    def _sweep(self, miab: int, work_s: float) -> None:
        (draws, ues, cells), spots = self.links[0].level.shape, np.arange(len(self.links[0].spots_m))
        spot_s = draws * draw_seconds(ues, self.miabs) * trials_a_spot(cells, planned=self._planned)
        at_once = not self._planned and (draws <= FIRST_DRAWS or spot_s * len(spots) * len(self.links) <= _QUICK_S)
        closer_s = 6 * spot_s + _CLIMB_S if self._planned else spot_s
        count = int(np.clip(work_s / (_ROUNDS + 1) / closer_s, 1, _MOST_A_ROUND))
        climb_s = self._planned * work_s / (_ROUNDS + 1) / count
        self.values[miab] = values = [
            SpotValues(links, genes, self._off(snapshot, miab, climb_s), self.miabs, miab)
            for snapshot, (links, genes) in enumerate(zip(self.links, self.genes, strict=True))
        ]
        for each in values:
            each.look(spots, None if at_once else FIRST_DRAWS)

        def look_closer(scores: Floats, chosen: Ints) -> bool:
            """At the best spots and the chosen ones. Returns whether any of them was new."""
            if self._movement.kind == "parked":
                scores = np.broadcast_to(scores.sum(axis=0), scores.shape)
            tops, new = np.argsort(-scores, axis=1, kind="stable")[:, :count], False
            for each, top, spot in zip(values, tops, chosen, strict=True):
                if len(unsure := np.unique(np.append(top, spot)[~each.sure[np.append(top, spot)]])):
                    each.look(unsure, None, climb_s)
                    new = True
            return new

        chosen = np.array([genes[miab] for genes in self.genes])
        look_closer(np.array([each.hope for each in values]), chosen)
        for _ in range(_ROUNDS):
            worth = np.array([each.worth for each in values])
            if not look_closer(worth, self._movement.best_spots(worth)) or self._out_of_time():
                break

    def _adopt(self, miab: int, *, first: bool) -> None:
        values = self.values[miab]
        # An estimate may be chosen only for what is certain there: the worth of being off.
        chosen = self._movement.best_spots(np.array([np.where(each.sure, each.worth, each.least) for each in values]))
        found = [each.genes_at(int(spot)) for each, spot in zip(values, chosen, strict=True)]
        if first or self._worth(found) > self._worth(self.genes) + TIE:
            self.genes, self._outdated = found, set(range(self.miabs))
        self._outdated.discard(miab)

    def _off(self, snapshot: int, miab: int, climb_s: float) -> Ints:
        links, genes, miabs = self.links[snapshot], self.genes[snapshot], self.miabs
        off = switched_off(links, genes, miabs, miab)
        if not self._planned or genes[miabs + miab] == OFF:
            return off
        return best_row(links, np.array([off, climbed(links, off, miabs, climb_s)]), miabs)

    def _worth(self, plans: list[Ints]) -> float:
        found = [standings(*pair, self.miabs) for pair in zip(self.links, plans, strict=True)]
        lower = any(each.objective[0] < least - 1e-12 for each, least in zip(found, self.by_count[0], strict=True))
        return -np.inf if lower or any(each.broken[0] for each in found) else sum(each.worth[0] for each in found)
