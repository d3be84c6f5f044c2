"""Fractional weights."""

from collections.abc import Callable

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask, Matrix, quickest
from smsim.core.blocks import blocks, each
from smsim.core.factors import Rule
from smsim.core.problem import Problem
from smsim.core.result import Result


class Fit(Result):
    """Fractional weights, as `ipf` returns them. It holds a few numbers a zone, not the weights."""

    def __init__(
        self,
        problem: Problem,
        rule: Rule,
        simulated: Floats,
        status: np.ndarray,
        again: Callable[[Problem], Result] | None,
    ) -> None:
        self.problem, self._rule, self._counts, self._status = problem, rule, simulated, status
        self._again = again

    @property
    def _simulated(self) -> Floats:
        return self._counts

    @property
    def _state(self) -> Floats:
        return self._rule.state

    def _weights(self, rows: Ints) -> Floats:
        parts = blocks(rows, len(self.problem._survey))
        if len(parts) == 1:
            return self._rule.weights(rows).T
        weights, done = np.empty((len(rows), len(self.problem._survey))), 0
        for part in each(self._rule.weights, parts):
            weights[done : (done := done + len(part))] = part
        return weights.T

    def _sums(self, values: Matrix) -> Floats:
        return self._rule.sums(values @ self.problem._patterns.respondents.T)

    def _summer(self, values: Matrix) -> Callable[[Ints], Floats]:
        by_pattern = quickest(values @ self.problem._patterns.respondents.T)
        return lambda rows: np.asarray(by_pattern @ self._rule.ratios(rows))

    def _squared(self, chosen: Mask) -> Floats:
        return self._rule.squares(chosen)
