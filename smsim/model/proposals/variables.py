"""With no survey: first guesses at each table's variables, for someone to correct."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from pathlib import PurePath

from smsim.core.problem.inputs import text
from smsim.io.read.languages.bands import bands
from smsim.model.matching.terms import as_number, tokens
from smsim.model.no_survey.facets import are_bands, are_sexes, split_labels
from smsim.model.no_survey.tables_alone import meanings, seem_one

MOST_VARIABLES = 5  # in one table
#: words in files' names that are no name for a new variable
NO_NAMES = {"by", "and", "x", "raw", "table", "census", "data", "sex", "age"}
#: the only ones to take from a long name, which is mostly of the office and the edition
TOPICS = {"tenure", "religion", "ethnicity", "race", "health", "occupation", "income", "cars"}


def _finest_split(labels: Sequence[str]) -> list[list[str]]:
    """The categories of each variable, for as many variables as the labels show."""
    splits = (split_labels(labels, count) for count in range(MOST_VARIABLES, 0, -1))
    return [list(dict.fromkeys(column)) for column in next(filter(None, splits))]


def _are_ages(categories: list[str], file: str) -> bool:
    if not are_bands(categories):
        return False
    top = max(span.low for span in bands(categories) if span)
    return (
        bool({"age", "aged"} & {*tokens(file), *tokens(" ".join(categories))}) or 60 <= top <= 110
    )


def _say_little(categories: list[str]) -> bool:
    """Yes and no, or bare numbers, may be the answers to anything."""
    return all(
        as_number(category.rstrip("+")) is not None or category.casefold() in ("yes", "no")
        for category in categories
    )


def _new_name(file: str, taken: Collection[str]) -> str:
    """A word of the file's name, or else a number."""
    words = re.findall(r"[^\W_]+", PurePath(file).stem.casefold())
    words = [word for word in words if word not in NO_NAMES]
    is_plain = len(words) <= 2 and all(word.isalpha() for word in words)
    names = [word for word in words if word in TOPICS] + (words if is_plain else [])
    names += [f"variable {number}" for number in range(1, len(taken) + 2)]
    return next(name for name in names if name not in taken)


def variables_for(
    file: str, labels: Sequence[str], known: dict[str, list[str]], count: int | None = None
) -> list[str]:
    """`known` has the categories of the other tables' variables. `count` is how many to name."""
    split = _finest_split(labels) if count is None else split_labels(labels, count)
    names: list[str] = []
    for column in split or [[]] * (count or 0):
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
    """A value for `answers`, to spell a table's categories as another table does."""
    ours, theirs = meanings(categories), meanings(wanted)
    return {
        theirs[key]: [category]
        for key, category in ours.items()
        if key in theirs and category not in wanted and theirs[key] not in categories
    }


def common_bands(tables: list[list[str]]) -> list[str]:
    """The narrowest bands that each table's can be summed into, if all cover the same numbers."""
    if not all(map(are_bands, tables)):
        return []
    spans = [[span for span in bands(categories) if span] for categories in tables]
    # "Under 5" starts where "0-4" does.
    edges = [{max(edge, 0) for span in one for edge in (span.low, span.high)} for one in spans]
    shared = sorted(set.intersection(*edges))
    same_range = len({(min(one), max(one)) for one in edges}) == 1
    if not same_range or len(shared) < 3 or any(edge % 1 > 0 for edge in shared[:-1]):
        return []
    labels = [
        f"{text(low)}+" if high == math.inf else f"{text(low)}-{text(high - 1)}"
        for low, high in pairwise(shared)
    ]
    if any(span.low < 0 for one in spans for span in one):
        labels[0] = f"under {text(shared[1])}"
    return [re.sub(r"^(\d+)-\1$", r"\1", label) for label in labels]
