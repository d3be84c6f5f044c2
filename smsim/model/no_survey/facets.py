"""With no survey: a table's labels, taken apart into a category of each of its variables."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import pandas as pd

from smsim.core.errors import InputError, hint, listing, require_choice
from smsim.io.read.census.headings import JOINT
from smsim.io.read.languages.bands import bands
from smsim.io.read.languages.label_keys import tokens
from smsim.io.read.options import matches
from smsim.model.matching import sexes
from smsim.model.spec import Constraint

#: what may stand between two categories in a label, the likeliest first
SEPARATORS = [
    *map(re.escape, (JOINT, ": ", "; ", " - ", ", ", "/", " ", "_", ".", ":", "-")),
    r"(?<=[^\W\d_])(?=\d)",  # between a letter and a digit, as in m16
]
#: A crossed table has a label for most combinations of its categories, though some may be
#: impossible. Labels that are cut in the wrong place have far fewer.
LEAST_FULLNESS = 0.5
#: for each variable, its category in every label
Split = list[list[str]]


def _cut(label: str, separator: str, count: int, widest: int) -> list[str]:
    """A label in `count` parts, or [] if it has fewer. Part `widest` keeps spare separators."""
    gaps = [found.span() for found in re.finditer(separator, label)]
    if len(gaps) < count - 1:
        return []
    spare = len(gaps) - (count - 1)
    del gaps[widest : widest + spare]
    edges = [0, *(edge for gap in gaps for edge in gap), len(label)]
    parts = [label[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True)]
    return parts if all(parts) else []


def _by_variable(rows: list[list[str]]) -> Split:
    return [list(column) for column in zip(*rows, strict=True)]


def _splits(labels: Sequence[str], count: int) -> Iterator[Split]:
    """Every way to cut all the labels alike into so many parts."""
    for separator in SEPARATORS:
        for widest in reversed(range(count)):
            rows = [_cut(label, separator, count, widest) for label in labels]
            if all(rows):
                yield _by_variable(rows)


def _fullness(split: Split) -> float:
    """The share of all combinations that have a label, or 0 if a variable has one category."""
    sizes = [len(set(column)) for column in split]
    return len(split[0]) / math.prod(sizes) if min(sizes) > 1 else 0


def split_labels(labels: Sequence[str], count: int) -> Split | None:
    """The labels as categories of `count` variables, or None if there is no one clear way.

    They are split by the levels of the headings, or else so that they cross most fully.
    """
    if count == 1:
        return [list(labels)]
    levels = [label.split(JOINT) for label in labels]
    if all(len(parts) == count for parts in levels):
        return _by_variable(levels)
    distinct: dict[object, Split] = {}
    for split in _splits(labels, count):
        if LEAST_FULLNESS < _fullness(split) <= 1:
            # Two ways of cutting are the same if they put the same labels together.
            grouping = tuple(tuple(pd.Index(column).factorize()[0]) for column in split)
            distinct.setdefault(grouping, split)
    fullest = max(map(_fullness, distinct.values()), default=0)
    best = [split for split in distinct.values() if _fullness(split) == fullest]
    return best[0] if len(best) == 1 else None


def are_sexes(categories: Sequence[str]) -> bool:
    return {tokens(category) for category in categories} == {("male",), ("female",)}


def are_bands(categories: Sequence[str]) -> bool:
    return all(bands(list(dict.fromkeys(categories))))


def _test_for(variable: str) -> Callable[[Sequence[str]], bool] | None:
    """What a variable's categories must be like, if its name shows that."""
    if sexes.is_column(variable):
        return are_sexes
    return are_bands if variable.casefold() == "age" else None


def _require_order(facets: pd.DataFrame, file: str) -> None:
    """Refuse variables that are named in the wrong order, such as "age" for male and female."""
    categories_of = {str(name): list(column.unique()) for name, column in facets.items()}
    for name, categories in categories_of.items():
        suits = _test_for(name)
        if suits and not suits(categories) and any(map(suits, categories_of.values())):
            raise InputError(
                f'In {file}, "{name}" would have the categories {listing(categories, 3)}. '
                "Name the variables in the order that they have in the labels."
            )


def _categories_named(term: str, column: pd.Series, file: str) -> list[str]:
    categories = list(column.unique())
    if term in categories:
        return [term]
    if found := [category for category in categories if matches(term, category)]:
        return found
    raise InputError(
        f'{file} has no category "{term}" of "{column.name}". {hint(term, categories)}'
    )


def _as_told(column: pd.Series, told: Mapping[str, list[str]], file: str) -> pd.Series:
    """The categories that the key `answers` names, as it spells them. The others are missing."""
    answer_of: dict[str, str] = {}
    for answer, terms in told.items():
        for term in terms:
            for category in _categories_named(term, column, file):
                earlier = answer_of.setdefault(category, answer)
                if earlier != answer:
                    raise InputError(
                        f'In {file}, "{category}" is put in both "{earlier}" and "{answer}". With '
                        "no survey, it can be in only one."
                    )
    return column.map(answer_of)


def _in_bands(column: pd.Series, wider: list[str], file: str) -> pd.Series:
    """For each category, the one of the wider bands that it lies in."""
    categories = list(column.unique())
    spans = bands(wider)
    chosen = {}
    if unread := [label for label, span in zip(wider, spans, strict=True) if not span]:
        raise InputError(f"{listing(unread)} is not a band. Write it like 16-24, 85+ or under 2.")
    for category, narrow in zip(categories, bands(categories), strict=True):
        holders = [
            label
            for label, span in zip(wider, spans, strict=True)
            if narrow and span and narrow.within(span)
        ]
        if len(holders) != 1:
            raise InputError(
                f'In {file}, "{category}" lies within no single one of the bands of '
                f'"{column.name}": {listing(wider)}. Change the bands, or ignore that category.'
            )
        chosen[category] = holders[0]
    return column.map(chosen)


def facets_of(constraint: Constraint, labels: Sequence[str], file: str) -> pd.DataFrame:
    """A row a label and a column a variable, after the constraint's `answers` and `bands`."""
    names = constraint.variable
    if len(set(names)) < len(names):
        raise InputError(f"Two variables of {file} have one name. Rename one.")
    for name in (*constraint.answers, *constraint.bands):
        require_choice(f"variable of {file} called", name, names)
    split = split_labels(labels, len(names))
    # Labels that do not split stand whole under every variable, for `answers` to sort out.
    columns = split or [list(labels)] * len(names)
    facets = pd.DataFrame(dict(zip(names, columns, strict=True)), labels)
    _require_order(facets, file)
    for name in names:
        told = _as_told(facets[name], constraint.answers.get(name, {}), file)
        if split is None and told.isna().any():
            label = told.index[told.isna()][0]
            raise InputError(
                f'Which part of the label "{label}" in {file} is "{name}"? Its labels do not split '
                f"in one clear way into {listing(names)}. Name a variable for each part of them, "
                f'or list each category\'s labels, as in answers."{name}"."CATEGORY" = '
                f'["{label}"], where * stands for any text.'
            )
        facets[name] = told.where(told.notna(), facets[name]).astype(str)
        if wider := constraint.bands.get(name):
            facets[name] = _in_bands(facets[name], wider, file)
    return facets
