"""Estimates and their total intervals, held against a truth that the model was not given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.arrays import divide
from smsim.core.blocks import Progress
from smsim.core.checking.remedies.alignment import REGION, align_to, known_means
from smsim.core.checking.remedies.changes import drop_constraint
from smsim.core.checking.uncertainty.quantity import quantity_of
from smsim.core.checking.uncertainty.total_intervals import TotalIntervals
from smsim.core.checking.validation.validation import coverage
from smsim.core.errors import InputError
from smsim.core.fitting.method import Method
from smsim.core.problem.assembly import add_table
from smsim.core.problem.inputs import texts
from smsim.core.problem.problem import Problem, problem_of
from smsim.core.problem.variants import about_tables, with_areas
from smsim.core.results.result import Result
from smsim.core.results.statistic import Statistic
from smsim.core.results.units import units_of

GUESSES = ("estimate", "flat", "aligned")


@dataclass(frozen=True, eq=False)
class Trial:
    """A table of total intervals with the `truth`, and perhaps with two rival guesses.

    `flat` gives every zone the region's true figure. `aligned` is the model once told that figure.
    """

    table: pd.DataFrame

    @cached_property
    def judged(self) -> pd.DataFrame:
        """The rows that have both an interval and a truth."""
        return self.table.dropna(subset=["low", "high", "truth"])

    @property
    def survey_only(self) -> pd.DataFrame:
        judged = self.judged
        return judged.assign(low=judged["survey low"], high=judged["survey high"])

    @property
    def held(self) -> float:
        return coverage(self.judged, self.judged["truth"])

    @property
    def held_by_survey(self) -> float:
        return coverage(self.survey_only, self.judged["truth"])

    @property
    def reach(self) -> float:
        """Half the intervals' median width."""
        return float((self.judged["high"] - self.judged["low"]).median() / 2)

    @property
    def rmse(self) -> pd.Series:
        """The root mean square error of each guess."""
        table = self.table.dropna(subset=["estimate", "truth"])
        return (table.filter(GUESSES).sub(table["truth"], axis=0) ** 2).mean() ** 0.5


def _entropy(method: Method) -> Method:
    return Method("entropy", bounds=method.bounds)


def against_truth(
    fit: Result,
    statistic: Statistic,
    intervals: pd.DataFrame,
    truth: pd.Series,
    method: Method,
    progress: Progress = None,
) -> Trial:
    """Return the trial of a mean that is known in every zone."""
    problem, variable = fit.problem, statistic.variables[0]
    people = quantity_of(fit, statistic).sums(fit)[1]
    region = float(np.average(truth[problem.zones], weights=people))
    table = intervals.assign(truth=truth, flat=region)
    if variable not in known_means(problem):
        told = align_to(problem, variable, {REGION: region})
        table["aligned"] = statistic(_entropy(method).fit(told, progress))
    return Trial(table)


def triable(problem: Problem, names: list[str]) -> list[str]:
    """Of these tables, the zones' own that are a column of the survey, and so have intervals."""
    about = about_tables(problem)
    return [name for name in names if about[name].is_column and not about[name].level]


def left_out(
    problem: Problem,
    name: str,
    method: Method,
    cluster: str | None = None,
    progress: Progress = None,
) -> Trial:
    """Return the trial of a table's shares, estimated without it: by category, and then by zone.

    Categories that nobody in the survey has are passed over, since no weights could give them.
    """
    members, counts = about_tables(problem)[name].of_members, problem.tables[name]
    given = texts(units_of(problem.arrays, name, None, members).frame[name].dropna().unique())
    counts = counts.loc[:, texts(counts.columns).isin(given)]
    if not counts.to_numpy().any():
        raise InputError(f'The table "{name}" counts nobody like the survey. Choose another.')
    rest = drop_constraint(problem, name)
    total = TotalIntervals(method.fit(rest, progress), cluster=cluster)
    told = with_areas(rest, pd.DataFrame({REGION: REGION}, problem.zones)).arrays
    region = problem.tables[name].sum().to_frame(REGION).T
    told = add_table(told, name, region, "members" if members else None, REGION)
    better = _entropy(method).fit(problem_of(told), progress)
    truth, flat = counts.div(counts.sum(axis=1), axis=0), counts.sum() / counts.sum().sum()
    parts = {}
    for label in counts:
        share = Statistic("", "shares", (name,), cell=label, members=members)
        numerators, denominators = quantity_of(better, share).sums(better)
        parts[label] = total.table(share).assign(
            truth=truth[label], flat=flat[label], aligned=divide(numerators, denominators)
        )
    return Trial(pd.concat(parts))
