"""First guesses for a table whose labels are only numbered, as SIZE1 to SIZE4 are."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.census.reader import Table
from smsim.io.read.languages.bands import band
from smsim.model.proposals.survey_columns import agreement
from smsim.model.survey.survey_file import Survey, is_id

FEWEST_ROWS = 100  # in a smaller survey, a column's spread says little
MOST_COUNT_VALUES = 20  # a count, such as of workers, has no more values; an amount has more
#: the share on which a column's spread must agree with the table: if it is named alike, and if not
ALIKE, VERY_ALIKE = 0.8, 0.9
LEAD = 0.03  # with no name to go by, a column must agree better than any other by this much


class Numbered(NamedTuple):
    stem: str
    numbers: range


class Guess(NamedTuple):
    """A survey column, and whether its name supports the guess."""

    column: str
    named: bool


def numbered(labels: Sequence[str]) -> Numbered | None:
    """Return the stem and the numbers, if the labels are one word with consecutive numbers.

    >>> numbered(["HHAGE1", "HHAGE2", "HHAGE3"])
    Numbered(stem='hhage', numbers=range(1, 4))
    """
    parts = [re.fullmatch(r"([^\W\d]{3,}?)_?(\d\d?)", label.casefold()) for label in labels]
    found = [(part[1], int(part[2])) for part in parts if part]
    if len(labels) < 2 or len(found) < len(labels):
        return None
    stem, first = found[0]
    numbers = range(first, first + len(labels))
    return Numbered(stem, numbers) if found == [(stem, number) for number in numbers] else None


def _numbers_in(survey: Survey, name: str) -> pd.Series | None:
    """Return a column as numbers, or None if it holds words or ids."""
    if is_id(name):
        return None
    try:
        return survey.column(name).numbers().loc[survey.rows]
    except InputError:
        return None


def _agreement_as_a_count(table: Table, numbers: range, values: pd.Series) -> float:
    """Return how well a column agrees with the table, or 0 if it is no count of that range.

    The last label stands for all the larger numbers too.
    """
    first, last = numbers[0], numbers[-1]
    if len(values) < FEWEST_ROWS or values.isna().any() or (values % 1).any():
        return 0
    if values.min() != first or not last <= values.max() <= last + MOST_COUNT_VALUES:
        return 0
    shares = np.bincount(values.clip(upper=last).astype(int) - first) / len(values)
    totals = table.counts.sum().to_numpy()
    return agreement(shares, totals / max(totals.sum(), 1))


class Evidence(NamedTuple):
    """What the rules know of a table's labels, and of the survey's columns of numbers."""

    stem: str
    #: the stem without any prefix for households: "inc" for "hhinc"
    topic: str
    columns: dict[str, pd.Series]
    #: each column's agreement with the table, the best first
    agreements: dict[str, float]


def count_named_and_spread_alike(evidence: Evidence) -> Guess | None:
    """A column such as "hh_size" for SIZE1 to SIZE4, if it is spread much as they are."""
    for name, share in evidence.agreements.items():
        if evidence.topic in name.casefold() and share >= ALIKE:
            return Guess(name, named=True)
    return None


def only_amount_named_alike(evidence: Evidence) -> Guess | None:
    """A column such as "income" for INC1 to INC4. The user must then say what the bands are."""
    columns = evidence.columns
    amounts = [name for name in columns if columns[name].nunique() > MOST_COUNT_VALUES]
    for start in (evidence.stem, evidence.topic):
        named = [name for name in amounts if name.casefold().startswith(start)]
        if len(named) == 1:
            return Guess(named[0], named=True)
    return None


def only_count_spread_very_alike(evidence: Evidence) -> Guess | None:
    """A column such as "NP" for HHSIZE1 to HHSIZE4, if no different column comes close."""
    if not evidence.agreements:
        return None
    best, *others = evidence.agreements
    share = evidence.agreements[best]
    if share < VERY_ALIKE:
        return None
    rivals = [name for name in others if evidence.agreements[name] > share - LEAD]
    if all(evidence.columns[name].equals(evidence.columns[best]) for name in rivals):
        return Guess(best, named=False)
    return None


#: The first that returns a guess is followed.
RULES = (count_named_and_spread_alike, only_amount_named_alike, only_count_spread_very_alike)


def _evidence(table: Table, labels: Numbered, surveys: Sequence[Survey]) -> Evidence:
    topic = re.sub(r"^(?:hh|household)_?(?=...)", "", labels.stem)
    if topic != labels.stem:  # the table is about households, so their members are no candidates
        surveys = surveys[:1]
    columns: dict[str, pd.Series] = {}
    for survey in surveys:
        for name in survey.records.columns:
            if name not in columns and (values := _numbers_in(survey, name)) is not None:
                columns[name] = values
    shares = {name: _agreement_as_a_count(table, labels.numbers, columns[name]) for name in columns}
    ranked = sorted(shares, key=shares.__getitem__, reverse=True)
    return Evidence(labels.stem, topic, columns, {name: shares[name] for name in ranked})


def column_for(table: Table, surveys: Sequence[Survey]) -> Guess | None:
    """Return the survey column that a table with numbered labels seems to count, if any.

    If there are two `surveys`, the households come first and their members second.
    """
    labels = numbered(list(table.counts))
    if not labels:
        return None
    evidence = _evidence(table, labels, surveys)
    for rule in RULES:
        if guess := rule(evidence):
            return guess
    return None


def _bands_in_order(bands: list[str]) -> list[str]:
    starts = {label: span.low for label in bands if (span := band(label))}
    return sorted(starts, key=starts.__getitem__)


def _counts_in_order(table: Table, numbers: range, values: pd.Series | None) -> list[str]:
    """Return answers such as 0, 1 and 2+, if the column runs past the last label and agrees."""
    if values is None or values.max() <= numbers[-1]:
        return []
    if _agreement_as_a_count(table, numbers, values) < ALIKE:
        return []
    return [*map(str, numbers[:-1]), f"{numbers[-1]}+"]


def answers_for(table: Table, survey: Survey, name: str, bands: list[str]) -> dict[str, list[str]]:
    """Return each answer's category, linking them in order, or nothing if that cannot be done.

    The answers are the `bands` that the user typed, or else the numbers in the column `name`.
    """
    labels = list(table.counts)
    found = numbered(labels)
    if not found:
        return {}
    if bands:
        answers = _bands_in_order(bands)
    else:
        answers = _counts_in_order(table, found.numbers, _numbers_in(survey, name))
    if len(answers) != len(labels):
        return {}
    return {answer: [label] for answer, label in zip(answers, labels, strict=True)}
