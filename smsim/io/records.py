"""Files with a row a record: surveys, outside figures and lookups."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, hint, listing
from smsim.io import numerals
from smsim.io.cells import Grid, read_grid
from smsim.io.census import words
from smsim.io.source import File

# These mean "missing" among numbers. Among words, they are answers like any other.
NOT_NUMBERS = {"na", "n/a", "nan", "#n/a", "null", "."}
MONEY = re.compile(r"(-?)([£$€]) ?(\d[\d., ]*)|(-?\d[\d., ]*?) ?([£$€])")
PREAMBLE = 40  # rows


@dataclass(frozen=True, eq=False)
class Records:
    """Named columns. Each is turned into text or numbers only when it is asked for."""

    grid: Grid
    rows: Ints
    columns: dict[str, int]
    decimal: str | None
    notes: list[str]

    def find(self, name: str) -> str:
        """A column's heading as the file spells it."""
        for heading in (name, *self.columns):
            if heading in self.columns and heading.casefold() == name.strip().casefold():
                return heading
        raise InputError(f'{self.grid.name} has no column "{name}". {hint(name, self.columns)}')

    def _codes(self, name: str, missing: Collection[str]) -> tuple[Ints, Ints]:
        """Each row's place among the column's distinct cells, and those cells."""
        places, codes = pd.factorize(self.grid.codes[self.rows, self.columns[self.find(name)]])
        absent = {answer.casefold() for answer in missing}
        return places, np.where([t.casefold() in absent for t in self.grid.texts[codes]], 0, codes)

    def text(self, name: str, missing: Collection[str] = ()) -> pd.Series:
        """Answers that differ only in letter case take their commonest spelling."""
        places, codes = self._codes(name, missing)
        texts, usual = self.grid.texts[codes], {"": None}
        for own in texts[np.argsort(-np.bincount(places), kind="stable")]:
            usual.setdefault(own.casefold(), own)
        spelled = np.array([usual[own.casefold()] for own in texts], dtype=object)
        return pd.Series(spelled[places], dtype="str", name=self.find(name))

    @cached_property
    def _mark(self) -> str | None:
        """The decimal mark, if the columns of numbers show it and agree."""
        body = self.grid.codes[self.rows]
        numbers = (self.grid.numeric[body] | (body == 0)).mean(axis=0) > 0.9
        seen = [len(cells) > 0 for cells in numerals.evidence(self.grid, body[:, numbers])]
        return numerals.MARKS[seen[1]] if sum(seen) == 1 else None

    def numbers(
        self, name: str, missing: Collection[str] = (), given: Mapping[str, float] | None = None
    ) -> pd.Series:
        """A column as numbers. `given` has the number for each answer that is a code or words."""
        places, codes = self._codes(name, missing)
        keys = pd.Series([own.casefold() for own in self.grid.texts[codes]])
        told = {answer.casefold(): number for answer, number in (given or {}).items()}
        settled = keys.isin([*told, *NOT_NUMBERS, ""]).to_numpy()
        own = np.where(settled, 0, codes)
        shown = any(map(len, numerals.evidence(self.grid, own)))
        found = numerals.values(self.grid, own, self.decimal or (None if shown else self._mark))
        if len(bad := np.flatnonzero((~np.isfinite(found) & ~settled)[places])):
            raise InputError(
                f'{self.grid.at(self.rows[bad[0]])}: "{self.grid.texts[codes[places[bad[0]]]]}" in '
                f'the column "{self.find(name)}" is not a number. Correct it, give it a number, '
                "or list it among the answers that mean missing."
            )
        values = np.where(settled, keys.map(told).to_numpy(float), found)
        return pd.Series(values[places], name=self.find(name))

    def typed(self, name: str, missing: Collection[str] = ()) -> pd.Series:
        """Numbers if the column holds nothing else. Codes such as 001 stay text."""
        codes = self._codes(name, missing)[1]
        texts = self.grid.texts[codes[self.grid.numeric[codes]]]
        coded = any(t.isdigit() and (len(t) > 15 or (t[0] == "0" and len(t) > 1)) for t in texts)
        try:
            values = self.numbers(name, missing) if len(texts) and not coded else None
        except InputError:
            values = None
        if values is None:
            return self.text(name, missing)
        return values.astype(int) if ((values % 1 == 0) & (values.abs() < 2**53)).all() else values


