"""Whether a column of numbers is too regular to be counts. `RULES` is at the end."""

import re
from dataclasses import dataclass

from smsim.io.read.census.layout.column import Column
from smsim.io.read.census.layout.rules import Rules, first_verdict
from smsim.io.read.languages import table_words

NEIGHBOURS = 10  # columns on each side that a column is compared with

# Counts make a pattern by chance, and the commoner the pattern, the more rows it takes to trust it.
ROWS_FOR_CONSTANT_AMONG_LABELS = 3
ROWS_FOR_LARGE_NUMBERS = 4
ROWS_FOR_A_PATTERN = 8
ROWS_FOR_EQUAL_LENGTH = 20
ROWS_FOR_RUNS = 30
ROWS_FOR_GRADES = 50

FIRST_YEAR, LAST_YEAR = "1800", "2100"  # of any census or projection
ROWS_FOR_EACH_YEAR = 3  # years come again and again, and counts near 2,000 do not
SMALLEST_COORDINATE = 20_000  # metres on a national grid: far more than a small zone's count
IDENTIFIER_DIGITS = 9  # a count this long would be 100 million people
# Counts seldom all have the same length. The less else speaks for a code, the longer it must be.
DIGITS_OF_SORTED_CODE = 2
DIGITS_OF_CODE_BEFORE_NAME = 3
DIGITS_OF_UNIQUE_CODE = 4
DIGITS_OF_LONE_CODE = 5
SHARE_IN_RUNS = 0.3  # of rows that equal the row above: counts other than 0 seldom do
VARIED_VALUES = 30  # a column with more different values than this is plainly not a grade
NEIGHBOURS_OF_A_GRADE = 3  # the columns after a grade that must be so varied
LABELS_BEFORE_A_GRADE = 2  # a code and a name
MOST_SHAPES_IN_A_SERIES = 2  # of cell codes: a table may have one series, and one for its totals
FIELD_NAME = re.compile("[A-Z_]{4,}")  # as a database names a column: "LOGRECNO"


@dataclass(frozen=True)
class Suspect:
    """A column that may hold counts, and where it stands."""

    column: Column
    #: the nearest other columns that may hold counts, from left to right: at least one
    neighbours: list[Column]
    #: whether no counts lie to its left
    leading: bool
    #: whether a column of words lies between it and the last counts
    before_label: bool
    #: whether it lies to the left of a series of columns that are headed by cell codes
    before_cell_codes: bool

    @property
    def among_labels(self) -> bool:
        """Whether it has only labels to its left, and another label to its right."""
        return self.leading and self.before_label


def start_of_cell_codes(counts: list[Column], cell_codes: dict[int, str]) -> int:
    """Return the place where a series of headings such as "P001001" starts, or 0 if none does."""
    places = [column.place for column in counts if column.place in cell_codes]
    shapes = {table_words.shape(cell_codes[place]) for place in places}
    if len(places) < 2 or len(shapes) > MOST_SHAPES_IN_A_SERIES:
        return 0
    return places[0]


def is_field_before_cell_codes(suspect: Suspect) -> bool:
    """Where counts are headed "P001001" and so on, "LOGRECNO" before them heads no count."""
    heading = suspect.column.heading
    if not suspect.before_cell_codes or table_words.TOTAL.search(heading):
        return False
    return table_words.is_code(heading) or bool(FIELD_NAME.fullmatch(heading))


def has_no_numbers(suspect: Suspect) -> bool:
    """A column of nothing but dashes is a category that nobody is in."""
    return not suspect.column.has_numbers


def is_headed_as_counts(suspect: Suspect) -> bool:
    """Trust "Total" or "Value", unless a row of units puts the same word over other columns."""
    heading = suspect.column.heading
    if any(other.heading == heading for other in suspect.neighbours):
        return False
    return bool(table_words.VALUE.match(heading) or table_words.TOTAL.search(heading))


def leads_without_heading(suspect: Suspect) -> bool:
    """Table builders leave the corner above the zones' names and codes empty."""
    return suspect.leading and not suspect.column.heading


def is_years(suspect: Suspect) -> bool:
    """A few years that come again and again are dates, whatever their heading."""
    column = suspect.column
    if column.digits != len(FIRST_YEAR):
        return False
    repeated = ROWS_FOR_EACH_YEAR * len(column.texts) <= len(column.sample)
    return repeated and all(FIRST_YEAR <= text <= LAST_YEAR for text in column.texts)


def is_coordinate(suspect: Suspect) -> bool:
    """Large numbers under "X" or "Y" say where a zone is, in a table saved from a GIS."""
    column = suspect.column
    if column.rows < ROWS_FOR_LARGE_NUMBERS or not table_words.COORDINATE.match(column.heading):
        return False
    return bool(column.numbers.min() > SMALLEST_COORDINATE)


def has_leading_zeros(suspect: Suspect) -> bool:
    """Codes are written as "007". Counts are only in a file that pads most of its numbers."""
    if not suspect.column.has_leading_zeros:
        return False
    padded = sum(other.has_leading_zeros for other in suspect.neighbours)
    return padded < len(suspect.neighbours) / 2


def is_constant(suspect: Suspect) -> bool:
    """The same count in every zone, as in a rounded or made-up table, is no sign of order."""
    column = suspect.column
    return column.is_constant and bool(column.numbers[0] != 0)


