"""Which decimal mark the cells of a grid use, and so what numbers they hold.

Most files settle it with one cell such as 0.5 or 1.234,5. `RULES` is for those whose only marked
cells are like 1.234, which is 1234 if the point parts thousands.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Floats, Ints
from smsim.core.errors import InputError
from smsim.io.read.cells.grid import Grid
from smsim.io.read.cells.numerals import MARKS

POINT, COMMA = 0, 1  # the columns of `Grid.readings`
THOUSAND = 1000
#: So many different cells, each with just three digits after its comma, are no coincidence.
ENOUGH_GROUPED_CELLS = 5
#: One whole number among decimals is chance. Two, that are a twentieth of the cells, are not.
ENOUGH_WHOLE_CELLS = 2
ENOUGH_WHOLE_SHARE = 0.05
#: Cells that are fewer than this share of the grid's texts are quicker to sort than to tally.
FEW_CELLS = 0.25


class DecimalMarkError(InputError):
    """The cells could have either decimal mark, so the option `decimal` must be given."""


def _used(grid: Grid, codes: np.ndarray) -> tuple[Ints, Ints]:
    """The distinct codes among these cells, in order, and how often each is used."""
    if codes.size < FEW_CELLS * len(grid.texts):
        return np.unique(codes, return_counts=True)
    uses = np.bincount(codes.ravel())
    used = np.flatnonzero(uses > 0)
    return used, uses[used]


def _worth_examining(grid: Grid, codes: np.ndarray) -> Ints:
    """The distinct codes among these cells, or none if no number in a large table has a mark."""
    if codes.size > len(grid.texts):
        point, comma = grid.readings.T
        if not (grid.numeric & (point != comma)).any():
            return np.zeros(0, dtype=np.int64)
    return _used(grid, codes)[0]


def evidence(grid: Grid, codes: np.ndarray) -> tuple[Ints, Ints]:
    """Of these cells, those that can only have a decimal point, and only a decimal comma."""
    used = _worth_examining(grid, codes)
    point, comma = np.isfinite(grid.readings.take(used, axis=0)).T
    return used[point & ~comma], used[comma & ~point]


@dataclass(frozen=True, eq=False)
class Ambiguity:
    """What is known of some cells, of which none shows its decimal mark."""

    in_text_file: bool
    #: the distinct texts that have two readings, such as 1.234. All have the same mark.
    texts: list[str]
    #: the cells that are numbers, and those of them that are above 0 and have no mark
    numbers: int
    whole_numbers: int
    #: whether any of them is like 12345
    has_unmarked_thousands: bool
    #: whether they are counts, which are usually whole
    are_counts: bool


def thousands_are_unmarked(cells: Ambiguity) -> bool:
    """A text file that writes 12345 does not part thousands, so the mark in 1.234 is decimal."""
    return cells.in_text_file and cells.has_unmarked_thousands


def counts_are_text_in_a_spreadsheet(cells: Ambiguity) -> bool:
    """A spreadsheet stores fractions as numbers, so counts typed as 153,684 have thousands."""
    if cells.in_text_file or not cells.are_counts or cells.whole_numbers:
        return False
    return len(cells.texts) >= ENOUGH_GROUPED_CELLS and "," in cells.texts[0]


def smaller_counts_are_whole(cells: Ambiguity) -> bool:
    """Among counts such as 87 and 640, as European offices publish them, 1.234 is whole too."""
    if not cells.are_counts or cells.has_unmarked_thousands:
        return False
    return cells.whole_numbers >= max(ENOUGH_WHOLE_CELLS, ENOUGH_WHOLE_SHARE * cells.numbers)


@dataclass(frozen=True)
class Rule:
    holds: Callable[[Ambiguity], bool]
    #: why the mark parts thousands, for a note. None if the rule shows that it is a decimal mark.
    reason_for_thousands: str | None


#: The first that holds settles it. If none does, the user is asked.
RULES = (
    Rule(thousands_are_unmarked, None),
    Rule(counts_are_text_in_a_spreadsheet, "every count has three digits after its comma"),
    Rule(smaller_counts_are_whole, "the other counts are whole"),
)


def _quote(grid: Grid, code: int) -> str:
    row = np.flatnonzero((grid.codes == code).any(axis=1))[0]
    return f'{grid.at(row)} has "{grid.texts[code]}"'


def _values_by_rule(grid: Grid, codes: np.ndarray, notes: list[str] | None) -> Floats:
    """As `values`, for cells of which none shows its decimal mark."""
    used, uses = _used(grid, codes)
    is_number = grid.numeric[used]
    used, uses = used[is_number], uses[is_number]
    point, comma = grid.readings[used].T
    ambiguous = used[point != comma]
    if not len(ambiguous):
        return grid.readings[:, POINT][codes]

    is_whole = (point == comma) & (point > 0)
    large_whole = grid.texts[used[is_whole & (point >= THOUSAND)]]
    cells = Ambiguity(
        in_text_file=bool(grid.separator),
        texts=list(grid.texts[ambiguous]),
        numbers=int(uses.sum()),
        whole_numbers=int(uses[is_whole].sum()),
        has_unmarked_thousands=any(text.isdigit() for text in large_whole),
        are_counts=notes is not None,
    )
    low, high = np.sort(grid.readings[ambiguous[0]])
    marks_agree = len({"." in text for text in cells.texts}) == 1
    rule = next((rule for rule in RULES if rule.holds(cells)), None)
    if rule is None or not marks_agree:
        raise DecimalMarkError(
            f"{_quote(grid, ambiguous[0])}, which is ambiguous: it could be {low:g} or "
            f'{high:.0f}. Give the decimal mark, "." or ",", as the option decimal.'
        )
    if rule.reason_for_thousands is None:
        return np.asarray(grid.readings[codes].min(axis=-1))
    if notes is not None:
        notes.append(
            f'Read "{cells.texts[0]}" as {high:.0f}, since {rule.reason_for_thousands}. If that is '
            "wrong, give the decimal mark."
        )
    return np.asarray(grid.readings[codes].max(axis=-1))


def values(
    grid: Grid, codes: np.ndarray, decimal: str | None, notes: list[str] | None = None
) -> Floats:
    """The numbers in these cells, with NaN for anything else.

    The decimal mark is worked out from the cells together. Give `notes` for counts, which are
    usually whole: that can settle what 1.234 means.
    """
    if decimal:
        return grid.readings[:, MARKS.index(decimal)][codes]
    points, commas = evidence(grid, codes)
    if len(points) and len(commas):
        raise InputError(
            f"{_quote(grid, commas[0])}, which needs a decimal comma, but "
            f"{_quote(grid, points[0])}, which needs a decimal point. Write all the numbers in "
            "one way."
        )
    if len(commas):
        return grid.readings[:, COMMA].take(codes)
    if len(points) or grid.separator == ",":  # countries with decimal commas separate with ;
        return grid.readings[:, POINT].take(codes)
    return _values_by_rule(grid, codes, notes)


def doubt(grid: Grid, codes: np.ndarray) -> str | None:
    """A warning that 12.500 was read as 12.5 only because the file has commas between its cells.

    Returns None if no cell is like that, or if some other cell shows that the reading is right.
    """
    used = _worth_examining(grid, codes)
    point, comma = grid.readings[used].T
    dotted = used[np.abs(point) < np.abs(comma)]
    shows_the_mark = (np.isfinite(point) != np.isfinite(comma)) | (np.abs(point) >= THOUSAND)
    if grid.separator != "," or not len(dotted) or shows_the_mark.any():
        return None
    low, high = grid.readings[dotted[0]]
    return (
        f'"{grid.texts[dotted[0]]}" is read as {low:g}, but could be {high:,.0f}. Give the decimal '
        'mark, "." or ",", as the option decimal.'
    )
