"""How well each level of shadow explains each ray, and the fit of the radio model that this rests on."""

import math
from dataclasses import dataclass, replace

import numpy as np

from docking.compiled import kernel
from docking.model.base import Bools, Floats, Ints
from docking.model.samples import Survey
from docking.model.settings.groups import RadioSettings
from docking.obstacles.inversion.linear_model import CROSSED, FREEST_PATTERN, LinearModel, LinkTerms, aimed, links_to
from docking.obstacles.inversion.rays import Rays
from docking.obstacles.inversion.shadows import DEEPEST, PER_STACK

_QUIETEST_DB = 1.0
_HANDOVER_DB = 3.0
_MISFITS_PER_DB2, _MOST_MISFITS = 5e-4, 0.1
"""Only noisy readings may be excused often. Else the fit would excuse the rays of a stack not yet found."""
_ANY_LEVELS, _ANY_SHARES = [0, PER_STACK, DEEPEST], np.array([0.5, 0.4, 0.1])
"""The states of a ray that no cuboid explains, and their odds."""
_CRISP_DB = 2.0
"""In noisier readings a free antenna pattern would pass for the shadows, so the cuboids get the first try."""
_SECTOR_NATS = 10.0
_BLOCK_M = 40.0
_STIFF, _FLEXIBLE = 0.05, 1.0
_LEVELS = np.arange(DEEPEST + 1)
_BELOW, _ABOVE = _LEVELS // PER_STACK * PER_STACK, -(-_LEVELS // PER_STACK) * PER_STACK


@dataclass(frozen=True)
class RadioFit:
    """The radio model, and how the readings scatter about it."""

    propagation: LinearModel
    clear_sd_db: float = 5.0
    blocked_sd_db: float = 5.0
    redundancy: float = 1.0
    """How many neighbouring readings tell as much as one, because they share their fading."""
    misfits: float = 0.005
    unheard_misfits: float = 0.1
    """The shares of heard and of unheard rays whose state no cuboid explains."""
    gradual: float = 0.5
    """The share of rays on a soft edge that lose part of the shadow's depth; the rest lose all of it or none."""

    def sd_db(self) -> Floats:
        """`[level]`"""
        return self.clear_sd_db + CROSSED[:, 0] * (self.blocked_sd_db - self.clear_sd_db)

    def with_patterns(self, *, free: bool) -> "RadioFit":
        """Free antenna patterns follow the data; the others stay as the sites say."""
        return replace(self, propagation=replace(self.propagation, freest_pattern=FREEST_PATTERN if free else _STIFF))


@kernel
def _likelihoods(
    ray: Ints, heard: Bools, shortfall_db: Floats, losses_db: Floats, sd_db: Floats, weight: float
) -> tuple[Floats, Floats]:
    """`[ray, level]` as shares of each ray's best, and the log of that best."""
    table, best, log_sd = np.zeros((len(heard), DEEPEST + 1)), np.empty(len(heard)), np.log(sd_db)
    for reading in range(len(ray)):
        for level in range(DEEPEST + 1):
            excess_db = -shortfall_db[reading]
            for stack in range(3):
                excess_db += CROSSED[level, stack] * losses_db[reading, stack]
            if heard[ray[reading]]:
                table[ray[reading], level] -= (excess_db / sd_db[level]) ** 2 / 2 + log_sd[level]
            else:
                score = (excess_db + _HANDOVER_DB) / math.sqrt(2 * (sd_db[level] ** 2 + _HANDOVER_DB**2 / 2))
                table[ray[reading], level] += math.log(math.erfc(-score) / 2 + 1e-9)
    for index in range(len(heard)):
        best[index] = table[index, 0]
        for level in range(DEEPEST + 1):
            best[index] = max(best[index], table[index, level])
        for level in range(DEEPEST + 1):
            table[index, level] = math.exp(max(weight * (table[index, level] - best[index]), -60.0))
    return table, best


