"""Which columns hold counts and which hold labels.

`count_columns` decides in three steps. `RULES` here judge each column by its heading and its
cells. `code_columns` then takes away numbers that are too regular for counts, and `long_form`
takes away those that name categories.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Ints
from smsim.io.read.census.layout import code_columns, long_form
from smsim.io.read.census.layout.code_columns import NEIGHBOURS, Suspect
from smsim.io.read.census.layout.column import SAMPLE_ROWS, Column
from smsim.io.read.census.layout.rules import Rules, first_verdict
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.languages import table_words
from smsim.io.read.options import Options

EDGE = 150  # columns at each end that are looked at one by one; labels are not found further in
ROWS_FOR_ROW_NUMBERS = 3  # "1, 2" may well be counts
ROWS_FOR_CONSTANT_PLACE = 4  # fewer counts may be equal by chance
TIMES_LARGER = 10  # numbers that differ by more than this are not counts of the same table


@dataclass(frozen=True)
class Candidate:
    """A column, and where it stands."""

    column: Column
    #: whether it stands first, where the zones usually are
    first: bool = False
    #: whether no counts lie to its left
    leading: bool = False
    #: whether the table has cell codes for headings, or places whose codes have leading zeros
    in_coded_table: bool = False


def is_label_heading(heading: str) -> bool:
    """Whether a heading is that of dates, codes, levels or numbered places."""
    patterns = table_words.DATE, table_words.LEVEL, table_words.NUMBERED_PLACE
    return table_words.is_code(heading) or any(pattern.match(heading) for pattern in patterns)


def is_place_in_coded_table(candidate: Candidate) -> bool:
    """Elsewhere "State" and "Town" may be categories, but not in a file that is made of codes."""
    return candidate.in_coded_table and bool(table_words.ONLY_PLACE.match(candidate.column.heading))


def is_headed_as_measure(candidate: Candidate) -> bool:
    """Rates and margins of error pass for counts here, to be left out later with a reason."""
    return not candidate.first and bool(table_words.NOT_A_COUNT.search(candidate.column.heading))


def is_headed_as_label(candidate: Candidate) -> bool:
    """Numbers under "Year", "Level" or "Code" are labels. `label_words` checks this later."""
    return is_label_heading(candidate.column.heading)


def is_first_with_leading_zeros(candidate: Candidate) -> bool:
    """A first column with "007" in it has the zones' codes, even if the counts are padded too."""
    return candidate.first and candidate.column.has_leading_zeros


def is_first_and_numbers_rows(candidate: Candidate) -> bool:
    """Data frames are saved with a first column of 0, 1, 2… or 1, 2, 3…"""
    column = candidate.column
    if not candidate.first or column.rows < ROWS_FOR_ROW_NUMBERS:
        return False
    return column.sheet.grid.texts[column.cells[0]] in ("0", "1") and column.rises_by_one


def is_first_and_blank(candidate: Candidate) -> bool:
    """A first column that lacks its heading or its cells is where the zones belong."""
    column = candidate.column
    return candidate.first and (not column.heading or len(column.sample) == 0)


def is_first_and_headed_as_zones(candidate: Candidate) -> bool:
    """A first column headed "Ward" or "Name" has the zones, though they are numbers."""
    column = candidate.column
    return candidate.first and (column.is_headed_as_place or column.heading.casefold() == "name")


def is_code_of_larger_area(candidate: Candidate) -> bool:
    """Under "State" or "Region", leading zeros or one number throughout are that area's code."""
    column = candidate.column
    if not table_words.ONLY_PLACE.match(column.heading):
        return False
    constant = column.rows >= ROWS_FOR_CONSTANT_PLACE and column.is_constant
    return constant or column.has_leading_zeros


def has_words_and_no_numbers(candidate: Candidate) -> bool:
    """Words are labels, unless they are all markers for withheld counts."""
    return not candidate.column.has_numbers and candidate.column.share_of_values < 1


def leads_with_mostly_words(candidate: Candidate) -> bool:
    """Before the counts, words with a few numbers are labels. Later they are faulty counts."""
    return candidate.leading and candidate.column.is_mostly_words


RULES: Rules[Candidate, str] = (
    (is_place_in_coded_table, "labels"),
    (is_headed_as_measure, "counts"),
    (is_headed_as_label, "labels"),
    (is_first_with_leading_zeros, "labels"),
    (is_first_and_numbers_rows, "labels"),
    (is_first_and_blank, "labels"),
    (is_first_and_headed_as_zones, "labels"),
    (is_code_of_larger_area, "labels"),
    (has_words_and_no_numbers, "labels"),
    (leads_with_mostly_words, "labels"),
)


