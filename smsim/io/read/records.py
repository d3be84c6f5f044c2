"""Files with a row a record: surveys, outside figures and lookups."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, Mask
from smsim.core.errors import InputError, hint, listing
from smsim.core.words import counted
from smsim.io.read.cells import cell_texts, decimal_marks, money, numerals
from smsim.io.read.cells.grid import Grid, read_grid
from smsim.io.read.column import NOT_NUMBERS, Column
from smsim.io.read.languages import table_words
from smsim.io.read.source import File

MOST_TITLE_ROWS = 40  # above the headings. Statistics offices write a dozen or so.
SAMPLE_ROWS = 2000  # that are examined to find the headings
#: A table's width is the number of cells that its fuller rows fill. The very fullest may be faulty.
WIDTH_QUANTILE = 0.9
#: With so few columns, a line such as "Year, 2021" above the table looks just like a record.
NARROW = 2
#: Only columns that are nearly all numbers show the decimal mark. Codes such as 1.2 stand in text.
NEARLY_ALL = 0.9
#: how much of what was left out a note quotes
QUOTED_ROWS = 50
QUOTED_CHARACTERS = 40


def heading_among(headings: Collection[str], name: str, file: str) -> str:
    """The heading that a name stands for, whatever its letter case."""
    key = name.strip().casefold()
    if name in headings and name == name.strip():
        return name
    for heading in headings:
        if heading.casefold() == key:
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
    #: the grid's rows that are records
    rows: Ints
    #: by heading, each column's place in the grid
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
        heading = self.find(name)
        place = self.columns[heading]
        coded = self.grid.coded.get(place)
        cells = coded.stored if coded else self.grid.codes[:, place]
        places, stored = pd.factorize(cells[self.rows])
        return Column(
            grid=self.grid,
            name=heading,
            rows=self.rows,
            places=places,
            stored=stored,
            shown=np.array([coded.labels.get(cell, cell) for cell in stored]) if coded else stored,
            absent=np.isin(stored, coded.missing if coded else []),
            codes_first=bool(coded and coded.codes_first),
            decimal=self.decimal,
            usual_mark=lambda: self.usual_mark,
        )

    def text(self, name: str, missing: Collection[str] = ()) -> pd.Series:
        """A column as text. Answers that differ only in case take their commonest spelling."""
        return self.column(name).without(missing).text()

    @cached_property
    def usual_mark(self) -> str | None:
        """The decimal mark, if the columns of numbers show it and agree."""
        marks = _marks_shown(self)
        if self.unread:
            marks |= _marks_shown(self.unread.sample)
        return marks.pop() if len(marks) == 1 else None

    def numbers(
        self, name: str, missing: Collection[str] = (), given: Mapping[str, float] | None = None
    ) -> pd.Series:
        """A column as numbers. `given` has the number for each answer that is a code or words."""
        return self.column(name).without(missing).numbers(given)

    def typed(self, name: str, missing: Collection[str] = ()) -> pd.Series:
        """Numbers if the column holds nothing else. Codes such as 001 stay text."""
        return self.column(name).without(missing).typed()


def _marks_shown(records: Records) -> set[str]:
    """The decimal marks that the columns of numbers show."""
    grid = records.grid
    body = grid.codes[records.rows]
    is_numeric = (grid.numeric[body] | (body == 0)).mean(axis=0) > NEARLY_ALL
    evidence = decimal_marks.evidence(grid, body[:, is_numeric])
    return {mark for mark, cells in zip(numerals.MARKS, evidence, strict=True) if len(cells)}


def _is_number_among_numbers(grid: Grid, sample: np.ndarray) -> Mask:
    """For each cell, whether it is a number, or NA, in a column that is mostly numbers."""
    is_number = grid.numeric[sample]
    column_is_numeric = is_number.sum(axis=0) > (sample > 0).sum(axis=0) / 2
    longer_than_any = f"U{max(map(len, NOT_NUMBERS)) + 1}"  # so that no long text is copied whole
    opening = np.char.lower(grid.texts[sample[:MOST_TITLE_ROWS]].astype(longer_than_any))
    is_number[:MOST_TITLE_ROWS] |= np.isin(opening, list(NOT_NUMBERS))
    return np.asarray(is_number & column_is_numeric)


def _is_repeated_in_its_column(grid: Grid, sample: np.ndarray) -> Mask:
    """For each cell, whether another in its column has the same text."""
    is_filled = sample > 0
    _, columns = np.nonzero(is_filled)
    text_and_column = pd.Series(sample[is_filled] + columns * len(grid.texts))
    is_repeated = np.zeros(sample.shape, bool)
    is_repeated[is_filled] = text_and_column.duplicated(keep=False).to_numpy()
    return is_repeated


#: A row with any such cell is a record. Headings and titles have none.
SIGNS_OF_AN_ANSWER = (_is_number_among_numbers, _is_repeated_in_its_column)


def _first_row_of_headings(place: int, rows: Ints, filled: Ints) -> int:
    """Go up from a row of headings while the row directly above it is as full.

    Online surveys export a row of names with a row of questions under it.
    """
    while place > 0 and rows[place] - rows[place - 1] == 1 and filled[place - 1] >= filled[place]:
        place -= 1
    return place


def _place_of_headings(grid: Grid, rows: Ints) -> int:
    """The place among `rows` of the headings, which may have a title or details above them.

    They are the first full row that is no record, but has a record under it. Failing that, they
    are the first full row.
    """
    sample = grid.codes[rows[:SAMPLE_ROWS]]
    filled = (sample > 0).sum(axis=1)
    width = np.quantile(filled, WIDTH_QUANTILE, method="lower")
    is_narrow = width <= NARROW
    is_full = filled >= (width if is_narrow else width - 1)  # a column of ids may have no heading
    is_record = np.zeros(len(sample), bool)
    for sign in SIGNS_OF_AN_ANSWER:
        is_record |= sign(grid, sample).any(axis=1)
    for place in range(min(len(sample) - 1, MOST_TITLE_ROWS)):
        if not is_full[place]:
            continue
        if is_record[place] and not is_narrow:
            break
        if not is_record[place] and is_record[place + 1]:
            return place if is_narrow else _first_row_of_headings(place, rows, filled)
    return int(is_full.argmax())


def _without_currency(grid: Grid) -> tuple[Grid, list[int]]:
    """The grid with sums of money as numbers, if all are in one currency; and `Records.debts`."""
    worded = np.flatnonzero(~grid.numeric)
    signed = worded[cell_texts.having(grid.packed.take(worded), money.SIGN)].tolist()
    sums = {code: found for code in signed if (found := money.read(grid.texts[code]))}
    currencies = {currency for currency, _ in sums.values()}
    if len(currencies) != 1:
        return grid, []
    texts = grid.texts.copy()
    texts[list(sums)] = [amount for _, amount in sums.values()]
    negative = [code for code in sums if texts[code].startswith("-")]
    debts = [code for code in negative if not grid.texts[code].startswith("-")]
    note = f"Read sums in {currencies.pop()} as numbers."
    return replace(grid, texts=texts, notes=[*grid.notes, note]), debts


def _count_footnotes(rows: Ints, filled: Ints) -> int:
    """How many rows at the end are footnotes: they follow an empty row, and fill one cell each."""
    gaps = np.flatnonzero(np.diff(rows) > 1)
    if not len(gaps):
        return 0
    after_last_gap = rows[gaps[-1] + 1 :]
    return len(after_last_gap) if (filled[after_last_gap] == 1).all() else 0


def _ends_with_totals(grid: Grid, rows: Ints) -> bool:
    """Whether the last row begins with a word for "total", which is nobody else's answer."""
    if len(rows) <= 1:
        return False
    column = np.argmax(grid.codes[rows[-1]] > 0)
    if not table_words.ONLY_TOTAL.match(grid.texts[grid.codes[rows[-1], column]]):
        return False
    cells = grid.codes[rows, column]
    return cells[-1] not in cells[:-1]


