"""Any tabular file as a grid of tidy text. Nothing is taken for a number or a heading yet."""

import datetime
import itertools
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Mask
from smsim.core.errors import InputError, listing
from smsim.core.problem.inputs import text
from smsim.io.read import delimited, formats, numerals
from smsim.io.read.labels import Coded, Labels
from smsim.io.read.source import LIMITS, File, require_within
from smsim.io.write.files import FORMULA

ABOUT = re.compile(r"meta-?data|codebook|read.?me|notes|licen[cs]e|\.(?:pdf|docx?|html?)$", re.I)
BESIDE_FILES, BESIDE_BYTES = 20, 10_000_000
GARBLED = re.compile("[À-ÿ]{4,20}")  # another script, read as Western
UNSEEN = re.compile("\x1b\\[[\\d;]*m|[\0-\x08\x0e-\x1f\u200b\ufeff]")


def tidy(value: Any) -> str:
    """A cell's text, without stray spaces or the apostrophe that guards against formulae.

    >>> [tidy(cell) for cell in (" No\u00a0 car ", 2020.0, "'=x", None)]
    ['No car', '2020', '=x', '']
    """
    if not isinstance(value, str):
        if isinstance(value, datetime.datetime) and value.time() == datetime.time():
            value = value.date()
        return "" if value is None else text(value)
    if not (value.isascii() and value.isprintable()):
        value = unicodedata.normalize("NFC", UNSEEN.sub("", value))
    value = " ".join(value.split())
    return value[1:] if value.startswith("'") and FORMULA.match(value, 1) else value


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
    def readings(self) -> Floats:
        """Texts × 2: the value with a decimal point, and with a decimal comma."""
        both = np.array([numerals.readings(cell) for cell in self.texts])
        return np.where(np.isfinite(self.typed)[:, None], self.typed[:, None], both)

    @cached_property
    def numeric(self) -> Mask:
        return np.asarray(np.isfinite(self.readings).any(axis=1))

    def row(self, row: int) -> list[str]:
        return list(self.texts[self.codes[row]])

    def at(self, row: int) -> str:
        """How to name a row in a message."""
        return f"{self.name}, row {row + 1 - self.headed:,}"


def _intern(name: str, rows: Iterable[Sequence[Any]]) -> tuple[np.ndarray, list[Any], np.ndarray]:
    places: dict[Any, int] = defaultdict(itertools.count().__next__)
    places[""]
    flat, lengths, width = array("i"), array("i"), 0
    for row in rows:
        if len(row) > width or len(lengths) % 4096 == 0:
            width = max(width, len(row))
            require_within(name, width, "columns")
            require_within(name, width * len(lengths), "cells")
            require_within(name, len(lengths), "rows")
        flat.extend(map(places.__getitem__, row))
        lengths.append(len(row))
    require_within(name, len(lengths), "rows")
    codes, sizes = np.zeros((len(lengths), width), dtype=np.int32), np.array(lengths)
    codes[np.arange(width) < sizes[:, None]] = flat
    return codes, list(places), sizes


def _cells(column: pd.Series) -> list[Any]:
    """Plain values. A float32 is given the digits that it shows."""
    if column.dtype == np.float32:
        column = column.astype(str).astype(float)
    return _plain(column.astype(object).where(column.notna(), "").tolist())


def _plain(cells: list[Any]) -> list[Any]:
    """True would be taken for 1, and a list cannot be looked up."""
    return [cell if type(cell) in (str, int, float) else _simple(cell) for cell in cells]


def _simple(cell: Any) -> str | float:
    """A decimal with a fraction is a stored number. A whole one may be an id, so it is text."""
    return float(cell) if isinstance(cell, Decimal) and "." in str(cell) else tidy(cell)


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


def _members(file: File) -> list[str]:
    return [m for m in file.archive().namelist() if not m.endswith("/") and "__MACOSX" not in m]


def _tables(members: list[str], chosen: str | None) -> list[str]:
    tables = [m for m in members if chosen in (m, m.rpartition("/")[2])]
    return tables or [m for m in members if not ABOUT.search(m)] or members


def _unzipped(file: File, chosen: str | None, notes: list[str]) -> File:
    """The table in a ZIP, as statistics offices hand them out: often with notes beside it."""
    archive, members = file.archive(), _members(file)
    tables = _tables(members, chosen)
    if len(tables) != 1 or tables[0].lower().endswith(".zip"):
        raise InputError(
            f"{file.name} holds {len(tables)} files: {listing(tables, 8)}. Unzip it and give the "
            "table, or name the table as the sheet to read."
        )
    if len(members) > 1:
        others = listing(m for m in members if m != tables[0])
        notes.append(f'Read "{tables[0]}" from the ZIP, and not {others}.')
    require_within(file.name, archive.getinfo(tables[0]).file_size, "bytes")
    with file.parsing("a ZIP archive"):
        return File(tables[0].rpartition("/")[2], archive.read(tables[0]))