def is_constant_at_an_edge(suspect: Suspect) -> bool:
    """One number in every row, before or after counts that vary, is a larger area's code."""
    column, neighbours = suspect.column, suspect.neighbours
    fewest_rows = ROWS_FOR_CONSTANT_AMONG_LABELS if suspect.before_label else ROWS_FOR_A_PATTERN
    if column.rows < fewest_rows or not is_constant(suspect):
        return False
    is_last = column.place > neighbours[-1].place
    at_an_edge = suspect.leading or suspect.before_label or is_last
    return at_an_edge and sum(other.is_constant for other in neighbours) <= len(neighbours) / 2


def is_grade(suspect: Suspect) -> bool:
    """Digits from 1 to 9, between the labels and counts that vary widely, class the zones."""
    column = suspect.column
    if not suspect.leading or column.rows < ROWS_FOR_GRADES or column.place < LABELS_BEFORE_A_GRADE:
        return False
    following = suspect.neighbours[:NEIGHBOURS_OF_A_GRADE]
    single_digits = all(len(text) == 1 and text != "0" for text in column.texts)
    return single_digits and all(len(other.texts) > VARIED_VALUES for other in following)


def is_unique_code_before_name(suspect: Suspect) -> bool:
    """Different numbers of one length, to the left of the names, are codes even in a short list."""
    column = suspect.column
    long_enough = suspect.among_labels and column.digits >= DIGITS_OF_UNIQUE_CODE
    return long_enough and column.distinct == column.rows


def is_long_identifier(suspect: Suspect) -> bool:
    """Every cell has the same nine or more digits, as a US tract's code has, unlike the counts."""
    column = suspect.column
    if column.rows < ROWS_FOR_LARGE_NUMBERS or column.digits < IDENTIFIER_DIGITS:
        return False
    return column.digits != suspect.neighbours[-1].digits


def is_too_short_to_tell(suspect: Suspect) -> bool:
    """A few counts are often in order by chance, so the rules below need more rows."""
    return suspect.column.rows < ROWS_FOR_A_PATTERN


def stands_among_counts(suspect: Suspect) -> bool:
    """A table may be sorted by any count, so the rules below are only for where labels stand."""
    return not (suspect.leading or suspect.before_label or suspect.column.is_headed_as_place)


def is_mostly_words_before_label(suspect: Suspect) -> bool:
    """Names of which a few are numbers, as some districts' are, stand with the other labels."""
    return suspect.before_label and suspect.column.is_mostly_words


def is_code_before_name(suspect: Suspect) -> bool:
    """Numbers of one length to the left of a name are codes, though larger areas' ones repeat."""
    return suspect.among_labels and suspect.column.digits >= DIGITS_OF_CODE_BEFORE_NAME


def comes_in_runs_before_name(suspect: Suspect) -> bool:
    """The number of a larger area stays the same over its zones, which are listed together."""
    column = suspect.column
    if not suspect.among_labels or column.rows < ROWS_FOR_RUNS or column.numbers.min() <= 0:
        return False
    return bool((column.steps == 0).mean() > SHARE_IN_RUNS) or column.never_falls


def is_sorted_code(suspect: Suspect) -> bool:
    """Offices list zones in the order of their codes, which are all of one length."""
    return suspect.column.never_falls and suspect.column.digits >= DIGITS_OF_SORTED_CODE


def is_serial_number(suspect: Suspect) -> bool:
    """Numbers that go up by one, before any counts, number the zones."""
    return suspect.leading and suspect.column.rises_by_one


def is_lone_in_its_length(suspect: Suspect) -> bool:
    """Long numbers of one length that no neighbour shares are codes, though they are unsorted."""
    column = suspect.column
    if column.rows < ROWS_FOR_EQUAL_LENGTH or column.digits < DIGITS_OF_LONE_CODE:
        return False
    lone = all(other.digits != column.digits for other in suspect.neighbours)
    return lone and (suspect.leading or suspect.before_label)


def rises_before_name(suspect: Suspect) -> bool:
    """Numbers that always rise, to the left of the names, number the zones with some gaps."""
    column = suspect.column
    rises = suspect.among_labels and bool((column.steps > 0).all())
    return rises and column.distinct == column.rows


RULES: Rules[Suspect, str] = (
    (is_field_before_cell_codes, "codes"),
    (has_no_numbers, "counts"),
    (is_headed_as_counts, "counts"),
    (leads_without_heading, "codes"),
    (is_years, "codes"),
    (is_coordinate, "codes"),
    (has_leading_zeros, "codes"),
    (is_constant_at_an_edge, "codes"),
    (is_constant, "counts"),
    (is_grade, "codes"),
    (is_unique_code_before_name, "codes"),
    (is_long_identifier, "codes"),
    (is_too_short_to_tell, "counts"),
    (stands_among_counts, "counts"),
    (is_mostly_words_before_label, "codes"),
    (is_code_before_name, "codes"),
    (comes_in_runs_before_name, "codes"),
    (is_sorted_code, "codes"),
    (is_serial_number, "codes"),
    (is_lone_in_its_length, "codes"),
    (rises_before_name, "codes"),
)


def holds_codes(suspect: Suspect) -> bool:
    return first_verdict(RULES, suspect, otherwise="counts") == "codes"
