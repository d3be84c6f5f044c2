"""From blocks of text, rows or a frame to cells that each name a distinct text."""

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

from smsim.core.arrays import Ints, Mask
from smsim.io.read.cells import cell_texts
from smsim.io.read.cells.cell_texts import packed, tidy
from smsim.io.read.cells.cutting import Block
from smsim.io.read.source import require_within

BLOCK = 2**20  # cells


@dataclass(frozen=True, eq=False)
class Cells:
    """The texts are not yet tidy, and may repeat. They are in order of appearance, after ""."""

    codes: np.ndarray
    texts: pa.Array
    #: for each text, whether the file stored it as a number
    numbers: Mask
    lengths: Ints


def require_extent(name: str, rows: int, columns: int) -> None:
    require_within(name, columns, "columns")
    require_within(name, rows, "rows")
    require_within(name, rows * columns, "cells")


def _laid_out(flat: np.ndarray, spans: Ints, into: np.ndarray) -> None:
    if (spans == into.shape[1]).all():
        into[:] = flat.reshape(into.shape)
    else:
        into[np.arange(into.shape[1]) < spans[:, None]] = flat


def of_blocks(name: str, blocks: Iterable[Block]) -> Cells:
    texts, parts, lengths = [packed([""])], [], [np.zeros(0, int)]
    rows, width, known = 0, 1, 1
    for block in blocks:
        rows, width = rows + len(block.lengths), max(width, int(block.lengths.max(initial=0)))
        require_extent(name, rows, width)
        flat, found = block.distinct()
        parts.append((flat + np.int32(known), block.spans))
        texts.append(found)
        lengths.append(block.lengths)
        known += len(found)
    codes = np.zeros((rows, width), np.int32)
    while parts:  # each is let go as it is copied
        flat, spans = parts.pop()
        _laid_out(flat, spans, codes[rows - len(spans) : rows])
        rows -= len(spans)
    return Cells(codes, pa.concat_arrays(texts), np.zeros(known, bool), np.concatenate(lengths))


def _plain(cells: Sequence[Any]) -> Sequence[Any]:
    """True would be taken for 1, and a list cannot be looked up."""
    if set(map(type, cells)) <= {str, int, float}:
        return cells
    return [cell if type(cell) in (str, int, float) else _simple(cell) for cell in cells]


def _simple(cell: Any) -> str | float:
    """A decimal with a fraction is a stored number. A whole one may be an id, so it is text."""
    return float(cell) if isinstance(cell, Decimal) and "." in str(cell) else tidy(cell)


def written(values: Sequence[Any]) -> tuple[pa.Array, Mask]:
    """Plain values as texts, and which of them were numbers."""
    texts = packed([value if isinstance(value, str) else tidy(value) for value in values])
    return texts, np.array([not isinstance(value, str) for value in values], bool)


def of_rows(name: str, rows: Sequence[Sequence[Any]]) -> Cells:
    lengths = np.array([len(row) for row in rows], int)
    width = int(lengths.max(initial=0))
    require_extent(name, len(rows), width)
    places: dict[Any, int] = defaultdict(itertools.count().__next__)
    places[""]
    flat = array("i")
    for row in rows:
        flat.extend(map(places.__getitem__, _plain(row)))
    codes = np.zeros((len(rows), width), np.int32)
    _laid_out(np.array(flat, np.int32), lengths, codes)
    return Cells(codes, *written(list(places)), lengths)


def _of_column(column: pd.Series) -> tuple[Ints, pa.Array, Mask]:
    """Codes, with -1 for a blank, and their texts. A float32 is given the digits that it shows."""
    if column.dtype.kind in "iuf":
        codes, found = pd.factorize(column)
        values = found.to_numpy(getattr(found.dtype, "numpy_dtype", None))
        if column.dtype == np.float32:
            values = values.astype(str)
        values = values if values.dtype.kind in "iu" else values.astype(float)
        return codes, cell_texts.of_numbers(values), np.ones(len(found), bool)
    if isinstance(column.dtype, pd.StringDtype):
        codes, found = pd.factorize(column)
        return codes, packed(found.to_numpy(object)), np.zeros(len(found), bool)
    if column.dtype == object:
        column = pd.Series(_plain(column.where(column.notna(), "").tolist()), dtype=object)
    codes, found = pd.factorize(column)
    return codes, *written(_plain(found.astype(object).tolist()))


def of_frame(name: str, frame: pd.DataFrame) -> Cells:
    """With the headings as the first row."""
    rows, width = len(frame) + 1, frame.shape[1]
    require_extent(name, rows, width)
    codes = np.zeros((rows, width), np.int32)
    codes[0] = np.arange(1, width + 1)
    texts, numbers = [packed(["", *map(tidy, frame)])], [np.zeros(width + 1, bool)]
    first_cells, known = [np.arange(-1, width)], width + 1
    for place, (_, column) in enumerate(frame.items()):
        found, column_texts, column_numbers = _of_column(column)
        codes[1:, place] = np.where(found < 0, 0, found + known)
        first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(found), prepend=-1)) + 1
        first_cells.append(first_rows * width + place)
        texts.append(column_texts)
        numbers.append(column_numbers)
        known += len(column_texts)
    order = np.argsort(np.concatenate(first_cells), kind="stable")
    places = np.empty(known, np.int32)
    places[order] = np.arange(known)
    recode(codes, places)
    in_order = pa.concat_arrays(texts).take(order)
    return Cells(codes, in_order, np.concatenate(numbers)[order], np.full(rows, width))


def recode(codes: np.ndarray, places: np.ndarray) -> None:
    """In place, so that a large grid is never held twice."""
    step = max(BLOCK // max(codes.shape[1], 1), 1)
    for top in range(0, len(codes), step):
        codes[top : top + step] = places[codes[top : top + step]]
