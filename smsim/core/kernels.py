"""One step of IPF for a block of zones, done quickly or done safely.

Arrays here have a column a zone. In a zone that cannot be fitted, the weights stay bounded but
the factors grow without end. `Quick` multiplies factors and reports the zones that leave its
range; `Safe` adds logarithms and takes those zones over.
"""

import numpy as np

from smsim.core.arrays import Floats, Mask
from smsim.core.halves import Halves

# Any product of factors stays within e^±RANGE. Floats end at about e^±708.
RANGE = 560.0


class Quick:
    """IPF on half-patterns."""

    def __init__(self, halves: Halves, targets: Floats, factors: Floats | None = None) -> None:
        self.halves, self.targets = halves, targets
        self.factors = np.ones_like(targets) if factors is None else factors
        self.own = halves.products(self.factors)
        self.rest: list[Floats | None] = [None, None]

    def totals(self, side: int) -> Floats:
        """The weight of each half-pattern on one side."""
        rest = self.rest[side]
        if rest is None:
            rest = self.rest[side] = self.halves.mass[side] @ self.own[1 - side]
        return self.own[side] * rest

    def step(self, k: int) -> None:
        side, span = self.halves.side[k], self.halves.patterns.spans[k]
        counts = self.halves.members[k] @ self.totals(side)
        ratio = self.targets[span] / counts
        if not counts.all():
            ratio[counts == 0] = 1
        self.factors[span] *= ratio
        self.own[side] *= ratio.take(self.halves.pair[side].codes[k], axis=0)
        self.rest[1 - side] = None

    def simulated(self) -> Floats:
        out = np.empty_like(self.targets)
        for side, half in enumerate(self.halves.pair):
            totals = self.totals(side)
            for k in half.codes:
                out[self.halves.patterns.spans[k]] = self.halves.members[k] @ totals
        return out

    def state(self) -> Floats:
        """The factors, in a form that `logs` understands."""
        return self.factors.copy()

    @staticmethod
    def logs(state: Floats) -> Floats:
        return np.log(state)

    def lost(self) -> Mask:
        """The zones whose factors are out of range, and whose results cannot be trusted."""
        limit = np.exp(RANGE / len(self.halves.order))
        sound = (self.factors < limit) & ((self.factors > 1 / limit) | (self.targets == 0))
        return np.asarray(~sound.all(axis=0))

    def keep(self, zones: Mask) -> None:
        self.targets = self.targets.compress(zones, axis=1)
        self.factors = self.factors.compress(zones, axis=1)
        self.own = [own.compress(zones, axis=1) for own in self.own]
        self.rest = [None if rest is None else rest.compress(zones, axis=1) for rest in self.rest]


class Safe:
    """IPF on whole patterns, in logarithms."""

    def __init__(self, halves: Halves, targets: Floats) -> None:
        self.patterns, self.targets = halves.patterns, targets
        self.factors = np.zeros_like(targets)
        self.weights = np.repeat(np.log(self.patterns.mass)[:, None], targets.shape[1], axis=1)

    def step(self, k: int) -> None:
        span = self.patterns.spans[k]
        counts = self.patterns.by_constraint[k] @ np.exp(self.weights)
        change = np.where(counts > 0, np.log(self.targets[span]) - np.log(counts), 0)
        self.factors[span] += change
        self.weights += change[self.patterns.codes[:, k]]

    def simulated(self) -> Floats:
        return np.asarray(self.patterns.members @ np.exp(self.weights))

    def state(self) -> Floats:
        return self.factors.copy()

    @staticmethod
    def logs(state: Floats) -> Floats:
        return state

    def lost(self) -> Mask:
        return np.zeros(self.targets.shape[1], dtype=bool)

    def keep(self, zones: Mask) -> None:
        self.targets = self.targets.compress(zones, axis=1)
        self.factors = self.factors.compress(zones, axis=1)
        self.weights = self.weights.compress(zones, axis=1)
