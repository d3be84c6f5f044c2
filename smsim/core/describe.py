"""Small tables that describe a survey, or one zone of a result."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, divide
from smsim.core.estimates import numeric
from smsim.core.integerise import METHODS
from smsim.core.problem import Problem
from smsim.core.result import Result
from smsim.core.rounding import Zone
from smsim.core.streams import stream


def category_shares(problem: Problem) -> pd.DataFrame:
    """By category: respondents, and its share of the survey and of the whole census."""
    patterns = problem._patterns
    census = problem.targets.sum()
    table = pd.DataFrame(index=census.index)
    table["respondents"] = (patterns.members @ patterns.sum(patterns.start > 0)).astype(int)
    table["people"] = census
    table["survey"] = patterns.members @ patterns.mass / patterns.mass.sum()
    table["census"] = divide(census, census.groupby(level=0).transform("sum"), 0)
    return table


def survey_means(problem: Problem, variable: str, constraint: str) -> pd.DataFrame:
    """By category: the survey's mean of a variable, its 95% margin, and the respondents."""
    values = pd.Series(numeric(problem._survey, variable))
    categories = problem._categories(constraint)
    groups = values.groupby(problem._codes[:, problem.constraints.index(constraint)])
    table = groups.agg(["mean", "sem", "count"]).reindex(range(len(categories)))
    return table.assign(margin=1.96 * table.pop("sem")).set_axis(categories)


def survey_ranges(problem: Problem, variable: str, constraint: str) -> pd.DataFrame:
    """By category, and for those in none: the least and greatest value of a variable."""
    values = pd.Series(numeric(problem._survey, variable))
    table = values.groupby(problem._codes[:, problem.constraints.index(constraint)]).agg(
        ["min", "max"]
    )
    labels = np.array([*problem._categories(constraint), "(no category)"], dtype=object)
    return table.set_axis(labels[table.index]).dropna()


def zone_profile(result: Result, zone: Hashable) -> pd.DataFrame:
    """By category: one zone's census and simulated counts."""
    problem = result.problem
    row = problem._rows(zone)[0]
    census, simulated = problem._counts[row], result._simulated[row]
    columns = {"census": census, "simulated": simulated, "error": simulated - census}
    return pd.DataFrame(columns, problem._columns)


def residuals(result: Result, rows: Ints, relative: bool) -> pd.DataFrame:
    """Simulated − census for some zones: in people, or as a share of the zone's population."""
    problem = result.problem
    errors = result._simulated[rows] - problem._counts[rows]
    if relative:
        errors = divide(errors, problem._totals()[rows].max(axis=1, keepdims=True), 0)
    return pd.DataFrame(errors, problem.zones[rows], problem._columns)


def weight_spread(result: Result, zone: Hashable) -> dict[str, float]:
    """How unevenly one zone's weight is shared."""
    weights = np.sort(result.weights(zone).to_numpy(float)[:, 0])
    return {
        "largest": weights[-1],
        "median": float(np.median(weights)),
        "top ten": float(divide(weights[-10:].sum(), weights.sum())),
    }


def ranked_weights(result: Result, zone: Hashable) -> pd.Series:
    """One zone's weights, by percentile."""
    weights, points = result.weights(zone).to_numpy(float), np.arange(101)
    return pd.Series(np.percentile(weights, points, method="nearest"), points)


def pass_marks(overall: pd.Series, by_zone: pd.DataFrame) -> pd.DataFrame:
    """The marks in common use, and whether a fit's measures meet them."""
    under = float((by_zone["sae"] < 0.2).mean())
    rows = {
        "SAE under 0.1": (overall["sae"], overall["sae"] < 0.1),
        "SAE under 0.2 in at least 80% of zones": (under, under >= 0.8),
    }
    return pd.DataFrame(rows.values(), list(rows), ["value", "passes"])


def one_zone(fit: Result, zone: Hashable, method: str, seed: int) -> pd.Series:
    """The copies of each respondent that `integerise` puts in one zone."""
    parts = Zone.of(fit.weights(zone).to_numpy(float)[:, 0], fit.problem._patterns)
    return pd.Series(METHODS[method](parts, stream(seed, zone)), fit.problem._survey.index)


def trs_stages(fit: Result, zone: Hashable, seed: int) -> pd.DataFrame:
    """By respondent: the weight, what truncating keeps and loses, and what sampling adds."""
    parts = Zone.of(fit.weights(zone).to_numpy(float)[:, 0], fit.problem._patterns)
    people = one_zone(fit, zone, "trs", seed)
    columns = {"weight": parts.weights, "whole": parts.whole, "remainder": parts.remainders}
    return pd.DataFrame(columns, people.index).assign(sampled=people - parts.whole, people=people)


def spread_of(stages: pd.DataFrame, most: int) -> pd.DataFrame:
    """A few rows that range from the lightest weight to the heaviest, in their own order."""
    ranked = stages["weight"].to_numpy().argsort(kind="stable")
    return stages.iloc[np.unique(ranked[np.linspace(0, len(ranked) - 1, most).astype(int)])]
