"""Where the tables are in a sheet: titles, rows of headings, rows of counts, and footnotes."""

from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Ints, Mask
from smsim.core.errors import InputError, listing
from smsim.io.cells import Grid
from smsim.io.census import words

SEARCHED = 200  # rows in which the first headings are looked for


@dataclass(frozen=True)
class Block:
    """Rows of the grid. `title` is what tells this block from others stacked with it."""

    title: tuple[str, ...]
    headings: Ints
    body: Ints


class Sheet:
    """A grid, with a first guess at which columns hold counts."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.rows = grid, np.flatnonzero(grid.codes.any(axis=1))
        self.marker: Mask = np.array([bool(words.MARKER.match(text)) for text in grid.texts])
        self.valued: Mask = grid.numeric | self.marker
        sample = grid.codes[self.rows[:5000]]
        numbers = self.valued[sample].sum(axis=0) * grid.numeric[sample].any(axis=0)
        # The first column holds labels, even if they are numbers, unless it has a cell's code.
        first = np.argmax((sample > 0).sum(axis=0) > 0.3 * numbers.max())
        coded = words.CELL_CODE.fullmatch(grid.texts[sample[0, first]])
        numbers[first] *= bool(coded) and grid.numeric[sample[-1, first]]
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

    def names_places(self, row: int) -> bool:
        """Whether the row begins like a heading for zones, and unlike a zone."""
        after = self.rows[self.rows.searchsorted(row, "right") :][:3]
        shapes = {words.shape(text) for own in after for text in self.labels(own)}
        return any(
            words.ONLY_PLACE.match(text)
            or ((words.PLACE.match(text) or words.CODE.search(text)) and not (
                "9" in words.shape(text) and words.shape(text) in shapes
            ))
            for text in self.labels(row)
        )  # fmt: skip

    def is_data(self, row: int) -> bool:
        cells = self.cells(row)
        if self.line(row)[0].endswith(" :"):  # a setting in a preamble
            return False
        return 2 * self.valued[cells].sum() > len(cells) and 2 * len(cells) > self.width


def _counts_up(sheet: Sheet, row: int) -> bool:
    """Whether a row's numbers could be headings: years, or ages in order."""
    cells = sheet.cells(row)
    numbers = np.nanmin(sheet.grid.readings[cells[sheet.grid.numeric[cells]]], axis=1)
    years = ((numbers >= 1790) & (numbers <= 2100) & (numbers % 1 == 0)).all()
    steps = np.diff(numbers)
    return bool(len(numbers)) and bool(years or (len(steps) > 1 and (steps == 1).mean() > 0.7))


def _first_headings(sheet: Sheet) -> Ints:
    grid, rows = sheet.grid, sheet.rows[:SEARCHED]
    if grid.headed:
        return rows[:1]
    first = next((n for n, row in enumerate(rows) if sheet.is_data(row)), len(rows))
    found: list[int] = []
    for row in rows[:first][::-1]:
        if len(sheet.cells(row)) >= min(2, sheet.width):
            found.insert(0, row)
        elif found:
            break
    full = [row for row in found if 2 * len(sheet.cells(row)) > sheet.width]
    placed = [row for row in found if sheet.names_places(row)]
    if first < len(rows):
        row, labels = rows[first], sheet.labels(rows[first])
        beneath = [words.shape(text) for own in rows[first + 1 :][:1] for text in sheet.labels(own)]
        coded = any("9" in shape and shape in beneath for shape in map(words.shape, labels))
        heads = not labels or (sheet.names_places(row) and (not full or _counts_up(sheet, row)))
        heads |= not full and any(words.VARIABLE.match(text) and text.isalpha() for text in labels)
        heads |= not full and [text.casefold() for text in labels] == ["name"]
        heads |= (
            not full
            and all("9" in shape for shape in beneath)
            and bool(beneath)
            and all(map(str.isalpha, labels))
        )
        apart = not full or row - full[-1] > 1
        if not coded and not (placed and full) and (heads or (apart and _counts_up(sheet, row))):
            return np.array([*found * (sheet.width > 1), row])
    if not found:
        raise InputError(
            f"{grid.at(rows[min(first, len(rows) - 1)])} looks like counts, but there are no "
            'headings above it. Add a row of them, with "zone" over the zones.'
        )
    if sheet.width == 1:
        return np.array((placed or found)[-1:])
    # Under the row that heads the zones, a row with a label of its own is a faulty zone.
    main = (placed or [row for row in full if sheet.labels(row)] or found)[-1 if placed else 0]
    coded = all(words.CELL_CODE.fullmatch(text) for text in grid.texts[sheet.cells(main)])
    faulty = [
        row
        for row in found
        if row > main and sheet.labels(row) and (not coded or grid.numeric[sheet.cells(row)].any())
    ]
    return np.array([row for row in found if not faulty or row < faulty[0]])


