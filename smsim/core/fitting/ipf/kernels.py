"""One step of IPF for a block of zones, done quickly or done safely.

Arrays here have a column a zone. In a zone that cannot be fitted, the weights stay bounded but
the factors grow without end. `FactorKernel` is quick: it multiplies factors, and reports the zones
that leave its range. `LogKernel` is safe: it adds logarithms, and takes those zones over.
"""

import numpy as np

from smsim.core.arrays import Floats, Mask
from smsim.core.fitting.ipf.halves import Halves, paired

# Any product of factors stays within e^±RANGE. Floats end at about e^±708.
RANGE = 560.0


class FactorKernel:
    """IPF on half-patterns.

    Groups 0 and 1 are the head and tail of the early half, and 2 and 3 are those of the late half.
    """

    def __init__(self, halves: Halves, targets: Floats, factors: Floats | None = None) -> None:
        self.halves, self.targets = halves, targets
        self.factors = np.ones_like(targets) if factors is None else factors
        self.group_factors = halves.of_groups(self.factors)
        # Sums of the weights that leave out one half's own factors, as head × tail × zones; and
        # one group's own. Each is made when needed, and kept while the other factors are unchanged.
        self.without_half: dict[int, Floats] = {}
        self.without_group: dict[int, Floats] = {}
        if factors is None:  # at the start, every zone is alike
            head, tail = self.group_factors[:2]
            one_zone = halves.mass[0].sum(axis=1).reshape(len(head), len(tail), 1)
            self.without_half[0] = one_zone.repeat(targets.shape[1], axis=2)

    def _head_and_tail(self, half: int) -> list[Floats]:
        """Return the factors of a half's two groups."""
        return self.group_factors[2 * half : 2 * half + 2]

    def totals(self, group: int) -> Floats:
        """Return the weight of each combination of categories in one group."""
        half, is_tail = divmod(group, 2)
        head, tail = self._head_and_tail(half)
        if half not in self.without_half:
            other_half = paired(*self._head_and_tail(1 - half))
            sums = self.halves.mass[half] @ other_half
            self.without_half[half] = sums.reshape(len(head), len(tail), -1)
        if group not in self.without_group:
            if is_tail:
                self.without_group[group] = np.einsum("htz,hz->tz", self.without_half[half], head)
            else:
                self.without_group[group] = np.einsum("htz,tz->hz", self.without_half[half], tail)
        return self.group_factors[group] * self.without_group[group]

    def step(self, table: int) -> None:
        """Scale the weights so that they match one table."""
        group = self.halves.group_of[table]
        span = self.halves.patterns.spans[table]
        counts = self.halves.into_categories[table] @ self.totals(group)
        ratio = np.divide(self.targets[span], counts, out=np.ones_like(counts), where=counts != 0)
        self.factors[span] *= ratio
        self.group_factors[group] *= ratio.take(self.halves.groups[group].codes[table], axis=0)
        # Only the sums that leave out this group's factors are still right.
        half = group // 2
        self.without_half = {half: self.without_half[half]}
        self.without_group = {group: self.without_group[group]}

    def simulated(self) -> Floats:
        """Return the counts that the weights give, as categories × zones."""
        out = np.empty_like(self.targets)
        for table, group in self.halves.group_of.items():
            out[self.halves.patterns.spans[table]] = self.halves.into_categories[
                table
            ] @ self.totals(group)
        return out

    def state(self) -> Floats:
        """Return a copy of the factors, in a form that `logs` understands."""
        return self.factors.copy()

    @staticmethod
    def logs(state: Floats) -> Floats:
        return np.log(state)

    def out_of_range(self) -> Mask:
        """Return the zones whose factors are out of range, and whose results cannot be trusted."""
        limit = np.exp(RANGE / len(self.halves.order))
        sound = (self.factors < limit) & ((self.factors > 1 / limit) | (self.targets == 0))
        return np.asarray(~sound.all(axis=0))

    def keep(self, zones: Mask) -> None:
        """Drop the other zones from the block."""
        self.targets = self.targets.compress(zones, axis=1)
        self.factors = self.factors.compress(zones, axis=1)
        self.group_factors = [group.compress(zones, axis=1) for group in self.group_factors]
        self.without_half = {
            half: sums.compress(zones, axis=2) for half, sums in self.without_half.items()
        }
        self.without_group = {}


class LogKernel:
    """IPF on whole patterns. Its `factors` and `weights` are logarithms."""

    def __init__(self, halves: Halves, targets: Floats) -> None:
        self.patterns, self.targets = halves.patterns, targets
        self.factors = np.zeros_like(targets)
        self.weights = np.repeat(np.log(self.patterns.mass)[:, None], targets.shape[1], axis=1)

    def step(self, table: int) -> None:
        span = self.patterns.spans[table]
        counts = self.patterns.by_constraint[table] @ np.exp(self.weights)
        change = np.where(counts > 0, np.log(self.targets[span]) - np.log(counts), 0)
        self.factors[span] += change
        self.weights += change[self.patterns.codes[:, table]]

    def simulated(self) -> Floats:
        return np.asarray(self.patterns.incidence @ np.exp(self.weights))

    def state(self) -> Floats:
        return self.factors.copy()

    @staticmethod
    def logs(state: Floats) -> Floats:
        return state

    def out_of_range(self) -> Mask:
        return np.zeros(self.targets.shape[1], dtype=bool)

    def keep(self, zones: Mask) -> None:
        self.targets = self.targets.compress(zones, axis=1)
        self.factors = self.factors.compress(zones, axis=1)
        self.weights = self.weights.compress(zones, axis=1)