def _note_of_left_out(grid: Grid, rows: Ints, where: str) -> list[str]:
    if not len(rows):
        return []
    quoted = [" ".join(grid.row(row)).strip()[:QUOTED_CHARACTERS] for row in rows[:QUOTED_ROWS]]
    return [f"Left out {counted(len(rows), 'row')} {where}: {listing(quoted, 2)}."]


def _require_no_long_rows(grid: Grid, top: int, rows: Ints, width: int) -> None:
    """A row with more cells than the headings has slipped, unless all just end in a separator."""
    has_slipped = grid.lengths[rows] > grid.lengths[top]
    if has_slipped.all():
        has_slipped = grid.codes[rows, width:].any(axis=1)
    if has_slipped.any():
        raise InputError(
            f"{grid.at(rows[has_slipped.argmax()])} has more cells than there are headings. Look "
            "for a separator inside a value, and put that value in quotation marks."
        )


def _doubts_of_short_rows(grid: Grid, headings: Ints, rows: Ints) -> list[str]:
    """Doubts about rows that stop early, unlike the rest. A file that ends in one is refused."""
    width = np.flatnonzero(headings).max(initial=0) + 1
    short = rows[grid.lengths[rows] < width]
    if not len(short) or len(short) > len(rows) / 2:  # some programs leave off trailing blanks
        return []
    last = short[-1]
    only_the_last_row = short[0] == len(grid.codes) - 1
    if grid.unfinished and only_the_last_row:
        raise InputError(
            f"{grid.at(last)}: the last row has {grid.lengths[last]} of {width} cells, so the file "
            "seems to be cut short. Save or download it again, or complete or remove that row."
        )
    more = f" It is the last of {len(short):,} short rows." if len(short) > 1 else ""
    return [
        f"Row {last + 1:,} has {grid.lengths[last]} of {width} cells, and the rest are read as "
        f"blank.{more} Check that nothing is cut off, and add the missing separators."
    ]


