"""What a solver found, and whether each zone matches its tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Mask, divide
from smsim.core.problem.parts import Level
from smsim.core.problem.problem import Problem
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.weights import Weights


@dataclass(frozen=True, eq=False)
class Solution:
    weights: Weights
    #: zones × controls
    simulated: Floats
    #: by zone
    status: np.ndarray
    #: gives the result of another problem by the same method, where that has a meaning
    refit: Callable[[Problem], Any] | None = None
    #: for each larger level that has tables: areas × controls
    larger: Mapping[str, Floats] = field(default_factory=dict)


TOLERANCE = 1e-9  # converged: no cell is out by more than this share of the zone's population
MEAN_TOLERANCE = 1e-6  # and no known mean by more than this many standard deviations


def converged(
    targets: Floats, simulated: Floats, constraints: int, tolerance: float = TOLERANCE
) -> Mask:
    """Which zones (columns) match in every category of every constraint."""
    worst = np.abs(simulated - targets).max(axis=0)
    return np.asarray(worst <= tolerance * targets.sum(axis=0) / constraints)


def _statuses(exact: Mask, cut_short: Mask | bool) -> np.ndarray:
    return np.where(exact, "converged", np.where(cut_short, "stopped", "stalled"))


def status_of(data: ProblemArrays, simulated: Floats, cut_short: Mask | bool) -> np.ndarray:
    """Each zone's status, judged on its counts. `cut_short` marks those whose work ended early."""
    return _statuses(converged(data.targets.T, simulated.T, len(data.constraints)), cut_short)


def simulated_means(level: Level, weights: Weights) -> Floats:
    """The simulated value of each known mean of a level, as areas × means."""

    def by_area(rows: list[Floats]) -> Floats:
        return level.from_zones(weights.sums(sparse.csr_array(np.array(rows))))

    numerators = by_area([mean.value for mean in level.means])
    denominators = by_area([mean.base for mean in level.means])
    return divide(numerators, denominators)


def _tables_are_met(data: ProblemArrays, level: Level, simulated: Floats) -> Mask:
    """For each area of a level: whether every simulated count matches."""
    people = level.from_zones(data.populations())
    size = np.maximum(people, level.targets.sum(axis=1) / len(level.tables))
    return np.asarray(np.abs(simulated - level.targets).max(axis=1) <= TOLERANCE * size)


def _means_are_met(level: Level, weights: Weights) -> Mask:
    """For each area of a level: whether every mean that is known there matches."""
    known = np.column_stack([mean.known for mean in level.means])
    gaps = np.abs(simulated_means(level, weights) - known)
    standard_deviations = np.array([mean.usual[1] for mean in level.means])
    return np.asarray(~(gaps > MEAN_TOLERANCE * standard_deviations).any(axis=1))


def solution_from(data: ProblemArrays, weights: Weights, cut_short: Mask | bool) -> Solution:
    """The solution that some weights amount to: their counts at every level, and each status.

    A zone has converged only if the larger areas that it lies in have too.
    """
    if data.plain and weights.patterns is data.patterns:
        simulated = weights.simulated()
        return Solution(weights, simulated, status_of(data, simulated, cut_short))
    counts = {}
    exact = np.ones(len(data.zones), dtype=bool)
    for level in data.constrained:
        if level.tables:
            counts[level.name] = level.from_zones(weights.sums(level.incidence))
            exact &= _tables_are_met(data, level, counts[level.name])[level.area_of]
        if level.means:
            exact &= _means_are_met(level, weights)[level.area_of]
    simulated = counts.pop(data.levels[0].name)
    return Solution(weights, simulated, _statuses(exact, cut_short), larger=counts)
