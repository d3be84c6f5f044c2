"""Which columns hold counts and which hold labels, judged from a sample of the rows."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.languages import words
from smsim.io.read.options import Options

SAMPLE = 2000  # rows
EDGE = 150  # columns at each end that are looked at one by one; labels are not found further in
PADDED = re.compile(r"0\d+")


@dataclass(eq=False)
class Column:
    """One column of a block."""

    sheet: Sheet
    place: int
    heading: str
    cells: Ints

    @cached_property
    def sample(self) -> Ints:
        """The first rows, and then rows from all through."""
        rest = self.cells[SAMPLE // 2 :]
        cells = np.concatenate([self.cells[: SAMPLE // 2], rest[:: len(rest) * 2 // SAMPLE + 1]])
        return cells[cells > 0]

    @cached_property
    def texts(self) -> np.ndarray:
        """Some of the distinct texts."""
        distinct = pd.unique(self.sample)
        return np.asarray(self.sheet.grid.texts[distinct[:: len(distinct) // 200 + 1]])

    @cached_property
    def distinct(self) -> int:
        return len(pd.unique(self.cells))

    @cached_property
    def numeric(self) -> bool:
        return bool(self.sheet.grid.numeric[self.sample].any())

    @cached_property
    def valued(self) -> float:
        return float(self.sheet.valued[self.sample].mean()) if len(self.sample) else 1.0

    @cached_property
    def padded(self) -> bool:
        return any(text[0] == "0" and PADDED.fullmatch(text) for text in self.texts)

    @cached_property
    def width(self) -> int:
        """How many digits its cells have, if all have the same number, or else 0."""
        widths = set(map(len, self.texts))
        return widths.pop() if len(widths) == 1 and all(map(str.isdigit, self.texts)) else 0

    @cached_property
    def steps(self) -> np.ndarray:
        return np.diff(self.sheet.sizes[self.cells[:SAMPLE]])

    @property
    def constant(self) -> bool:
        return bool(0 < self.cells[0] == self.cells[-1] and (self.cells == self.cells[0]).all())

    @property
    def years(self) -> bool:
        few = self.width == 4 and 3 * len(self.texts) <= len(self.sample)
        return few and all("1800" <= text <= "2100" for text in self.texts)

    @property
    def numbers_rows(self) -> bool:
        """Whether it is 0, 1, 2… or 1, 2, 3…, as data frames are saved."""
        first = self.sheet.grid.texts[self.cells[0]]
        return len(self.cells) > 2 and first in ("0", "1") and bool((self.steps == 1).all())


def repeats(columns: list[Column]) -> int:
    """The most rows that have all these columns alike."""
    if len(columns) == 1:
        return int(np.bincount(columns[0].cells).max())
    key = np.zeros(len(columns[0].cells), dtype=np.int64)
    for column in columns:
        key, seen = pd.factorize(key * len(column.sheet.grid.texts) + column.cells)
        if len(seen) == len(key):
            return 1
    return int(np.bincount(key).max())


def is_headed_as_label(heading: str) -> bool:
    """Whether a heading is that of dates, codes, levels or numbered places."""
    patterns = words.DATE, words.LEVEL, words.NUMBERED_PLACE
    return words.is_code(heading) or any(pattern.match(heading) for pattern in patterns)


def _is_count(column: Column, leading: bool, first: bool) -> bool:
    """By its heading and its cells. `leading`: no counts lie to its left. `first`: nothing does."""
    heading = column.heading
    if not first and words.NOT_A_COUNT.search(heading):  # it is left out later, with a reason
        return True
    if is_headed_as_label(heading):
        return False
    if first and (
        column.padded
        or column.numbers_rows
        or not (heading and len(column.sample))
        or words.PLACE.match(heading)
        or heading.casefold() == "name"
    ):
        return False
    if words.ONLY_PLACE.match(heading) and (
        column.padded or (column.constant and len(column.cells) > 3)
    ):
        return False
    return (column.valued >= 0.5 or not leading) if column.numeric else column.valued == 1


def _is_code(column: Column, leading: bool, before_label: bool, others: list[Column]) -> bool:
    """Whether a column of numbers is too regular for counts. `others` are some that may be."""
    rows, heading = len(column.cells), column.heading
    shared = any(other.heading == heading for other in others)  # as a row of units is
    if not column.numeric or (
        not shared and (words.VALUE.match(heading) or words.TOTAL.search(heading))
    ):
        return False
    placed = words.COORDINATE.match(heading) and column.sheet.sizes[column.sample].min() > 20_000
    if (not heading and leading) or column.years or (placed and rows > 3):
        return True
    if column.padded and 2 * sum(other.padded for other in others) < len(others):
        return True
    if column.constant and column.sheet.sizes[column.cells[0]]:
        varied = 2 * sum(other.constant for other in others) <= len(others)
        edge = leading or before_label or column.place > others[-1].place
        return varied and edge and rows > (2 if before_label else 7)
    graded = leading and rows >= 50 and all(len(text) == 1 and text != "0" for text in column.texts)
    if graded and column.place > 1 and all(len(other.texts) > 30 for other in others[:3]):
        return True  # a grade or a class, which ends the labels
    if leading and before_label and column.width > 3 and column.distinct == rows:
        return True
    if rows > 3 and column.width >= 9 and all(other.width != column.width for other in others[-1:]):
        return True
    if rows < 8 or not (leading or before_label or words.PLACE.match(heading)):
        return False
    if before_label and (column.valued < 0.5 or (leading and column.width > 2)):
        return True
    if before_label and leading and rows >= 30 and column.sheet.sizes[column.sample].min() > 0:
        return bool((column.steps == 0).mean() > 0.3 or (column.steps >= 0).all())
    in_order = bool((column.steps >= 0).all()) and column.width > 1
    if in_order or (leading and bool((column.steps == 1).all())):
        return True
    alike = sum(other.width == column.width for other in others)
    return (column.width > 4 and not alike and rows >= 20 and (leading or before_label)) or (
        before_label and leading and column.distinct == rows and bool((column.steps > 0).all())
    )


def _beside_cell_codes(counts: list[Column], codes: dict[int, str]) -> set[int]:
    """Where the counts are headed by a series of codes, words before those head no counts."""
    coded = [column for column in counts if column.place in codes]
    if len(coded) < 2 or len({words.shape(codes[column.place]) for column in coded}) > 2:
        return set()
    before = [column for column in counts if column.place < coded[0].place]
    return {
        column.place
        for column in before
        if not words.TOTAL.search(column.heading)
        and (words.is_code(column.heading) or re.fullmatch("[A-Z_]{4,}", column.heading))
    }


def _goes_with(column: Column, label: Column) -> bool:
    """Whether numbers are the codes of the labels beside them."""
    if not 1 < column.distinct <= label.distinct <= len(column.cells) / 2:
        return False
    pairs = label.cells.astype(np.int64) * len(label.sheet.grid.texts) + column.cells
    return len(pd.unique(pairs)) == label.distinct


def _of_long_form(
    labels: list[Column], counts: list[Column], fixed: set[int], options: Options
) -> list[Column]:
    """The counts, without the numbers that tell apart rows that are otherwise the same."""
    values = [column for column in counts if words.VALUE.match(column.heading)]
    telling = [c for c in labels if not words.ROW_NUMBER.match(c.heading) or not c.numeric]
    if not any(words.PLACE.match(column.heading) for column in telling):
        telling = labels
    places = [column for column in telling if words.PLACE.match(column.heading)]
    repeated = any(repeats([column]) > 1 for column in places) or all(
        repeats([column]) > 1 for column in telling or counts[:1]
    )
    if not labels:
        repeated = repeated and repeats([c for c in counts if c not in values] or counts) == 1
    repeated |= len(counts[0].cells) > 2 and all(c.constant for c in counts if c not in values)
    if options.layout == "long" or (len(values) == 1 and repeated):
        return [c for c in counts if c is (values or counts)[-1] or c.place in fixed]
    if not telling or repeats(telling[:1]) == 1:
        return counts
    by_place = {column.place: column for column in labels}
    counts = [
        column
        for column in counts
        if column.place in fixed
        or column is counts[-1]
        or not (column.place + 1 in by_place and _goes_with(column, by_place[column.place + 1]))
    ]
    while len(counts) > 1 and counts[0].place not in fixed and (most := repeats(telling)) > 1:
        if counts[0].distinct > most or repeats([*telling, counts[0]]) == most:
            break
        telling = [*telling, counts.pop(0)]
    return counts


def propose(
    sheet: Sheet,
    names: dict[int, str],
    codes: dict[int, str],
    given: dict[int, bool],
    body: Ints,
    options: Options,
) -> list[int]:
    """The columns that hold counts.

    By column, `names` has the heading, `codes` any cell code among its headings, and `given`
    whether it is known to hold counts.
    """
    places = list(names)
    inner = [place for place in places[EDGE:-EDGE] if given.get(place, True)]
    edges = places if len(places) <= 2 * EDGE else places[:EDGE] + places[-EDGE:]
    columns = [Column(sheet, place, names[place], body[:, place]) for place in edges]
    # "State" and "Town" may be categories, but not beside cells' codes, or a place's code.
    areas = [column for column in columns if words.ONLY_PLACE.match(column.heading)]
    coded = bool(codes) or any(column.padded for column in areas if column is not columns[0])
    zoneless = options.layout == "numbered"
    counts: list[Column] = []
    for column in columns:
        first = column is columns[0] and not zoneless
        if column.place in given:
            counted = given[column.place]
        else:
            named = coded and any(column is area for area in areas)
            counted = not named and _is_count(column, not counts, first)
        if counted:
            counts.append(column)
    last_count = counts[-1].place if counts else 0
    worded = [c.place for c in columns if c.valued < 0.5 and c.place < last_count]
    headings = [column.heading for column in columns]
    # A heading that comes again is of flags, or of the zones of another table.
    worded = [c.place for c in columns if c.place in worded and headings.count(c.heading) == 1]
    unlike = _beside_cell_codes(counts, codes)
    left: list[Column] = []
    for n, column in enumerate(counts):
        others = [*left[-10:], *counts[n + 1 : n + 11]]
        before_label = column.place < max(worded, default=0)
        free = column.place not in given and others and not zoneless
        if not (
            free and (column.place in unlike or _is_code(column, not left, before_label, others))
        ):
            left.append(column)
    if options.layout not in ("wide", "transposed", "numbered") and len(left) > 1:
        counted_places = {column.place for column in left}
        labels = [column for column in columns if column.place not in counted_places]
        fixed = {place for place, counted in given.items() if counted}
        left = _of_long_form(labels, left, fixed, options)
    return sorted([*inner, *(column.place for column in left)])


def doubtful(sheet: Sheet, labels: dict[int, str], counts: list[int], body: Ints) -> list[int]:
    """Those taken for codes only for their order or their width, though they stand with the
    counts and are of their size. A table that is sorted by a column of counts has one."""
    usual = np.median(sheet.sizes[body[:SAMPLE][:, counts[:EDGE]]], axis=0)
    found: list[int] = []
    for place in reversed(list(labels)[1:]):
        column = Column(sheet, place, labels[place], body[:, place])
        if not (column.heading and column.numeric and {place - 1, place + 1} & {*counts, *found}):
            continue
        few = 2 * column.distinct <= len(column.cells)
        if column.padded or few or words.PLACE.match(column.heading):
            continue
        size = np.median(sheet.sizes[column.sample])
        if ((usual / 10 <= size) & (size <= usual * 10)).any() and _is_count(column, False, False):
            found.insert(0, place)
    return found
