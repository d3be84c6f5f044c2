"""A survey that is too large to hold whole, of which only some columns are read."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.io.read.cells import cell_texts, delimited, interning
from smsim.io.read.cells.cutting import Block
from smsim.io.read.cells.grid import frame_grid, grid_of
from smsim.io.read.formats import tables
from smsim.io.read.records import Records, Unread, heading_among, read_records, records_of
from smsim.io.read.source import LARGE, LIMITS, File, require_within

LEADING = 3  # columns that are always looked at, for a footnote or a row of totals
#: given a file's headings, those of the columns to read
Choice = Callable[[Collection[str]], Collection[str]]


def _fits(file: File, rows: int, columns: int) -> bool:
    return file.size <= LIMITS["bytes"] and rows * columns <= LIMITS["cells"]


def _noted(records: Records, columns: int) -> Records:
    note = (
        f"It is too large to hold whole, so only the {len(records.columns):,} of its {columns:,} "
        "columns that the model names were read. The others are not estimated, and are not in "
        "people.csv. To use another, name it under the key estimate."
    )
    return replace(records, notes=[*records.notes, note], whole=False)


def _filled(block: Block, places: Ints, rows: Ints) -> Ints:
    """For each row, how many of the cells at these places have something in them."""
    codes, texts = block.distinct(places)
    blank = cell_texts.having(cell_texts.tidied(texts), "^$")
    return np.bincount(rows[~blank[codes]], minlength=len(block.lengths))


def _runs(starts: Ints, sizes: Ints) -> Ints:
    """
    >>> _runs(np.array([10, 20]), np.array([2, 3])).tolist()
    [10, 11, 20, 21, 22]
    """
    return np.repeat(starts - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())


class _Narrowing:
    """Keeps some columns of each block, and any cells beyond the headings."""

    def __init__(self, kept: Ints, width: int) -> None:
        self._kept, self._width = kept, width
        self.lengths: list[Ints] = []
        self.filled: list[Ints] = []

    def blocks(self, whole: Iterable[Block]) -> Iterator[Block]:
        for block in whole:
            spans, rows = block.spans, np.arange(len(block.lengths))
            starts, beyond = spans.cumsum() - spans, np.maximum(spans - self._width, 0)
            present = self._kept < spans[:, None]
            kept = (starts[:, None] + self._kept)[present]
            places = np.sort(np.concatenate([kept, _runs(starts + self._width, beyond)]))
            sizes = present.sum(axis=1) + beyond
            filled = _filled(block, places, rows.repeat(sizes))
            thin = rows[filled < 2]  # blank lines and footnotes, or people who answered little
            in_full = _filled(block, _runs(starts[thin], spans[thin]), thin.repeat(spans[thin]))
            self.filled.append(np.maximum(filled, in_full))
            self.lengths.append(block.lengths)
            yield Block(block.cells.take(places), sizes, block.bare)


def _of_text(
    file: File, choose: Choice, encoding: str | None, decimal: str | None
) -> Records | None:
    notes: list[str] = []
    text = delimited.Text(file, encoding, notes)
    blocks = text.blocks()
    first = next(blocks)
    rows, width = text.extent(first)
    if _fits(file, rows, width):
        return None
    require_within(file.name, rows, "rows")
    opening = grid_of(file.name, interning.of_blocks(file.name, [first]), [], text)
    sample = records_of(replace(opening, unfinished=False), decimal)
    headings = {sample.columns[heading]: heading for heading in choose(sample.columns)}
    width = int(opening.lengths[sample.top])
    kept = np.array(sorted({*range(min(LEADING, width)), *headings}))
    interning.require_extent(file.name, rows, len(kept))
    narrowing = _Narrowing(kept, max(width, int(kept[-1]) + 1))
    cells = interning.of_blocks(file.name, narrowing.blocks(chain([first], blocks)))
    grid = grid_of(
        file.name, replace(cells, lengths=np.concatenate(narrowing.lengths)), notes, text
    )
    columns = {headings[old]: new for new, old in enumerate(kept) if old in headings}
    unread = Unread(sample, columns, len(kept), np.concatenate(narrowing.filled))
    return replace(records_of(grid, decimal, unread), whole=False)


def _of_frame(
    file: File, named: Collection[str], encoding: str | None, decimal: str | None
) -> Records | None:
    rows, stored = tables.extent(file, encoding) or (0, [])
    if not stored or _fits(file, rows + 1, len(stored)):
        return None
    headings = [cell_texts.tidy(name) for name in stored]
    wanted = {heading_among(headings, name, file.name) for name in named}
    columns = [name for name, heading in zip(stored, headings, strict=True) if heading in wanted]
    notes: list[str] = []
    frame = tables.frame(file, None, encoding, notes, columns) or (pd.DataFrame(), {})
    return _noted(records_of(frame_grid(file, frame, encoding, notes), decimal), len(stored))


def read_survey(
    file: File,
    named: Collection[str],
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Records:
    """As `read_records`. From a file that is past the limits, only the named columns are read."""

    def find_named(headings: Collection[str]) -> list[str]:
        return [heading_among(headings, name, file.name) for name in named]

    found = None
    if named and not tables.is_text(file):
        found = _of_frame(file, named, encoding, decimal)
    elif named and file.size > min(LARGE, LIMITS["cells"]):
        found = _of_text(file, find_named, encoding, decimal)
        if found and found.unread:
            found = _noted(found, len(found.unread.sample.columns))
    return found or read_records(file, sheet, encoding, decimal)


def read_chosen(file: File, choose: Choice) -> Records:
    """As `read_survey`, for a caller that must see a text file's headings to choose its columns."""
    large = file.size > min(LARGE, LIMITS["cells"]) and tables.is_text(file)
    found = _of_text(file, choose, None, None) if large else None
    return found or read_records(file)