def _columns(grid: Grid, top: int, rows: Ints) -> dict[str, int]:
    """Each column's place, by heading. One with no heading is kept if it has anything in it."""
    columns: dict[str, int] = {}
    for place, heading in enumerate(grid.row(top)):
        if heading in columns:
            raise InputError(f'{grid.at(top)} repeats the heading "{heading}". Rename one.')
        if heading or grid.codes[rows, place].any():
            columns[heading or f"column {place + 1}"] = place
    return columns


def records_of(grid: Grid, decimal: str | None, unread: Unread | None = None) -> Records:
    """The records in a grid, without any titles, footnotes or row of totals."""
    grid, debts = _without_currency(grid)
    filled = unread.filled if unread else np.count_nonzero(grid.codes, axis=1)
    rows = np.arange(len(filled)) if grid.headed else np.flatnonzero(filled)
    if unread:
        place = int(np.searchsorted(rows, unread.sample.top))
    else:
        place = 0 if grid.headed else _place_of_headings(grid, rows)
    top = int(rows[place])
    above = rows[:place]
    rows = rows[place + 1 :]

    end = len(rows)
    if filled[top] > 1:  # in a file of one column, every record would pass for a footnote
        end -= _count_footnotes(rows, filled)
    if _ends_with_totals(grid, rows[:end]):
        end -= 1
    rows, below = np.split(rows, [end])
    if not len(rows):
        raise InputError(f"{grid.name} has headings but no rows. Check that it is the right file.")

    _require_no_long_rows(grid, top, rows, unread.width if unread else grid.lengths[top])
    columns = unread.columns if unread else _columns(grid, top, rows)
    all_headings = (unread.sample.grid if unread else grid).codes[top]
    doubts = _doubts_of_short_rows(grid, all_headings, rows)
    notes = [
        *doubts,
        *grid.notes,
        *_note_of_left_out(grid, above, "above the headings"),
        *_note_of_left_out(grid, below, "below the table"),
    ]
    return Records(
        grid=grid,
        rows=rows,
        columns=columns,
        decimal=decimal,
        notes=notes,
        doubts=doubts,
        debts=debts,
        top=top,
        unread=unread,
    )


def read_records(
    file: File, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Records:
    """The records in a file of any format that `read_grid` reads."""
    return records_of(read_grid(file, sheet, encoding), decimal)


def has_column(records: Records, name: str) -> bool:
    return name.strip().casefold() in map(str.casefold, records.columns)
