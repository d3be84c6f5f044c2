"""Any tabular file as a grid of tidy text. Nothing is taken for a number or a heading yet."""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa

from smsim.core.arrays import Floats, Mask
from smsim.core.errors import InputError
from smsim.io.read.cells import cell_codes, cell_texts, numerals
from smsim.io.read.cells.cell_texts import tidy
from smsim.io.read.cells.delimited import DelimitedText
from smsim.io.read.formats import known_formats, spreadsheets
from smsim.io.read.formats.archives import beside, unzipped
from smsim.io.read.formats.frames import Frame
from smsim.io.read.formats.value_labels import Coded, Labels
from smsim.io.read.source import LARGE, File, require_within

__all__ = ["Grid", "beside", "frame_grid", "grid_of", "read_grid", "read_grids", "tidy"]

#: Western words never have four accented letters in a row, but other scripts do when misread.
GARBLED = re.compile("[À-ÿ]{4,20}")


@dataclass(frozen=True, eq=False)
class Grid:
    """Each distinct cell is kept once, so a national table costs four bytes a cell."""

    name: str
    codes: np.ndarray  # rows × columns: a place in `texts`, with 0 for an empty cell
    texts: np.ndarray  # each distinct cell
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
        """Texts × 2: the value with a decimal point, and with a decimal comma, or NaN."""
        both = numerals.all_readings(self.packed)
        return np.where(np.isfinite(self.typed)[:, None], self.typed[:, None], both)

    @cached_property
    def numeric(self) -> Mask:
        """For each text, whether it is a number with either decimal mark."""
        return np.asarray(np.isfinite(self.readings[:, 0]) | np.isfinite(self.readings[:, 1]))

    def row(self, row: int) -> list[str]:
        return list(self.texts[self.codes[row]])

    def row_number(self, row: int) -> int:
        """The number that a message gives a row. Headings that a format stores apart have none."""
        return row if self.headed else row + 1

    def at(self, row: int) -> str:
        """How to name a row in a message."""
        return f"{self.name}, row {self.row_number(row):,}"


def _apply_labels(grid: Grid, column: int, labels: Labels, label_codes: Iterator[int]) -> None:
    """Show a column's value labels and missing values, and keep what it stored in `grid.coded`.

    `label_codes` gives the place of each label among the grid's texts, in turn.
    """
    stored = grid.codes[:, column].copy()
    cells, cell_of_row = np.unique(stored[1:], return_inverse=True)
    texts = pd.Series(grid.texts[cells])
    label_of_text = {tidy(value): next(label_codes) for value in labels.names}
    cell_labels = texts.map(label_of_text).fillna(0).to_numpy(int)
    has_label = (cell_labels > 0) & (cells > 0)

    is_missing = texts.isin([tidy(value) for value in labels.missing]).to_numpy()
    values = grid.typed[cells]
    for low, high in labels.ranges:
        is_missing = is_missing | ((low <= values) & (values <= high))

    shown = cells if labels.codes_first else np.where(has_label, cell_labels, cells)
    grid.codes[1:, column] = np.where(is_missing, 0, shown)[cell_of_row]
    label_of = dict(zip(cells[has_label].tolist(), cell_labels[has_label].tolist(), strict=True))
    grid.coded[column] = Coded(stored, label_of, cells[is_missing], labels.codes_first)


