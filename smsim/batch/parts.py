"""A result in parts, to be made apart and joined. A part holds arrays only, so it travels light."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Matrix
from smsim.core.fitting.method import Method
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import with_targets
from smsim.core.results.population import Population
from smsim.core.results.result import Fit, Result
from smsim.core.results.solution import Solution
from smsim.core.results.weights import WholeWeights

PARTS = 16  # enough to keep several workers busy
MOST_ZONES = 2048  # in a part, so that its whole people fit in a worker's memory
FEWEST_ZONES = 16  # in a part, to repay sending it


@dataclass(frozen=True)
class Part:
    """Some zones and their census counts, and once fitted, their solution. A row is a zone."""

    zones: pd.Index
    counts: Floats
    state: Matrix = None
    simulated: Floats | None = None
    status: np.ndarray | None = None


def cuts(zones: int) -> list[slice]:
    """The zones of each part. They are the same wherever the work runs, so every digit agrees."""
    size = min(MOST_ZONES, max(FEWEST_ZONES, math.ceil(zones / PARTS)))
    return [slice(start, start + size) for start in range(0, zones, size)]


@dataclass(frozen=True)
class Recipe:
    """All that parts share: the method, and a problem whose own zones are not used."""

    problem: Problem
    method: Method

    def fit(self, part: Part) -> Part:
        found = self.method.fit(with_targets(self.problem, part.counts, part.zones)).solution
        return Part(part.zones, part.counts, found.weights.state, found.simulated, found.status)

    def result(self, problem: Problem, parts: list[Part]) -> Result:
        """The result for a problem, from the fitted parts that make up its zones."""
        weights = self.method.restore(self.problem.arrays, [part.state for part in parts])
        simulated = np.vstack([np.asarray(part.simulated) for part in parts])
        status = np.concatenate([np.asarray(part.status) for part in parts])
        kind = Population if isinstance(weights, WholeWeights) else Fit
        return kind(problem, Solution(weights, simulated, status, self.method.fit))

    def restored(self, part: Part) -> Result:
        """The result for the zones of one fitted part."""
        return self.result(with_targets(self.problem, part.counts, part.zones), [part])