class Evidence:
    """A survey's rays, with all that stays the same while the fit changes."""

    def __init__(self, rays: Rays, survey: Survey, radio: RadioSettings) -> None:
        self.rays, self.transmitters, self._cells = rays, survey.transmitters, len(survey.transmitters)
        parts = [
            links_to(cell, rays.xy_m[rays.ray[own]], rays.height_m[own], radio)
            for index, cell in enumerate(survey.transmitters)
            for own in [slice(*np.searchsorted(rays.cell, (index, index + 1)))]
        ]
        self._links = LinkTerms(np.concatenate([p.nominal_dbm for p in parts]), np.vstack([p.terms for p in parts]))
        self._heard = rays.heard[rays.ray]
        squares = np.floor(rays.xy_m / max(_BLOCK_M, 2 * survey.grid.pixel_m))
        self._block = np.unique(np.column_stack([rays.mast, squares]), axis=0, return_inverse=True)[1][rays.ray]

    def table(self, fit: RadioFit) -> Floats:
        """`[ray, level]`: the log-likelihood of the level that the cuboids give, up to a constant per ray."""
        exact, _ = self._exact(fit, 1 / fit.redundancy)
        part = (_LEVELS - _BELOW) / PER_STACK
        blend = fit.gradual * np.eye(DEEPEST + 1)
        blend[_BELOW, _LEVELS] += (1 - fit.gradual) * (1 - part)
        blend[_ABOVE, _LEVELS] += (1 - fit.gradual) * part
        misfits, anything = self._misfits(fit)[:, None], exact[:, _ANY_LEVELS] @ _ANY_SHARES
        return np.log(((1 - misfits) * (exact @ blend) + misfits * anything[:, None]).astype(np.float32))

    def refitted(self, fit: RadioFit, levels: Ints, rng: np.random.Generator) -> RadioFit:
        """One step of stochastic EM, given the levels `[yard, ray]` of some plausible yards."""
        exact, _ = self._exact(fit, 1.0)
        rays, misfits = np.arange(len(self.rays)), self._misfits(fit)
        level = np.minimum(levels[rng.integers(len(levels), size=len(rays)), rays], DEEPEST)
        part = (level - _BELOW[level]) / PER_STACK
        states = np.array([level, _BELOW[level], _ABOVE[level], *(np.full(len(rays), n) for n in _ANY_LEVELS)])
        kept, sharp = 1 - misfits, (1 - misfits) * (1 - fit.gradual)
        odds = np.array([kept * fit.gradual, sharp * (1 - part), sharp * part, *np.outer(_ANY_SHARES, misfits)])
        odds *= exact[rays, states]
        odds /= odds.sum(axis=0)
        chosen = np.minimum((odds.cumsum(axis=0) < rng.random(len(rays))).sum(axis=0), len(odds) - 1)

        astray, heard = odds[3:].sum(axis=0), self.rays.heard
        on_edge = (part > 0) & heard
        fit = self._regressed(fit, states[chosen, rays])
        return replace(
            fit,
            misfits=min(
                float((astray[heard].sum() + 1) / heard.sum()), _MISFITS_PER_DB2 * fit.clear_sd_db**2, _MOST_MISFITS
            ),
            unheard_misfits=float(np.clip((astray[~heard].sum() + 1) / ((~heard).sum() + 10), 0.01, 0.99)),
            gradual=float((odds[0, on_edge].sum() + 1) / (odds[:3, on_edge].sum() + 2)),
        )

    def first_fit(self, *, free_patterns: bool) -> tuple[RadioFit, Bools]:
        """With no cuboids yet: split each mast's rays into clear and blocked, from the best of several starts."""
        rays, masts = self.rays, self.rays.mast.max() + 1
        mast_of = np.zeros(self._cells, dtype=int)
        mast_of[rays.cell] = rays.mast[rays.ray]
        stiff = RadioFit(LinearModel.nominal(self._cells, _STIFF)).with_patterns(free=free_patterns)
        # Most rays clear; nearly all blocked; and an antenna that is not as the sites say.
        starts = [(stiff, 0.8), (stiff, 0.995)]
        if free_patterns:
            flexible = RadioFit(LinearModel.nominal(self._cells, _FLEXIBLE))
            starts.append((self._regressed(flexible, np.zeros(len(rays), dtype=int)), 0.85))
        trials = [self._split(fit, self._below_quantile(fit, quantile)) for fit, quantile in starts]
        redundancy = min(fit.redundancy for fit, _, _ in trials)
        scores = [
            np.bincount(rays.mast, fitness, masts) / redundancy
            - np.bincount(mast_of, fit.propagation.complexity, masts)
            for fit, _, fitness in trials
        ]
        best = np.argmax(np.array(scores) - 3 * (np.arange(len(starts)) > 0)[:, None], axis=0)
        scales = np.choose(best[mast_of], [fit.propagation.pattern_scale for fit, _, _ in trials])
        fit = replace(stiff, propagation=replace(stiff.propagation, pattern_scale=scales))
        return self._split(fit, np.choose(best[rays.mast], [blocked for _, blocked, _ in trials]))[:2]

    def closeness(self) -> Floats:
        """Each ray's log-likelihood in its likelier state, with the antennas as given."""
        exact, best = self._exact(self.first_fit(free_patterns=False)[0], 1.0)
        return np.where(self.rays.heard, np.maximum(np.log(exact[:, [0, PER_STACK]].max(axis=1)) + best, -12), 0.0)

    def _below_quantile(self, fit: RadioFit, quantile: float) -> Bools:
        """The rays that lie half a shadow or more below that quantile of their cell."""
        clear_dbm, losses_db = fit.propagation.levels(self._links, self.rays.cell)
        excess_db = self.rays.rsrp_dbm - clear_dbm
        for cell in np.unique(self.rays.cell[self._heard]):
            own = self.rays.cell == cell
            excess_db[own] -= np.quantile(excess_db[own & self._heard], quantile)
        return np.bincount(self.rays.ray, excess_db + losses_db[:, 0] / 2) < 0

    def _split(self, fit: RadioFit, blocked: Bools) -> tuple[RadioFit, Bools, Floats]:
        """Fit and relabel in turn. Also gives each ray's log-likelihood."""
        mast, heard = self.rays.mast, self.rays.heard
        for _ in range(6):
            fit = self._regressed(fit, PER_STACK * blocked)
            exact, best = self._exact(fit, 1.0)
            share = ((np.bincount(mast, blocked & heard) + 1) / (np.bincount(mast, heard) + 2))[mast]
            if_clear, if_blocked = (1 - share) * exact[:, 0], share * exact[:, PER_STACK]
            blocked = if_blocked > if_clear
        return fit, blocked, np.where(heard, np.maximum(np.log(if_clear + if_blocked) + best, -12), 0.0)

    def _regressed(self, fit: RadioFit, level: Ints) -> RadioFit:
        """The fit to rays at these levels. Readings far from the rest count for little."""
        rays, level = self.rays, level[self.rays.ray]
        crossed, sd_db = CROSSED[level], fit.sd_db()[level]
        terms, excess_db = self._links.crossing(crossed), rays.rsrp_dbm - self._links.nominal_dbm
        error_db = excess_db - np.einsum("rt,rt->r", terms, fit.propagation.coefficients[rays.cell])
        scale_db = np.maximum(sd_db, 1.5 * np.median(np.abs(error_db)))
        trust = self._heard / (1 + (error_db / (4 * scale_db)) ** 4)
        propagation = fit.propagation.refitted(terms, excess_db, trust / sd_db**2 / fit.redundancy, rays.cell)

        clear_dbm, losses_db = propagation.levels(self._links, rays.cell)
        error_db = rays.rsrp_dbm - clear_dbm + np.einsum("rs,rs->r", crossed, losses_db)
        pooled = (trust @ error_db**2 + 3 * 4.0**2) / (trust.sum() + 3)
        clear_sd_db, blocked_sd_db = (
            max(math.sqrt((weight @ error_db**2 + 10 * pooled) / (weight.sum() + 10)), _QUIETEST_DB)
            for weight in (trust * (1 - crossed[:, 0]), trust * crossed[:, 0])
        )
        propagation = replace(propagation, shallowest_db=min(max(3 * clear_sd_db, 6.0), 12.0))
        blocked_sd_db = max(blocked_sd_db, 0.9 * clear_sd_db)
        fit = replace(fit, propagation=propagation, clear_sd_db=clear_sd_db, blocked_sd_db=blocked_sd_db)
        scores = trust * error_db / fit.sd_db()[level]
        shared = (np.bincount(self._block, scores) ** 2).sum() - scores @ scores
        return replace(fit, redundancy=1 + max(float(shared / (trust.sum() + 1)), 0.0))

    def _exact(self, fit: RadioFit, weight: float) -> tuple[Floats, Floats]:
        rays = self.rays
        clear_dbm, losses_db = fit.propagation.levels(self._links, rays.cell)
        return _likelihoods(rays.ray, rays.heard, clear_dbm - rays.rsrp_dbm, losses_db, fit.sd_db(), weight)

    def _misfits(self, fit: RadioFit) -> Floats:
        return np.where(self.rays.heard, fit.misfits, fit.unheard_misfits)


