"""Iterative proportional fitting: to the end, or a step at a time."""

from collections.abc import Sequence
from functools import partial
from typing import overload

import pandas as pd

from smsim.core import markup
from smsim.core.blocks import Progress
from smsim.core.errors import InputError, listing, require_choice, require_whole
from smsim.core.fitting.ipf import engine
from smsim.core.fitting.ipf.factors import Factors
from smsim.core.fitting.ipf.halves import Halves
from smsim.core.problem.problem import Problem
from smsim.core.results.result import Fit
from smsim.core.results.solution import Solution, status_of
from smsim.core.words import number


def _halves(problem: Problem, order: Sequence[str] | None) -> Halves:
    problem.arrays.require_plain("IPF")
    names = problem.constraints
    if order is None:
        order = names
    order = [order] if isinstance(order, str) else list(order)
    for name in order:
        require_choice("table", name, names)
    if len(order) != len(names) or set(order) != set(names):
        raise InputError(
            f"The order must name each of {listing(names, 20)} once. "
            "To fit without a table, leave it out of the problem."
        )
    return engine.halves_for(problem.arrays.patterns, tuple(names.index(name) for name in order))


def ipf(
    problem: Problem,
    iterations: int | None = None,
    order: Sequence[str] | None = None,
    *,
    progress: Progress = None,
) -> Fit:
    """Weight the survey to each zone's tables. Start with this method.

    Each step multiplies a weight by census count ÷ weighted survey count of the respondent's
    category. An iteration takes one step for each constraint.

    Parameters
    ----------
    problem
        The survey and the tables to fit it to.
    iterations
        Run exactly this many, as when reproducing a published result. By default each zone
        runs until it converges or stalls, for 1,000 iterations at most.
    order
        The constraints' names. Where tables conflict, the last one wins.
    progress
        Called now and then with the share of the work that is done.

    Returns
    -------
    Fit
        A fractional weight for every respondent in every zone.

    Examples
    --------
    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem, iterations=1)
    >>> fit.weights()[1].round(2).tolist()
    [1.2, 1.2, 3.6, 1.5, 4.5]
    """
    if iterations is not None and require_whole("The number of iterations", iterations) == 0:
        return trace(problem, 0, order)[0]
    halves = _halves(problem, order)
    logs, simulated, status = engine.solve(halves, problem.arrays.targets, iterations, progress)
    again = partial(ipf, iterations=iterations, order=order)
    return Fit(problem, Solution(Factors(halves, logs), simulated, engine.STATUSES[status], again))


def _at_step(step: int, order: list[str], problem: Problem) -> Fit:
    return trace(problem, step // len(order) + 1, order)[step]


class Trace(Sequence[Fit]):
    """What `trace` returns: the start, then the `Fit` after each step. Index it like a list.

    Each fit is made when it is asked for.

    >>> import smsim
    >>> len(smsim.trace(smsim.datasets.load("simple").problem, iterations=1))
    3
    """

    def __init__(self, problem: Problem, halves: Halves, iterations: int) -> None:
        self.problem, self._halves = problem, halves
        self._logs = engine.history(halves, problem.arrays.targets, iterations)
        names = [problem.constraints[table] for table in halves.order]
        self._steps = [("start", 0, "")] + [
            (f"{iteration}.{place}", iteration, name)
            for iteration in range(1, iterations + 1)
            for place, name in enumerate(names, 1)
        ]

    def __len__(self) -> int:
        return len(self._steps)

    @overload
    def __getitem__(self, step: int) -> Fit: ...
    @overload
    def __getitem__(self, step: slice) -> list[Fit]: ...
    def __getitem__(self, step: int | slice) -> Fit | list[Fit]:
        if isinstance(step, slice):
            return [self[one] for one in range(len(self))[step]]
        order = self._halves.order
        step = range(len(self))[step]  # counts a negative step from the end, or raises IndexError
        iteration, extra = divmod(step, len(order))
        logs = self._logs[iteration].copy()
        for table in order[:extra]:
            span = self._halves.patterns.spans[table]
            logs[:, span] = self._logs[iteration + 1][:, span]
        rule = Factors(self._halves, logs)
        simulated = rule.simulated()
        status = status_of(self.problem.arrays, simulated, cut_short=True)
        names = [self.problem.constraints[table] for table in order]
        again = partial(_at_step, step, names)
        return Fit(self.problem, Solution(rule, simulated, status, again))

    @property
    def steps(self) -> pd.DataFrame:
        """Each step's iteration and constraint. Step "2.3" is iteration 2, third constraint.

        Use it to label the steps in a chart.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.trace(problem, 1).steps["constraint"].to_dict()
        {'start': '', '1.1': 'age', '1.2': 'sex'}
        """
        columns = ["step", "iteration", "constraint"]
        return pd.DataFrame(self._steps, columns=columns).set_index("step")

    def metrics(self) -> pd.DataFrame:
        """The measures of fit, a row a step. Use it to see how quickly the fit settles.

        Returns
        -------
        DataFrame
            A row for each step, and a column for each measure.

        Examples
        --------
        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.trace(problem, 1).metrics().index.tolist()
        ['start', '1.1', '1.2']
        """
        return pd.DataFrame([fit.metrics() for fit in self], index=self.steps.index)

    def _repr_html_(self) -> str:
        """Only the two ends are measured, since each step has to be made."""
        order = [str(name) for _, iteration, name in self._steps if iteration == 1]
        first, last = (number(round(self[end].metrics()["tae"], 2)) for end in (0, -1))
        facts = [
            ("Zones", f"{len(self.problem.zones):,}"),
            ("Iterations", self._steps[-1][1]),
            ("Steps in each", ", ".join(order) or "none"),
            ("Total absolute error", f"{first} at the start, {last} at the end"),
        ]
        return markup.box("Trace", markup.table(facts))


def trace(problem: Problem, iterations: int = 3, order: Sequence[str] | None = None) -> Trace:
    """Run `ipf`, and keep every step. Use it to teach, or to see which table spoils a fit.

    Parameters
    ----------
    problem
        The survey and the tables to fit it to.
    iterations
        How many to run. Each has one step for each constraint.
    order
        The constraints' names, in the order in which to fit them. By default, the problem's.

    Returns
    -------
    Trace
        A sequence of fits: the start, and then one for each step.

    Examples
    --------
    >>> import smsim
    >>> steps = smsim.trace(smsim.datasets.load("commute").problem, iterations=1)
    >>> steps.metrics()["r"].round(3).to_dict()
    {'start': 0.546, '1.1': 0.794, '1.2': 0.836, '1.3': 0.859}
    """
    iterations = require_whole("The number of iterations", iterations)
    return Trace(problem, _halves(problem, order), iterations)
