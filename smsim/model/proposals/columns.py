"""First guesses at a model, for someone to correct. A model file itself is never guessed at."""

import itertools
import math
import re
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.census.reader import Table
from smsim.io.read.formats import rfiles, tables
from smsim.io.read.languages import words
from smsim.io.read.languages.bands import band
from smsim.io.read.options import Options
from smsim.io.read.source import File
from smsim.model.input_files import InputFiles
from smsim.model.matching import column_groups, sexes
from smsim.model.matching.link import pairings
from smsim.model.matching.pairing import Pairing, guesses
from smsim.model.matching.terms import as_number, tokens
from smsim.model.spec import Constraint
from smsim.model.survey.survey import Survey, is_id

SURVEY_NAME = re.compile(
    r"survey|respond|micro|sample|individ|^ind\b|\.(?:z?sav|dta|rds|rdata|rda)$", re.I
)
MOST_ANSWERS, MOST_COLUMNS, SAMPLE = 60, 300, 1000
GOOD = 0.65  # the merit of a likely link

_samples = WeakKeyDictionary[Survey, dict[str, pd.Series]]()


def is_boundaries(file: File) -> bool:
    with suppress(InputError):
        if file.suffix == ".zip":
            return any(name.lower().endswith(".shp") for name in file.archive().namelist())
        if file.suffix in rfiles.SUFFIXES:
            return any(
                hasattr(r_object, "polygons") for r_object in tables.r_objects(file).values()
            )
    return file.suffix in (".geojson", ".json", ".gpkg", ".shp")


def survey_among(names: list[str], input_files: InputFiles) -> str | None:
    """The file that is named like a survey, or else the longest that is no table of places."""
    if named := [name for name in names if SURVEY_NAME.search(name)]:
        return named[0]
    lengths = {}
    for name in names:
        with suppress(InputError):
            records = input_files.records(name, Options())
            if not any(map(words.PLACE.match, list(records.columns)[:3])):
                lengths[name] = len(records.rows)
    return max(lengths, key=lengths.__getitem__, default=None)


def _sample(survey: Survey, name: str) -> pd.Series:
    """A column's first answers. Every table of a file asks for them."""
    samples = _samples.setdefault(survey, {})
    if name not in samples:
        samples[name] = survey.answers(name).head(SAMPLE).astype(object)
    return samples[name]


def _likeness(table: Table, answers: pd.Series, found: dict[str, set[int]]) -> float:
    """The share of people on whom the survey and the census agree, over the whole region."""
    survey = answers.map(
        {a: frozenset(categories) for a, categories in found.items()}
    ).value_counts()
    totals = table.counts.sum().to_numpy()
    census = np.array([totals[list(categories)].sum() for categories in survey.index])
    return float(np.minimum(survey / survey.sum(), census / max(totals.sum(), 1)).sum())


def _share_with_a_cell(paired: dict[str, Pairing], columns: dict[str, pd.Series]) -> float:
    """Of those whose answers each find categories: how many find one that they all share."""
    rows = zip(*(columns[name].map(p.found.get) for name, p in paired.items()), strict=True)
    cells = [bool(set.intersection(*row)) for row in rows if all(row)]
    return sum(cells) / len(cells) if cells else 1.0


def _stem_of_numbered(labels: list[str]) -> str | None:
    """As "hhage" for HHAGE1 to HHAGE4, whose numbers may be no more than their order."""
    parts = [re.fullmatch(r"([^\W\d_]{3,})_?\d", label.casefold()) for label in labels]
    stems = {part[1] if part else None for part in parts}
    return stems.pop() if len(stems) == 1 else None


def _merit(table: Table, columns: dict[str, pd.Series]) -> float:
    """About 1 where every answer finds a category, and the answers tell all categories apart."""
    try:
        paired = pairings(Constraint(table="", variable=list(columns)), table, columns)
    except InputError:
        return 0
    merit, marks, proposed = 1.0, [], guesses(paired, columns)
    if len(columns) > 1:
        merit = _share_with_a_cell(paired, columns)
    for name, pairing in paired.items():
        guessed = {a: set().union(*map(pairing.terms.find, t)) for a, t in proposed[name].items()}
        found = {
            answer: categories
            for answer, categories in (pairing.found | guessed).items()
            if categories
        }
        merit *= columns[name].dropna().isin(found).mean() if len(found) > 1 else 0
        merit *= 0.9 if guessed else 1
        if merit and all(as_number(answer) is not None for answer in found):
            merit *= _likeness(table, columns[name], found) ** 0.25  # any numbers fall into bands
        holders: list[list[int]] = [[] for _ in table.counts]
        for number, categories in enumerate(set(map(frozenset, found.values()))):
            for category in categories:
                holders[category].append(number)
        marks.append(list(map(tuple, holders)))
    reached = [mark for mark in zip(*marks, strict=True) if all(mark)]
    return (
        merit
        * (len(reached) / table.counts.shape[1]) ** 0.5
        * (len(set(reached)) / table.counts.shape[1]) ** 0.25
    )


