"""Cells as codes, each the place of its text in a list, so that a repeated text is kept once.

Text files, spreadsheets and data frames all come to this form, of which `grid` makes a `Grid`.
"""

import itertools
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smsim.core.arrays import Ints, Mask
from smsim.io.read.cells import cell_texts
from smsim.io.read.cells.cell_texts import packed, tidy
from smsim.io.read.cells.delimited import Block
from smsim.io.read.source import require_within

CELLS_AT_A_TIME = 2**20
#: Where nearly every cell is different, as amounts with decimals are, looking for repeats in each
#: block takes time and saves no memory. That is judged on the last cells of the block.
SAMPLE = 5000
NEARLY_ALL = 0.9
PLAIN_TYPES = {str, int, float}


@dataclass(frozen=True, eq=False)
class CodedCells:
    #: rows × columns: a place in `texts`
    codes: np.ndarray
    #: "", and then the others in order of appearance. They are not yet tidy, and may repeat.
    texts: pa.Array
    #: for each text, whether the file stored it as a number
    is_number: Mask
    #: the number of cells in each row
    lengths: Ints


def require_extent(name: str, rows: int, columns: int) -> None:
    require_within(name, columns, "columns")
    require_within(name, rows, "rows")
    require_within(name, rows * columns, "cells")


def encode(cells: pa.Array) -> tuple[Ints, pa.Array]:
    """A code for each cell, and the texts that the codes stand for. The texts may repeat."""
    if len(pc.unique(cells[-SAMPLE:])) > NEARLY_ALL * SAMPLE:
        return np.arange(len(cells), dtype=np.int32), cells
    return cell_texts.distinct(cells)


