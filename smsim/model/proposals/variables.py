"""With no survey: first guesses at each table's variables, for someone to correct."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from pathlib import PurePath

from smsim.core.problem.inputs import text
from smsim.io.read.languages.bands import bands
from smsim.io.read.languages.label_keys import tokens
from smsim.model.matching.terms import as_number
from smsim.model.no_survey.facets import are_bands, are_sexes, split_labels
from smsim.model.no_survey.tables_alone import meanings, seem_one

MOST_VARIABLES = 5  # in one table
OLDEST_BAND = (60, 110)  # the last band of ages starts between these; one of cars or rooms does not
PLAIN_NAME_WORDS = 2  # a file's name with no more words was chosen by a person, and says its topic
#: words in files' names that are no name for a new variable
NO_NAMES = {"by", "and", "x", "raw", "table", "census", "data", "sex", "age"}
#: the only words to take from a long file name, most of which is about the office and the edition
TOPICS = {"tenure", "religion", "ethnicity", "race", "health", "occupation", "income", "cars"}


def _finest_split(labels: Sequence[str]) -> list[list[str]]:
    """Return the categories of each variable, for as many variables as the labels show."""
    splits = (split_labels(labels, count) for count in range(MOST_VARIABLES, 0, -1))
    return [list(dict.fromkeys(column)) for column in next(filter(None, splits))]


def _are_ages(categories: list[str], file: str) -> bool:
    """Whether these are bands that are called ages, or that end where ages do."""
    if not are_bands(categories):
        return False
    if {"age", "aged"} & {*tokens(file), *tokens(" ".join(categories))}:
        return True
    last_start = max(span.low for span in bands(categories) if span)
    return OLDEST_BAND[0] <= last_start <= OLDEST_BAND[1]


def _say_little(categories: list[str]) -> bool:
    """Yes and no, or bare numbers, may be the answers to anything."""
    return all(
        as_number(category.rstrip("+")) is not None or category.casefold() in ("yes", "no")
        for category in categories
    )


def _new_name(file: str, taken: Collection[str]) -> str:
    """Return a name that is not `taken`: a word of the file's name, or else "variable 1"."""
    words = re.findall(r"[^\W_]+", PurePath(file).stem.casefold())
    words = [word for word in words if word not in NO_NAMES]
    is_plain = len(words) <= PLAIN_NAME_WORDS and all(word.isalpha() for word in words)
    names = [word for word in words if word in TOPICS] + (words if is_plain else [])
    names += [f"variable {number}" for number in range(1, len(taken) + 2)]
    return next(name for name in names if name not in taken)


def variables_for(
    file: str, labels: Sequence[str], known: dict[str, list[str]], count: int | None = None
) -> list[str]:
    """Return a name for each variable in a table's labels, or for `count` variables.

    `known` has the categories of the other tables' variables. A variable takes the name of one
    that has much the same categories, or else "sex" or "age", or else a new name.
    """
    split = _finest_split(labels) if count is None else split_labels(labels, count)
    if not split:  # the labels do not split into so many, but the user has asked for the names
        split = [[] for _ in range(count or 0)]
    names: list[str] = []
    for column in split:
        categories = list(dict.fromkeys(column))
        likely = [
            name
            for name, theirs in known.items()
            if seem_one(theirs, categories) and not _say_little(theirs)
        ]
        if are_sexes(categories):
            likely.append("sex")
        elif categories and _are_ages(categories, file):
            likely.append("age")
        likely.append(_new_name(file, [*known, *names]))
        names.append(next(name for name in likely if name not in names))
    return names


def respellings(categories: list[str], wanted: list[str]) -> dict[str, list[str]]:
    """Return a value for the key `answers` that spells `categories` as `wanted` does."""
    ours, theirs = meanings(categories), meanings(wanted)
    return {
        theirs[key]: [category]
        for key, category in ours.items()
        if key in theirs and category not in wanted and theirs[key] not in categories
    }


def _edges(categories: list[str]) -> set[float]:
    """Return the numbers at which bands start and end. "Under 5" starts at 0, as "0-4" does."""
    spans = filter(None, bands(categories))
    return {max(edge, 0) for span in spans for edge in (span.low, span.high)}


def _band_label(low: float, high: float) -> str:
    """Return a label for the whole numbers from `low` up to, but not including, `high`."""
    if high == math.inf:
        return f"{text(low)}+"
    if high - 1 == low:
        return text(low)
    return f"{text(low)}-{text(high - 1)}"


def _has_band_open_below(categories: list[str]) -> bool:
    return any(span.low < 0 for span in bands(categories) if span)


def common_bands(tables: list[list[str]]) -> list[str]:
    """Return the narrowest bands that each table's bands can be summed into.

    There are none unless all cover the same range, and share a whole-number edge within it.
    """
    if not all(map(are_bands, tables)):
        return []
    edges = [_edges(categories) for categories in tables]
    ranges = {(min(of_table), max(of_table)) for of_table in edges}
    shared = sorted(set.intersection(*edges))
    if len(ranges) > 1 or any(edge % 1 > 0 for edge in shared[:-1]):
        return []
    labels = [_band_label(low, high) for low, high in pairwise(shared)]
    if len(labels) < 2:
        return []
    if any(map(_has_band_open_below, tables)):
        labels[0] = f"under {text(shared[1])}"
    return labels