def weigh_rays(rays: Rays, survey: Survey, radio: RadioSettings) -> tuple[Evidence, RadioFit]:
    """The evidence, with an azimuth for each undeclared sector, and the fit to start the search from."""
    evidence = Evidence(rays, survey, radio)
    fit, blocked = evidence.first_fit(free_patterns=True)
    cells = []
    for index, cell in enumerate(survey.transmitters):
        xy_m = rays.xy_m[rays.ray[(rays.cell == index) & (rays.heard & ~blocked)[rays.ray]]]
        links = links_to(cell, xy_m, radio.ue_height_m, radio)
        cells.append(aimed(cell, xy_m, fit.propagation.pattern_db(links, index)))
    if tuple(cells) != survey.transmitters:
        # Shadows can look like a sector too, so an azimuth must also explain its cell's rays better than none.
        as_sectors = Evidence(rays, replace(survey, transmitters=tuple(cells)), radio)
        gain = as_sectors.closeness() - evidence.closeness()
        proven = np.bincount(rays.cell, gain[rays.ray], len(cells)) > _SECTOR_NATS
        kept = tuple(new if ok else old for new, old, ok in zip(cells, survey.transmitters, proven, strict=True))
        evidence = Evidence(rays, replace(survey, transmitters=kept), radio)
        fit = evidence.first_fit(free_patterns=True)[0]
    return evidence, fit if fit.clear_sd_db <= _CRISP_DB else evidence.first_fit(free_patterns=False)[0]
