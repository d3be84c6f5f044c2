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
from smsim.core.results.fit import Fit
from smsim.core.results.solution import Solution
from smsim.core.results.status import status_of
from smsim.core.results.weights import Rule

# Each round starts from the last one's multipliers, and pulls towards them with this strength.
RIDGES = (1e-2, 1e-4, 1e-6, 1e-7, 1e-7, 1e-7)
# Invented respondents are so light that moving them takes weaker pulls: these, × their share.
LIGHT_RIDGES = (1e-1, 1e-2, 1e-3, 1e-3, 1e-3)
NEWTON_STEPS, LINE_STEPS = 60, 40


class Linear(Rule):
    """`state` has a row a zone: its multipliers, then the scale of its start weights."""

    def __init__(self, patterns: Patterns, state: Floats, bounds: Bounds) -> None:
        self.patterns, self.state, self.bounds, self.zones = patterns, state, bounds, len(state)

    def ratios(self, rows: Ints) -> Floats:
        multipliers, scale = self.state[rows, :-1].T, self.state[rows, -1]
        return np.clip(1 + self.patterns.incidence.T @ multipliers, *self.bounds) * scale


class Solver:
    """Works in shares of the zone's population, with a column a zone."""

    def __init__(self, patterns: Patterns, bounds: Bounds, invented: Mask) -> None:
        self.size, self.bounds, cells = patterns.categories, bounds, patterns.cells
        self.mass = (patterns.mass / patterns.mass.sum())[:, None]
        self.ridges = list(RIDGES)
        if (light := patterns.start[invented & (patterns.start > 0)]).size:
            share = light.sum() / patterns.mass.sum()
            self.ridges += [min(ridge * share, RIDGES[-1]) for ridge in LIGHT_RIDGES]
        self.incidence, self.of = quickest(patterns.incidence), quickest(patterns.incidence.T)
        self.pairs: Matrix = sum(
            tally(a * self.size + b, self.size**2) for a in cells.T for b in cells.T
        )

    def _step(self, raw: Floats, change: Floats, slope: Floats, curve: Floats) -> Floats:
        """How far to go along a direction: to where its slope is nearly level."""
        start = np.clip(raw, *self.bounds)
        step, low, high = np.ones_like(slope), np.zeros_like(slope), np.ones_like(slope)
        left = np.arange(len(slope))
        for _ in range(LINE_STEPS):
            trial, pushed = step[left], self.mass * change[:, left]
            moved = raw[:, left] + trial * change[:, left]
            clipped = np.clip(moved, *self.bounds)
            now = slope[left] + trial * curve[left] + (pushed * (clipped - start[:, left])).sum(0)
            bend = curve[left] + (pushed * change[:, left] * (moved == clipped)).sum(0)
            done = (np.abs(now) <= -0.01 * slope[left]) | ((trial == 1) & (now < 0))
            low[left], high[left] = np.where(now < 0, [trial, high[left]], [low[left], trial])
            guess = trial - divide(now, bend, 0)
            inside = (guess > low[left]) & (guess < high[left])
            step[left] = np.where(done, trial, np.where(inside, guess, (low + high)[left] / 2))
            if not len(left := left[~done]):
                break
        return step

    def solve(self, shares: Floats) -> Floats:
        multipliers = np.zeros_like(shares)
        for ridge in self.ridges:
            centre, left = multipliers.copy(), np.arange(shares.shape[1])
            for _ in range(NEWTON_STEPS):
                raw = 1 + self.of @ multipliers[:, left]
                ratios = np.clip(raw, *self.bounds)
                gradient = self.incidence @ (self.mass * ratios) - shares[:, left]
                gradient += ridge * (multipliers - centre)[:, left]
                noise = 1e-13 + 1e-15 * np.abs(multipliers[:, left]).max(axis=0)
                going = np.abs(gradient).max(axis=0) > noise
                if not len(left := left[going]):
                    break
                raw, gradient = raw[:, going], gradient[:, going]
                free = self.mass * (raw == ratios[:, going])
                hessian = (self.pairs @ free).T.reshape(-1, self.size, self.size)
                hessian = hessian + ridge * np.eye(self.size)
                way = -np.linalg.solve(hessian, gradient.T[..., None])[..., 0].T
                slope, curve = (way * gradient).sum(axis=0), ridge * (way**2).sum(axis=0)
                multipliers[:, left] += way * self._step(raw, self.of @ way, slope, curve)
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
    data, limits = problem.aligned, read_bounds(bounds)
    data.require_plain("Regression")
    patterns, people = data.patterns, data.populations()[:, None]
    solver, shares = Solver(patterns, limits, data.invented), divide(data.targets, people, 0)
    parts = blocks(data.rows(), len(patterns) + patterns.categories**2, 300_000)
    found = each(lambda rows: solver.solve(np.ascontiguousarray(shares[rows].T)).T, parts, progress)
    state = np.hstack([np.vstack(list(found)), people / patterns.mass.sum()])
    rule = Linear(patterns, state, limits)
    simulated = rule.simulated()
    status = status_of(data, simulated, cut_short=False)
    return Fit(problem, Solution(rule, simulated, status, partial(greg, bounds=bounds)))
