"""A result in parts, to be made apart and joined. A part holds arrays only, so it travels light."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, Matrix
from smsim.core.engine import halves_for
from smsim.core.factors import Factors
from smsim.core.fit import Fit
from smsim.core.greg import Linear, read_bounds
from smsim.core.method import Method
from smsim.core.population import Population
from smsim.core.problem import Problem
from smsim.core.result import Result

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
        result = self.method.fit(self.problem._with_counts(part.counts, part.zones))
        return Part(part.zones, part.counts, result._state, result._simulated, result._status)

    def result(self, problem: Problem, parts: list[Part]) -> Result:
        """The result for a problem, from the fitted parts that make up its zones."""
        states, patterns = [part.state for part in parts], problem._patterns
        status = np.concatenate([np.asarray(part.status) for part in parts])
        if self.method.name == "anneal":
            population = Population(problem, sparse.vstack(states, format="csr"), status)
            population._again = self.method.fit
            return population
        state, simulated = np.vstack(states), np.vstack([np.asarray(p.simulated) for p in parts])
        if self.method.name == "greg":
            rule = Linear(patterns, state, read_bounds(self.method.bounds))
            return Fit(problem, rule, simulated, status, self.method.fit)
        halves = halves_for(patterns, tuple(range(len(patterns.sizes))))
        return Fit(problem, Factors(halves, state), simulated, status, self.method.fit)

    def restored(self, part: Part) -> Result:
        return self.result(self.problem._with_counts(part.counts, part.zones), [part])