def _may_hold_counts(candidate: Candidate) -> bool:
    return first_verdict(RULES, candidate, otherwise="counts") == "counts"


def _possible_counts(
    columns: list[Column], given: dict[int, bool], *, has_cell_codes: bool, has_zones: bool
) -> list[Column]:
    """Return the columns that may hold counts, going by each one alone."""
    in_coded_table = has_cell_codes or any(
        table_words.ONLY_PLACE.match(column.heading) and column.has_leading_zeros
        for column in columns[1:]
    )
    counts: list[Column] = []
    for column in columns:
        if column.place in given:
            counted = given[column.place]
        else:
            first = has_zones and column is columns[0]
            counted = _may_hold_counts(
                Candidate(column, first=first, leading=not counts, in_coded_table=in_coded_table)
            )
        if counted:
            counts.append(column)
    return counts


def _place_of_last_label(columns: list[Column], counts: list[Column]) -> int:
    """Return the place of the last column of words before the last counts, or 0 if none is."""
    if not counts:
        return 0
    # A heading that comes again is of flags, or of the zones of another table.
    uses = Counter(column.heading for column in columns)
    places = [
        column.place
        for column in columns
        if column.place < counts[-1].place and column.is_mostly_words and uses[column.heading] == 1
    ]
    return max(places, default=0)


def _without_codes(
    columns: list[Column], counts: list[Column], given: dict[int, bool], cell_codes: dict[int, str]
) -> list[Column]:
    """Return `counts` without those that are too regular. One column is always kept."""
    last_label = _place_of_last_label(columns, counts)
    first_cell_code = code_columns.start_of_cell_codes(counts, cell_codes)
    kept: list[Column] = []
    for n, column in enumerate(counts):
        suspect = Suspect(
            column,
            neighbours=[*kept[-NEIGHBOURS:], *counts[n + 1 : n + 1 + NEIGHBOURS]],
            leading=not kept,
            before_label=column.place < last_label,
            before_cell_codes=column.place < first_cell_code,
        )
        if column.place in given or not suspect.neighbours or not code_columns.holds_codes(suspect):
            kept.append(column)
    return kept


def count_columns(
    sheet: Sheet,
    body: Ints,
    *,
    names: dict[int, str],
    cell_codes: dict[int, str],
    given: dict[int, bool],
    options: Options,
) -> list[int]:
    """Return the places of the columns that hold counts.

    By place, `names` has each column's heading, `cell_codes` any cell code among its headings,
    and `given` whether it holds counts, where that is known already.
    """
    places = list(names)
    inner = [place for place in places[EDGE:-EDGE] if given.get(place, True)]
    edges = places if len(places) <= 2 * EDGE else places[:EDGE] + places[-EDGE:]
    columns = [Column(sheet, place, names[place], body[:, place]) for place in edges]
    has_zones = options.layout != "numbered"
    counts = _possible_counts(columns, given, has_cell_codes=bool(cell_codes), has_zones=has_zones)
    if has_zones:
        counts = _without_codes(columns, counts, given, cell_codes)
    if options.layout not in ("wide", "transposed", "numbered") and len(counts) > 1:
        counts = long_form.true_counts(
            [column for column in columns if column not in counts],
            counts,
            given={place for place, counted in given.items() if counted},
            said_to_be_long=options.layout == "long",
        )
    return sorted([*inner, *(column.place for column in counts)])


def doubtful_codes(
    sheet: Sheet, labels: dict[int, str], counts: list[int], body: Ints
) -> list[int]:
    """Return the places of columns that are taken for codes only for their order or length.

    They stand next to the counts and are of their size. A table that is sorted by its first
    column of counts has one.
    """
    medians = np.median(sheet.sizes[body[:SAMPLE_ROWS][:, counts[:EDGE]]], axis=0)
    found: list[int] = []
    for place in reversed(list(labels)[1:]):
        column = Column(sheet, place, labels[place], body[:, place])
        next_to_counts = {place - 1, place + 1} & {*counts, *found}
        if not (column.heading and column.has_numbers and next_to_counts):
            continue
        if column.has_leading_zeros or column.has_few_values or column.is_headed_as_place:
            continue
        median = np.median(column.numbers)
        similar = (medians / TIMES_LARGER <= median) & (median <= medians * TIMES_LARGER)
        if similar.any() and _may_hold_counts(Candidate(column)):
            found.insert(0, place)
    return found
