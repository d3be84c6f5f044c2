"""Checks that go beyond the fit to the constraints."""

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import divide
from smsim.core.blocks import Progress
from smsim.core.checking.remedies.changes import drop_constraint
from smsim.core.checking.uncertainty.regression import REDUNDANT
from smsim.core.errors import InputError
from smsim.core.fitting.method import Method
from smsim.core.problem.inputs import numeric
from smsim.core.problem.parts import Table
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import about_tables


def leave_out(
    problem: Problem, name: str, method: Method | None = None, progress: Progress = None
) -> pd.Series:
    """The share of people put in the wrong category of a table that is not fitted.

    `model` predicts it from the other tables. `baseline` gives every zone the region's shares.
    `centred` is the model once its regional shares are corrected to the census's: it shows
    whether the other tables know how zones differ, apart from any bias in the survey.
    """
    census = problem.tables[name].to_numpy()
    people, region = census.sum(axis=1, keepdims=True), census.sum(axis=0)
    level, table = problem.arrays.find(name)
    fit = (method or Method.usual(problem)).fit(drop_constraint(problem, name), progress)
    predicted = level.from_zones(fit.solution.weights.sums(table.incidence))

    def wrong(counts: np.ndarray) -> float:
        guess = people * divide(counts, counts.sum(axis=-1, keepdims=True), 0)
        return float(divide(np.abs(guess - census).sum(), 2 * census.sum()))

    centred = predicted * divide(region, predicted.sum(axis=0), 0)
    scores = {"model": predicted, "centred": centred, "baseline": region}
    return pd.Series({guess: wrong(counts) for guess, counts in scores.items()}, name=name)


def testable(problem: Problem) -> list[str]:
    """The tables that are worth leaving out.

    The zones must keep a table. With households or larger areas, a bare total has no wrong
    category, and a table of one area is its own baseline.
    """
    data, about = problem.arrays, about_tables(problem)
    names = [name for name in about if (name,) != data.constraints]
    if data.plain:
        return names
    return [
        name
        for name, table in problem.tables.items()
        if name in names and table.shape[1] > 1 and (len(table) > 1 or not about[name].level)
    ]


def explained(problem: Problem, variable: str) -> pd.Series:
    """Adjusted R² of a survey variable on each constraint, and on "all together".

    The regression is additive in the categories, and weighted by the start weights. A table of
    members enters as each household's number in each category.
    """
    patterns, values = problem.arrays.patterns, numeric(problem.arrays.survey, variable)
    weights = np.where(np.isnan(values), 0, patterns.start)
    count = np.count_nonzero(weights)
    if count < 2:
        raise InputError(f'Fewer than two respondents have "{variable}". Choose another variable.')
    centred = np.nan_to_num(values) - np.average(np.nan_to_num(values), weights=weights)
    mass = sparse.diags_array(patterns.sum(weights))
    sums = patterns.sum(weights * centred)

    def share(tables: list[Table]) -> float:
        rows = [table.incidence[:, patterns.example] for table in tables]
        design = sparse.vstack([sparse.csr_array(np.ones((1, len(patterns)))), *rows], "csr")
        effects, _, rank, _ = np.linalg.lstsq(
            (design @ mass @ design.T).toarray(), design @ sums, REDUNDANT
        )
        left = 1 - divide(effects @ (design @ sums), weights @ centred**2)
        return float(1 - left * divide(count - 1, count - rank))

    every = problem.arrays.tables
    return pd.Series(
        {table.name: share([table]) for table in every} | {"all together": share(every)}
    )


def local_tests(
    values: pd.Series, copies: pd.Series, local: pd.Series, unit: str = "people"
) -> dict[str, float]:
    """Welch's t-test and a one-way ANOVA, of a zone's whole people against a local survey."""
    from scipy import stats

    people, local = values.repeat(copies.to_numpy()).dropna(), local.dropna()
    if min(len(people), len(local)) < 2 or people.nunique() == local.nunique() == 1:
        raise InputError(
            f"The zone has {len(people)} simulated {unit} with a value, and the local survey has "
            f"{len(local)}. The tests need two or more of each, with values that vary."
        )
    welch, anova = stats.ttest_ind(people, local, equal_var=False), stats.f_oneway(people, local)
    return {
        "simulated": people.mean(),
        "local": local.mean(),
        "t": welch.statistic,
        "t_p": welch.pvalue,
        "f": anova.statistic,
        "f_p": anova.pvalue,
    }


def distributions(values: pd.Series, copies: pd.Series, local: pd.Series) -> pd.DataFrame:
    """By percentile: the value among a zone's whole people, and in a local survey."""
    people, points = values.repeat(copies.to_numpy()), np.arange(2, 100, 4)
    both = {"simulated": people, "local survey": local}
    return pd.DataFrame({k: v.quantile(points / 100).to_numpy() for k, v in both.items()}, points)


def coverage(intervals: pd.DataFrame, truth: pd.Series) -> float:
    """The share of zones whose interval holds the true value."""
    return float(truth.reindex(intervals.index).between(intervals["low"], intervals["high"]).mean())


def normal_quantiles(residuals: pd.Series) -> pd.DataFrame:
    """For a Q-Q plot: sorted residuals, and what a normal distribution like theirs would give."""
    from scipy.special import ndtri

    ranked = residuals.sort_values()
    normal = ndtri((np.arange(len(ranked)) + 0.5) / len(ranked))
    return pd.DataFrame({"residual": ranked, "normal": ranked.mean() + ranked.std() * normal})


def pool_figures(
    simulated: pd.Series, outside: pd.Series, areas: pd.Series, people: pd.Series | None
) -> tuple[pd.Series, pd.Series]:
    """Both sets of zones' figures for their areas: sums, or means weighted by `people`.

    The two are pooled alike, over the same zones, since an area's own Gini or median is not the
    average of its zones'.
    """
    both = pd.DataFrame({"simulated": simulated, "outside": outside}).dropna()
    groups = areas.reindex(both.index)
    if people is None:
        pooled = both.groupby(groups).sum()
    else:
        weights = people.reindex(both.index)
        sums = both.mul(weights, axis=0).groupby(groups).sum()
        pooled = sums.div(weights.groupby(groups).sum(), axis=0)
    return pooled["simulated"], pooled["outside"]
