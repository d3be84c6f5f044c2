"""Which of the rows under some headings are zones, and which are notes.

A row with a number among its counts is a zone, unless it is a footnote. `RULES` judge the others.
A zone whose counts are all missing must be reported, and not be dropped as if it were a note.
"""

from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Ints, Mask
from smsim.io.read.census.layout.heading_rows import LONGEST_PREAMBLE
from smsim.io.read.census.layout.rules import Rules, first_verdict
from smsim.io.read.census.layout.sheet import Sheet, is_code_like
from smsim.io.read.languages import table_words

DIGITS_IN_A_CODE = 2  # in a row: a single digit may be the mark of a footnote
ROWS_FOR_LATE_HEADINGS = 3  # a row or two of totals may come before the labels are headed


@dataclass
class Body:
    """The rows under some headings, as far as they are judged. Each array has an item a row."""

    sheet: Sheet
    rows: Ints
    #: the first texts of the lines above the sheet's first table
    preamble_starts: set[str]
    #: how many of the columns of counts each row fills
    filled: Ints
    is_zone: Mask
    #: the position in `rows` of the last row with counts, and the shapes of that row's labels
    last_counts: int
    label_shapes: list[str]


@dataclass(frozen=True)
class RowWithoutCounts:
    body: Body
    position: int  # in the body's rows
    texts: list[str]

    @property
    def is_under_a_zone(self) -> bool:
        return self.position > 0 and bool(self.body.is_zone[self.position - 1])


def has_a_zones_code(row: RowWithoutCounts) -> bool:
    """It has a code that is shaped like the last zone's."""
    shapes = set(row.body.label_shapes)
    return any(is_code_like(text, shapes, DIGITS_IN_A_CODE) for text in row.texts)


def repeats_the_preamble(row: RowWithoutCounts) -> bool:
    """It starts as a line above the first table does, so it is the next table's title."""
    return row.texts[0] in row.body.preamble_starts


def is_prose(row: RowWithoutCounts) -> bool:
    """It has a sentence, a colon, or the start of a footnote."""
    return any(map(table_words.PROSE.search, row.texts))


def is_a_ruled_line(row: RowWithoutCounts) -> bool:
    """Dashes or underscores part a table from its footnotes."""
    return not row.texts[0].strip("_-=")


def heads_the_labels_again(row: RowWithoutCounts) -> bool:
    """Under a first row of totals, "Code" and "Name" may head the columns of labels."""
    if row.position >= ROWS_FOR_LATE_HEADINGS or len(row.texts) < 2:
        return False
    return all(table_words.is_code(text) or text.casefold().endswith("name") for text in row.texts)


def is_among_footnotes(row: RowWithoutCounts) -> bool:
    """Once the footnotes begin, a legend of symbols is one of them, though it has two columns."""
    return row.position > row.body.last_counts + 1 and not row.is_under_a_zone


def has_too_few_labels(row: RowWithoutCounts) -> bool:
    """One text after the last counts is a note, where the zones have both codes and names."""
    after_counts = row.position > row.body.last_counts
    return after_counts and len(row.texts) == 1 and len(row.body.label_shapes) > 1


def follows_a_zone(row: RowWithoutCounts) -> bool:
    """Notes are set off by an empty row, so a name directly under a zone is a zone."""
    rows = row.body.rows
    return row.is_under_a_zone and bool(rows[row.position] - rows[row.position - 1] == 1)


def has_words_for_counts(row: RowWithoutCounts) -> bool:
    """It has a label, and words in the columns of counts."""
    body = row.body
    return bool(body.filled[row.position] > 0 and body.sheet.labels(body.rows[row.position]))


def is_first_name(row: RowWithoutCounts) -> bool:
    """A lone name above the first counts is a zone, where the other zones have only a name."""
    body = row.body
    if row.position != 0 or body.filled[0] > 0:
        return False
    return len(row.texts) == 1 and len(body.label_shapes) == 1 and bool(body.is_zone[1:2].any())


RULES: Rules[RowWithoutCounts, str] = (
    (has_a_zones_code, "zone"),
    (repeats_the_preamble, "note"),
    (is_prose, "note"),
    (is_a_ruled_line, "note"),
    (heads_the_labels_again, "note"),
    (is_among_footnotes, "note"),
    (has_too_few_labels, "note"),
    (follows_a_zone, "zone"),
    (has_words_for_counts, "zone"),
    (is_first_name, "zone"),
)


def contents(sheet: Sheet, rows: Ints) -> tuple[Mask, Ints]:
    """Return whether each row has a value among the columns of counts, and how many it fills."""
    cells = sheet.grid.codes.take(rows, axis=0).compress(sheet.counts, axis=1)
    return np.asarray(sheet.valued.take(cells).any(axis=1)), np.count_nonzero(cells, axis=1)


def _is_footnote(sheet: Sheet, row: int) -> bool:
    """Whether a row begins like a footnote. "Source Hill", with mostly numbers, is a zone."""
    first = sheet.line(row)[0]
    has_counts = sheet.grid.numeric[sheet.cells(row)].sum() >= sheet.width / 2
    if has_counts and not table_words.FOOTNOTE.fullmatch(first) and ":" not in first:
        return False
    return bool(table_words.FOOTNOTE.match(first))


def _is_closing_note(sheet: Sheet, row: int, preamble_starts: set[str]) -> bool:
    """Whether a row at the end is a footnote or the next table's preamble, numbers or not."""
    first = sheet.line(row)[0]
    if first in preamble_starts or sheet.is_setting(row):
        return True
    has_gaps = len(sheet.cells(row)) < sheet.width
    return has_gaps and (first.endswith(":") or _is_footnote(sheet, row))


def zones_and_notes(sheet: Sheet, rows: Ints, preamble_starts: set[str]) -> tuple[Ints, Ints]:
    """Return those of the rows under some headings that are zones, and those that are not."""
    has_counts, filled = contents(sheet, rows)
    for position in range(len(rows) - 1, max(len(rows) - LONGEST_PREAMBLE, 0), -1):
        if _is_closing_note(sheet, rows[position], preamble_starts):
            has_counts[position] = False
            filled[position] = 0
        elif has_counts[position]:
            break
    last_counts = int(np.flatnonzero(has_counts).max(initial=0))
    last_labels = sheet.labels(rows[last_counts]) if has_counts.any() else []
    body = Body(
        sheet,
        rows,
        preamble_starts,
        filled,
        is_zone=has_counts.copy(),
        last_counts=last_counts,
        label_shapes=[table_words.shape(text) for text in last_labels],
    )
    for position in np.flatnonzero(~has_counts).tolist():
        row = RowWithoutCounts(body, position, sheet.line(rows[position]))
        body.is_zone[position] = first_verdict(RULES, row, otherwise="note") == "zone"
    return rows[body.is_zone], rows[~body.is_zone]
