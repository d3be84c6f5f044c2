"""Which tables help to estimate a variable."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, divide
from smsim.core.checking.findings.finding import Finding, Kind, Severity
from smsim.core.checking.uncertainty.regression import Regression, design_of
from smsim.core.errors import InputError
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.inputs import column
from smsim.core.problem.problem import Problem
from smsim.core.results.units import units_of

ALL = "all together"
ALMOST_NOTHING = 0.02  # of the variance
LITTLE_GAIN = 0.005  # of the variance
LITTLE_VARIETY = 0.03  # of the people
FEWEST = 30  # respondents with a value, to warn on
MOST_ANSWERS = 20  # of a categorical variable, the commonest that are looked at


def _targets(data: Aligned, variable: str) -> tuple[Floats, Floats]:
    """A row of values for a number, or for each answer; and the weights. Both by respondent."""
    units = units_of(data, variable, None)
    answers, known = column(units.frame, variable), units.answered(variable)
    if answers.dtype.kind in "iufb":
        rows = units.values(variable)[0][None, :]
    else:
        common = answers.value_counts().index[:MOST_ANSWERS]
        rows = np.array([(answers == label).fillna(False) for label in common], dtype=float)
    base = units.by_respondent(known[None, :].astype(float))[0]
    weights = base * data.patterns.start
    if np.count_nonzero(weights) < 3:
        raise InputError(f'Fewer than three respondents have "{variable}". Choose another.')
    return divide(units.by_respondent(rows), base, 0), weights


def _explained(data: Aligned, names: list[str], targets: Floats, weights: Floats) -> float:
    """Cross-validated R²: each respondent is predicted from all the others."""
    errors = []
    for tables in (names, []):
        regression = Regression(data, design_of(data, tables), weights)
        errors.append(sum(weights @ regression.held_out(row) ** 2 for row in targets))
    scale = weights @ (targets**2).sum(axis=0)
    return float(1 - errors[0] / errors[1]) if errors[1] > 1e-20 * scale else np.nan


def _varies(counts: Floats) -> float:
    """The share of people who would have to change category for every area to be alike."""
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
    data, tables = problem.aligned, problem.tables
    data.require_survey("The tables' ranks")
    names = [name for name in tables if name != variable]
    targets, weights = _targets(data, variable)
    together = _explained(data, names, targets, weights)
    rows = {
        name: (
            _explained(data, [name], targets, weights),
            together
            - _explained(data, [other for other in names if other != name], targets, weights),
            _varies(tables[name].to_numpy()),
        )
        for name in names
    }
    table = pd.DataFrame.from_dict(rows, "index", float, ["alone", "gain", "varies"])
    table = table.iloc[np.argsort(-(table["gain"] * table["varies"]).to_numpy(), kind="stable")]
    table.loc[ALL] = together, together, np.nan
    return table.rename_axis("constraint")


def weak_constraints(problem: Problem, variable: str, title: str) -> Iterator[Finding]:
    data = problem.aligned
    if units_of(data, variable, None).answered(variable).sum() < FEWEST:
        return
    try:
        share = _explained(data, problem.constraints, *_targets(data, variable))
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
    """For a row of `rank_constraints`."""
    if gain >= LITTLE_GAIN:
        if varies < LITTLE_VARIETY:
            return "It explains some, but is much the same in every zone"
        if gain < ALMOST_NOTHING:
            return "It helps, but only a little"
        return "It helps: it explains some, and differs between zones"
    if alone >= 2 * LITTLE_GAIN:
        return "It is related, but the other tables already say the same"
    return "It says next to nothing about this"
