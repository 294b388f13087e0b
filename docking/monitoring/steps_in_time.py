"""Whether a pattern set in among a day's errors, and when: generalised least squares over every stretch of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from docking.model.base import Floats, Ints

_ENDING_COST = 5.0
"""In log-likelihood. An end is one more thing to choose, so it must earn more than chance gives."""


@dataclass(frozen=True)
class Effect:
    """Errors that many entries share, and that are no fault: one normal value for each group."""

    group: Ints
    sd: Floats | float
    """By entry. It may be negative, for a value that moves some of its entries the other way."""


@dataclass(frozen=True)
class Step:
    first: int
    end: int | None
    """Its first slot, and the one after its last. None where it lasts."""
    scale: float
    scale_sd: float
    """How many times the pattern the errors show."""
    evidence: float
    """The log-likelihood that it gains."""


class Errors:
    """The covariance is noise plus the effects, and is never formed (Woodbury's identity)."""

    def __init__(self, error_db: Floats, noise_db: Floats, slot: Ints, effects: Sequence[Effect]) -> None:
        self._slot, self._slots, self._white = slot, int(slot.max()) + 1, 1 / noise_db
        entries = np.arange(len(slot))
        parts = [
            sparse.csr_array((each.sd * self._white, (entries, np.unique(each.group, return_inverse=True)[1])))
            for each in effects
        ]
        self._loadings = loadings = sparse.hstack(parts, format="csr")
        normal = sparse.csc_array(loadings.T @ loadings + sparse.identity(loadings.shape[1]))
        self._solve = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve
        white = error_db * self._white
        self._left = white - loadings @ self._solve(loadings.T @ white)

    def step(self, pattern_db: Floats, *, lasting: bool = False, sign: int = 0) -> Step | None:
        """The stretch of slots over which some multiple of the pattern, of this sign, explains the errors best."""
        own = np.flatnonzero(pattern_db)
        if not len(own):
            return None
        slots, slot = np.unique(self._slot[own], return_inverse=True)
        by_slot = sparse.csr_array((pattern_db[own] * self._white[own], (np.arange(len(own)), slot)))
        shared = (self._loadings[own].T @ by_slot).toarray()
        gram = np.pad((by_slot.T @ by_slot).toarray() - shared.T @ self._solve(shared), (1, 0)).cumsum(0).cumsum(1)
        moment = np.pad(by_slot.T @ self._left[own], (1, 0)).cumsum()
        # `[first, end]`: the sums over each stretch follow from the running sums.
        shown, weight = moment - moment[:, None], np.maximum(np.diag(gram) + np.diag(gram)[:, None] - 2 * gram, 1e-9)
        evidence = np.triu(shown**2 / weight / 2 * (sign * shown >= 0), 1)
        evidence[:, :-1] -= np.inf if lasting else _ENDING_COST
        first, end = np.unravel_index(np.argmax(evidence), evidence.shape)
        if evidence[first, end] <= 0:
            return None
        scale, ended = shown[first, end] / weight[first, end], int(slots[end]) if end < len(slots) else None
        return Step(
            int(slots[first]), ended, float(scale), float(weight[first, end] ** -0.5), float(evidence[first, end])
        )
