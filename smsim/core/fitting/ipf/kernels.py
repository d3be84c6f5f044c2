"""One step of IPF for a block of zones, done quickly or done safely.

Arrays here have a column a zone. In a zone that cannot be fitted, the weights stay bounded but
the factors grow without end. `Quick` multiplies factors and reports the zones that leave its
range; `Safe` adds logarithms and takes those zones over.
"""

import numpy as np

from smsim.core.arrays import Floats, Mask
from smsim.core.fitting.ipf.halves import Halves, paired

# Any product of factors stays within e^±RANGE. Floats end at about e^±708.
RANGE = 560.0


class Quick:
    """IPF on half-patterns."""

    def __init__(self, halves: Halves, targets: Floats, factors: Floats | None = None) -> None:
        self.halves, self.targets = halves, targets
        self.factors = np.ones_like(targets) if factors is None else factors
        self.group_factors = halves.of_groups(self.factors)
        # The weights without one half's factors, and without one group's. Made when needed.
        self.rest: dict[int, Floats] = {}
        self.folded: dict[int, Floats] = {}
        if factors is None:  # at the start, every zone is alike
            shape = len(self.group_factors[0]), len(self.group_factors[1]), 1
            self.rest[0] = (
                halves.mass[0].sum(axis=1).reshape(shape).repeat(targets.shape[1], axis=2)
            )

    def totals(self, group: int) -> Floats:
        """The weight of each combination in one group."""
        side, factors = group // 2, self.group_factors
        if side not in self.rest:
            other = paired(*factors[2 - 2 * side : 4 - 2 * side])
            shape = len(factors[2 * side]), len(factors[2 * side + 1]), -1
            self.rest[side] = (self.halves.mass[side] @ other).reshape(shape)
        if group not in self.folded:
            sums = "htz,hz->tz" if group % 2 else "htz,tz->hz"
            self.folded[group] = np.einsum(sums, self.rest[side], factors[group ^ 1])
        return factors[group] * self.folded[group]

    def step(self, k: int) -> None:
        group, span = self.halves.group_of[k], self.halves.patterns.spans[k]
        counts = self.halves.members[k] @ self.totals(group)
        ratio = np.divide(self.targets[span], counts, out=np.ones_like(counts), where=counts != 0)
        self.factors[span] *= ratio
        self.group_factors[group] *= ratio.take(self.halves.groups[group].codes[k], axis=0)
        self.rest, self.folded = {group // 2: self.rest[group // 2]}, {group: self.folded[group]}

    def simulated(self) -> Floats:
        out = np.empty_like(self.targets)
        for k, group in self.halves.group_of.items():
            out[self.halves.patterns.spans[k]] = self.halves.members[k] @ self.totals(group)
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
        self.group_factors = [group.compress(zones, axis=1) for group in self.group_factors]
        self.rest = {side: rest.compress(zones, axis=2) for side, rest in self.rest.items()}
        self.folded = {}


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
        return np.asarray(self.patterns.incidence @ np.exp(self.weights))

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
