"""A problem with no survey: every combination of categories stands in for a respondent."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, InputWarning, listing, require_choice
from smsim.core.problem.assembly import assemble
from smsim.core.problem.doubts import find_doubts
from smsim.core.problem.inputs import text, texts
from smsim.core.problem.problem import Problem, problem_of
from smsim.core.problem.shared_variables import disagreements

MOST_COMBINATIONS = 2_000_000  # each is a row of the survey, and all are held in memory
LABEL_SEPARATOR = " | "
Key = str | tuple[str, ...]
Rules = Sequence[Mapping[str, object]]


def _column_labels(key: Key, table: object) -> pd.DataFrame:
    """Return a row for each of a table's columns, with its category of each variable as text."""
    variables = [key] if isinstance(key, str) else list(key)
    if not isinstance(table, pd.DataFrame) or table.columns.nlevels != len(set(variables)):
        raise InputError(
            f"The table of {listing(variables)} is not understood. Give a DataFrame with a row a "
            f"zone, and {len(variables)} levels of column labels: one for each variable."
        )
    levels = range(table.columns.nlevels)
    labels = pd.DataFrame({level: table.columns.get_level_values(level) for level in levels})
    labels.columns = pd.Index(table.columns.names)
    if set(labels.columns) != set(variables):  # then the levels are taken in the variables' order
        pairs = zip(labels.columns, variables, strict=True)
        if any(name in variables and name != wanted for name, wanted in pairs):
            raise InputError(
                f"The table of {listing(variables)} has levels called {listing(labels.columns)}. "
                "Name them as its variables, or put them in that order."
            )
        labels.columns = pd.Index(variables)
    if labels.isna().any(axis=None):
        raise InputError(f"The table of {listing(variables)} has a column with no label. Name it.")
    return labels[variables].map(text)


def _categories(labels_by_table: dict[str, pd.DataFrame]) -> dict[str, list[str]]:
    """Return each variable's categories, which must be the same in every table that has it."""
    found: dict[str, tuple[str, list[str]]] = {}
    for name, table in labels_by_table.items():
        for variable, column in table.items():
            first, labels = found.setdefault(variable, (name, list(column.unique())))
            if odd := set(labels) ^ set(column):
                raise InputError(
                    f'The tables "{first}" and "{name}" have different categories of "{variable}": '
                    f"only one has {listing(sorted(odd))}. Spell them alike, or sum the finer "
                    "categories into the coarser."
                )
    return {variable: labels for variable, (_, labels) in found.items()}


def _cross(categories: dict[str, list[str]], exclude: Rules) -> pd.DataFrame:
    """Return a row for each combination of categories that no rule excludes."""
    sizes = [len(labels) for labels in categories.values()]
    if math.prod(sizes) > MOST_COMBINATIONS:
        raise InputError(
            f"These variables make {math.prod(sizes):,} combinations ({' × '.join(map(str, sizes))}"
            f"), and at most {MOST_COMBINATIONS:,} can be held. Merge categories, or leave out a "
            "variable."
        )
    codes = np.unravel_index(np.arange(math.prod(sizes)), sizes)
    cross = pd.DataFrame(
        {
            name: pd.Categorical.from_codes(places, labels)
            for (name, labels), places in zip(categories.items(), codes, strict=True)
        }
    )
    for rule in [exclude] if isinstance(exclude, Mapping) else exclude:
        impossible = np.full(len(cross), bool(rule))
        for name, given in rule.items():
            require_choice("variable", name, categories)
            labels = texts(given if pd.api.types.is_list_like(given) else [given])  # type: ignore[arg-type]
            for label in labels:
                require_choice(f'category of "{name}" called', label, categories[name])
            impossible &= cross[name].isin(labels).to_numpy()
        cross = cross[~impossible]
    return cross


def has_no_survey(problem: Problem) -> bool:
    return bool(problem.arrays.crossed)


def disagreements_of(problem: Problem) -> list[str]:
    return [found.message for found in disagreements(problem.arrays)]


def crossed_problem(
    tables: Mapping[Key, pd.DataFrame], exclude: Rules = (), names: Sequence[str] = ()
) -> Problem:
    """Return what `from_tables` would, without its warnings. The tables may be given `names`."""
    if not isinstance(tables, Mapping) or not tables:
        raise InputError('There are no tables. Give some, as in {("age", "sex"): table}.')
    parts = [(_column_labels(key, table), table) for key, table in tables.items()]
    names = names or ["_".join(labels.columns) for labels, _ in parts]
    labels_by_table = {name: labels for name, (labels, _) in zip(names, parts, strict=True)}
    categories = _categories(labels_by_table)
    named_as_a_variable = any(
        name in categories and list(labels) != [name] for name, labels in labels_by_table.items()
    )
    if len(labels_by_table) < len(parts) or named_as_a_variable:
        raise InputError("Two tables, or a table and a variable, have one name. Rename a variable.")
    cross = _cross(categories, exclude)
    flat = {}  # each table with one level of labels, which match a new column of `cross`
    for (name, labels), (_, table) in zip(labels_by_table.items(), parts, strict=True):
        joined = labels.agg(LABEL_SEPARATOR.join, axis=1)
        if joined.duplicated().any():
            raise InputError(
                f'Table "{name}" repeats {listing(joined[joined.duplicated()])}. Sum them.'
            )
        flat[name] = table.set_axis(pd.Index(joined), axis=1)
        wanted = pd.MultiIndex.from_frame(cross[list(labels)])
        places = pd.MultiIndex.from_frame(labels).get_indexer(wanted)
        cross = cross.assign(**{name: pd.Categorical.from_codes(places, joined)})[places >= 0]
    if cross.empty:
        raise InputError("Every combination is ruled out as impossible. Exclude fewer.")
    survey = cross.set_axis(pd.RangeIndex(1, len(cross) + 1, name="respondent"))
    return problem_of(replace(assemble(survey, flat), crossed=tuple(categories)))


def from_tables(tables: Mapping[Key, pd.DataFrame], exclude: Rules = ()) -> Problem:
    """A problem from cross-tabulations that overlap. Use it when you have no survey.

    Every combination of categories starts with the same weight. So the result knows no
    relationship that the tables do not show: with age × sex and sex × tenure, age says nothing of
    tenure among people of one sex.

    Parameters
    ----------
    tables
        By their variables: a row a zone, and a level of column labels for each variable. A
        combination that a table has no column for is taken to be impossible.
    exclude
        Other impossible people, as in `[{"age": "0-15", "tenure": ["owns", "rents"]}]`.

    Returns
    -------
    Problem
        One whose survey has a row for each possible kind of person.

    Examples
    --------
    >>> import pandas as pd
    >>> import smsim
    >>> cross = pd.MultiIndex.from_product
    >>> one = pd.DataFrame([[2, 3, 2, 1]], columns=cross([["young", "old"], ["m", "f"]]))
    >>> two = pd.DataFrame([[2, 2, 4, 0]], columns=cross([["m", "f"], ["owns", "rents"]]))
    >>> problem = smsim.from_tables({("age", "sex"): one, ("sex", "tenure"): two})
    >>> smsim.ipf(problem).total(where={"age": "young", "tenure": "owns"}).round(6).tolist()
    [4.0]
    """
    problem = crossed_problem(tables, exclude)
    for message in find_doubts(problem.arrays):
        warnings.warn(message, InputWarning, stacklevel=2)
    return problem
