"""Files with a row a record: surveys, outside figures and lookups."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, hint, listing
from smsim.core.words import counted
from smsim.io.read.cells import cell_texts, decimal_marks, money, numerals
from smsim.io.read.cells.grid import Grid, read_grid
from smsim.io.read.column import NOT_NUMBERS, Column
from smsim.io.read.languages import words
from smsim.io.read.source import File

PREAMBLE = 40  # rows


def heading_among(headings: Collection[str], name: str, file: str) -> str:
    key = name.strip().casefold()
    for heading in chain([name], headings):
        if heading in headings and heading.casefold() == key:
            return heading
    raise InputError(f'{file} has no column "{name}". {hint(name, headings)}')


@dataclass(frozen=True, eq=False)
class Unread:
    """What is known of a text file whose grid has only some of its columns."""

    #: its first rows, with every column
    sample: "Records"
    #: the place in the grid of each column that is wanted
    columns: dict[str, int]
    #: the grid's columns that lie under the headings
    width: int
    #: the cells that each row of the file fills, counted as far as two
    filled: Ints


@dataclass(frozen=True, eq=False)
class Records:
    """Named columns. Each is turned into text or numbers only when it is asked for."""

    grid: Grid
    rows: Ints
    columns: dict[str, int]
    decimal: str | None
    notes: list[str]
    #: those of the notes that may make the estimates wrong
    doubts: list[str]
    #: the grid's texts that were negative sums of money without a leading minus
    debts: list[int]
    #: the grid's row of headings
    top: int
    unread: Unread | None = None
    #: whether every column of the file was read
    whole: bool = True

    def find(self, name: str) -> str:
        """A column's heading as the file spells it."""
        return heading_among(self.columns, name, self.grid.name)

    def column(self, name: str) -> Column:
        grid, heading = self.grid, self.find(name)
        place = self.columns[heading]
        coded = grid.coded.get(place)
        places, stored = pd.factorize((coded.stored if coded else grid.codes[:, place])[self.rows])
        return Column(
            grid,
            heading,
            self.rows,
            places,
            stored,
            shown=np.array([coded.labels.get(cell, cell) for cell in stored]) if coded else stored,
            absent=np.isin(stored, coded.missing if coded else []),
            codes_first=bool(coded and coded.codes_first),
            decimal=self.decimal,
            usual_mark=lambda: self.usual_mark,
        )

    def text(self, name: str, missing: Collection[str] = ()) -> pd.Series:
        """Answers that differ only in letter case take their commonest spelling."""
        return self.column(name).without(missing).text()

    @cached_property
    def usual_mark(self) -> str | None:
        """The decimal mark, if the columns of numbers show it and agree."""
        grids = [self, self.unread.sample] if self.unread else [self]
        seen = np.any([_marks_seen(one.grid, one.rows) for one in grids], axis=0).tolist()
        return numerals.MARKS[seen[1]] if sum(seen) == 1 else None

    def numbers(
        self, name: str, missing: Collection[str] = (), given: Mapping[str, float] | None = None
    ) -> pd.Series:
        """A column as numbers. `given` has the number for each answer that is a code or words."""
        return self.column(name).without(missing).numbers(given)

    def typed(self, name: str, missing: Collection[str] = ()) -> pd.Series:
        """Numbers if the column holds nothing else. Codes such as 001 stay text."""
        return self.column(name).without(missing).typed()


def _marks_seen(grid: Grid, rows: Ints) -> list[bool]:
    """Whether the columns of numbers show a decimal point, and whether a decimal comma."""
    body = grid.codes[rows]
    numbers = (grid.numeric[body] | (body == 0)).mean(axis=0) > 0.9
    return [len(cells) > 0 for cells in decimal_marks.evidence(grid, body[:, numbers])]


def _header(grid: Grid, rows: Ints) -> int:
    """The place among `rows` of the headings, which may have a title or details above them."""
    sample = grid.codes[rows[:2000]]
    filled = (sample > 0).sum(axis=1)
    width = np.quantile(filled, 0.9, method="lower")
    full = filled >= max(width - 1, min(width, 2))
    # Answers are numbers among numbers, or words that come up again. Headings are neither.
    numeric = grid.numeric[sample]
    of_numbers = numeric.sum(axis=0) > 0.5 * (sample > 0).sum(axis=0)
    opening = np.char.lower(grid.texts[sample[:PREAMBLE]].astype("U5"))
    numeric[:PREAMBLE] |= np.isin(opening, list(NOT_NUMBERS))
    answer = numeric & of_numbers
    in_column = sample[sample > 0] + np.nonzero(sample)[1] * len(grid.texts)
    answer[sample > 0] |= pd.Series(in_column).duplicated(keep=False).to_numpy()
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


