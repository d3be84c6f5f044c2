"""A first look at a sheet: which columns hold counts, and which rows head them."""

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.errors import InputError
from smsim.io.read.cells.grid import Grid
from smsim.io.read.languages import words

VAST = 1e14  # far too large for a count, but safe to add up
SEARCHED = 200  # rows in which the first headings are looked for


def words_among_counts(grid: Grid) -> Ints:
    """The texts that are no numbers, but for those in a long table's columns of names and codes."""
    if len(grid.codes) < 2000:
        return np.flatnonzero(~grid.numeric)
    sample = np.sort(grid.codes[:: len(grid.codes) // 200], axis=0)
    new_words = (sample[1:] != sample[:-1]) & ~grid.numeric[sample[1:]]
    used = np.zeros(len(grid.texts), dtype=bool)
    used[grid.codes.compress(new_words.mean(axis=0) < 0.98, axis=1).astype(np.intp)] = True
    return np.flatnonzero(used & ~grid.numeric)


class Sheet:
    """A grid, with a first guess at which columns hold counts."""

    def __init__(self, grid: Grid, worded: Ints | None = None) -> None:
        self.grid, self.rows = grid, np.flatnonzero(grid.codes.any(axis=1))
        self.marker: Mask = np.zeros(len(grid.texts), dtype=bool)
        worded = words_among_counts(grid) if worded is None else worded
        self.marker[worded] = words.found(words.MARKER, grid.texts[worded])
        self.valued: Mask = grid.numeric | self.marker
        point, comma = grid.readings.T
        likely = np.where(np.isnan(point) | (grid.separator != ","), np.fmax(point, comma), point)
        #: for each text, a value that will do for comparing sums, whatever the decimal mark
        self.sizes: Floats = np.where(np.isnan(likely), 0, likely).clip(-VAST, VAST)
        sample = grid.codes[self.rows[:5000]]
        numbers = self.valued[sample].sum(axis=0) * grid.numeric[sample].any(axis=0)
        # The first column holds labels, even if they are numbers, unless it is headed as counts.
        first = np.argmax((sample > 0).sum(axis=0) > 0.3 * numbers.max())
        heading = grid.texts[sample[0, first]]
        counted = words.CELL_CODE.fullmatch(heading) or words.VALUE.match(heading)
        numbers[first] *= bool(counted) and grid.numeric[sample[-1, first]]
        if not numbers.any():
            raise InputError(
                f"{grid.name} has no counts. Give a table with a column of zones, and columns of "
                "numbers under headings."
            )
        self.counts: Mask = (numbers >= 0.6 * numbers.max()) | (numbers >= 0.5 * len(sample))
        self.width = int(self.counts.sum())

    def labels(self, row: int) -> list[str]:
        return [text for text in self.grid.texts[self.grid.codes[row, ~self.counts]] if text]

    def cells(self, row: int) -> Ints:
        """What a row has in the columns of counts."""
        cells = self.grid.codes[row, self.counts]
        return cells[cells > 0]

    def line(self, row: int) -> list[str]:
        return [text for text in self.grid.row(row) if text]

    def shapes_below(self, row: int, count: int) -> set[str]:
        """The shapes of the labels in the next few rows."""
        after = self.rows[self.rows.searchsorted(row, "right") :][:count]
        return {words.shape(text) for below in after for text in self.labels(below)}

    def names_places(self, row: int) -> bool:
        """Whether the row begins like a heading for zones, and unlike a zone."""
        shapes = self.shapes_below(row, 3)
        return any(
            words.ONLY_PLACE.match(text)
            or ((words.PLACE.match(text) or words.CODE.search(text)) and not (
                "9" in words.shape(text) and words.shape(text) in shapes
            ))
            for text in self.labels(row)
        )  # fmt: skip

    def names_variable(self, row: int) -> bool:
        return any(words.VARIABLE.match(t) or words.MNEMONIC.match(t) for t in self.labels(row))

    def is_setting(self, row: int) -> bool:
        """A line of a preamble, as in `Date :,2021`."""
        return self.line(row)[0].endswith(" :")

    def is_full(self, row: int) -> bool:
        return 2 * len(self.cells(row)) > self.width

    def is_data(self, row: int) -> bool:
        cells = self.cells(row)
        valued = 2 * self.valued[cells].sum() > len(cells)
        return valued and self.is_full(row) and not self.is_setting(row)


def _counts_up(sheet: Sheet, row: int) -> bool:
    """Whether a row's numbers could be headings: years, or ages in order."""
    cells = sheet.cells(row)
    numbers = np.nanmin(sheet.grid.readings[cells[sheet.grid.numeric[cells]]], axis=1)
    years = ((numbers >= 1790) & (numbers <= 2100) & (numbers % 1 == 0)).all()
    steps = np.diff(numbers)
    return bool(len(numbers)) and bool(years or (len(steps) > 1 and (steps == 1).mean() > 0.7))


def _heads_with_numbers(sheet: Sheet, row: int, above: list[int]) -> bool:
    """Whether the first row of numbers is headings, such as ages. `above` are rows of words."""
    labels, below = sheet.labels(row), sheet.shapes_below(row, 1)
    full = [earlier for earlier in above if sheet.is_full(earlier)]
    if any("9" in shape and shape in below for shape in map(words.shape, labels)):
        return False  # it has a zone's code
    if full and any(map(sheet.names_places, above)):
        return False  # the zones have their heading already
    if not labels:
        return True
    if full:
        return (sheet.names_places(row) or row - full[-1] > 1) and _counts_up(sheet, row)
    over_codes = bool(below) and all("9" in shape for shape in below)
    return (
        sheet.names_places(row)
        or _counts_up(sheet, row)
        or any(words.VARIABLE.match(text) and text.isalpha() for text in labels)
        or [text.casefold() for text in labels] == ["name"]
        or (over_codes and all(map(str.isalpha, labels)))
    )


def _before_faulty_zones(sheet: Sheet, found: list[int]) -> list[int]:
    """Under the row that heads the zones, a row with a label of its own is a zone with faults."""
    placed = [row for row in found if sheet.names_places(row)]
    if sheet.width == 1:
        return (placed or found)[-1:]
    labelled = [row for row in found if sheet.is_full(row) and sheet.labels(row)]
    main = placed[-1] if placed else (labelled or found)[0]
    coded = all(map(words.CELL_CODE.fullmatch, sheet.grid.texts[sheet.cells(main)]))
    for place, row in enumerate(found):
        numbered = sheet.grid.numeric[sheet.cells(row)].any()
        heading = not numbered and (coded or sheet.names_variable(row))
        if row > main and sheet.labels(row) and not heading:
            return found[:place]
    return found


def first_headings(sheet: Sheet) -> Ints:
    """The rows of headings over the first counts."""
    grid, rows = sheet.grid, sheet.rows[:SEARCHED]
    if grid.headed:
        return rows[:1]
    first = next((n for n, row in enumerate(rows) if sheet.is_data(row)), len(rows))
    found: list[int] = []
    for row in rows[:first][::-1]:
        if len(sheet.cells(row)) >= min(2, sheet.width) and not sheet.is_setting(row):
            found.insert(0, row)
        elif found:
            break
    if first < len(rows) and _heads_with_numbers(sheet, rows[first], found):
        return np.array([*found, rows[first]] if sheet.width > 1 else [rows[first]])
    if not found and sheet.width == 1 and 0 < first < len(rows):
        # A list may head its labels, and leave its one column of counts without a heading.
        heads = rows[first - 1]
        if len(sheet.labels(heads)) == len(sheet.labels(rows[first])) > 1:
            return np.array([heads])
    if not found:
        raise InputError(
            f"{grid.at(rows[min(first, len(rows) - 1)])} looks like counts, but there are no "
            'headings above it. Add a row of them, with "zone" over the zones.'
        )
    return np.array(_before_faulty_zones(sheet, found))
