"""How far a change to a model moved its estimates."""

from collections.abc import Mapping

import pandas as pd

from smsim.core.arrays import divide
from smsim.core.checking.findings.finding import Finding, Kind, Severity
from smsim.core.results.result import Result
from smsim.core.words import number

NOTABLE = 0.05  # a zone's estimate that moves by this share of itself
UNMOVED = 1e-4  # a smaller move would not show in the five figures that are given


def _regional_mean(result: Result, variable: str) -> float:
    whom = result if variable in result.problem.arrays.survey else result.members
    people = whom.total() * result.coverage(variable)
    return float(divide((result.mean(variable) * people).sum(), people.sum()))


def shifts(
    before: Result, after: Result, variables: Mapping[str, str], shares: Mapping[str, str]
) -> pd.DataFrame:
    """Return a row for each estimate. Of a column's shares, only the one that moved most has one.

    The columns are the region's figure `before` and `after`, the `zone` that moved most, and that
    zone's figures `from` and `to`.
    """
    rows = {}
    for name, title in variables.items():
        region = _regional_mean(before, name), _regional_mean(after, name)
        rows[title] = _row(region, before.mean(name), after.mean(name))
    for name, title in shares.items():
        old, new = before.shares(name).align(after.shares(name), join="inner")
        moves = (new - old).abs().max()
        if moves.notna().any():
            answer = moves.idxmax()
            counts = before.crosstab(name).sum(), after.crosstab(name).sum()
            region = counts[0][answer] / counts[0].sum(), counts[1][answer] / counts[1].sum()
            rows[f"{title}: {answer}"] = _row(region, old[answer], new[answer])
    columns = ["before", "after", "zone", "from", "to"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def _row(region: tuple[float, float], old: pd.Series, new: pd.Series) -> list[object]:
    zone = (new - old).abs().fillna(-1).idxmax()
    return [*region, zone, old[zone], new[zone]]


def shift_finding(change: str, table: pd.DataFrame, names: pd.Series, most: int = 3) -> Finding:
    """Return a finding on the estimates that moved most. `table` is from `shifts`."""
    size = table[["from", "to"]].abs().max(axis=1)
    moves = ((table["to"] - table["from"]).abs() / size).fillna(0)
    moved = moves[moves > UNMOVED].nlargest(most)
    sentences = [
        f'"{title}" went from {number(row["before"], 5)} to {number(row["after"], 5)} overall, '
        f"and from {number(row['from'], 5)} to {number(row['to'], 5)} in {names[row['zone']]}."
        for title, row in table.loc[moved.index].iterrows()
    ]
    opening = "moved the estimates." if sentences else "left the estimates as they were."
    return Finding(
        Severity.WARNING if moves.max() > NOTABLE else Severity.NOTE,
        Kind.REMEDY,
        " ".join([f"The remedy ‘{change}’ {opening}", *sentences]),
        "A closer fit is not always a better estimate: check that you can explain any move.",
        tuple(table.loc[moved.index, "zone"].unique()),
    )
