"""The survey as one matrix: patterns of the early constraints × patterns of the late ones.

A pattern's weight is its mass × a factor for its early half × a factor for its late half. So
one product with this matrix gives the totals of every early half-pattern. Each half is in turn a
grid of two groups, and the steps work on a group's few totals rather than on every pattern.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from smsim.core.arrays import DENSE_ADVANTAGE, Floats, Ints, Matrix, distinct_rows, quickest, tally
from smsim.core.problem.patterns import Patterns

# A half-pattern costs about this many sparse multiplications an iteration.
HALF_COST = 8
PADDING = 1.4  # a half is laid out as a grid if that makes it at most this much larger


class Group:
    """The distinct combinations of categories of some consecutive constraints."""

    def __init__(self, patterns: Patterns, constraints: Sequence[int]) -> None:
        # `of` is each pattern's combination, and `codes` each combination's category, by table.
        rows, self.of = distinct_rows(patterns.codes[:, list(constraints)])
        self.size = len(rows)
        self.codes = dict(zip(constraints, np.ascontiguousarray(rows.T), strict=True))


class Half:
    """Some consecutive constraints, laid out as a grid: every pairing of a head and a tail.

    The tail is the last constraint, and the head is those before it. If too few of the pairings
    occur in the survey, the head takes all the constraints and the tail none.
    """

    def __init__(self, patterns: Patterns, constraints: Sequence[int]) -> None:
        head, tail = Group(patterns, constraints[:-1]), Group(patterns, constraints[-1:])
        whole = Group(patterns, constraints)
        if head.size * tail.size > PADDING * whole.size:
            head, tail = whole, Group(patterns, [])
        self.groups = (head, tail)
        self.size = head.size * tail.size
        #: each pattern's cell in the grid
        self.of = head.of * tail.size + tail.of
        self.cost = HALF_COST * (self.size + head.size * len(head.codes))


def paired(head: Floats, tail: Floats) -> Floats:
    """Return a half's factors from its groups'. Each has a column a zone."""
    return (head[:, None] * tail).reshape(-1, head.shape[1])


class Halves:
    """The cheapest cut of the constraints, in their order of fitting, into two."""

    def __init__(self, patterns: Patterns, order: Sequence[int]) -> None:
        def cost(pair: tuple[Half, Half]) -> float:
            product = min(len(patterns), pair[0].size * pair[1].size / DENSE_ADVANTAGE)
            return 2 * product + pair[0].cost + pair[1].cost

        # The best cut is near the middle, so only those are tried.
        middle = len(order) // 2
        cuts = range(max(1, middle - 1), min(len(order), middle + 2) + 1)
        self.patterns, self.order = patterns, list(order)
        self.pair = min(
            ((Half(patterns, order[:cut]), Half(patterns, order[cut:])) for cut in cuts), key=cost
        )
        self.groups = [group for half in self.pair for group in half.groups]
        self.group_of = {
            table: number for number, group in enumerate(self.groups) for table in group.codes
        }
        #: by table: sums the combinations of its group into its categories
        self.into_categories = {
            table: quickest(tally(codes, patterns.sizes[table]))
            for group in self.groups
            for table, codes in group.codes.items()
        }
        mass = self.matrix(patterns.mass)
        #: start weights, as early × late half-patterns and as late × early
        self.mass = (quickest(mass), quickest(mass.T))
        #: the most numbers that any array needs for one zone
        self.width = max(self.pair[0].size, self.pair[1].size, patterns.categories)

    @cached_property
    def respondents(self) -> list[Ints]:
        """Each respondent's early half-pattern, and their late one."""
        return [half.of[self.patterns.of] for half in self.pair]

    def matrix(self, values: Floats) -> Matrix:
        """Lay out a number a pattern as early × late half-patterns."""
        early, late = self.pair
        return sparse.csr_array((values, (early.of, late.of)), shape=(early.size, late.size))

    def of_groups(self, factors: Floats) -> list[Floats]:
        """Return each of the four groups' factors, from factors that are categories × zones."""
        found = [np.ones((group.size, factors.shape[1])) for group in self.groups]
        for group, product in zip(self.groups, found, strict=True):
            for table, codes in group.codes.items():
                product *= factors[self.patterns.spans[table]][codes]
        return found

    def products(self, factors: Floats) -> list[Floats]:
        """Return each of the two halves' factors, from factors that are categories × zones."""
        of_groups = self.of_groups(factors)
        return [paired(*of_groups[:2]), paired(*of_groups[2:])]
