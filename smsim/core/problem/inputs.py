"""Checks at the boundary: labelled frames in, arrays or an InputError out."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints
from smsim.core.errors import InputError, hint, listing, require_choice
from smsim.core.words import counted

LARGEST_COUNT = 1e15  # beyond this, a float cannot count single people


def text(label: object) -> str:
    """Return the form in which labels are compared, so that 1, 1.0 and "1" are one label."""
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    return str(label)


def texts(labels: Iterable[object]) -> pd.Index:
    """Return the `text` of each label."""
    if isinstance(labels, pd.Index) and isinstance(labels.dtype, pd.StringDtype):
        return labels
    if isinstance(labels, pd.Index | pd.Series) and labels.dtype == np.int64:
        return pd.Index(labels.to_numpy()).astype("str")
    return pd.Index([text(label) for label in labels], dtype="str")


def check_labels(name: str, table: object) -> None:
    """A table needs zones and categories, each named once."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f'Table "{name}" is a {type(table).__name__}. '
            "Give a DataFrame with a row for each zone and a column for each category."
        )
    for kind, labels in (("zone", table.index), ("category", table.columns)):
        if labels.nlevels > 1:
            raise InputError(
                f'Table "{name}" has {labels.nlevels} levels of {kind} labels. Join them into one.'
            )
        if len(labels) == 0:
            raise InputError(f'Table "{name}" is empty. Give it at least one {kind}.')
        if labels.hasnans:
            raise InputError(f'Table "{name}" has a {kind} with no label. Name it or remove it.')
        repeated = labels[texts(labels).duplicated()]
        if len(repeated):
            raise InputError(
                f'Table "{name}" repeats the {kind} {listing(repeated.unique())}. '
                "Remove the repeats, or add them together."
            )


def numbers(values: pd.Series) -> Floats:
    """Return values as floats: NaN for whatever is not a number, dates and booleans included."""
    if values.dtype.kind in "iuf":
        return values.to_numpy(dtype=float, na_value=np.nan)
    return pd.to_numeric(values.astype(str), errors="coerce").to_numpy(float, na_value=np.nan)


def read_counts(name: str, table: pd.DataFrame, zones: pd.Index, first: str) -> Floats:
    """Return a table's counts, with its rows in the order of `zones`, which are table `first`'s."""
    given, wanted = texts(table.index), texts(zones)
    for has, lacks, extra in (
        (first, name, wanted.difference(given)),
        (name, first, given.difference(wanted)),
    ):
        if len(extra):
            raise InputError(
                f'Table "{has}" has the zone {listing(extra)}, but table "{lacks}" does not. '
                "Give every table the same zones, spelled the same way."
            )
    counts = np.column_stack([numbers(column) for _, column in table.items()])
    bad = np.argwhere(~((counts >= 0) & (counts <= LARGEST_COUNT)))
    if len(bad):
        row, column = (int(place) for place in bad[0])
        value = table.iat[row, column]
        if pd.isna(value):
            fault, remedy = "a missing count", "Fill it in, with 0 if there is nobody."
        elif counts[row, column] < 0:
            fault, remedy = f"a negative count ({value!s})", "Correct it: counts are 0 or more."
        else:
            fault, remedy = f'"{value!s}", which is not a count,', "Replace it with a number."
        others = counted(len(bad) - 1, "more of its cells is", "more of its cells are")
        more = f" {others} faulty too." if len(bad) > 1 else ""
        raise InputError(
            f'Table "{name}" has {fault} in "{table.columns[column]}" '
            f"in zone {table.index[row]}. {remedy}{more}"
        )
    return counts[given.get_indexer(wanted)]


def check_survey(survey: object) -> None:
    """A survey needs respondents, each with an id, and columns that can be told apart."""
    if not isinstance(survey, pd.DataFrame):
        raise InputError(
            f"The survey is a {type(survey).__name__}. Give a DataFrame with a row a respondent."
        )
    if len(survey) == 0:
        raise InputError("The survey is empty. Give it a row for each respondent.")
    if survey.columns.has_duplicates:
        repeated = survey.columns[survey.columns.duplicated()]
        raise InputError(f"The survey repeats the column {listing(repeated)}. Rename one.")
    if survey.index.has_duplicates:
        repeated = survey.index[survey.index.duplicated()].unique()
        raise InputError(
            f"The survey's index repeats the respondent {listing(repeated)}. "
            "Give each row its own id, for instance with survey.reset_index(drop=True)."
        )


def read_categories(
    name: str, survey: pd.DataFrame, categories: pd.Index, whose: str = "survey"
) -> Ints:
    """Return each respondent's place among a table's categories, or -1 for a missing answer."""
    if name not in survey.columns:
        raise InputError(
            f'The {whose} has no column "{name}" to match the table of that name. '
            f"Add one, or rename the table. {hint(name, survey.columns)}"
        )
    codes, answers = pd.factorize(survey[name])
    places = texts(categories).get_indexer(texts(answers))
    unknown = np.flatnonzero(places < 0)
    if len(unknown):
        raise InputError(
            f'The {whose}\'s column "{name}" has {listing(answers[unknown])} '
            f"({counted(np.isin(codes, unknown).sum(), 'respondent')}), but table "
            f'"{name}" has no such category. Recode the survey, or add the category to the '
            f"table. {hint(answers[unknown[0]], categories)}"
        )
    return np.append(places, -1)[codes]


def read_start_weights(weights: Any, survey: pd.DataFrame) -> Floats:
    """Start weights from a column name, a Series (matched by label) or a list (by position)."""
    if weights is None:
        return np.ones(len(survey))
    if isinstance(weights, str):
        if weights not in survey.columns:
            raise InputError(
                f'The survey has no column "{weights}" for the start weights. '
                f"{hint(weights, survey.columns)}"
            )
        weights = survey[weights]
    if np.ndim(weights) != 1 or len(weights) != len(survey):
        raise InputError(
            f"There {'is' if np.size(weights) == 1 else 'are'} "
            f"{counted(np.size(weights), 'start weight')} for {counted(len(survey), 'respondent')}"
            ". Give one for each."
        )
    if not isinstance(weights, pd.Series):
        weights = pd.Series(list(weights), index=survey.index)
    absent = survey.index.difference(weights.index)
    if len(absent):
        raise InputError(
            f"The start weights have no respondent {listing(absent)}. Index them like the survey."
        )
    weights = weights.reindex(survey.index)
    values = numbers(weights)
    bad = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
    if len(bad):
        given = weights.iloc[bad[0]]
        fault = "no start weight" if pd.isna(given) else f'the start weight "{given}"'
        raise InputError(
            f"Respondent {survey.index[bad[0]]} has {fault}. Give every respondent a number, 0 or "
            "more. A weight of 0 leaves them out."
        )
    return values


def column(survey: pd.DataFrame, variable: str) -> pd.Series:
    require_choice("survey column", variable, survey.columns)
    return survey[variable]


def numeric(survey: pd.DataFrame, variable: str) -> Floats:
    """Return a survey column as floats, with NaN for a missing answer."""
    answers = column(survey, variable)
    values = numbers(answers.astype(float) if answers.dtype.kind == "b" else answers)
    bad = ~np.isfinite(values) & answers.notna().to_numpy()
    if bad.any():
        raise InputError(
            f'The survey\'s column "{variable}" holds "{answers[bad].iloc[0]}", which is not a '
            "number. Turn its answers into numbers, or ask for its shares instead."
        )
    return values
