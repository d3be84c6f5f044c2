"""Fractional weights."""

from collections.abc import Callable

import numpy as np

from smsim.core.arrays import Floats, Ints, Matrix, quickest
from smsim.core.blocks import blocks, stack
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
        patterns = self.problem._patterns
        weights = np.empty((len(rows), len(patterns.of)))
        for places in blocks(np.arange(len(rows)), len(patterns.of)):
            ratios = np.ascontiguousarray(self._rule.ratios(rows[places]).T)
            weights[places] = ratios.take(patterns.of, axis=1) * patterns.start
        return weights.T

    def _sums(self, values: Matrix) -> Floats:
        return self._rule.sums(values @ self.problem._patterns.respondents.T)

    def _summer(self, values: Matrix) -> Callable[[Ints], Floats]:
        by_pattern = quickest(values @ self.problem._patterns.respondents.T)
        return lambda rows: np.asarray(by_pattern @ self._rule.ratios(rows))

    def _squares(self) -> Floats:
        patterns = self.problem._patterns
        squares = patterns.sum(patterns.start**2)
        zones = len(self.problem.zones)
        return stack(lambda rows: squares @ self._rule.ratios(rows) ** 2, zones, len(patterns))
