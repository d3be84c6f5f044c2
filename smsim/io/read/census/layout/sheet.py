"""A first look at a sheet: which columns hold counts, and what kind of row each one is."""

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.errors import InputError
from smsim.io.read.cells.grid import Grid
from smsim.io.read.languages import table_words

VAST = 1e14  # far too large for a count, but safe to add up
# A long table has so many names and codes that it pays not to search them for markers.
ROWS_OF_A_LONG_TABLE = 2000
ROWS_SAMPLED_FOR_NAMES = 200
SHARE_OF_NEW_NAMES = 0.98  # of sampled cells: in a column of names, nearly all are different
ROWS_SAMPLED_FOR_COUNTS = 5000  # so many that titles and footnotes are a small part of them
# These two are shares of the numbers in the column that has most.
FILLED_BY_FIRST_LABELS = 0.3  # a column with fewer cells is a margin, with only titles in it
FILLED_BY_COUNTS = 0.6  # a column of counts may have gaps, and a column of labels a few numbers
ROWS_COMPARED_BELOW = 3  # a row or two of totals may come before the first zone


def words_among_counts(grid: Grid) -> Ints:
    """Return the places in `grid.texts` of the words that may stand for counts, such as "n/a".

    That is every text that is not a number, except a long table's names and codes.
    """
    if len(grid.codes) < ROWS_OF_A_LONG_TABLE:
        return np.flatnonzero(~grid.numeric)
    sample = np.sort(grid.codes[:: len(grid.codes) // ROWS_SAMPLED_FOR_NAMES], axis=0)
    new_words = (sample[1:] != sample[:-1]) & ~grid.numeric[sample[1:]]
    not_names = new_words.mean(axis=0) < SHARE_OF_NEW_NAMES
    used = np.zeros(len(grid.texts), dtype=bool)
    used[grid.codes.compress(not_names, axis=1).astype(np.intp)] = True
    return np.flatnonzero(used & ~grid.numeric)


def _rough_values(grid: Grid) -> Floats:
    """Return a value for each text before the decimal mark is settled, with 0 for a word."""
    with_point, with_comma = grid.readings.T
    values = np.fmax(with_point, with_comma)
    if grid.separator == ",":
        values = np.where(np.isnan(with_point), values, with_point)
    return np.where(np.isnan(values), 0, values).clip(-VAST, VAST)


def is_code_like(text: str, shapes: set[str], digits: int = 1) -> bool:
    """Whether a text has one of these shapes, with at least so many digits in a row."""
    shape = table_words.shape(text)
    return "9" * digits in shape and shape in shapes


class Sheet:
    """A grid, with a first guess at which columns hold counts."""

    def __init__(self, grid: Grid, worded: Ints | None = None) -> None:
        """`worded` is `words_among_counts(grid)`, if the caller has it already."""
        if worded is None:
            worded = words_among_counts(grid)
        self.grid = grid
        #: the rows that are not empty
        self.rows = np.flatnonzero(grid.codes.any(axis=1))
        #: for each text, whether it stands for a count that is withheld or unknown
        self.marker: Mask = np.zeros(len(grid.texts), dtype=bool)
        self.marker[worded] = table_words.found(table_words.MARKER, grid.texts[worded])
        #: for each text, whether it is a number or a marker
        self.valued: Mask = grid.numeric | self.marker
        #: for each text, a value that will do for comparing sums, whatever the decimal mark
        self.sizes: Floats = _rough_values(grid)
        #: for each column, whether it seems to hold counts
        self.counts: Mask = self._guess_counts()
        #: how many columns seem to hold counts
        self.width = int(self.counts.sum())

    def _guess_counts(self) -> Mask:
        grid = self.grid
        sample = grid.codes[self.rows[:ROWS_SAMPLED_FOR_COUNTS]]
        has_numbers = grid.numeric[sample].any(axis=0)
        values = np.where(has_numbers, self.valued[sample].sum(axis=0), 0)
        # The first column holds labels, even if they are numbers, unless it is headed as counts.
        first = np.argmax((sample > 0).sum(axis=0) > FILLED_BY_FIRST_LABELS * values.max())
        heading = grid.texts[sample[0, first]]
        headed_as_counts = table_words.CELL_CODE.fullmatch(heading) or table_words.VALUE.match(
            heading
        )
        if not (headed_as_counts and grid.numeric[sample[-1, first]]):
            values[first] = 0
        if not values.any():
            raise InputError(
                f"{grid.name} has no counts. Give a table with a column of zones, and columns of "
                "numbers under headings."
            )
        return np.asarray((values >= FILLED_BY_COUNTS * values.max()) | (values >= len(sample) / 2))

    def labels(self, row: int) -> list[str]:
        """Return the texts that a row has outside the columns of counts."""
        return [text for text in self.grid.texts[self.grid.codes[row, ~self.counts]] if text]

    def cells(self, row: int) -> Ints:
        """Return the filled cells that a row has in the columns of counts."""
        cells = self.grid.codes[row, self.counts]
        return cells[cells > 0]

    def line(self, row: int) -> list[str]:
        """Return all the texts of a row."""
        return [text for text in self.grid.row(row) if text]

    def shapes_below(self, row: int, count: int) -> set[str]:
        """Return the shapes of the labels in the next `count` rows."""
        after = self.rows[self.rows.searchsorted(row, "right") :][:count]
        return {table_words.shape(text) for below in after for text in self.labels(below)}

    def names_places(self, row: int) -> bool:
        """Whether a row has a heading for zones, as "Ward" is and "Ward 1" over "Ward 2" is not."""
        shapes = self.shapes_below(row, ROWS_COMPARED_BELOW)
        for text in self.labels(row):
            if table_words.ONLY_PLACE.match(text):
                return True
            like_heading = table_words.PLACE.match(text) or table_words.CODE.search(text)
            if like_heading and not is_code_like(text, shapes):
                return True
        return False

    def names_variable(self, row: int) -> bool:
        """Whether a row has a label such as "Tenure"."""
        labels = self.labels(row)
        return any(
            table_words.VARIABLE.match(text) or table_words.MNEMONIC.match(text) for text in labels
        )

    def is_setting(self, row: int) -> bool:
        """Whether a row is a line of a preamble, as `Date :,2021` is."""
        return self.line(row)[0].endswith(" :")

    def is_full(self, row: int) -> bool:
        """Whether a row fills most of the columns of counts."""
        return len(self.cells(row)) > self.width / 2

    def is_data(self, row: int) -> bool:
        """Whether a row is full, and mostly with numbers."""
        cells = self.cells(row)
        mostly_values = self.valued[cells].sum() > len(cells) / 2
        return bool(mostly_values) and self.is_full(row) and not self.is_setting(row)
