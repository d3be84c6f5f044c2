"""Generalised regression reweighting, as in GREGWT.

The weights nearest to the start weights d, in Σ(w − d)² ÷ d, are w = d × clip(1 + Σλ), with one
multiplier λ for each of the respondent's categories. Newton's method finds the multipliers. A
small ridge makes redundant constraints harmless, and gives a zone that cannot be met the counts
that are nearest in least squares.
"""

from functools import partial

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask, Matrix, divide, quickest, tally
from smsim.core.blocks import Progress, blocks, each
from smsim.core.fitting.bounds import Bounds, read_bounds
from smsim.core.problem.patterns import Patterns
from smsim.core.problem.problem import Problem
from smsim.core.results.result import Fit
from smsim.core.results.solution import Solution, status_of
from smsim.core.results.weights import FractionalWeights

# Each round starts from the last one's multipliers, and pulls towards them with this strength.
RIDGES = (1e-2, 1e-4, 1e-6, 1e-7, 1e-7, 1e-7)
# Invented respondents are so light that moving them takes weaker pulls: these, × their share.
LIGHT_RIDGES = (1e-1, 1e-2, 1e-3, 1e-3, 1e-3)
# Limits that only a zone which cannot be met should reach.
NEWTON_STEPS = 60
LINE_STEPS = 40
LEVEL_SLOPE = 0.01  # a line search ends when the slope has fallen to this share of its first
# A gradient is only rounding error if it is under the first + the second × the largest multiplier.
TOLERANCE, MULTIPLIER_ERROR = 1e-13, 1e-15
BLOCK_CELLS = 300_000  # numbers in a block's ratios and Hessians: few enough for a core's cache


class RegressionWeights(FractionalWeights):
    """Regression weights. Each zone's row of `state` has its multipliers, then its scale."""

    def __init__(self, patterns: Patterns, state: Floats, bounds: Bounds) -> None:
        self.patterns = patterns
        self.state = state
        self.bounds = bounds
        self.zones = len(state)

    def ratios(self, rows: Ints) -> Floats:
        multipliers, scale = self.state[rows, :-1].T, self.state[rows, -1]
        return np.clip(1 + self.patterns.incidence.T @ multipliers, *self.bounds) * scale