def _merge_alike(untidy: pa.Array, is_number: Mask) -> tuple[np.ndarray, pa.Array, Floats]:
    """Texts that tidy to the same become one, but a stored number stays apart from its text.

    Returns each text's new code, the tidy texts, and the value of each that was a stored number.
    """
    codes, texts = cell_texts.distinct(cell_texts.tidied(untidy))
    if not is_number.any():
        return codes, texts, np.full(len(texts), np.nan)
    codes, keys = pd.factorize(2 * codes + is_number)  # odd keys are stored numbers
    texts = texts.take(keys // 2)
    is_stored = keys % 2 == 1
    typed = np.full(len(keys), np.nan)
    typed[is_stored] = cell_texts.unpacked(texts.filter(is_stored).cast(pa.float64()))
    return codes, texts, typed


def grid_of(
    name: str,
    cells: cell_codes.CodedCells,
    notes: list[str],
    text: DelimitedText | None = None,
    labels: dict[int, Labels] | None = None,
) -> Grid:
    """The grid of some cells. Give `text` for a text file, and `labels` for any data frame."""
    labelled = labels or {}
    label_names = [label for column in labelled.values() for label in column.names.values()]
    label_texts, label_is_number = cell_codes.as_texts(label_names)
    new_codes, texts, typed = _merge_alike(
        pa.concat_arrays([cells.texts, label_texts]),
        np.concatenate([cells.is_number, label_is_number]),
    )
    cell_codes.recode(cells.codes, new_codes)
    grid = Grid(
        name=name,
        codes=cells.codes,
        texts=cell_texts.unpacked(texts),
        typed=typed,
        lengths=cells.lengths,
        separator=text.separator if text else "",
        notes=notes,
        headed=labels is not None,
        unfinished=text.unfinished if text else False,
    )
    vars(grid)["packed"] = texts  # it is at hand, so the cached property need not make it again
    label_codes = iter(new_codes[len(cells.texts) :])
    for column, column_labels in labelled.items():
        _apply_labels(grid, column, column_labels, label_codes)
    return grid


def frame_grid(file: File, frame: Frame, encoding: str | None, notes: list[str]) -> Grid:
    """The grid of a file that was read as a data frame."""
    cells = cell_codes.of_frame(file.name, frame.table)
    grid = grid_of(file.name, cells, notes, labels=frame.labels)
    if file.suffix == ".dta" and not encoding:  # old Stata files do not name their encoding
        odd = GARBLED.search(" ".join(grid.texts))
        if odd:
            notes.append(
                f'It has "{odd[0]}". If that is garbled, give the encoding, such as "cp1251".'
            )
    return grid


def _text_grid(file: File, encoding: str | None, notes: list[str]) -> Grid:
    text = DelimitedText(file, encoding, notes)
    blocks = text.blocks()
    if file.size > LARGE:  # if it is past the limits, refuse it before the memory is spent
        first = next(blocks)
        cell_codes.require_extent(file.name, *text.estimate_extent(first))
        blocks = chain([first], blocks)
    return grid_of(file.name, cell_codes.of_blocks(file.name, blocks), notes, text)


def _read(
    file: File, sheet: str | None, encoding: str | None, every_sheet: bool
) -> dict[str, Grid]:
    require_within(file.name, file.size, "bytes")
    notes: list[str] = []
    if file.suffix == ".zip":
        file = unzipped(file, sheet, notes)
        if sheet and sheet.endswith(file.name):  # it named the ZIP's member, and not a sheet
            sheet = None
    if frame := known_formats.read_frame(file, notes, sheet=sheet, encoding=encoding):
        grids = {"": frame_grid(file, frame, encoding, notes)}
    elif spreadsheets.is_spreadsheet(file):
        grids = {
            name: grid_of(file.name, cell_codes.of_rows(file.name, rows), list(notes))
            for name, rows in spreadsheets.read_sheets(file, sheet, notes, every_sheet)
        }
    else:
        grids = {"": _text_grid(file, encoding, notes)}
    filled = {name: grid for name, grid in grids.items() if grid.codes.any()}
    if not filled:
        raise InputError(f"{file.name} has nothing in it. Save or download it again.")
    return filled


def _read_or_recall(
    file: File, sheet: str | None, encoding: str | None, every_sheet: bool
) -> dict[str, Grid]:
    """As `_read`, but a file that is `remembering` is parsed only if the settings have changed."""
    if file.parsed is None:
        return _read(file, sheet, encoding, every_sheet)
    settings = (sheet, encoding, every_sheet)
    if settings not in file.parsed:
        file.parsed.clear()
        file.parsed[settings] = _read(file, sheet, encoding, every_sheet)
    grids = {name: copy.copy(grid) for name, grid in file.parsed[settings].items()}
    for grid in grids.values():  # each reading may add notes of its own
        vars(grid)["notes"] = list(grid.notes)
    return grids


def read_grids(
    file: File, sheet: str | None = None, encoding: str | None = None
) -> dict[str, Grid]:
    """Each visible sheet with anything in it, or the one named. Any other file has the key ""."""
    return _read_or_recall(file, sheet, encoding, every_sheet=True)


def read_grid(file: File, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """The grid of CSV or other separated text, xlsx, xls, ods, Parquet, SPSS, Stata or R."""
    [grid] = _read_or_recall(file, sheet, encoding, every_sheet=False).values()
    return grid
