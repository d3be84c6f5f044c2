"""First guesses for a table whose labels are only numbered, as SIZE1 to SIZE4 are."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.census.reader import Table
from smsim.io.read.languages.bands import band
from smsim.model.survey.survey import Survey, is_id

FEWEST_ROWS, MOST_CODES = 100, 20
#: the share on which a column must agree with the table: if it is named alike, and if not
ALIKE, VERY_ALIKE = 0.8, 0.9
LEAD = 0.03  # over the next best column


class Numbered(NamedTuple):
    stem: str
    numbers: range


class Guess(NamedTuple):
    column: str
    named: bool


def numbered(labels: Sequence[str]) -> Numbered | None:
    """
    >>> numbered(["HHAGE1", "HHAGE2", "HHAGE3"])
    Numbered(stem='hhage', numbers=range(1, 4))
    """
    parts = [re.fullmatch(r"([^\W\d]{3,}?)_?(\d\d?)", label.casefold()) for label in labels]
    found = [(part[1], int(part[2])) for part in parts if part]
    if len(labels) < 2 or len(found) < len(labels):
        return None
    stem, first = found[0]
    numbers = range(first, first + len(labels))
    return Numbered(stem, numbers) if found == [(stem, n) for n in numbers] else None


def _values(survey: Survey, name: str) -> pd.Series | None:
    if is_id(name):
        return None
    try:
        return survey.column(name).numbers().loc[survey.rows]
    except InputError:
        return None


def _likeness(table: Table, numbers: range, values: pd.Series) -> float:
    """The share on which they agree, if the last label stands for all the larger numbers too."""
    if len(values) < FEWEST_ROWS or values.isna().any() or (values % 1).any():
        return 0
    if values.min() != numbers[0] or not numbers[-1] <= values.max() <= numbers[-1] + MOST_CODES:
        return 0
    shares = np.bincount(values.clip(upper=numbers[-1]).astype(int) - numbers[0]) / len(values)
    totals = table.counts.sum().to_numpy()
    return float(np.minimum(shares, totals / max(totals.sum(), 1)).sum())


def column_for(table: Table, surveys: Sequence[Survey]) -> Guess | None:
    """A count that is spread as the table is, or an amount that is named as its labels are.

    The households' survey comes first, if there are two.
    """
    if not (found := numbered(list(table.counts))):
        return None
    topic = re.sub(r"^(?:hh|household)_?(?=...)", "", found.stem)
    columns: dict[str, pd.Series] = {}
    for survey in surveys if topic == found.stem else surveys[:1]:
        for name in survey.records.columns:
            if name not in columns and (values := _values(survey, name)) is not None:
                columns[name] = values
    likeness = {name: _likeness(table, found.numbers, values) for name, values in columns.items()}
    ranked = sorted(columns, key=lambda name: -likeness[name])
    if named := [name for name in ranked if topic in name.casefold() and likeness[name] >= ALIKE]:
        return Guess(named[0], named=True)
    amounts = [name for name in columns if columns[name].nunique() > MOST_CODES]
    for start in (found.stem, topic):
        if len(named := [name for name in amounts if name.casefold().startswith(start)]) == 1:
            return Guess(named[0], named=True)
    if not ranked or likeness[best := ranked[0]] < VERY_ALIKE:
        return None
    rivals = [name for name in ranked[1:] if likeness[name] > likeness[best] - LEAD]
    if all(columns[name].equals(columns[best]) for name in rivals):
        return Guess(best, named=False)
    return None


def answers_for(table: Table, survey: Survey, name: str, bands: list[str]) -> dict[str, list[str]]:
    """As many bands as labels are linked in order. A count's larger numbers go to the last."""
    labels = list(table.counts)
    if not (found := numbered(labels)):
        return {}
    if bands:
        lows = {label: span.low for label in bands if (span := band(label))}
        if len(lows) != len(labels):
            return {}
        keys = sorted(lows, key=lows.__getitem__)
    else:
        values, last = _values(survey, name), found.numbers[-1]
        if values is None or values.max() <= last:
            return {}
        if _likeness(table, found.numbers, values) < ALIKE:
            return {}
        keys = [*map(str, found.numbers[:-1]), f"{last}+"]
    return {key: [label] for key, label in zip(keys, labels, strict=True)}
