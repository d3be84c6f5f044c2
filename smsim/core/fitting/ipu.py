"""Iterative proportional updating (Ye and others, 2009), as it was published."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, divide, sums_by
from smsim.core.blocks import Progress
from smsim.core.errors import InputError, require_whole
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.parts import MEMBERS, Level
from smsim.core.problem.problem import Problem
from smsim.core.results.fit import Fit
from smsim.core.results.home_rule import HomeRule
from smsim.core.results.status import judged

MOST_WEIGHTS = 50_000_000  # of patterns in zones, which are all held at once
MOST_ITERATIONS = 10_000
STILL = 1e-12  # done: an iteration moves no count by more than this share of the zone's people
STALL = 1e-7  # or: it moves the counts by less than this share of their error


class Held(HomeRule):
    """Ratios that are kept as they are. `state` is zones × the patterns of each one's home."""

    def __init__(self, data: Aligned, state: Floats) -> None:
        self.patterns, self.state, self.zones = data.patterns, state, len(state)
        self.spans, self.pool_of = data.pools

    def at_home(self, pool: int, rows: Ints) -> Floats:
        span = self.spans[pool]
        return self.state[rows, : span.stop - span.start].T


class Updater:
    """The weights, as patterns × zones for each home."""

    def __init__(self, data: Aligned) -> None:
        self.data, (spans, pool_of) = data, data.pools
        self.width = max(span.stop - span.start for span in spans)
        if self.width * len(pool_of) > MOST_WEIGHTS:
            raise InputError(
                f"IPU would hold {self.width * len(pool_of):,} weights at once, which is too many. "
                'Use the method "entropy".'
            )
        self.homes = [(spans[p], np.flatnonzero(pool_of == p)) for p in np.unique(pool_of)]
        mass = data.patterns.mass
        self.weights = [np.tile(mass[span, None], len(rows)) for span, rows in self.homes]
        # The controls of households come before those of people, and larger areas before zones.
        steps = [
            (table.counts == MEMBERS, level, column, row)
            for level in reversed(data.constrained)
            for table in level.tables
            for column, row in enumerate(
                sparse.csr_array(table.incidence[:, data.patterns.example]).toarray(),
                level.spans[table.name].start,
            )
        ]
        self.steps = [step[1:] for step in sorted(steps, key=lambda step: step[0])]

    def step(self, level: Level, column: int, numbers: Floats, going: Mask) -> Floats:
        """Scale everyone who adds to one control. Gives its error before, shared among zones."""
        totals = np.zeros(len(going))
        for (span, rows), weights in zip(self.homes, self.weights, strict=True):
            totals[rows] = numbers[span] @ weights
        reached, targets = sums_by(level.area_of, totals), level.targets[:, column]
        factors = np.where(going, divide(targets, reached, 1)[level.area_of], 1)
        for (span, rows), weights in zip(self.homes, self.weights, strict=True):
            weights[np.flatnonzero(numbers[span])] *= factors[rows]
        return ((reached - targets) / np.bincount(level.area_of))[level.area_of]

    def rule(self) -> Held:
        state = np.zeros((len(self.data.zones), self.width))
        for (span, rows), weights in zip(self.homes, self.weights, strict=True):
            state[rows, : len(weights)] = (weights / self.data.patterns.mass[span, None]).T
        return Held(self.data, state)


def ipu(problem: Problem, iterations: int | None = None, *, progress: Progress = None) -> Fit:
    """Take the controls in turn, and scale every household that adds to one by target ÷ sum.

    Use it to teach, or to reproduce published work. For real work use `entropy`: IPU is slow to
    settle, its weights depend on the order, and it can drive many of them to almost nothing.

    Parameters
    ----------
    problem
        The survey and the tables to fit it to.
    iterations
        Run exactly this many. By default it runs until nothing changes, for 10,000 at most.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    Fit
        A fractional weight for every respondent in every zone.

    Examples
    --------
    >>> import smsim
    >>> problem = smsim.datasets.load("simple").problem
    >>> smsim.ipu(problem, iterations=1).weights()[1].round(2).tolist()
    [1.2, 1.2, 3.6, 1.5, 4.5]
    """
    data = problem.aligned
    if data.cap or any(level.means for level in data.levels):
        what = "a cap on each household's use" if data.cap else "a known mean"
        raise InputError(f'IPU cannot keep to {what}. Use the method "entropy".')
    last = MOST_ITERATIONS if iterations is None else require_whole("iterations", iterations)
    updater, group = Updater(data), data.groups()
    people = np.bincount(group, data.populations())
    going, before = np.ones(len(group), dtype=bool), np.array(np.inf)
    for iteration in range(last):
        errors = np.array([updater.step(*step, going) for step in updater.steps])
        if iterations is None:
            moved = np.bincount(group, np.abs(errors - before).sum(axis=0))
            error = np.bincount(group, np.abs(errors).sum(axis=0))
            going &= ((error > STILL * people) & (moved > STALL * error))[group]
            before = errors
        if progress:
            progress(max(1 - going.mean(), (iteration + 1) / last))
        if not going.any():
            break
    solution = judged(data, updater.rule(), going)
    return Fit(problem, replace(solution, refit=partial(ipu, iterations=iterations)))
