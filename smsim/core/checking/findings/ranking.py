"""Which tables help to estimate a variable."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, divide
from smsim.core.checking.findings.finding import Finding, Kind, Severity
from smsim.core.checking.uncertainty.regression import Regression, design_of
from smsim.core.errors import InputError
from smsim.core.problem.inputs import column
from smsim.core.problem.problem import Problem
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.units import units_of

ALL = "all together"
ALMOST_NOTHING = 0.02  # of the variance: tables that explain less give a nearly flat map
LITTLE_GAIN = 0.005  # of the variance: dropping a table that adds less changes no estimate much
LITTLE_VARIETY = 0.03  # of the people: a table that varies less hardly tells the zones apart
FEWEST_TO_WARN = 30  # respondents with a value. With fewer, the share explained is mostly luck
FEWEST_TO_RANK = 3  # so that two remain when each is left out in turn
NO_VARIANCE = 1e-20  # of the values' sum of squares: the arithmetic's own error
MOST_ANSWERS = 20  # of a categorical variable, the commonest that are looked at


def _values_and_weights(data: ProblemArrays, variable: str) -> tuple[Floats, Floats]:
    """Return what is to be explained, and the respondents' weights.

    A number gives one row of values. A categorical variable gives a row for each answer.
    """
    units = units_of(data, variable, None)
    answers, known = column(units.frame, variable), units.answered(variable)
    if answers.dtype.kind in "iufb":
        rows = units.values(variable)[0][None, :]
    else:
        common = answers.value_counts().index[:MOST_ANSWERS]
        rows = np.array([(answers == label).fillna(False) for label in common], dtype=float)
    base = units.by_respondent(known[None, :].astype(float))[0]
    weights = base * data.patterns.start
    if np.count_nonzero(weights) < FEWEST_TO_RANK:
        raise InputError(f'Fewer than three respondents have "{variable}". Choose another.')
    return divide(units.by_respondent(rows), base, 0), weights


def _explained(data: ProblemArrays, names: list[str], values: Floats, weights: Floats) -> float:
    """Return the cross-validated R² of these tables: each respondent is predicted by the others."""

    def squared_error(tables: list[str]) -> float:
        regression = Regression(data, design_of(data, tables), weights)
        return float(sum(weights @ regression.held_out(row) ** 2 for row in values))

    with_tables, without = squared_error(names), squared_error([])
    scale = weights @ (values**2).sum(axis=0)
    return 1 - with_tables / without if without > NO_VARIANCE * scale else np.nan


def _varies(counts: Floats) -> float:
    """Return the share of people who would have to change category for every area to be alike."""
    even = np.outer(counts.sum(axis=1), divide(counts.sum(axis=0), counts.sum(), 0))
    return float(divide(np.abs(counts - even).sum(), 2 * counts.sum(), 0))


def rank_constraints(problem: Problem, variable: str) -> pd.DataFrame:
    """How much each table helps to estimate a variable, the most useful first.

    Use it first in any real project. A table helps only if it explains the variable in the survey,
    and also varies between zones.

    Parameters
    ----------
    problem
        The survey and the tables to rank.
    variable
        The survey column that you want to estimate.

    Returns
    -------
    DataFrame
        A row a table, in order of gain × varies, and a last row for "all together".

        - `alone`: the share of the variance that it explains, cross-validated.
        - `gain`: how much of that share is lost if only this table is dropped.
        - `varies`: the share of people who would have to change category for all zones to be alike.

    Examples
    --------
    >>> import smsim
    >>> problem = smsim.datasets.load("crumbshire").problem
    >>> smsim.rank_constraints(problem, "income").index[0]
    'class'
    """
    data, tables = problem.arrays, problem.tables
    data.require_survey("The tables' ranks")
    names = [name for name in tables if name != variable]
    values, weights = _values_and_weights(data, variable)
    together = _explained(data, names, values, weights)
    rows = {}
    for name in names:
        others = [other for other in names if other != name]
        alone = _explained(data, [name], values, weights)
        gain = together - _explained(data, others, values, weights)
        rows[name] = (alone, gain, _varies(tables[name].to_numpy()))
    table = pd.DataFrame.from_dict(rows, "index", float, ["alone", "gain", "varies"])
    table = table.iloc[np.argsort(-(table["gain"] * table["varies"]).to_numpy(), kind="stable")]
    table.loc[ALL] = together, together, np.nan
    return table.rename_axis("constraint")


def weak_constraints(problem: Problem, variable: str, title: str) -> Iterator[Finding]:
    """Yield a finding if all the tables together explain almost nothing of a variable."""
    data = problem.arrays
    if units_of(data, variable, None).answered(variable).sum() < FEWEST_TO_WARN:
        return
    try:
        share = _explained(data, problem.constraints, *_values_and_weights(data, variable))
    except InputError:  # `weak_estimate` says so
        return
    if share < ALMOST_NOTHING:
        yield Finding(
            Severity.WARNING,
            Kind.WEAK_CONSTRAINTS,
            f'The tables explain almost nothing of "{title}": {max(share, 0):.1%} of how '
            "respondents differ, when each is predicted from the others. Its map will be nearly "
            "flat, and any pattern in it may be an accident of the survey.",
            "Find a table that is related to it, or draw no map.",
            subject=title,
        )


def table_verdict(alone: float, gain: float, varies: float) -> str:
    """Return a sentence on what a row of `rank_constraints` says of its table."""
    if gain >= LITTLE_GAIN:
        if varies < LITTLE_VARIETY:
            return "It explains some, but is much the same in every zone"
        if gain < ALMOST_NOTHING:
            return "It helps, but only a little"
        return "It helps: it explains some, and differs between zones"
    if alone >= 2 * LITTLE_GAIN:
        return "It is related, but the other tables already say the same"
    return "It says next to nothing about this"