def _names_labels(sheet: Sheet, heading: int, row: int, zone: int) -> bool:
    """Whether a row between the headings and the counts names the columns of labels."""
    labels, beneath = sheet.labels(row), sheet.labels(zone)
    if len(sheet.cells(row)) or len(labels) != len(beneath):
        return False
    coded = any("99" in words.shape(a) == words.shape(b) for a in labels for b in beneath)
    unheaded = len(sheet.labels(heading)) < len(beneath)
    return not coded and (
        unheaded
        or bool(words.VARIABLE.match(labels[0]))
        or sheet.names_places(row) > sheet.names_places(heading)
    )


def _body(sheet: Sheet, rows: Ints, keys: set[str]) -> tuple[Ints, Ints]:
    """Split the rows under some headings into zones, and the words after or among them."""
    grid = sheet.grid
    numbered = np.zeros(len(rows), dtype=bool)
    filled = np.zeros(len(rows), dtype=np.int32)
    for column in np.flatnonzero(sheet.counts):
        cells = grid.codes[rows, column]
        numbered |= sheet.valued[cells]
        filled += cells > 0
    for place in range(len(rows) - 1, max(len(rows) - SEARCHED, 0), -1):  # the next preamble
        line = sheet.line(rows[place])
        setting = line[0].endswith(" :") or (line[0][-1] == ":" and filled[place] < sheet.width)
        footnote = filled[place] < sheet.width and words.FOOTNOTE.match(line[0])
        if line[0] in keys or setting or footnote:
            numbered[place] = filled[place] = 0
        elif numbered[place]:
            break
    zone = numbered.copy()
    usual = [words.shape(text) for row in rows[numbered][-1:] for text in sheet.labels(row)]
    for place in np.flatnonzero(~numbered).tolist():
        line = sheet.line(rows[place])
        coded = any("99" in shape and shape in usual for shape in map(words.shape, line))
        follows = place > 0 and zone[place - 1] and rows[place] - rows[place - 1] == 1
        prose = line[0] in keys or any(map(words.PROSE.search, line))
        leads = place == 0 and len(line) == 1 and not filled[place] and len(usual) == 1
        worded = filled[place] > 0 and bool(sheet.labels(rows[place]))
        zone[place] = coded or (not prose and (follows or worded or (leads and zone[1:2].any())))
    return rows[zone], rows[~zone]


def _titles(preambles: list[list[list[str]]]) -> list[tuple[str, ...]]:
    """What differs among the blocks' preambles: settings, or else the line above the headings."""
    settings = [{line[0]: line[1] for line in lines if len(line) == 2} for lines in preambles]
    keys = [key for key in settings[0] if all(key in own for own in settings)]
    keys = [key for key in keys if len({own[key] for own in settings}) > 1]
    if keys:
        return [tuple(own[key] for key in keys) for own in settings]
    for back in range(1, min(map(len, preambles)) + 1):
        lines = [" ".join(own[-back]) for own in preambles]
        if len(set(lines)) > 1:
            return [(line,) for line in lines]
    return [()] * len(preambles)


def find_blocks(sheet: Sheet, notes: list[str]) -> list[Block]:
    """A new block begins wherever the headings come again."""
    grid, rows = sheet.grid, sheet.rows
    first = _first_headings(sheet)
    labelled = [n for n, row in enumerate(first) if sheet.labels(row)]
    lead = labelled[-1] if labelled else 0
    columns = ~sheet.counts if labelled else np.ones_like(sheet.counts)
    again = rows[rows > first[-1]]
    for column in np.flatnonzero(columns):
        again = again[grid.codes[again, column] == grid.codes[first[lead], column]]
    starts = [rows.searchsorted(first[0]), *(rows.searchsorted(again) - lead)]
    above = rows[: starts[0]]
    keys = {sheet.line(row)[0] for row in above}
    parts, preambles, wordy = [], [above], list(above)
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        under = start + len(first)
        under += under + 1 < end and _names_labels(sheet, *rows[under - 1 : under + 2])
        body, rest = _body(sheet, rows[under:end], keys)
        if not len(body):
            raise InputError(f"{grid.at(rows[start])} has headings, but no counts under them.")
        parts.append((rows[start:under], body))
        preambles.append(rest[rest > body[-1]])
        wordy.extend(rest)
    if wordy:
        lines = dict.fromkeys(" ".join(sheet.line(row))[:50] for row in wordy)
        notes.append(f"Left out {len(wordy):,} rows of titles and notes: {listing(lines, 4)}.")
    titles = _titles([[sheet.line(row) for row in own] for own in preambles[:-1]])
    if len(parts) > 1:
        named = listing(dict.fromkeys(" | ".join(title) for title in titles))
        notes.append(f"Joined {len(parts)} stacked blocks" + f": {named}" * any(titles) + ".")
    return [Block(title, *part) for title, part in zip(titles, parts, strict=True)]
