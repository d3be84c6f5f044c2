"""A survey that is too large to hold whole, of which only some columns are read."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import chain

import numpy as np

from smsim.core.arrays import Ints
from smsim.io.read.cells import cell_codes, cell_texts
from smsim.io.read.cells.delimited import Block, DelimitedText
from smsim.io.read.cells.grid import frame_grid, grid_of
from smsim.io.read.formats import known_formats
from smsim.io.read.records import Records, Unread, heading_among, read_records, records_of
from smsim.io.read.source import LARGE, LIMITS, File, require_within

LEADING_COLUMNS = 3  # these are always kept, since a footnote or the word "Total" stands in them
#: given a file's headings, it returns those of the columns to read
ColumnChooser = Callable[[Collection[str]], Collection[str]]


def _fits_whole(file: File, rows: int, columns: int) -> bool:
    return file.size <= LIMITS["bytes"] and rows * columns <= LIMITS["cells"]


def _may_be_too_large(file: File) -> bool:
    """For a text file, in which every cell takes a byte at least."""
    return file.size > min(LARGE, LIMITS["cells"])


def _with_note(records: Records, columns_in_file: int) -> Records:
    note = (
        f"It is too large to hold whole, so only the {len(records.columns):,} of its "
        f"{columns_in_file:,} columns that the model names were read. The others are not "
        "estimated, and are not in people.csv. To use another, name it under the key estimate."
    )
    return replace(records, notes=[*records.notes, note], whole=False)


def _count_filled(block: Block, places: Ints, rows: Ints) -> Ints:
    """For each row of a block, how many of the cells at these places have something in them.

    `rows` has the row of each place.
    """
    codes, texts = cell_codes.encode(block.cells.take(places))
    is_blank = cell_texts.having(cell_texts.tidied(texts), "^$")
    return np.bincount(rows[~is_blank[codes]], minlength=len(block.lengths))


def _ranges(starts: Ints, sizes: Ints) -> Ints:
    """Several ranges of whole numbers, end to end.

    >>> _ranges(np.array([10, 20]), np.array([2, 3])).tolist()
    [10, 11, 20, 21, 22]
    """
    sizes_before = sizes.cumsum() - sizes
    return np.repeat(starts - sizes_before, sizes) + np.arange(sizes.sum())


class _ColumnFilter:
    """Keeps some columns of each block, and any cells beyond the headings, which show a fault."""

    def __init__(self, kept_columns: Ints, width: int) -> None:
        self._kept_columns = kept_columns
        self._width = width
        #: for each block so far: the length of each row in the file, and its `Unread.filled`
        self.lengths: list[Ints] = []
        self.filled: list[Ints] = []

    def narrow(self, block: Block) -> Block:
        spans = block.spans
        starts = spans.cumsum() - spans
        is_present = self._kept_columns < spans[:, None]
        kept_places = (starts[:, None] + self._kept_columns)[is_present]
        surplus = np.maximum(spans - self._width, 0)
        places = np.sort(np.concatenate([kept_places, _ranges(starts + self._width, surplus)]))
        new_lengths = is_present.sum(axis=1) + surplus

        rows = np.arange(len(spans))
        filled = _count_filled(block, places, rows.repeat(new_lengths))
        # Only the other columns can tell a blank line or a footnote from a person who said little.
        sparse = rows[filled < 2]
        all_their_places = _ranges(starts[sparse], spans[sparse])
        filled_in_all = _count_filled(block, all_their_places, sparse.repeat(spans[sparse]))
        self.filled.append(np.maximum(filled, filled_in_all))
        self.lengths.append(block.lengths)
        return Block(block.cells.take(places), new_lengths)


def _part_of_text(
    file: File, choose: ColumnChooser, encoding: str | None, decimal: str | None
) -> Records | None:
    """The chosen columns of a text file, or None if the whole of it can be held."""
    notes: list[str] = []
    text = DelimitedText(file, encoding, notes)
    blocks = text.blocks()
    first = next(blocks)
    rows, columns_in_file = text.estimate_extent(first)
    if _fits_whole(file, rows, columns_in_file):
        return None
    require_within(file.name, rows, "rows")

    opening = grid_of(file.name, cell_codes.of_blocks(file.name, [first]), [], text)
    sample = records_of(replace(opening, unfinished=False), decimal)
    heading_at = {sample.columns[heading]: heading for heading in choose(sample.columns)}
    width = int(opening.lengths[sample.top])
    kept = np.array(sorted({*range(min(LEADING_COLUMNS, width)), *heading_at}))
    cell_codes.require_extent(file.name, rows, len(kept))

    column_filter = _ColumnFilter(kept, max(width, int(kept[-1]) + 1))
    cells = cell_codes.of_blocks(file.name, map(column_filter.narrow, chain([first], blocks)))
    cells = replace(cells, lengths=np.concatenate(column_filter.lengths))
    unread = Unread(
        sample=sample,
        columns={heading_at[old]: new for new, old in enumerate(kept) if old in heading_at},
        width=len(kept),
        filled=np.concatenate(column_filter.filled),
    )
    records = records_of(grid_of(file.name, cells, notes, text), decimal, unread)
    return replace(records, whole=False)


def _part_of_frame(
    file: File, named: Collection[str], encoding: str | None, decimal: str | None
) -> Records | None:
    """The named columns of a Parquet, SPSS or Stata file, or None if all of it can be held."""
    extent = known_formats.extent(file, encoding)
    if not extent or not extent.headings:
        return None
    if _fits_whole(file, extent.rows + 1, len(extent.headings)):
        return None
    headings = [cell_texts.tidy(stored) for stored in extent.headings]
    wanted = {heading_among(headings, name, file.name) for name in named}
    columns = [stored for stored in extent.headings if cell_texts.tidy(stored) in wanted]
    notes: list[str] = []
    frame = known_formats.read_frame(file, notes, encoding=encoding, columns=columns)
    if frame is None:
        return None
    records = records_of(frame_grid(file, frame, encoding, notes), decimal)
    return _with_note(records, len(extent.headings))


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

    part = None
    if named and not known_formats.is_text(file):
        part = _part_of_frame(file, named, encoding, decimal)
    elif named and _may_be_too_large(file):
        part = _part_of_text(file, find_named, encoding, decimal)
        if part and part.unread:
            part = _with_note(part, len(part.unread.sample.columns))
    return part or read_records(file, sheet, encoding, decimal)


def read_chosen(file: File, choose: ColumnChooser) -> Records:
    """As `read_survey`, for a caller that must see a text file's headings to choose its columns."""
    part = None
    if _may_be_too_large(file) and known_formats.is_text(file):
        part = _part_of_text(file, choose, encoding=None, decimal=None)
    return part or read_records(file)
