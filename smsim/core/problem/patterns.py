"""Respondents who add the same to every control are scaled alike, so methods work on patterns."""

from functools import cached_property

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, Matrix, distinct_rows, quickest, spans_of, tally


class Patterns:
    """The distinct rows of `codes` among the respondents who can carry weight.

    The zones' controls are numbered across their tables, and `spans[k]` is table k's range. In a
    plain problem, `codes` holds each respondent's category in each table. In any other it only
    tells respondents apart, and `numbers` says what they add: sparse, controls × respondents.
    """

    def __init__(
        self, codes: Ints, sizes: list[int], start: Floats, numbers: Matrix = None
    ) -> None:
        usable = (codes >= 0).all(axis=1) & (start > 0)
        #: how many categories each table has
        self.sizes = sizes
        self.spans = spans_of(sizes)
        self.categories = sum(sizes)
        self._numbers = numbers
        #: a row a pattern, in sorted order
        self.codes, of_usable = distinct_rows(codes[usable])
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
    def cells(self) -> Ints:
        """In a plain problem: `codes`, numbered across the tables."""
        return self.codes + np.array([span.start for span in self.spans])

    @cached_property
    def example(self) -> Ints:
        """A respondent of each pattern."""
        found, usable = np.zeros(len(self), dtype=np.int64), np.flatnonzero(self.start)
        found[self.of[usable]] = usable
        return found

    @cached_property
    def incidence(self) -> Matrix:
        """Sparse controls × patterns: what one respondent of the pattern adds to the control."""
        if self._numbers is not None:
            return self._numbers[:, self.example]
        parts = [tally(self.codes[:, k], size) for k, size in enumerate(self.sizes)]
        return sparse.vstack(parts, format="csr")

    @cached_property
    def by_constraint(self) -> list[Matrix]:
        """`incidence`, a table at a time."""
        return [quickest(self.incidence[span]) for span in self.spans]

    @cached_property
    def respondents(self) -> Matrix:
        """Sparse patterns × respondents, holding the start weights."""
        return tally(np.where(self.start > 0, self.of, -1), len(self), self.start)

    @cached_property
    def grouped(self) -> tuple[Ints, Ints]:
        """The respondents in order of pattern, and where each pattern's run ends."""
        return self.of.argsort(kind="stable"), np.bincount(self.of).cumsum()
