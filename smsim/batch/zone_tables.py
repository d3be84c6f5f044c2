"""The tables of a run that have a row a zone."""

from dataclasses import replace

import pandas as pd

from smsim.core.names import ADDED_COLUMN, distinct
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.problem import Problem
from smsim.core.results.remembered_sums import remembering_sums
from smsim.core.results.result import Result
from smsim.core.results.statistic import Statistic
from smsim.model.dataset import Dataset


def error_unit(problem: Problem, zones_only: bool = False) -> str:
    """What the tables count, and so their error: people, households, or both."""
    data = problem.arrays
    names = data.constraints if zones_only else problem.constraints
    return " and ".join(sorted({data.unit(name) for name in names}))


def estimate_table(
    variables: dict[str, str], shares: dict[str, str], result: Result
) -> pd.DataFrame:
    """The mean of each column in `variables`, then each answer's share for those in `shares`.

    Both map survey columns to their titles.
    """
    result = remembering_sums(result)
    columns = [result.mean(name) for name in variables]
    columns += [values for name in shares for _, values in result.shares(name).items()]
    headings = [statistic.title for statistic in estimate_statistics(variables, shares, result)]
    return pd.DataFrame(dict(zip(headings, columns, strict=True)), result.problem.zones)


def estimate_statistics(
    variables: dict[str, str], shares: dict[str, str], result: Result
) -> list[Statistic]:
    """The columns of `estimate_table`, each with its heading for a title. No two are alike."""
    statistics = [Statistic(title, "mean", (name,)) for name, title in variables.items()] + [
        Statistic(f"{title}: {answer}", "shares", (name,), cell=answer)
        for name, title in shares.items()
        for answer in result.shares(name)
    ]
    titles = distinct((statistic.title for statistic in statistics), rename=ADDED_COLUMN)
    return [replace(one, title=title) for one, title in zip(statistics, titles, strict=True)]


def with_columns(estimates: pd.DataFrame, more: dict[str, pd.Series]) -> pd.DataFrame:
    """The estimates, and then those of `more` that they do not hold already. None is replaced."""
    new = {
        heading: values
        for heading, values in more.items()
        if heading not in estimates or not estimates[heading].equals(values)
    }
    headings = distinct(new, estimates.columns, rename=ADDED_COLUMN)
    added = pd.DataFrame(dict(zip(headings, new.values(), strict=True)), estimates.index)
    return pd.concat([estimates, added], axis=1)


def zone_table(dataset: Dataset, result: Result) -> pd.DataFrame:
    """How well each zone fits, and how much stands behind each of its estimates."""
    result = remembering_sums(result)
    columns = {
        "name": dataset.names,
        "people": result.members.total(),
        "status": result.status,
        "tae": result.metrics("zone")["tae"],
    }
    if dataset.problem.members is not None:
        columns["households"] = result.total()
    of_respondents = {} if has_no_survey(dataset.problem) else dataset.variables | dataset.shares
    for name, title in of_respondents.items():
        columns[f"{title} coverage"] = result.coverage(name)
        columns[f"{title} effective size"] = result.effective_size(name)
    return pd.DataFrame(columns, result.problem.zones)
