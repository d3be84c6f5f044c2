"""With no survey: a table's labels, taken apart into a category of each of its variables."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from smsim.core.errors import InputError, hint, listing, require_choice
from smsim.io.read.census.headings import JOINT
from smsim.io.read.languages.bands import bands
from smsim.io.read.options import matches
from smsim.model.matching import sexes
from smsim.model.matching.terms import tokens
from smsim.model.spec import Constraint

#: what may stand between two categories in a label, the likeliest first
SEPARATORS = [
    *map(re.escape, (JOINT, ": ", "; ", " - ", ", ", "/", " ", "_", ".", ":", "-")),
    r"(?<=[^\W\d_])(?=\d)",
]
#: for each variable, its category in every label
Split = list[list[str]]


def _cut(label: str, separator: str, count: int, widest: int) -> list[str]:
    """A label in `count` parts. The part `widest` keeps any further separators."""
    gaps = [found.span() for found in re.finditer(separator, label)]
    if len(gaps) < count - 1:
        return []
    gaps = gaps[:widest] + gaps[len(gaps) - (count - 1 - widest) :]
    edges = [0, *(edge for gap in gaps for edge in gap), len(label)]
    parts = [label[start:end].strip() for start, end in zip(edges[::2], edges[1::2], strict=True)]
    return parts if all(parts) else []


def _splits(labels: Sequence[str], count: int) -> Iterator[Split]:
    for separator in SEPARATORS:
        for widest in reversed(range(count)):
            rows = [_cut(label, separator, count, widest) for label in labels]
            if all(rows):
                yield [list(column) for column in zip(*rows, strict=True)]


def _fullness(split: Split) -> float:
    """The share of all combinations that have a label."""
    sizes = [len(set(column)) for column in split]
    return len(split[0]) / math.prod(sizes) if min(sizes) > 1 else 0


def split_labels(labels: Sequence[str], count: int) -> Split | None:
    """By the levels of the headings, or else in the one way that makes the labels a cross."""
    if count == 1:
        return [list(labels)]
    levels = [label.split(JOINT) for label in labels]
    if all(len(parts) == count for parts in levels):
        return [list(column) for column in zip(*levels, strict=True)]
    distinct: dict[object, Split] = {}
    for split in _splits(labels, count):
        if 0.5 < _fullness(split) <= 1:
            grouping = tuple(tuple(pd.Index(column).factorize()[0]) for column in split)
            distinct.setdefault(grouping, split)
    fullest = max(map(_fullness, distinct.values()), default=0)
    best = [split for split in distinct.values() if _fullness(split) == fullest]
    return best[0] if len(best) == 1 else None


def are_sexes(categories: Sequence[str]) -> bool:
    return {tokens(category) for category in categories} == {("male",), ("female",)}


def are_bands(categories: Sequence[str]) -> bool:
    return all(bands(list(dict.fromkeys(categories))))


def _require_order(facets: pd.DataFrame, file: str) -> None:
    """Where a variable's name shows that it was given another's categories."""
    given = {name: list(column.unique()) for name, column in facets.items()}
    for name, categories in given.items():
        if sexes.is_column(name) or name.casefold() == "age":
            suits = are_sexes if sexes.is_column(name) else are_bands
            if not suits(categories) and any(map(suits, given.values())):
                raise InputError(
                    f'In {file}, "{name}" would have the categories {listing(categories, 3)}. '
                    "Name the variables in the order that they have in the labels."
                )


def _as_told(column: pd.Series, told: Mapping[str, list[str]], file: str) -> pd.Series:
    """The categories that `answers` names, as it spells them. The others are missing."""
    categories, spelled = list(column.unique()), dict[str, str]()
    for answer, terms in told.items():
        for term in terms:
            found = [term] if term in categories else [c for c in categories if matches(term, c)]
            if not found:
                raise InputError(
                    f'{file} has no category "{term}" of "{column.name}". {hint(term, categories)}'
                )
            for category in found:
                if spelled.setdefault(category, answer) != answer:
                    raise InputError(
                        f'In {file}, "{category}" is put in both "{spelled[category]}" and '
                        f'"{answer}". With no survey, it can be in only one.'
                    )
    return column.map(spelled)


def _in_bands(column: pd.Series, wider: list[str], file: str) -> pd.Series:
    categories, spans, chosen = list(column.unique()), bands(wider), {}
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
    facets = pd.DataFrame(
        dict(zip(names, split or [list(labels)] * len(names), strict=True)), labels
    )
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
