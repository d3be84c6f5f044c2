"""A result in parts, to be made apart and joined. A part holds arrays only, so it travels light."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, Matrix
from smsim.core.fitting.bounds import read_bounds
from smsim.core.fitting.greg import Linear
from smsim.core.fitting.ipf.engine import halves_for
from smsim.core.fitting.ipf.factors import Factors
from smsim.core.fitting.method import Method
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import with_targets
from smsim.core.results.fit import Fit
from smsim.core.results.population import Population
from smsim.core.results.result import Result
from smsim.core.results.solution import Solution
from smsim.core.results.weights import Copies, Weights

MOST_ZONES, PARTS = 2048, 16


@dataclass(frozen=True)
class Part:
    """Each array has a row a zone."""

    zones: pd.Index
    counts: Floats
    state: Matrix = None
    simulated: Floats | None = None
    status: np.ndarray | None = None


def cuts(zones: int) -> list[slice]:
    """The same wherever the work runs, so that even the last digits agree."""
    size = min(MOST_ZONES, max(16, -(-zones // PARTS)))
    return [slice(start, start + size) for start in range(0, zones, size)]


@dataclass(frozen=True)
class Recipe:
    """All that parts share: the method, and a problem whose own zones are not used."""

    problem: Problem
    method: Method

    def fit(self, part: Part) -> Part:
        found = self.method.fit(with_targets(self.problem, part.counts, part.zones)).solution
        return Part(part.zones, part.counts, found.weights.state, found.simulated, found.status)

    def _weights(self, states: list[Matrix]) -> Weights:
        patterns = self.problem.aligned.patterns
        if self.method.name == "anneal":
            return Copies(patterns, sparse.vstack(states, format="csr"))
        if self.method.name == "greg":
            return Linear(patterns, np.vstack(states), read_bounds(self.method.bounds))
        return Factors(halves_for(patterns, tuple(range(len(patterns.sizes)))), np.vstack(states))

    def result(self, problem: Problem, parts: list[Part]) -> Result:
        """The result for a problem, from the fitted parts that make up its zones."""
        weights = self._weights([part.state for part in parts])
        simulated = np.vstack([np.asarray(part.simulated) for part in parts])
        status = np.concatenate([np.asarray(part.status) for part in parts])
        kind = Population if isinstance(weights, Copies) else Fit
        return kind(problem, Solution(weights, simulated, status, self.method.fit))

    def restored(self, part: Part) -> Result:
        return self.result(with_targets(self.problem, part.counts, part.zones), [part])
