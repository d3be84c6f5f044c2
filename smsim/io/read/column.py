"""One column of records. All the work is done on its distinct cells."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.errors import InputError
from smsim.io.read.cells import cell_texts, decimal_marks, money, numerals
from smsim.io.read.cells.grid import Grid
from smsim.io.read.formats import value_labels

# These mean "missing" among numbers. Among words, they are answers like any other.
NOT_NUMBERS = {"na", "n/a", "nan", "#n/a", "null", "."}
PERCENTAGE = re.compile(r"-?\d[\d.,]* ?%")
FOR_A_SURVEY = (
    "Correct it, give it a number (the key numbers), or list it among the answers that mean "
    "missing (the key missing)."
)


def is_code(cell: str) -> bool:
    """Digits that a number would not keep: leading zeros, or too many."""
    return cell.isdigit() and (len(cell) > 15 or (cell[0] == "0" and len(cell) > 1))


def _value(term: str) -> float:
    """The number that a model means by a term, or NaN."""
    amount = money.read(term)
    point, comma = numerals.readings(amount[1] if amount else term)
    if is_code(term):
        return np.nan
    return comma if np.isnan(point) else point


@dataclass(frozen=True, eq=False)
class Column:
    grid: Grid
    name: str
    rows: Ints
    #: each row's place among the distinct cells
    places: Ints
    #: for each distinct cell: the grid's text that the file stores, and its label if it has one
    stored: Ints
    shown: Ints
    absent: Mask
    codes_first: bool
    #: the decimal mark that was given, and the one that the file's other columns show
    decimal: str | None
    usual_mark: Callable[[], str | None]

    @property
    def labelled(self) -> bool:
        return bool((self.stored != self.shown).any())

    def as_codes(self) -> "Column":
        return replace(self, shown=self.stored)

    def as_labels(self) -> "Column":
        return replace(self, stored=self.shown)

    def _folded(self, cells: Ints) -> pa.Array:
        return cell_texts.folded(self.grid.packed.take(cells))

    def _mark(self, cells: Ints) -> str | None:
        """The decimal mark for these cells, where they do not show it themselves."""
        if self.decimal or any(map(len, decimal_marks.evidence(self.grid, cells))):
            return self.decimal
        return self.usual_mark()

    def _readings(self, cells: Ints) -> list[Floats]:
        """The cells' values: one reading, or both where nothing shows the decimal mark."""
        point, comma = self.grid.readings[cells].T
        points, commas = map(len, decimal_marks.evidence(self.grid, cells))
        mark = self._mark(cells)
        if not mark and points != commas:
            mark = "." if points > commas else ","
        if mark == ",":
            return [np.where(np.isnan(comma), point, comma)]
        if mark == "." or self.grid.separator == ",":
            return [np.where(np.isnan(point), comma, point)]
        return [point, comma]

    def named(self, terms: Collection[str], either: bool = True) -> Ints:
        """For each distinct cell, which of the terms names it, by spelling or by value, or -1.

        A term names a code or a label. If it could be both, or without `either`, it is the one
        that the file's own program shows.
        """
        found, left = np.full(len(self.stored), -1), dict(enumerate(terms))
        sides = [self.stored, self.shown] if self.codes_first else [self.shown, self.stored]
        for cells in sides if either and self.labelled else sides[:1]:
            if not left:
                break
            spellings = {term.strip().casefold(): n for n, term in left.items()}
            values = {_value(term.strip()): n for n, term in left.items()}
            values = {value: n for value, n in values.items() if np.isfinite(value)}
            spelled = pc.index_in(self._folded(cells), cell_texts.packed(list(spellings)))
            hits = [np.array([*spellings.values(), -1])[cell_texts.unpacked(spelled.fill_null(-1))]]
            if values:
                hits += [pd.Series(one).map(values).fillna(-1) for one in self._readings(cells)]
            for hit in hits:
                found = np.where(found < 0, np.asarray(hit, int), found)
            left = {n: term for n, term in left.items() if n not in found}
        return found

    def without(self, missing: Collection[str], either: bool = True) -> "Column":
        """With these answers missing too."""
        return replace(self, absent=self.absent | (self.named(missing, either) >= 0))

    @cached_property
    def _labelled_values(self) -> tuple[bool, Mask]:
        """Whether a labelled column holds amounts, and which of its cells seem to be no answer."""
        codes, suspect = self.grid.typed[self.stored], np.zeros(len(self.stored), bool)
        known = np.isfinite(codes) & ~self.absent
        bare = known & (self.grid.readings[self.shown, 0] == codes)
        if not self.labelled or not bare.any():
            flags = self.codes_first and set(codes[known]) == {0, 1}  # their mean is a share
            return self.labelled and flags, suspect
        worded = known & ~bare
        names = list(self.grid.texts[self.shown[worded]])
        suspect[worded] = value_labels.no_answers(codes[worded], names, codes[bare])
        if not self.codes_first and self.grid.numeric[self.shown[worded]].any():
            return False, suspect  # the labels are the amounts
        # Many labelled values that lie apart from one or two bare ones are categories after all.
        scale = value_labels.is_scale(codes[worded & ~suspect], codes[bare])
        return scale and bool(2 * bare.sum() >= suspect.sum() or bare.sum() > 2), suspect

    @property
    def measured(self) -> bool:
        """Whether it has labels on some values, but is a number all the same."""
        return self._labelled_values[0]

    def labels_counted(self, suspect: bool) -> dict[float, str]:
        """The labelled values in use: those that seem to be no answer, or the others."""
        codes = self.grid.typed[self.stored]
        chosen = (self.stored != self.shown) & ~self.absent & np.isfinite(codes)
        chosen &= self._labelled_values[1] == suspect
        return dict(zip(codes[chosen], self.grid.texts[self.shown[chosen]], strict=True))

    def _cells(self, as_numbers: bool = False) -> Ints:
        """Labels, or for numbers the codes where those are amounts. 0 where missing."""
        measured, suspect = self._labelled_values
        coded = as_numbers and (self.codes_first or measured & ~suspect)
        return np.where(self.absent, 0, np.where(coded, self.stored, self.shown))

    def text(self, keep_case: bool = False) -> pd.Series:
        """Answers that differ only in letter case take their commonest spelling."""
        cells = self._cells()
        if not keep_case:
            keys, _ = cell_texts.distinct(self._folded(cells))
            commonest = np.argsort(-np.bincount(self.places), kind="stable")
            cells = cells[commonest[np.unique(keys[commonest], return_index=True)[1]]][keys]
        texts = self.grid.packed.take(pa.array(cells, mask=cells == 0))
        return pd.Series(texts.take(self.places), dtype="str", name=self.name)

    def _blank(self, cells: Ints) -> Mask:
        blank, worded = np.zeros(len(cells), bool), ~self.grid.numeric[cells]
        found = pc.is_in(self._folded(cells[worded]), cell_texts.packed([*NOT_NUMBERS, ""]))
        blank[worded] = cell_texts.unpacked(found)
        return blank

    def numbers(
        self, given: Mapping[str, float] | None = None, remedy: str = FOR_A_SURVEY
    ) -> pd.Series:
        """`given` has the number for each answer that is a code or words.

        `remedy` ends the error for a cell that is not a number.
        """
        cells, told = self._cells(as_numbers=True), self.named(given or {})
        told[self.absent] = -1
        settled = (told >= 0) | self._blank(cells)
        rest = np.where(settled, 0, cells)
        found = decimal_marks.values(self.grid, rest, self._mark(rest))
        if len(bad := np.flatnonzero((~np.isfinite(found) & ~settled)[self.places])):
            place = self.places[bad[0]]
            cell, code = self.grid.texts[[cells[place], self.stored[place]]]
            label = f'"{cell}"' if cell == code else f'"{cell}" (code {code})'
            raise InputError(
                f'{self.grid.at(self.rows[bad[0]])}: {label} in the column "{self.name}" is not a '
                f"number. {remedy}"
            )
        numbers = np.array([*(given or {}).values(), np.nan], float)
        return pd.Series(np.where(settled, numbers[told], found)[self.places], name=self.name)

    def code_among_numbers(self) -> str | None:
        """A cell such as 001, which makes the column text."""
        cells = self._cells()
        cells = cells[self.grid.numeric[cells]]
        digits = cell_texts.unpacked(pc.utf8_is_digit(self.grid.packed.take(cells)))
        texts = self.grid.packed.take(cells[digits])
        odd = pc.or_(pc.starts_with(texts, "0"), pc.greater(pc.binary_length(texts), 15))
        return next(filter(is_code, texts.filter(odd).to_pylist()), None)

    def typed(self, keep_case: bool = False) -> pd.Series:
        """Numbers if the column holds nothing else. Codes such as 001 stay text."""
        numeric = self.grid.numeric[self._cells()]
        categories = self.labelled and self.codes_first and not self.measured
        if categories or not (numeric.any() or self.measured) or self.code_among_numbers():
            return self.text(keep_case)
        try:
            values = self.numbers()
        except InputError:
            return self.text(keep_case)
        found = values.to_numpy()
        whole = (np.floor(found) == found) & (np.abs(found) < 2**53)
        return values.astype(int) if whole.all() else values

    def answers(self) -> pd.Series:
        """As text, with numbers in one spelling."""
        column = self.typed()
        if column.dtype.kind not in "if":
            return column
        places, values = pd.factorize(column.to_numpy())
        texts = cell_texts.of_numbers(values).take(pa.array(places, mask=places < 0))
        return pd.Series(texts, dtype="str", name=self.name)

    def looks_numeric(self) -> bool:
        """Whether most of its rows, or most of its distinct answers, are numbers or sums."""
        cells = self._cells()
        filled, numeric = ~self._blank(cells), self.grid.numeric[cells]
        signed = ~numeric & cell_texts.having(self.grid.packed.take(cells), f"%|{money.SIGN}")
        others = self.grid.texts[cells[signed]]
        numeric[signed] = [bool(money.read(t) or PERCENTAGE.fullmatch(t)) for t in others]
        uses = np.bincount(self.places)
        return self.measured or bool(
            2 * uses[numeric].sum() > uses[filled].sum() or 2 * numeric.sum() > filled.sum()
        )

    def ambiguity(self, given: Collection[str] = ()) -> str | None:
        """A doubt, if a point was taken for a decimal point with nothing to show that it is."""
        cells = self._cells(as_numbers=True)[self.named(given) < 0]
        if self.grid.separator != "," or self._mark(cells):
            return None
        return decimal_marks.doubt(self.grid, cells)
