"""Respondents with the same categories are always scaled alike, so methods work on patterns."""

from functools import cached_property

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, Matrix, distinct_rows, quickest, tally


class Patterns:
    """The distinct combinations of categories among the respondents who can carry weight.

    Categories are numbered across all constraints; `spans[k]` is constraint k's range.
    """

    def __init__(self, codes: Ints, sizes: list[int], start: Floats) -> None:
        edges = np.cumsum([0, *sizes])
        usable = (codes >= 0).all(axis=1) & (start > 0)
        self.spans = [slice(int(a), int(b)) for a, b in zip(edges, edges[1:], strict=False)]
        self.sizes = sizes
        self.categories = int(edges[-1])
        #: patterns × constraints: the category within each constraint
        self.codes, of_usable = distinct_rows(codes[usable])
        #: the same, numbered across constraints
        self.cells: Ints = self.codes + edges[:-1]
        #: each respondent's pattern; 0 for those left out, whose start weight is 0
        self.of = np.zeros(len(codes), dtype=np.int64)
        self.of[usable] = of_usable
        self.start = np.where(usable, start, 0.0)
        #: each pattern's total start weight
        self.mass = self.sum(self.start)

    def __len__(self) -> int:
        return len(self.codes)

    def sum(self, values: Floats | Mask) -> Floats:
        """Sum a number a respondent into a number a pattern."""
        return np.asarray(np.bincount(self.of, values, len(self)), dtype=float)

    @cached_property
    def incidence(self) -> Matrix:
        """Sparse controls × patterns: what one respondent of the pattern adds to the control."""
        parts = [tally(self.codes[:, k], size) for k, size in enumerate(self.sizes)]
        return sparse.vstack(parts, format="csr")

    @cached_property
    def by_constraint(self) -> list[Matrix]:
        """`incidence`, a constraint at a time."""
        return [quickest(self.incidence[span]) for span in self.spans]

    @cached_property
    def respondents(self) -> Matrix:
        """Sparse patterns × respondents, holding the start weights."""
        return tally(np.where(self.start > 0, self.of, -1), len(self), self.start)

    @cached_property
    def grouped(self) -> tuple[Ints, Ints]:
        """The respondents in order of pattern, and where each pattern's run ends."""
        return self.of.argsort(kind="stable"), np.bincount(self.of).cumsum()
