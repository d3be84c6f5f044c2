"""The survey as one matrix: patterns of the early constraints × patterns of the late ones.

A pattern's weight is its mass × a factor for its early half × a factor for its late half. So
one product with this matrix gives the totals of every early half-pattern, and the steps of all
the early constraints then work on those few totals rather than on every pattern.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from smsim.core.arrays import DENSE_ADVANTAGE, Floats, Matrix, distinct_rows, quickest, tally
from smsim.core.patterns import Patterns

# A step costs about this many sparse multiplications for each half-pattern.
STEP_COST = 6


class Half:
    """The distinct combinations of categories of some consecutive constraints."""

    def __init__(self, patterns: Patterns, constraints: Sequence[int]) -> None:
        rows, self.of = distinct_rows(patterns.codes[:, list(constraints)])
        self.size = len(rows)
        self.codes = dict(zip(constraints, np.ascontiguousarray(rows.T), strict=True))


class Halves:
    """The cheapest cut of the constraints, in their order of fitting, into two."""

    def __init__(self, patterns: Patterns, order: Sequence[int]) -> None:
        def cost(pair: tuple[Half, Half]) -> float:
            product = min(len(patterns), pair[0].size * pair[1].size / DENSE_ADVANTAGE)
            return 2 * product + STEP_COST * sum(half.size * len(half.codes) for half in pair)

        middle = len(order) // 2
        cuts = range(max(1, middle - 1), min(len(order), middle + 2) + 1)
        self.patterns, self.order = patterns, list(order)
        self.pair = min(
            ((Half(patterns, order[:cut]), Half(patterns, order[cut:])) for cut in cuts), key=cost
        )
        self.side = {k: side for side, half in enumerate(self.pair) for k in half.codes}
        self.members = {
            k: quickest(tally(codes, patterns.sizes[k]))
            for half in self.pair
            for k, codes in half.codes.items()
        }
        mass = self.matrix(patterns.mass)
        self.mass = (quickest(mass), quickest(mass.T))
        self.width = max(self.pair[0].size, self.pair[1].size, patterns.categories)

    def matrix(self, values: Floats) -> Matrix:
        """Lay out a number a pattern as early × late half-patterns."""
        early, late = self.pair
        return sparse.csr_array((values, (early.of, late.of)), shape=(early.size, late.size))

    def products(self, factors: Floats) -> list[Floats]:
        """Each half-pattern's factor, from factors that are categories × zones."""
        both = [np.ones((half.size, factors.shape[1])) for half in self.pair]
        for half, product in zip(self.pair, both, strict=True):
            for k, codes in half.codes.items():
                product *= factors[self.patterns.spans[k]][codes]
        return both
