"""A set-up's tables. They are read like any other file, and given PopulationSim's types.

Its expressions are written for those types: 01 is the number 1, True is a truth value, and NA is
missing even among words.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, hint
from smsim.core.problem.inputs import text
from smsim.io.read.cells import cell_texts, decoding
from smsim.io.read.formats import known_formats
from smsim.io.read.records import Records
from smsim.io.read.source import File

COMMENT = re.compile(r"(?<![^\r\n])[ \t]*#[^\r\n]*")
#: what PopulationSim takes for a missing value
MISSING = (
    *("", "NA", "N/A", "n/a", "<NA>", "#NA", "#N/A", "#N/A N/A", "NULL", "null", "None"),
    *("NaN", "-NaN", "nan", "-nan", "1.#IND", "-1.#IND", "1.#QNAN", "-1.#QNAN"),
)
TRUTH = {"True": True, "TRUE": True, "true": True, "False": False, "FALSE": False, "false": False}
INTEGER_DIGITS = 18  # a 64-bit integer holds any number this long. A longer id stays text


@dataclass(frozen=True, eq=False)
class Table:
    """A file's columns, under the names that the settings give them."""

    file: str
    frame: pd.DataFrame
    #: each row's number in the file
    rows: Ints
    #: the heading in the file of each column that was renamed
    headings: dict[str, str]

    def cell(self, row: int, name: str) -> str:
        """For a message: where a cell is, and what it holds."""
        value = self.frame[name].iloc[row]
        content = "is blank" if pd.isna(value) else f'has "{text(value)}"'
        heading = self.headings.get(name, name)
        return f'{self.file}, row {self.rows[row]:,}: the column "{heading}" {content}'

    def stray_words(self, name: str) -> list[str]:
        """A doubt, if a few words have made a column of numbers into text."""
        column = self.frame.get(name)
        if column is None or not isinstance(column.dtype, pd.StringDtype):
            return []
        words = column.notna() & pd.to_numeric(column, errors="coerce").isna()
        if not 0 < words.sum() < column.count() / 2:
            return []
        return [
            f"{self.cell(words.argmax(), name)}, so the whole column is read as text, and none of "
            "its cells equals a number. If it should hold numbers, correct its words or clear them."
        ]

    def require_ids(self, name: str, what: str) -> None:
        """Every row must have a value of its own in this column. `what` is a row's noun."""
        ids = self.frame[name]
        remedy = f"Give each {what} one row, with an id of its own."
        if ids.isna().any():
            raise InputError(f"{self.cell(ids.isna().argmax(), name)}. {remedy}")
        if ids.duplicated().any():
            again = ids.duplicated().argmax()
            first = self.rows[ids.eq(ids.iloc[again]).argmax()]
            raise InputError(f"{self.cell(again, name)}, as row {first:,} does. {remedy}")


def without_comments(file: File, notes: list[str]) -> File:
    """The file with rows that begin with # left blank, so that the others keep their numbers."""
    if not known_formats.is_text(file) or b"#" not in file.data:
        return file
    return File(file.name, COMMENT.sub("", decoding.decode(file, None, notes)).encode())


class TypedColumns:
    """The columns of one file, as whole numbers, other numbers, truth values or text."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._grid = records.grid
        texts = self._grid.packed
        # Each of these has a value for every distinct text in the file.
        self._missing = pd.Index(self._grid.texts, dtype=object).isin(MISSING)
        self._with_point = self._grid.readings[:, 0].copy()
        infinite = cell_texts.having(texts, r"(?i)^[+-]?inf(inity)?$")
        self._with_point[infinite] = self._grid.texts[infinite].astype(float)
        self._digits = cell_texts.having(texts, r"^-?\d+$")
        self._too_long = cell_texts.having(texts, rf"^-?\d{{{INTEGER_DIGITS + 1},}}$")
        self._decimal_point = self._grid.separator == ","
        is_number = ~np.isnan(self._with_point) if self._decimal_point else self._grid.numeric
        self._numeric = is_number & ~self._too_long
        integers = self._digits & ~self._too_long
        self._integers = np.zeros(len(texts), np.int64)
        self._integers[integers] = cell_texts.unpacked(texts.filter(integers).cast(pa.int64()))

    def column(self, heading: str, in_use: bool) -> pd.Series:
        """One column. An unclear decimal mark is an error if it is `in_use`, or makes it text."""
        cells = self._grid.codes[self._records.rows, self._records.columns[heading]]
        missing = self._missing[cells]
        filled = cells[~missing]
        if not self._numeric[filled].all():
            return self._words(cells)
        only_digits = self._digits[filled].all()
        if only_digits and not missing.any():
            return pd.Series(self._integers[cells])
        if only_digits or self._decimal_point:
            return pd.Series(self._with_point[cells])
        try:
            return self._records.numbers(heading, MISSING)
        except InputError as error:
            if not in_use:
                return self._words(cells)
            example = self._grid.texts[filled[~self._digits[filled]][0]]
            raise InputError(
                f'{self._grid.name} does not show whether the column "{heading}" has decimal '
                f'points or decimal commas, as in "{example}". Save it with commas between the '
                "cells, and with decimal points."
            ) from error

    def _words(self, cells: np.ndarray) -> pd.Series:
        texts = self._grid.packed.take(pa.array(cells, mask=self._missing[cells]))
        words = pd.Series(texts, dtype="str")
        return words.map(TRUTH) if words.dropna().isin(TRUTH).all() else words


def require_columns(file: str, headings: Collection[str], names: Collection[str]) -> None:
    for name in names:
        if name not in headings:
            raise InputError(f'{file} has no column "{name}". {hint(name, headings)}')