def recode(codes: np.ndarray, new_codes: np.ndarray) -> None:
    """Replace each code by `new_codes[code]`, in place, so that a grid is never held twice."""
    columns = max(codes.shape[1], 1)
    step = max(CELLS_AT_A_TIME // columns, 1)
    for top in range(0, len(codes), step):
        codes[top : top + step] = new_codes[codes[top : top + step]]


def _fill_rows(rows: np.ndarray, codes: np.ndarray, lengths: Ints) -> None:
    """Write the codes into the rows from the left, as many in each row as its length."""
    width = rows.shape[1]
    if (lengths == width).all():
        rows[:] = codes.reshape(rows.shape)
    else:
        rows[np.arange(width) < lengths[:, None]] = codes


def of_blocks(name: str, blocks: Iterable[Block]) -> CodedCells:
    """The cells of a text file."""
    texts = [packed([""])]
    text_count = 1
    coded_blocks = []
    lengths = [np.zeros(0, int)]
    rows = 0
    width = 1
    for block in blocks:
        rows += len(block.lengths)
        width = max(width, int(block.lengths.max(initial=0)))
        require_extent(name, rows, width)
        block_codes, block_texts = encode(block.cells)
        coded_blocks.append((block_codes + np.int32(text_count), block.spans))
        texts.append(block_texts)
        text_count += len(block_texts)
        lengths.append(block.lengths)

    codes = np.zeros((rows, width), np.int32)
    end = rows
    while coded_blocks:  # from the last, so that each block's memory is freed as it is copied
        block_codes, spans = coded_blocks.pop()
        start = end - len(spans)
        _fill_rows(codes[start:end], block_codes, spans)
        end = start
    is_number = np.zeros(text_count, bool)
    return CodedCells(codes, pa.concat_arrays(texts), is_number, np.concatenate(lengths))


def _plain_value(cell: Any) -> str | float:
    if type(cell) in PLAIN_TYPES:
        plain: str | float = cell
        return plain
    if isinstance(cell, Decimal) and "." in str(cell):  # a whole one may be an id, so it is text
        return float(cell)
    return tidy(cell)


def _plain_values(cells: Sequence[Any]) -> Sequence[Any]:
    """The cells as texts and numbers alone. As a key, True would equal 1, and a list would fail."""
    if set(map(type, cells)) <= PLAIN_TYPES:
        return cells
    return [_plain_value(cell) for cell in cells]


def as_texts(values: Sequence[Any]) -> tuple[pa.Array, Mask]:
    """Texts and numbers as texts, and which of them were numbers."""
    texts = packed([value if isinstance(value, str) else tidy(value) for value in values])
    return texts, np.array([not isinstance(value, str) for value in values], bool)


def of_rows(name: str, rows: Sequence[Sequence[Any]]) -> CodedCells:
    """The cells of a spreadsheet."""
    lengths = np.array([len(row) for row in rows], int)
    width = int(lengths.max(initial=0))
    require_extent(name, len(rows), width)
    next_code = itertools.count(1).__next__
    code_of: dict[Any, int] = defaultdict(next_code, {"": 0})
    row_after_row = array("i")
    for row in rows:
        row_after_row.extend(map(code_of.__getitem__, _plain_values(row)))
    codes = np.zeros((len(rows), width), np.int32)
    _fill_rows(codes, np.array(row_after_row, np.int32), lengths)
    texts, is_number = as_texts(list(code_of))
    return CodedCells(codes, texts, is_number, lengths)


def _of_column(column: pd.Series) -> tuple[Ints, pa.Array, Mask]:
    """A column's codes (-1 for a blank), their texts, and which of those were numbers."""
    if column.dtype.kind in "iuf":
        codes, distinct = pd.factorize(column)
        values = distinct.to_numpy(getattr(distinct.dtype, "numpy_dtype", None))
        if column.dtype == np.float32:  # by way of text, so that 0.1 is not 0.10000000149
            values = values.astype(str)
        if values.dtype.kind not in "iu":
            values = values.astype(float)
        return codes, cell_texts.of_numbers(values), np.ones(len(distinct), bool)
    if isinstance(column.dtype, pd.StringDtype):
        codes, distinct = pd.factorize(column)
        return codes, packed(distinct.to_numpy(object)), np.zeros(len(distinct), bool)
    if column.dtype == object:
        column = pd.Series(_plain_values(column.where(column.notna(), "").tolist()), dtype=object)
    codes, distinct = pd.factorize(column)
    texts, is_number = as_texts(_plain_values(distinct.astype(object).tolist()))
    return codes, texts, is_number


def _first_appearances(codes: Ints) -> Ints:
    """The row in which each code first appears, for codes that count up as they appear."""
    highest_so_far = np.maximum.accumulate(codes)
    return np.flatnonzero(np.diff(highest_so_far, prepend=-1))


def of_frame(name: str, frame: pd.DataFrame) -> CodedCells:
    """The cells of a data frame, with its headings as the first row."""
    rows = len(frame) + 1
    width = frame.shape[1]
    require_extent(name, rows, width)
    codes = np.zeros((rows, width), np.int32)
    codes[0] = np.arange(1, width + 1)
    texts = [packed(["", *map(tidy, frame)])]
    text_count = width + 1
    is_number = [np.zeros(text_count, bool)]
    first_cells = [np.arange(-1, width)]  # where each text first stands, counted row after row
    for place, (_, column) in enumerate(frame.items()):
        column_codes, column_texts, column_is_number = _of_column(column)
        codes[1:, place] = np.where(column_codes < 0, 0, column_codes + text_count)
        first_cells.append((_first_appearances(column_codes) + 1) * width + place)
        texts.append(column_texts)
        is_number.append(column_is_number)
        text_count += len(column_texts)

    # The texts were gathered column by column, and are wanted in the order of reading.
    order = np.argsort(np.concatenate(first_cells), kind="stable")
    new_codes = np.empty(text_count, np.int32)
    new_codes[order] = np.arange(text_count)
    recode(codes, new_codes)
    return CodedCells(
        codes,
        pa.concat_arrays(texts).take(order),
        np.concatenate(is_number)[order],
        np.full(rows, width),
    )
