"""Small tables that describe a survey, or one zone of a result."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, divide
from smsim.core.integerising.integerise import METHODS, integerise
from smsim.core.integerising.published import Zone
from smsim.core.problem.inputs import numeric, read_categories
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import about_tables
from smsim.core.results.result import Result
from smsim.core.results.units import units_of
from smsim.core.streams import stream

# The pass marks that are usual in published work.
OVERALL_SAE_MARK = 0.1
ZONE_SAE_MARK = 0.2
GOOD_ZONES_MARK = 0.8  # the share of the zones that must meet theirs

STANDARD_ERRORS_95 = 1.96  # on each side of a mean, for a 95% margin


def category_shares(problem: Problem) -> pd.DataFrame:
    """By category: respondents, and its share of the survey and of the whole census."""
    data, parts = problem.arrays, []
    start = data.patterns.start
    for level in (level for level in data.levels if level.tables):
        incidence = level.incidence
        table = pd.DataFrame(index=level.controls)
        table["respondents"] = ((incidence > 0) @ (start > 0).astype(int)).astype(int)
        table["people"] = level.targets.sum(axis=0)
        table["survey"] = incidence @ start
        parts.append(table)
    table = pd.concat(parts)
    sums = table.groupby(level=0).transform("sum")
    table["survey"] = divide(table["survey"], sums["survey"], 0)
    table["census"] = divide(table["people"], sums["people"], 0)
    return table


def table_totals(problem: Problem) -> pd.DataFrame:
    """Zones × tables."""
    data = problem.arrays
    return pd.DataFrame(data.totals(), data.zones, list(data.constraints))


def survey_means(problem: Problem, variable: str, constraint: str) -> pd.DataFrame:
    """By category: the survey's mean of a variable, its 95% margin, and the respondents."""
    data = problem.arrays
    values = pd.Series(numeric(data.survey, variable))
    categories = data.categories(constraint)
    groups = values.groupby(data.codes_of(constraint))
    table = groups.agg(["mean", "sem", "count"]).reindex(range(len(categories)))
    return table.assign(margin=STANDARD_ERRORS_95 * table.pop("sem")).set_axis(categories)


def survey_ranges(problem: Problem, variable: str, constraint: str) -> pd.DataFrame:
    """By category, and for those in none: the least and greatest value of a variable."""
    data = problem.arrays
    about = about_tables(problem)[constraint]
    units = units_of(data, variable, None, about.of_members)
    if units.members is None:
        codes = data.codes_of(constraint)
    elif about.of_members and about.is_column:
        codes = read_categories(constraint, units.members.table, data.categories(constraint))
    else:
        codes = data.codes_of(constraint)[units.members.household]
    table = pd.Series(numeric(units.frame, variable)).groupby(codes).agg(["min", "max"])
    labels = np.array([*data.categories(constraint), "(no category)"], dtype=object)
    return table.set_axis(labels[table.index]).dropna()


def zone_profile(result: Result, zone: Hashable) -> pd.DataFrame:
    """By category: one zone's census and simulated counts."""
    problem = result.problem
    row = problem.arrays.rows(zone)[0]
    census, simulated = problem.arrays.targets[row], result.solution.simulated[row]
    columns = {"census": census, "simulated": simulated, "error": simulated - census}
    return pd.DataFrame(columns, problem.arrays.controls)


def residuals(result: Result, rows: Ints, relative: bool) -> pd.DataFrame:
    """Simulated − census for some zones: as counts, or as a share of the zone's population.

    With members, that is its people for a table of people, and else its households.
    """
    problem = result.problem
    errors = result.solution.simulated[rows] - problem.arrays.targets[rows]
    if relative and problem.members is not None:
        about, names = about_tables(problem), problem.arrays.controls.get_level_values(0)
        households, people = (
            whom.total().to_numpy()[rows, None] for whom in (result, result.members)
        )
        of_members = [about[name].of_members for name in names]
        errors = divide(errors, np.where(of_members, people, households), 0)
    elif relative:
        errors = divide(errors, problem.arrays.totals()[rows].max(axis=1, keepdims=True), 0)
    return pd.DataFrame(errors, problem.zones[rows], problem.arrays.controls)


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


def pass_marks(overall: pd.Series, by_zone: pd.DataFrame, place: str = "zone") -> pd.DataFrame:
    """Return a row for each mark in common use: the fit's `value`, and whether it `passes`.

    `is_share` says whether the value is a share of the zones, which are called `place`s.
    """
    sae = overall["sae"]
    good_zones = float((by_zone["sae"] < ZONE_SAE_MARK).mean())
    overall_mark = f"SAE under {OVERALL_SAE_MARK}"
    zone_mark = f"SAE under {ZONE_SAE_MARK} in at least {GOOD_ZONES_MARK:.0%} of {place}s"
    rows = {
        overall_mark: (sae, sae < OVERALL_SAE_MARK, False),
        zone_mark: (good_zones, good_zones >= GOOD_ZONES_MARK, True),
    }
    return pd.DataFrame(rows.values(), list(rows), ["value", "passes", "is_share"])


def one_zone(fit: Result, zone: Hashable, method: str, seed: int) -> pd.Series:
    """The copies of each respondent that `integerise` puts in one zone."""
    data = fit.problem.arrays
    if method == "balanced" and (data.crossed or not data.plain):
        return integerise(fit, method, seed).weights(zone).iloc[:, 0]
    parts = Zone.of(fit.weights(zone).to_numpy(float)[:, 0], fit.problem.arrays.patterns)
    return pd.Series(METHODS[method](parts, stream(seed, zone)), fit.problem.arrays.survey.index)


def columns(problem: Problem, names: list[str], members: bool) -> pd.DataFrame:
    """Some columns, with a row a respondent; or a row a member, who has their household's too."""
    return units_of(problem.arrays, names, None, members).frame[names]


def values_and_copies(
    problem: Problem, variable: str, copies: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """A variable, and the copies of each who has it: the respondents, or else their members."""
    units = units_of(problem.arrays, variable, None)
    if units.members is not None:
        copies = copies.iloc[units.members.household]
    return units.frame[variable], copies
