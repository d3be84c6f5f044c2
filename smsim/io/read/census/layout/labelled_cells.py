"""Cells with their labels, and what a column of labels looks like."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.io.read.census.headings import Facets
from smsim.io.read.languages import words
from smsim.io.read.languages.bands import band


@dataclass(frozen=True)
class LabelledCells:
    """Cells, with labels down the side and along the top."""

    side: pd.DataFrame  # of categoricals
    top: list[Facets]
    cells: Ints  # row × the grid's width + column, or -1 where the file has none
    zone: str | None = None  # the column of zones, if that is settled


def some(column: pd.Series) -> list[str]:
    """A sample of a column's labels."""
    return list(column.cat.categories[:200].tolist())


def share(column: pd.Series, pattern: re.Pattern[str]) -> float:
    return float(np.mean([bool(pattern.fullmatch(text)) for text in some(column)]))


def like_categories(labels: Sequence[str]) -> bool:
    """The sexes, bands with an open top, or labels with a total of all people among them."""
    labels = labels[:200]
    if all(map(words.SEX.fullmatch, labels)) or any(map(words.ALL_PEOPLE.search, labels)):
        return True
    if all(map(str.isalnum, labels)) and all(map(words.A_CODE.fullmatch, labels)):
        return False
    tops = [span.high for span in map(band, labels) if span]
    return 2 * len(tops) > len(labels) and np.inf in tops


def is_variable(heading: str, column: pd.Series) -> bool:
    """Whether a column of labels surely holds categories, and not zones."""
    if words.PLACE.match(heading):
        return False
    return bool(words.TRAIT.search(heading)) or like_categories(some(column))