def _best_columns(table: Table, survey: Survey, whole_file: bool) -> list[str]:
    title = set(tokens(table.name.rpartition(".")[0]) if whole_file else ())
    said = title.union(*map(tokens, table.counts))
    columns, merits, named, numbers = {}, {}, [], set()
    stem = _stem_of_numbered(list(table.counts))
    for name in list(survey.records.columns)[:MOST_COLUMNS]:
        answers = _sample(survey, name)
        numeric = all(as_number(answer) is not None for answer in answers.dropna().unique())
        if (numeric or answers.nunique() <= MOST_ANSWERS) and not is_id(name):
            unlike = numeric and stem and tokens(name)[0][:3] not in stem
            columns[name], merits[name] = answers, 0 if unlike else _merit(table, {name: answers})
            if any(word[:3] == title_word[:3] for word in tokens(name)[:1] for title_word in title):
                named.append(name)
            merits[name] *= (0.95 if numeric else 1) * (1.05 if set(tokens(name)) & said else 1)
            numbers |= {name} if numeric else set()
    if mentioned := {name for name in merits if set(tokens(name)) & said and merits[name] > 0.1}:
        merits |= {name: merits[name] / 2 for name in numbers - mentioned}
    best = sorted((name for name in merits if merits[name] > 0.1), key=lambda n: -merits[n])[:5]
    options: dict[tuple[str, ...], float] = {(name,): merits[name] for name in best}
    for size in (2, 3):
        for crossed in itertools.combinations(sorted(best, key=list(columns).index), size):
            options[crossed] = _merit(table, {name: columns[name] for name in crossed}) * 0.9 ** (
                size - 1
            )
    chosen = max(options, key=options.__getitem__, default=())
    if options.get(chosen, 0) > GOOD:
        return list(chosen)
    return named[:2] or list(chosen) or _named_alike(list(columns), list(table.counts))


def _named_alike(names: list[str], labels: list[str]) -> list[str]:
    """A column such as "Car" for the labels Car and NoCar, or "HHINCADJ" for HHINC1 and HHINC2."""
    shared = set.intersection(*(set(tokens(label)) for label in labels))
    alike = [
        name
        for name in names
        for word in shared
        if len(word) > 2 and word.isalpha() and tokens(name)[0].startswith(word)
    ]
    return alike if len(alike) == 1 else []


def _categories_reached(table: Table, survey: Survey, variables: list[str]) -> list[list[set[int]]]:
    """For each of these columns: the categories of each answer, with the guesses."""
    columns = {name: _sample(survey, name) for name in variables}
    paired = pairings(Constraint(table="", variable=variables), table, columns)
    proposed = guesses(paired, columns)
    return [
        [
            categories.union(*map(pairing.terms.find, proposed[name].get(answer, [])))
            for answer, categories in pairing.found.items()
        ]
        for name, pairing in paired.items()
    ]


def variables_for(table: Table, survey: Survey, whole_file: bool = True) -> list[str]:
    """The survey column, or two or three, that a table seems to count.

    If the table tells the sexes apart, so must these, though someone has to say what the codes are.
    """
    chosen, names = _best_columns(table, survey, whole_file), list(survey.records.columns)
    males, females = sexes.categories(list(table.counts))
    of_sex = [name for name in names if sexes.is_column(name)]
    if not (males and females and of_sex) or set(of_sex) & set(chosen):
        return chosen
    if not chosen:
        return of_sex[:1]
    with suppress(InputError):
        reached = _categories_reached(table, survey, chosen)
        if all(any(found & males and found & females for found in column) for column in reached):
            return sorted([of_sex[0], *chosen], key=names.index)
    return chosen


def variables_among(
    table: Table, surveys: list[Survey], whole_file: bool
) -> tuple[list[str], bool]:
    """Of the households or of their members, whichever suit it better; and whether they do well."""
    best: list[str] = []
    most = -1.0
    for survey in surveys:
        if names := variables_for(table, survey, whole_file):
            merit = _merit(table, {name: _sample(survey, name) for name in names})
            if merit > most + 0.05:
                best, most = names, merit
    return best, most > GOOD


def groups_for(table: Table, surveys: list[Survey]) -> list[list[str]]:
    """The labels of each table that a file seems to hold, or nothing if it is one table."""
    groups = column_groups.find(table.counts)
    labels = list(table.counts)
    stems = [_stem_of_numbered([labels[place] for place in group]) for group in groups]
    for survey in surveys if groups and not any(stems) else []:
        with suppress(InputError):
            variables = _best_columns(table, survey, whole_file=True)
            reached = _categories_reached(table, survey, variables) if variables else []
            if any(len(set().union(*column)) == table.counts.shape[1] for column in reached):
                return []
    return [list(table.counts.columns[group]) for group in groups]


def answers_for(constraint: Constraint, table: Table, survey: Survey) -> dict[str, Any]:
    """Links for the answers that are near a category's label, without being it."""
    answers = survey.linked(constraint, table)
    proposed = guesses(pairings(constraint, table, answers), answers)
    return {name: found for name, found in proposed.items() if found}


def number_for(answer: str) -> float | None:
    """The middle of a band, or its one end.

    >>> [number_for(answer) for answer in ("1-2", "6+", "<1", "rarely")]
    [1.5, 6.0, 0.5, None]
    """
    if (number := as_number(answer)) is not None or (span := band(answer)) is None:
        return number
    return round(span.low if math.isinf(span.last) else (max(span.low, 0) + span.last) / 2, 6)
