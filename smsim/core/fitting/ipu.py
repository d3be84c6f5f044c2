"""Iterative proportional updating (Ye and others, 2009), as it was published."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, divide, sums_by
from smsim.core.blocks import Progress
from smsim.core.errors import InputError, require_whole
from smsim.core.problem.parts import MEMBERS, Level
from smsim.core.problem.problem import Problem
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.result import Fit
from smsim.core.results.solution import solution_from
from smsim.core.results.weights import HomeAreaWeights

MOST_WEIGHTS = 50_000_000  # of patterns in zones, which are all held at once
MOST_ITERATIONS = 10_000
# Zones are done when their error is under the first share of their people, or when an iteration
# moves their counts by less than the second share of their error.
MATCHED = 1e-12
STALLED = 1e-7


class StoredRatios(HomeAreaWeights):
    """IPU's weights, which no short rule gives. `state` is zones × their home's patterns."""

    def __init__(self, data: ProblemArrays, state: Floats) -> None:
        self.patterns = data.patterns
        self.state = state
        self.zones = len(state)
        self.spans, self.pool_of = data.pools

    def at_home(self, pool: int, rows: Ints) -> Floats:
        span = self.spans[pool]
        return self.state[rows, : span.stop - span.start].T


@dataclass(frozen=True, eq=False)
class Control:
    """One column of one table, which is one step of an iteration."""

    level: Level
    #: its position among the level's controls
    column: int
    #: by pattern: what one household adds to it
    numbers: Floats
    of_members: bool


def _controls_in_order(data: ProblemArrays) -> list[Control]:
    """Return the controls: households before people, and within each, larger areas before zones."""
    controls = []
    for level in reversed(data.constrained):
        for table in level.tables:
            by_pattern = sparse.csr_array(table.incidence[:, data.patterns.example]).toarray()
            for column, numbers in enumerate(by_pattern, level.spans[table.name].start):
                controls.append(Control(level, column, numbers, table.counts == MEMBERS))
    return sorted(controls, key=lambda control: control.of_members)


class Updater:
    """Holds the weights while they are fitted, as patterns × zones for each home."""

    def __init__(self, data: ProblemArrays) -> None:
        self.data = data
        spans, pool_of = data.pools
        self.width = max(span.stop - span.start for span in spans)
        if self.width * len(pool_of) > MOST_WEIGHTS:
            raise InputError(
                f"IPU would hold {self.width * len(pool_of):,} weights at once, which is too many. "
                'Use the method "entropy".'
            )
        self.homes = [(spans[pool], np.flatnonzero(pool_of == pool)) for pool in np.unique(pool_of)]
        mass = data.patterns.mass
        self.weights = [np.tile(mass[span, None], len(rows)) for span, rows in self.homes]

    def step(self, control: Control, going: Mask) -> Floats:
        """Scale everyone who adds to a control, in the zones that are still `going`.

        It returns the control's error before the step, with each area's shared among its zones.
        """
        level, numbers = control.level, control.numbers
        totals = np.zeros(len(going))
        for (span, rows), weights in zip(self.homes, self.weights, strict=True):
            totals[rows] = numbers[span] @ weights
        reached = sums_by(level.area_of, totals)
        targets = level.targets[:, control.column]
        factors = np.where(going, divide(targets, reached, 1)[level.area_of], 1)
        for (span, rows), weights in zip(self.homes, self.weights, strict=True):
            weights[np.flatnonzero(numbers[span])] *= factors[rows]
        return ((reached - targets) / np.bincount(level.area_of))[level.area_of]

    def rule(self) -> StoredRatios:
        state = np.zeros((len(self.data.zones), self.width))
        for (span, rows), weights in zip(self.homes, self.weights, strict=True):
            state[rows, : len(weights)] = (weights / self.data.patterns.mass[span, None]).T
        return StoredRatios(self.data, state)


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
    data = problem.arrays
    if data.cap or data.means:
        what = "a cap on each household's use" if data.cap else "a known mean"
        raise InputError(f'IPU cannot keep to {what}. Use the method "entropy".')
    last = MOST_ITERATIONS if iterations is None else require_whole("iterations", iterations)
    updater = Updater(data)
    controls = _controls_in_order(data)
    group = data.groups()  # joint zones stop together
    people = np.bincount(group, data.populations())
    going = np.ones(len(group), dtype=bool)
    before = np.array(np.inf)
    for iteration in range(last):
        errors = np.array([updater.step(control, going) for control in controls])
        if iterations is None:
            moved = np.bincount(group, np.abs(errors - before).sum(axis=0))
            error = np.bincount(group, np.abs(errors).sum(axis=0))
            going &= ((error > MATCHED * people) & (moved > STALLED * error))[group]
            before = errors
        if progress:
            progress(max(1 - going.mean(), (iteration + 1) / last))
        if not going.any():
            break
    solution = solution_from(data, updater.rule(), going)
    return Fit(problem, replace(solution, refit=partial(ipu, iterations=iterations)))