class Solver:
    """Finds the multipliers. Counts are shares of the zone's population, with a column a zone."""

    def __init__(self, patterns: Patterns, bounds: Bounds, invented: Mask) -> None:
        self.categories = patterns.categories
        self.bounds = bounds
        self.mass = (patterns.mass / patterns.mass.sum())[:, None]
        self.ridges = list(RIDGES)
        invented_weights = patterns.start[invented & (patterns.start > 0)]
        if len(invented_weights):
            share = invented_weights.sum() / patterns.mass.sum()
            self.ridges += [min(ridge * share, RIDGES[-1]) for ridge in LIGHT_RIDGES]
        self.incidence = quickest(patterns.incidence)
        self.transposed = quickest(patterns.incidence.T)
        #: pairs of categories × patterns: 1 where the pattern has both. It sums to a Hessian
        self.pairs: Matrix = sum(
            tally(first * self.categories + second, self.categories**2)
            for first in patterns.cells.T
            for second in patterns.cells.T
        )

    def _step_lengths(
        self, unclipped: Floats, change: Floats, slope: Floats, curvature: Floats
    ) -> Floats:
        """Return how much of its step each zone should take: to where the slope is nearly level.

        `change` is what the whole step does to the `unclipped` ratios, `slope` is the slope at its
        start, and `curvature` is the ridge's. The search is by Newton's method, and by bisection
        where that would leave the bracket from `low` to `high`.
        """
        start = np.clip(unclipped, *self.bounds)
        lengths = np.ones_like(slope)
        low, high = np.zeros_like(slope), np.ones_like(slope)
        active = np.arange(len(slope))
        for _ in range(LINE_STEPS):
            trial = lengths[active]
            weighted_change = self.mass * change[:, active]
            moved = unclipped[:, active] + trial * change[:, active]
            clipped = np.clip(moved, *self.bounds)
            from_weights = (weighted_change * (clipped - start[:, active])).sum(axis=0)
            slope_here = slope[active] + trial * curvature[active] + from_weights
            is_free = moved == clipped
            from_free = (weighted_change * change[:, active] * is_free).sum(axis=0)
            curvature_here = curvature[active] + from_free

            downhill = slope_here < 0
            is_level = np.abs(slope_here) <= -LEVEL_SLOPE * slope[active]
            done = is_level | ((trial == 1) & downhill)
            low[active] = np.where(downhill, trial, low[active])
            high[active] = np.where(downhill, high[active], trial)
            newton = trial - divide(slope_here, curvature_here, 0)
            in_bracket = (newton > low[active]) & (newton < high[active])
            next_trial = np.where(in_bracket, newton, (low + high)[active] / 2)
            lengths[active] = np.where(done, trial, next_trial)
            active = active[~done]
            if not len(active):
                break
        return lengths

    def solve(self, shares: Floats) -> Floats:
        """Return the multipliers for some zones' targets. Both are categories × zones."""
        multipliers = np.zeros_like(shares)
        for ridge in self.ridges:
            centre = multipliers.copy()
            active = np.arange(shares.shape[1])
            for _ in range(NEWTON_STEPS):
                unclipped = 1 + self.transposed @ multipliers[:, active]
                ratios = np.clip(unclipped, *self.bounds)
                gradient = self.incidence @ (self.mass * ratios) - shares[:, active]
                gradient += ridge * (multipliers - centre)[:, active]
                noise = TOLERANCE + MULTIPLIER_ERROR * np.abs(multipliers[:, active]).max(axis=0)
                unsolved = np.abs(gradient).max(axis=0) > noise
                active = active[unsolved]
                if not len(active):
                    break
                unclipped, gradient = unclipped[:, unsolved], gradient[:, unsolved]
                # A weight that is held at a bound does not respond to the multipliers.
                free_mass = self.mass * (unclipped == ratios[:, unsolved])
                hessian = (self.pairs @ free_mass).T.reshape(-1, self.categories, self.categories)
                hessian = hessian + ridge * np.eye(self.categories)
                step = -np.linalg.solve(hessian, gradient.T[..., None])[..., 0].T
                slope = (step * gradient).sum(axis=0)
                curvature = ridge * (step**2).sum(axis=0)
                lengths = self._step_lengths(unclipped, self.transposed @ step, slope, curvature)
                multipliers[:, active] += step * lengths
        return multipliers


def greg(problem: Problem, bounds: Bounds | None = None, *, progress: Progress = None) -> Fit:
    """The weights that meet the tables with the least chi-square distance from the start.

    Choose it over `ipf` to bound the weights, or to match GREGWT.
    The start weights are scaled to the zone's population: the median of its tables' totals.
    A zone that cannot be met gets the nearest counts that can be, and the status "stalled".

    Parameters
    ----------
    problem
        The survey and the tables to fit it to.
    bounds
        The least and greatest ratio of weight to scaled start weight. By default, 0 and no limit.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    Fit
        A fractional weight for every respondent in every zone.

    Examples
    --------
    >>> import smsim
    >>> smsim.greg(smsim.datasets.load("simple").problem).weights()[1].round(3).tolist()
    [1.143, 1.143, 3.714, 1.714, 4.286]
    """
    data = problem.arrays
    limits = read_bounds(bounds)
    data.require_plain("Regression")
    patterns = data.patterns
    people = data.populations()[:, None]
    shares = divide(data.targets, people, 0)
    solver = Solver(patterns, limits, data.invented)

    def solve_block(rows: Ints) -> Floats:
        return solver.solve(np.ascontiguousarray(shares[rows].T)).T

    parts = blocks(data.rows(), len(patterns) + patterns.categories**2, BLOCK_CELLS)
    multipliers = np.vstack(list(each(solve_block, parts, progress)))
    state = np.hstack([multipliers, people / patterns.mass.sum()])
    rule = RegressionWeights(patterns, state, limits)
    simulated = rule.simulated()
    status = status_of(data, simulated, cut_short=False)
    return Fit(problem, Solution(rule, simulated, status, partial(greg, bounds=bounds)))