def _header(grid: Grid, rows: Ints) -> int:
    """The place among `rows` of the headings, which may have a title or details above them."""
    sample = grid.codes[rows[:2000]]
    filled = (sample > 0).sum(axis=1)
    width = np.quantile(filled, 0.9, method="lower")
    full = filled >= max(width - 1, min(width, 2))
    # Answers are numbers among numbers, or words that come up again. Headings are neither.
    numeric = grid.numeric[sample]
    answer = numeric & (numeric.sum(axis=0) > 0.5 * (sample > 0).sum(axis=0))
    for place, column in enumerate(sample.T):
        answer[:, place] |= pd.Series(column).duplicated(keep=False).to_numpy() & (column > 0)
    data = answer.any(axis=1)
    for place in range(min(len(sample) - 1, PREAMBLE)):
        if full[place] and data[place] and width > 2:
            break
        if full[place] and not data[place] and data[place + 1]:
            while place and width > 2 and filled[place - 1] >= filled[place]:
                if rows[place] - rows[place - 1] > 1:
                    break
                place -= 1  # what was found is a second row of headings
            return place
    return int(full.argmax())


def _without_currency(grid: Grid) -> Grid:
    """Sums of money become numbers, unless they are in several currencies."""
    sums = {n: found for n, text in enumerate(grid.texts) if (found := MONEY.fullmatch(text))}
    signs = {found[2] or found[5] for found in sums.values()}
    if len(signs) != 1:
        return grid
    texts = grid.texts.copy()
    texts[list(sums)] = [found[4] or found[1] + found[3] for found in sums.values()]
    note = f"Read sums in {signs.pop()} as numbers."
    return replace(grid, texts=texts, notes=[*grid.notes, note])


def read_records(
    file: File, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Records:
    grid = _without_currency(read_grid(file, sheet, encoding))
    filled, notes = (grid.codes > 0).sum(axis=1), list(grid.notes)
    rows = np.arange(len(filled)) if grid.headed else np.flatnonzero(filled)
    place = 0 if grid.headed else _header(grid, rows)
    top, above, rows = rows[place], rows[:place], rows[place + 1 :]
    gaps = np.flatnonzero(np.diff(rows) > 1)
    below = rows[:0]
    if len(gaps) and filled[top] > 1 and (filled[rows[gaps[-1] + 1 :]] == 1).all():
        rows, below = np.split(rows, [gaps[-1] + 1])
    if len(rows) > 1 and words.ONLY_TOTAL.match(next(filter(None, grid.row(rows[-1])), "")):
        first = grid.codes[rows, np.argmax(grid.codes[rows[-1]] > 0)]
        if first[-1] not in first[:-1]:  # a sum, and not an answer that others gave too
            rows, below = rows[:-1], np.r_[rows[-1], below]
    for part, where in ((above, "above the headings"), (below, "below the table")):
        if len(part):
            opening = listing([" ".join(grid.row(row)).strip()[:40] for row in part[:50]], 2)
            notes.append(f"Left out {len(part):,} rows {where}: {opening}.")
    if not len(rows):
        raise InputError(f"{grid.name} has headings but no rows. Check that it is the right file.")
    # A row that is longer than the headings has slipped, unless all are.
    longer = grid.lengths[rows] > grid.lengths[top]
    longer &= grid.codes[rows, grid.lengths[top] :].any(axis=1) | (not longer.all())
    if longer.any():
        raise InputError(
            f"{grid.at(rows[longer.argmax()])} has more cells than there are headings. Look for "
            "a separator inside a value, and put that value in quotation marks."
        )
    used, columns = np.asarray(grid.codes[rows].any(axis=0)), dict[str, int]()
    for place, heading in enumerate(grid.row(top)):
        if heading in columns:
            raise InputError(f'{grid.at(top)} repeats the heading "{heading}". Rename one.')
        if heading or used[place]:
            columns[heading or f"column {place + 1}"] = place
    return Records(grid, rows, columns, decimal, notes)
