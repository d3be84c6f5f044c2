"""What IPF stores in place of weights: a few factors a zone."""

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, Matrix, quickest
from smsim.core.blocks import blocks, stack
from smsim.core.fitting.ipf.halves import Halves
from smsim.core.fitting.ipf.kernels import RANGE, FactorKernel
from smsim.core.results.weights import FractionalWeights

# For this many sums at least, a product with the halves for each beats expanding the patterns.
FEW_SUMS = 6
WORKING_ARRAYS = 8  # about how many of the halves' width a block holds at once


class Factors(FractionalWeights):
    """IPF's rule: a product of one factor a constraint, kept as zones × categories logarithms."""

    def __init__(self, halves: Halves, logs: Floats) -> None:
        self.halves = halves
        self.patterns = halves.patterns
        self.state = logs
        self.zones = len(logs)

    def _factors(self, rows: Ints) -> tuple[Floats, Ints]:
        """Return the factors as categories × zones, and the positions of the extreme zones.

        An extreme zone's factors could overflow. They are given as 1, for the caller to redo.
        """
        logs = self.state[rows]
        limit = RANGE / len(self.halves.order)
        extreme = np.flatnonzero(((np.abs(logs) > limit) & np.isfinite(logs)).any(axis=1))
        logs[extreme] = 0
        return np.exp(logs.T, order="C"), extreme

    def ratios(self, rows: Ints) -> Floats:
        factors, extreme = self._factors(rows)
        early, late = self.halves.pair
        first, second = self.halves.products(factors)
        ratios = first.take(early.of, axis=0)
        ratios *= second.take(late.of, axis=0)
        if len(extreme):
            ratios[:, extreme] = np.exp(self.patterns.incidence.T @ self.state[rows[extreme]].T)
        return ratios

    def block(self, rows: Ints) -> Floats:
        factors, extreme = self._factors(rows)
        if len(extreme):
            return super().block(rows)
        products = [np.ascontiguousarray(half.T) for half in self.halves.products(factors)]
        early, late = self.halves.respondents
        out = np.empty((len(rows), len(self.patterns.of)))
        for weights, first, second in zip(out, *products, strict=True):
            first.take(early, out=weights, mode="clip")
            weights *= second.take(late)
            weights *= self.patterns.start
        return out

    def squares(self, chosen: Floats | Mask) -> Floats:
        mass = sparse.csr_array(self.patterns.sum(chosen * self.patterns.start**2)[None, :])
        return Factors(self.halves, 2 * self.state).pattern_sums(mass)[:, 0]

    def _redo_extreme(self, out: Floats, rows: Ints, extreme: Ints, values: Matrix) -> Floats:
        """Return `out`, with the extreme zones' sums made again from logarithms."""
        for places in blocks(extreme, len(self.patterns)):
            out[places] = (values @ self.ratios(rows[places])).T
        return out

    def pattern_sums(self, values: Matrix) -> Floats:
        if values.shape[0] > max(FEW_SUMS, len(self.patterns) / self.halves.width):
            return super().pattern_sums(values)
        matrices = [quickest(self.halves.matrix(row)) for row in values.toarray()]

        def work(rows: Ints) -> Floats:
            factors, extreme = self._factors(rows)
            early, late = self.halves.products(factors)
            out = np.column_stack(
                [np.einsum("hz,hz->z", early, matrix @ late) for matrix in matrices]
            )
            return self._redo_extreme(out, rows, extreme, values)

        return stack(work, self.zones, WORKING_ARRAYS * self.halves.width)

    def simulated(self) -> Floats:
        values = self.patterns.incidence.multiply(self.patterns.mass)

        def work(rows: Ints) -> Floats:
            factors, extreme = self._factors(rows)
            out = FactorKernel(self.halves, factors, factors).simulated().T
            return self._redo_extreme(out, rows, extreme, values)

        return stack(work, self.zones, WORKING_ARRAYS * self.halves.width)
