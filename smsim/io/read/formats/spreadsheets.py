"""Spreadsheets: xlsx, xls and ods."""

import re
from collections.abc import Iterator
from typing import IO, Any
from xml.parsers import expat

from smsim.core.errors import InputError, listing
from smsim.io.read.formats.frames import CHUNK, choose_part
from smsim.io.read.source import File, require_within

SUFFIXES = (".xlsx", ".xlsm", ".ods")
#: the first bytes of a ZIP (xlsx and ods), and of an old Office file (xls)
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
#: a cell of an xlsx sheet that has something in it: the letters of its column, and its row
FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>/]*>')
#: A sheet is read as a full rectangle, so one far-off cell could exhaust the memory. A rectangle
#: of this many cells does no harm. A larger one must not be nearly empty.
HARMLESS_CELLS = 3_000_000
MOST_CELLS_FOR_EACH_FILLED = 100


def is_spreadsheet(file: File) -> bool:
    return file.opening.startswith(SIGNATURES) or file.suffix in SUFFIXES


class _Rectangle:
    """The rows and columns that a sheet's filled cells reach, measured before it is read."""

    def __init__(self, file: File) -> None:
        self._file = file
        self._rows = 0
        self._columns = 0
        self._filled = 0

    def add(self, cells: int, last_row: int, last_column: int) -> None:
        self._filled += cells
        self._rows = max(self._rows, last_row)
        self._columns = max(self._columns, last_column)
        require_within(self._file.name, self._rows * self._columns, "cells")

    def require_compact(self) -> None:
        allowed = max(HARMLESS_CELLS, MOST_CELLS_FOR_EACH_FILLED * self._filled)
        if self._rows * self._columns > allowed:
            raise InputError(
                f"{self._file.name} has a sheet that reaches row {self._rows:,} and column "
                f"{self._columns:,}, but is nearly empty. Look for a stray cell far from the table "
                "(Ctrl+End goes to the last), and delete it, or copy the table to a new file."
            )


def _check_ods(file: File, content: IO[bytes]) -> None:
    """Measure each sheet. An ods file can say that a row or a cell is repeated a million times."""
    rectangle = _Rectangle(file)
    row = column = row_repeats = 0

    def start_element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal rectangle, row, column, row_repeats
        if tag == "table:table":
            rectangle.require_compact()
            rectangle = _Rectangle(file)
            row = 0
        elif tag == "table:table-row":
            row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            row += row_repeats
            column = 0
        elif tag.endswith("table-cell"):
            cell_repeats = int(attributes.get("table:number-columns-repeated", 1))
            column += cell_repeats
            if "office:value-type" in attributes:
                rectangle.add(row_repeats * cell_repeats, row, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start_element
    parser.ParseFile(content)
    rectangle.require_compact()


def _column_number(letters: bytes) -> int:
    """A column's number, counted from 1.

    >>> _column_number(b"AB")
    28
    """
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _check_xlsx_sheet(file: File, sheet: IO[bytes]) -> None:
    rectangle = _Rectangle(file)
    while chunk := sheet.read(CHUNK):
        if cells := FILLED_CELL.findall(chunk):
            columns = {letters for letters, _ in cells}
            _, last_row = cells[-1]
            rectangle.add(len(cells), int(last_row), max(map(_column_number, columns)))
    rectangle.require_compact()


def _check_sheets(file: File) -> None:
    archive = file.archive()
    for member in archive.namelist():
        if member == "content.xml":
            with archive.open(member) as content:
                _check_ods(file, content)
        elif "worksheets/" in member and member.endswith(".xml"):
            with archive.open(member) as sheet:
                _check_xlsx_sheet(file, sheet)


def _size(sheet: Any) -> int:
    return int(sheet.height * sheet.width)


def _sheets_to_choose_from(file: File, wanted: str | None, notes: list[str]) -> dict[str, Any]:
    """The visible sheets by name. The hidden ones too, if one is named or there are no others."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if file.data.startswith(b"PK"):
        _check_sheets(file)
    book = CalamineWorkbook.from_filelike(file.stream())
    sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    hidden = [one.name for one in book.sheets_metadata if one.visible != SheetVisibleEnum.Visible]
    hidden_and_filled = [name for name in hidden if _size(sheets[name])]
    if wanted is not None or not hidden_and_filled:
        return sheets
    visible = {name: sheet for name, sheet in sheets.items() if name not in hidden}
    if any(map(_size, visible.values())):
        notes.append(f"Passed over what is hidden: {listing(hidden_and_filled)}.")
        return visible
    notes.append("Every sheet with anything in it is hidden.")
    return sheets


def read_sheets(
    file: File, wanted: str | None, notes: list[str], every_sheet: bool
) -> Iterator[tuple[str, list[list[Any]]]]:
    """The name and the rows of one sheet, or of every visible sheet if none is `wanted`."""
    with file.parsing("a spreadsheet"):
        sheets = _sheets_to_choose_from(file, wanted, notes)
        sizes = {name: _size(sheet) for name, sheet in sheets.items()}
        if every_sheet and wanted is None and any(sizes.values()):
            names = [name for name, size in sizes.items() if size]
        else:
            names = [choose_part(file, sizes, wanted, "sheet", notes)]
        require_within(file.name, sum(sizes[name] for name in names), "cells")
        for name in names:
            yield name, sheets[name].to_python(skip_empty_area=False)
