"""Whole people."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from smsim.core.arrays import Floats, Ints, Matrix, tally
from smsim.core.blocks import stack
from smsim.core.problem import Problem
from smsim.core.result import Result


class Population(Result):
    """Whole-number weights: how many copies of each respondent live in each zone."""

    def __init__(self, problem: Problem, copies: Matrix, status: np.ndarray) -> None:
        self.problem, self._status = problem, status
        self._copies = copies  # sparse, zones × respondents

    @cached_property
    def _simulated(self) -> Floats:
        patterns = self.problem._patterns
        return self._sums(patterns.members @ tally(patterns.of, len(patterns)))

    def _weights(self, rows: Ints) -> Ints:
        return np.asarray(self._copies[rows].astype(np.int64).toarray().T)

    def _sums(self, values: Matrix) -> Floats:
        summer, zones = self._summer(values), len(self.problem.zones)
        width = max(values.shape[0], self._copies.nnz // zones)
        return stack(lambda rows: summer(rows).T, zones, width)

    def _summer(self, values: Matrix) -> Callable[[Ints], Floats]:
        by_respondent = values.T.tocsr()
        return lambda rows: np.asarray((self._copies[rows] @ by_respondent).toarray().T)

    def _squares(self) -> Floats:
        zones = len(self.problem.zones)
        return stack(
            lambda rows: self._copies[rows].astype(float).power(2).sum(axis=1),
            zones,
            self._copies.nnz // zones,
        )