def _without_currency(grid: Grid) -> tuple[Grid, list[int]]:
    """Sums of money become numbers, unless they are in several currencies. Also gives `debts`."""
    worded = np.flatnonzero(~grid.numeric)
    signed = worded[cell_texts.having(grid.packed.take(worded), money.SIGN)].tolist()
    sums = {n: found for n in signed if (found := money.read(grid.texts[n]))}
    signs = {sign for sign, _ in sums.values()}
    if len(signs) != 1:
        return grid, []
    texts = grid.texts.copy()
    texts[list(sums)] = [amount for _, amount in sums.values()]
    debts = [n for n in sums if texts[n][0] == "-" and grid.texts[n][0] != "-"]
    note = f"Read sums in {signs.pop()} as numbers."
    return replace(grid, texts=texts, notes=[*grid.notes, note]), debts


def _short_rows(grid: Grid, headings: Ints, rows: Ints) -> list[str]:
    """Doubts about rows that stop early, unlike the rest. A file that ends in one is refused."""
    width = np.flatnonzero(headings).max(initial=0) + 1
    short = rows[grid.lengths[rows] < width]
    if not len(short) or 2 * len(short) > len(rows):
        return []
    last = short[-1]
    if grid.unfinished and short[0] == len(grid.codes) - 1:
        raise InputError(
            f"{grid.at(last)}: the last row has {grid.lengths[last]} of {width} cells, so the file "
            "seems to be cut short. Save or download it again, or complete or remove that row."
        )
    more = f" It is the last of {len(short):,} short rows." if len(short) > 1 else ""
    return [
        f"Row {last + 1:,} has {grid.lengths[last]} of {width} cells, and the rest are read as "
        f"blank.{more} Check that nothing is cut off, and add the missing separators."
    ]


def read_records(
    file: File, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Records:
    return records_of(read_grid(file, sheet, encoding), decimal)


def _columns(grid: Grid, top: int, rows: Ints) -> dict[str, int]:
    """A column with no heading is kept if it has anything in it."""
    columns: dict[str, int] = {}
    for place, heading in enumerate(grid.row(top)):
        if heading in columns:
            raise InputError(f'{grid.at(top)} repeats the heading "{heading}". Rename one.')
        if heading or grid.codes[rows, place].any():
            columns[heading or f"column {place + 1}"] = place
    return columns


def records_of(grid: Grid, decimal: str | None, unread: Unread | None = None) -> Records:
    grid, debts = _without_currency(grid)
    filled = unread.filled if unread else np.count_nonzero(grid.codes, axis=1)
    notes = list(grid.notes)
    rows = np.arange(len(filled)) if grid.headed else np.flatnonzero(filled)
    if unread:
        place = int(np.searchsorted(rows, unread.sample.top))
    else:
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
            notes.append(f"Left out {counted(len(part), 'row')} {where}: {opening}.")
    if not len(rows):
        raise InputError(f"{grid.name} has headings but no rows. Check that it is the right file.")
    # A row that is longer than the headings has slipped, unless all are.
    longer = grid.lengths[rows] > grid.lengths[top]
    width = unread.width if unread else grid.lengths[top]
    longer &= grid.codes[rows, width:].any(axis=1) | (not longer.all())
    if longer.any():
        raise InputError(
            f"{grid.at(rows[longer.argmax()])} has more cells than there are headings. Look for "
            "a separator inside a value, and put that value in quotation marks."
        )
    columns = unread.columns if unread else _columns(grid, top, rows)
    doubts = _short_rows(grid, (unread.sample.grid if unread else grid).codes[top], rows)
    return Records(grid, rows, columns, decimal, [*doubts, *notes], doubts, debts, int(top), unread)


def has_column(records: Records, name: str) -> bool:
    return name.strip().casefold() in map(str.casefold, records.columns)