def beside(file: File, sheet: str | None = None) -> list[File]:
    """The files that lie beside the table in a ZIP, such as its codebook, if they are small."""
    if file.suffix != ".zip":
        return []
    archive, members = file.archive(), _members(file)
    tables = _tables(members, sheet)
    others = [m for m in members if [m] != tables and archive.getinfo(m).file_size <= BESIDE_BYTES]
    others.sort(key=lambda member: not ABOUT.search(member))
    with file.parsing("a ZIP archive"):
        found = {member: archive.read(member) for member in others[:BESIDE_FILES]}
    return [File(m.rpartition("/")[2], data) for m, data in found.items() if data.strip()]


def read_grids(
    file: File, sheet: str | None = None, encoding: str | None = None
) -> dict[str, Grid]:
    """Each visible sheet with anything in it, or the one named. Any other file has the key ""."""
    notes: list[str] = []
    if file.suffix == ".zip":
        file = _unzipped(file, sheet, notes)
        sheet = None if (sheet or "").endswith(file.name) else sheet
    if formats.is_frame(file) or not formats.is_workbook(file):
        return {"": _read(file, sheet, encoding, notes)}
    grids = {}
    for name, rows in formats.all_sheets(file, sheet, notes):
        if any(tidy(cell) for row in rows for cell in row):
            grids[name] = _grid(file, map(_plain, rows), list(notes))
    if not grids:
        raise InputError(f"{file.name} has nothing in it. Save or download it again.")
    return grids


def read_grid(file: File, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """CSV or other separated text, xlsx, xls, ods, Parquet, SPSS, Stata or R."""
    notes: list[str] = []
    if file.suffix == ".zip":
        file = _unzipped(file, sheet, notes)
        sheet = None if (sheet or "").endswith(file.name) else sheet
    return _read(file, sheet, encoding, notes)


def _read(file: File, sheet: str | None, encoding: str | None, notes: list[str]) -> Grid:
    rows: Iterable[Sequence[Any]]
    separator, unfinished = "", False
    frame, labels = formats.frame(file, sheet, encoding, notes) or (None, {})
    if frame is not None:
        columns = [_cells(column) for _, column in frame.items()]
        rows = itertools.chain([[tidy(name) for name in frame]], zip(*columns, strict=True))
    elif formats.is_workbook(file):
        rows = map(_plain, formats.sheet_rows(file, sheet, notes))
    else:
        content = delimited.decode(file, encoding, notes)
        if content.startswith("```"):  # pasted from Markdown
            content = re.sub(r"(?m)^```\w*", "", content)
        if len(content) > LIMITS["rows"]:
            require_within(file.name, content.count("\n"), "rows")
        separator, unfinished = delimited.separator_of(content), not content.endswith(("\n", "\r"))
        rows = delimited.rows(file.name, content, separator)
    return _grid(file, rows, notes, labels, separator, unfinished, frame is not None, encoding)


def _grid(
    file: File,
    rows: Iterable[Sequence[Any]],
    notes: list[str],
    labels: dict[int, Labels] | None = None,
    separator: str = "",
    unfinished: bool = False,
    headed: bool = False,
    encoding: str | None = None,
) -> Grid:
    labels = labels or {}
    codes, raw, lengths = _intern(file.name, rows)
    first_label = len(raw)
    raw += [label for given in labels.values() for label in given.names.values()]
    # Cells that tidy to the same text become one, but a stored number stays apart from its text.
    keys = [(tidy(cell), not isinstance(cell, str)) for cell in raw]
    merged, distinct = pd.factorize(pd.Series(keys))
    typed = np.array([float(cell) if number else np.nan for cell, number in distinct])
    texts = np.array([cell for cell, _ in distinct], dtype=object)
    codes = merged.astype(np.int32)[codes]
    if not codes.any():
        raise InputError(f"{file.name} has nothing in it. Save or download it again.")
    if file.suffix == ".dta" and not encoding and (odd := GARBLED.search(" ".join(texts))):
        notes.append(f'It has "{odd[0]}". If that is garbled, give the encoding, such as "cp1251".')
    grid = Grid(file.name, codes, texts, typed, lengths, separator, notes, headed, {}, unfinished)
    _apply_labels(grid, labels, iter(merged[first_label:]))
    return grid
