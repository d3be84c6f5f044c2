"""Cells with their labels, and what a column of labels looks like."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.io.read.census.headings import Facets
from smsim.io.read.languages import table_words
from smsim.io.read.languages.bands import band

SAMPLE_LABELS = 200  # enough to show what kind of labels a column has
MOST_KEYS_PER_ROW = 4  # beyond this, renumbering the keys is cheaper than a counter for each


@dataclass(frozen=True)
class LabelledCells:
    """Cells, with labels down the side and along the top."""

    side: pd.DataFrame  # of categoricals
    top: list[Facets]
    cells: Ints  # row × the grid's width + column, or -1 where the file has none
    zone: str | None = None  # the column of zones, if that is settled


def sample_labels(column: pd.Series) -> list[str]:
    """Return a column's first distinct labels."""
    return list(column.cat.categories[:SAMPLE_LABELS].tolist())


def share_matching(column: pd.Series, pattern: re.Pattern[str]) -> float:
    """Return the share of a column's first distinct labels that match the pattern in full."""
    return float(np.mean([bool(pattern.fullmatch(text)) for text in sample_labels(column)]))


def has_area_codes(column: pd.Series) -> bool:
    """Whether most of its labels are official codes of areas."""
    return share_matching(column, table_words.AREA_CODE) > 0.5


def distinct_rows(side: pd.DataFrame, headings: Iterable[str]) -> int:
    """Return how many different rows these columns have between them."""
    columns = [side[heading].array for heading in headings]
    sizes = [len(column.categories) for column in columns]
    if len(columns) == 1 or len(side) in sizes:
        return max(sizes)
    keys = np.zeros(len(side), dtype=np.int64)
    possible_keys = 1
    for column, size in zip(columns, sizes, strict=True):
        keys = keys * size + column.codes
        possible_keys *= size
        if possible_keys > MOST_KEYS_PER_ROW * len(side):
            keys, seen = pd.factorize(keys)
            possible_keys = len(seen)
    return int(np.count_nonzero(np.bincount(keys)))


def first_rows(groups: Ints) -> Ints:
    """Return each group's first row, for groups that are numbered from 0 as they appear."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))


def like_categories(labels: Sequence[str]) -> bool:
    """Whether labels are the sexes, bands with an open top, or have a total of all people."""
    labels = labels[:SAMPLE_LABELS]
    if all(map(table_words.SEX.fullmatch, labels)) or any(
        map(table_words.ALL_PEOPLE.search, labels)
    ):
        return True
    if all(map(str.isalnum, labels)) and all(map(table_words.A_CODE.fullmatch, labels)):
        return False
    upper_bounds = [span.high for span in map(band, labels) if span]
    return len(upper_bounds) > len(labels) / 2 and np.inf in upper_bounds


def is_variable(heading: str, column: pd.Series) -> bool:
    """Whether a column of labels surely holds categories, and not zones."""
    if table_words.PLACE.match(heading):
        return False
    return bool(table_words.TRAIT.search(heading)) or like_categories(sample_labels(column))
