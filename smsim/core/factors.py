"""What a fit stores in place of weights: a rule that gives them for any block of zones."""

from abc import ABC, abstractmethod

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, Matrix, quickest
from smsim.core.blocks import blocks, stack
from smsim.core.halves import Halves
from smsim.core.kernels import RANGE, Quick
from smsim.core.patterns import Patterns

# For this many sums at least, a product with the halves for each beats expanding the patterns.
FEW_SUMS = 6


class Rule(ABC):
    """Gives the ratio of weight to start weight, for each pattern in each zone."""

    patterns: Patterns
    zones: int
    #: a row a zone
    state: Floats

    @abstractmethod
    def ratios(self, rows: Ints) -> Floats:
        """Patterns × the zones at `rows`."""

    def sums(self, values: Matrix) -> Floats:
        """Zones × m sums of ratio × value, from sparse values that are m × patterns."""
        matrix = quickest(values)
        return stack(lambda rows: (matrix @ self.ratios(rows)).T, self.zones, max(values.shape))

    def weights(self, rows: Ints) -> Floats:
        """The zones at `rows` × respondents."""
        ratios = np.ascontiguousarray(self.ratios(rows).T)
        return ratios.take(self.patterns.of, axis=1) * self.patterns.start

    def squares(self, chosen: Mask) -> Floats:
        """Each zone's sum of the chosen respondents' squared weights."""
        mass = self.patterns.sum(chosen * self.patterns.start**2)
        return stack(lambda rows: mass @ self.ratios(rows) ** 2, self.zones, len(mass))

    def simulated(self) -> Floats:
        """Zones × categories."""
        return self.sums(self.patterns.members.multiply(self.patterns.mass))


class Factors(Rule):
    """IPF's rule: a product of one factor a constraint, kept as zones × categories logarithms."""

    def __init__(self, halves: Halves, logs: Floats) -> None:
        self.halves, self.state = halves, logs
        self.patterns, self.zones = halves.patterns, len(logs)

    def _factors(self, rows: Ints) -> tuple[Floats, Ints]:
        """Categories × zones, and the places of zones too extreme to have them."""
        logs = self.state[rows]
        limit = RANGE / len(self.halves.order)
        extreme = np.flatnonzero(((np.abs(logs) > limit) & np.isfinite(logs)).any(axis=1))
        logs[extreme] = 0
        return np.exp(logs.T, order="C"), extreme

    def ratios(self, rows: Ints) -> Floats:
        factors, extreme = self._factors(rows)
        (early, late), (first, second) = self.halves.pair, self.halves.products(factors)
        ratios = first.take(early.of, axis=0)
        ratios *= second.take(late.of, axis=0)
        if len(extreme):
            ratios[:, extreme] = np.exp(self.patterns.members.T @ self.state[rows[extreme]].T)
        return ratios

    def weights(self, rows: Ints) -> Floats:
        factors, extreme = self._factors(rows)
        if len(extreme):
            return super().weights(rows)
        products = [np.ascontiguousarray(own.T) for own in self.halves.products(factors)]
        (early, late), out = self.halves.respondents, np.empty((len(rows), len(self.patterns.of)))
        for own, first, second in zip(out, *products, strict=True):
            first.take(early, out=own, mode="clip")
            own *= second.take(late)
            own *= self.patterns.start
        return out

    def squares(self, chosen: Mask) -> Floats:
        mass = sparse.csr_array(self.patterns.sum(chosen * self.patterns.start**2)[None, :])
        return Factors(self.halves, 2 * self.state).sums(mass)[:, 0]

    def _mend(self, out: Floats, rows: Ints, extreme: Ints, values: Matrix) -> Floats:
        for places in blocks(extreme, len(self.patterns)):
            out[places] = (values @ self.ratios(rows[places])).T
        return out

    def sums(self, values: Matrix) -> Floats:
        if values.shape[0] > max(FEW_SUMS, len(self.patterns) / self.halves.width):
            return super().sums(values)
        matrices = [quickest(self.halves.matrix(row)) for row in values.toarray()]

        def work(rows: Ints) -> Floats:
            factors, extreme = self._factors(rows)
            early, late = self.halves.products(factors)
            out = np.column_stack([np.einsum("hz,hz->z", early, m @ late) for m in matrices])
            return self._mend(out, rows, extreme, values)

        return stack(work, self.zones, 8 * self.halves.width)

    def simulated(self) -> Floats:
        values = self.patterns.members.multiply(self.patterns.mass)

        def work(rows: Ints) -> Floats:
            factors, extreme = self._factors(rows)
            out = Quick(self.halves, factors, factors).simulated().T
            return self._mend(out, rows, extreme, values)

        return stack(work, self.zones, 8 * self.halves.width)
