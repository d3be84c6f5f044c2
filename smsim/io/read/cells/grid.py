"""Any tabular file as a grid of tidy text. Nothing is taken for a number or a heading yet."""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from smsim.core.arrays import Floats, Mask
from smsim.core.errors import InputError
from smsim.io.read.cells import cell_texts, delimited, interning, numerals
from smsim.io.read.cells.cell_texts import tidy
from smsim.io.read.formats import tables
from smsim.io.read.formats.archives import beside, unzipped
from smsim.io.read.formats.value_labels import Coded, Labels
from smsim.io.read.source import LARGE, File, require_within

__all__ = ["Grid", "beside", "frame_grid", "grid_of", "read_grid", "read_grids", "tidy"]

GARBLED = re.compile("[À-ÿ]{4,20}")  # another script, read as Western


@dataclass(frozen=True, eq=False)
class Grid:
    """Each distinct cell is kept once, so a national table costs four bytes a cell."""

    name: str
    codes: np.ndarray  # rows × columns: a place in `texts`, with 0 for an empty cell
    texts: np.ndarray
    typed: Floats  # for each text: its value if the file itself stored a number, else NaN
    lengths: np.ndarray  # the cells in each row, empty ones included
    separator: str  # "" unless it was a text file
    notes: list[str]
    headed: bool  # whether the format makes the first row the headings
    #: by column, where the file has value labels or missing-value codes
    coded: dict[int, Coded] = field(default_factory=dict)
    unfinished: bool = False  # whether it was a text file that stops in the middle of a line

    @cached_property
    def packed(self) -> pa.Array:
        """`texts` for Arrow's string functions. See `cell_texts`."""
        return cell_texts.packed(self.texts)

    @cached_property
    def readings(self) -> Floats:
        """Texts × 2: the value with a decimal point, and with a decimal comma."""
        both = numerals.all_readings(self.packed)
        return np.where(np.isfinite(self.typed)[:, None], self.typed[:, None], both)

    @cached_property
    def numeric(self) -> Mask:
        return np.asarray(np.isfinite(self.readings[:, 0]) | np.isfinite(self.readings[:, 1]))

    def row(self, row: int) -> list[str]:
        return list(self.texts[self.codes[row]])

    def at(self, row: int) -> str:
        """How to name a row in a message."""
        return f"{self.name}, row {row + 1 - self.headed:,}"


def _apply_labels(grid: Grid, labels: dict[int, Labels], places: Iterator[int]) -> None:
    """Show labels and blanks, and keep the codes beside them. `places` has each label's text."""
    for column, given in labels.items():
        stored = grid.codes[:, column].copy()
        cells, rows = np.unique(stored[1:], return_inverse=True)
        texts, values = pd.Series(grid.texts[cells]), grid.typed[cells]
        names = {tidy(code): next(places) for code in given.names}
        shown = texts.map(names).fillna(0).to_numpy(int)
        named = (shown > 0) & (cells > 0)
        missing = texts.isin([tidy(code) for code in given.missing]).to_numpy()
        for low, high in given.ranges:
            missing = missing | ((low <= values) & (values <= high))
        usual = cells if given.codes_first else np.where(named, shown, cells)
        grid.codes[1:, column] = np.where(missing, 0, usual)[rows]
        pairs = dict(zip(cells[named].tolist(), shown[named].tolist(), strict=True))
        grid.coded[column] = Coded(stored, pairs, cells[missing], given.codes_first)


def grid_of(
    name: str,
    cells: interning.Cells,
    notes: list[str],
    text: delimited.Text | None = None,
    labels: dict[int, Labels] | None = None,
) -> Grid:
    """`text` is given for a text file, and `labels`, even if there are none, for a frame."""
    names = [label for given in (labels or {}).values() for label in given.names.values()]
    label_texts, label_numbers = interning.written(names)
    raw = pa.concat_arrays([cells.texts, label_texts])
    numbers = np.concatenate([cells.numbers, label_numbers])
    # Cells that tidy to the same text become one, but a stored number stays apart from its text.
    merged, texts = cell_texts.distinct(cell_texts.tidied(raw))
    typed = np.full(len(texts), np.nan)
    if numbers.any():
        merged, keys = pd.factorize(2 * merged + numbers)
        texts, stored, typed = texts.take(keys // 2), keys % 2 == 1, np.full(len(keys), np.nan)
        typed[stored] = cell_texts.unpacked(texts.filter(stored).cast(pa.float64()))
    interning.recode(cells.codes, merged)
    separator, unfinished = (text.separator, text.unfinished) if text else ("", False)
    headed, unpacked = labels is not None, cell_texts.unpacked(texts)
    grid = Grid(
        name, cells.codes, unpacked, typed, cells.lengths, separator, notes, headed, {}, unfinished
    )
    vars(grid)["packed"] = texts
    _apply_labels(grid, labels or {}, iter(merged[len(cells.texts) :]))
    return grid


def frame_grid(file: File, frame: tables.Frame, encoding: str | None, notes: list[str]) -> Grid:
    table, labels = frame
    grid = grid_of(file.name, interning.of_frame(file.name, table), notes, labels=labels)
    if file.suffix == ".dta" and not encoding and (odd := GARBLED.search(" ".join(grid.texts))):
        notes.append(f'It has "{odd[0]}". If that is garbled, give the encoding, such as "cp1251".')
    return grid


def _text_grid(file: File, encoding: str | None, notes: list[str]) -> Grid:
    text = delimited.Text(file, encoding, notes)
    blocks = text.blocks()
    if file.size > LARGE:  # refuse it before the memory is spent
        first = next(blocks)
        interning.require_extent(file.name, *text.extent(first))
        blocks = chain([first], blocks)
    return grid_of(file.name, interning.of_blocks(file.name, blocks), notes, text)


def _read(
    file: File, sheet: str | None, encoding: str | None, every_sheet: bool
) -> dict[str, Grid]:
    require_within(file.name, file.size, "bytes")
    notes: list[str] = []
    if file.suffix == ".zip":
        file = unzipped(file, sheet, notes)
        sheet = None if (sheet or "").endswith(file.name) else sheet
    if frame := tables.frame(file, sheet, encoding, notes):
        grids = {"": frame_grid(file, frame, encoding, notes)}
    elif tables.is_workbook(file):
        grids = {
            name: grid_of(file.name, interning.of_rows(file.name, rows), list(notes))
            for name, rows in tables.sheets(file, sheet, notes, every_sheet)
        }
    else:
        grids = {"": _text_grid(file, encoding, notes)}
    if not (grids := {name: grid for name, grid in grids.items() if grid.codes.any()}):
        raise InputError(f"{file.name} has nothing in it. Save or download it again.")
    return grids


def _remembered(file: File, *how: Any) -> dict[str, Grid]:
    if file.parsed is None:
        return _read(file, *how)
    if how not in file.parsed:
        file.parsed.clear()
        file.parsed[how] = _read(file, *how)
    grids = {name: copy.copy(grid) for name, grid in file.parsed[how].items()}
    for grid in grids.values():  # each reading may add notes of its own
        vars(grid)["notes"] = list(grid.notes)
    return grids


def read_grids(
    file: File, sheet: str | None = None, encoding: str | None = None
) -> dict[str, Grid]:
    """Each visible sheet with anything in it, or the one named. Any other file has the key ""."""
    return _remembered(file, sheet, encoding, True)


def read_grid(file: File, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """CSV or other separated text, xlsx, xls, ods, Parquet, SPSS, Stata or R."""
    [grid] = _remembered(file, sheet, encoding, False).values()
    return grid
