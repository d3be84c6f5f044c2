"""One column of a block, and the facts about it that the rules ask for."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.languages import table_words

# Columns are judged from samples, so that a national table is judged as fast as a small one.
SAMPLE_ROWS = 2000
SAMPLE_TEXTS = 200
LEADING_ZERO = re.compile(r"0\d+")


@dataclass(eq=False)
class Column:
    sheet: Sheet
    place: int  # in the grid, counted from 0
    heading: str
    cells: Ints  # places in the grid's texts, with 0 for an empty cell

    @property
    def rows(self) -> int:
        return len(self.cells)

    @cached_property
    def sample(self) -> Ints:
        """Filled cells: half from the first rows, and half from all through the rest."""
        half = SAMPLE_ROWS // 2
        rest = self.cells[half:]
        step = len(rest) // half + 1
        cells = np.concatenate([self.cells[:half], rest[::step]])
        return cells[cells > 0]

    @cached_property
    def numbers(self) -> Floats:
        """The sample's values, with 0 for a word."""
        return self.sheet.sizes[self.sample]

    @cached_property
    def texts(self) -> np.ndarray:
        """Some of the distinct texts."""
        distinct = pd.unique(self.sample)
        step = len(distinct) // SAMPLE_TEXTS + 1
        return np.asarray(self.sheet.grid.texts[distinct[::step]])

    @cached_property
    def distinct(self) -> int:
        """How many different cells it has."""
        return len(pd.unique(self.cells))

    @property
    def has_few_values(self) -> bool:
        """Whether each different cell comes twice or more, on average."""
        return self.distinct <= self.rows / 2

    @cached_property
    def has_numbers(self) -> bool:
        return bool(self.sheet.grid.numeric[self.sample].any())

    @cached_property
    def share_of_values(self) -> float:
        """The share of its filled cells that are numbers, or markers for withheld counts."""
        if len(self.sample) == 0:
            return 1.0
        return float(self.sheet.valued[self.sample].mean())

    @property
    def is_mostly_words(self) -> bool:
        return self.share_of_values < 0.5

    @cached_property
    def has_leading_zeros(self) -> bool:
        return any(text[0] == "0" and LEADING_ZERO.fullmatch(text) for text in self.texts)

    @cached_property
    def digits(self) -> int:
        """How many digits its cells have, if all have the same number, or else 0."""
        lengths = set(map(len, self.texts))
        if len(lengths) == 1 and all(map(str.isdigit, self.texts)):
            return lengths.pop()
        return 0

    @cached_property
    def steps(self) -> Floats:
        """The change from each of the first rows to the next."""
        return np.diff(self.sheet.sizes[self.cells[:SAMPLE_ROWS]])

    @property
    def never_falls(self) -> bool:
        return bool((self.steps >= 0).all())

    @property
    def rises_by_one(self) -> bool:
        return bool((self.steps == 1).all())

    @property
    def is_constant(self) -> bool:
        """Whether every cell is filled, and with the same text."""
        first = self.cells[0]
        if first == 0 or first != self.cells[-1]:
            return False
        return bool((self.cells == first).all())

    @property
    def is_headed_as_place(self) -> bool:
        return bool(table_words.PLACE.match(self.heading))
