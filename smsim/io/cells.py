"""Any tabular file as a grid of tidy text. Nothing is taken for a number or a heading yet."""

import datetime
import itertools
import re
import unicodedata
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Mask
from smsim.core.errors import InputError, listing
from smsim.core.inputs import text
from smsim.io import delimited, formats, numerals
from smsim.io.files import FORMULA
from smsim.io.source import LIMITS, File, require_within

ABOUT = re.compile(r"meta-?data|codebook|read.?me|notes|licen[cs]e|\.(?:pdf|docx?|html?)$", re.I)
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

    @cached_property
    def readings(self) -> Floats:
        """Texts × 2: the value with a decimal point, and with a decimal comma."""
        both = np.array([numerals.readings(own) for own in self.texts])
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
    return [cell if type(cell) in (str, int, float) else tidy(cell) for cell in cells]


def _unzipped(file: File, chosen: str | None, notes: list[str]) -> File:
    """The table in a ZIP, as statistics offices hand them out: often with notes beside it."""
    archive = file.archive()
    members = [m for m in archive.namelist() if not m.endswith("/") and "__MACOSX" not in m]
    tables = [m for m in members if chosen in (m, m.rpartition("/")[2])]
    tables = tables or [m for m in members if not ABOUT.search(m)] or members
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


def read_grid(file: File, sheet: str | None = None, encoding: str | None = None) -> Grid:
    """CSV or other separated text, xlsx, xls, ods, Parquet, SPSS, Stata or R."""
    notes: list[str] = []
    if file.suffix == ".zip":
        file = _unzipped(file, sheet, notes)
        sheet = None if (sheet or "").endswith(file.name) else sheet
    rows: Iterable[Sequence[Any]]
    separator, frame = "", formats.frame(file, sheet, notes)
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
        separator = delimited.separator_of(content)
        rows = delimited.rows(file.name, content, separator)
    codes, raw, lengths = _intern(file.name, rows)
    # Cells that tidy to the same text become one, but a stored number stays apart from its text.
    keys = [(tidy(cell), not isinstance(cell, str)) for cell in raw]
    merged, distinct = pd.factorize(pd.Series(keys))
    typed = np.array([float(own) if number else np.nan for own, number in distinct])
    texts = np.array([own for own, _ in distinct], dtype=object)
    codes = merged.astype(np.int32)[codes]
    if not codes.any():
        raise InputError(f"{file.name} has nothing in it. Save or download it again.")
    return Grid(file.name, codes, texts, typed, lengths, separator, notes, frame is not None)
