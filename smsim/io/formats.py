"""Spreadsheets, and the files of statistical programs."""

import bz2
import gzip
import lzma
import re
from collections.abc import Callable
from typing import Any
from xml.parsers import expat

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, listing, require_choice
from smsim.io import rfiles
from smsim.io.source import File, require_within

CHUNK = 2**24
FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>/]*>')


def _check_open_document(file: File) -> None:
    """An ods file can say that a row or a cell is repeated millions of times."""
    row = column = rows = columns = 0

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal row, column, rows, columns
        if tag == "table:table":
            row = rows = columns = 0
        elif tag == "table:table-row":
            row, column = row + int(given.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            column += int(given.get("table:number-columns-repeated", 1))
            if "office:value-type" in given:
                rows, columns = row, max(columns, column)
                require_within(file.name, rows * columns, "cells")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with file.archive().open("content.xml") as content:
        parser.ParseFile(content)


def _check_extent(file: File) -> None:
    """A sheet is read as a full rectangle, so one far-off cell could exhaust the memory."""
    archive = file.archive()
    if "content.xml" in archive.namelist():
        _check_open_document(file)
    for member in archive.namelist():
        if "worksheets/" in member and member.endswith(".xml"):
            rows = columns = 0
            with archive.open(member) as sheet:
                while chunk := sheet.read(CHUNK):
                    if cells := FILLED_CELL.findall(chunk):
                        letters = max({c for c, _ in cells}, key=lambda c: (len(c), c))
                        place = sum((c - 64) * 26**n for n, c in enumerate(reversed(letters)))
                        rows, columns = max(rows, int(cells[-1][1])), max(columns, place)
                    require_within(file.name, rows * columns, "cells")


def _choose(
    file: File, sizes: dict[str, int], wanted: str | None, kind: str, notes: list[str]
) -> str:
    """The part that was asked for, or else the first large one."""
    if wanted is not None:
        require_choice(f"{kind} in {file.name} called", wanted, sizes)
        return wanted
    filled = [name for name, size in sizes.items() if size]
    if not filled:
        raise InputError(f"{file.name} holds no table. Check that it is the right file.")
    chosen = next(name for name in filled if sizes[name] >= max(sizes.values()) / 2)
    if others := [name for name in filled if name != chosen]:
        notes.append(f'Read the {kind} "{chosen}", not {listing(others)}. Give a sheet to change.')
    return chosen


def sheet_rows(file: File, sheet: str | None, notes: list[str]) -> list[list[Any]]:
    """One sheet of an xlsx, xls or ods file."""
    from python_calamine import CalamineWorkbook

    with file.parsing("a spreadsheet"):
        if file.data.startswith(b"PK"):
            _check_extent(file)
        book = CalamineWorkbook.from_filelike(file.stream())
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        sizes = {name: own.height * own.width for name, own in sheets.items()}
        return sheets[_choose(file, sizes, sheet, "sheet", notes)].to_python(skip_empty_area=False)


def _parquet(file: File) -> pd.DataFrame:
    from pyarrow import parquet

    source = parquet.ParquetFile(file.stream())
    facts = source.metadata
    groups = map(facts.row_group, range(facts.num_row_groups))
    require_within(file.name, facts.num_rows, "rows")
    require_within(file.name, facts.num_rows * facts.num_columns, "cells")
    require_within(file.name, sum(g.total_byte_size for g in groups), "bytes when unpacked")
    table = source.read().to_pandas(integer_object_nulls=True)
    unnamed = table.index.names == [None]
    if unnamed and table.index.equals(pd.RangeIndex(len(table))):
        return table
    return table.reset_index(names="" if unnamed else None, allow_duplicates=True)


def _labelled(file: File) -> pd.DataFrame:
    """SPSS or Stata. A value that has a label is replaced by it."""
    import pyreadstat

    read: Any = pyreadstat.read_dta if file.suffix == ".dta" else pyreadstat.read_sav
    facts = read(file.stream(), metadataonly=True)[1]
    require_within(file.name, (facts.number_rows or 0) * facts.number_columns, "cells")
    table, facts = read(file.stream())
    for name, labels in facts.variable_value_labels.items():
        table[name] = table[name].astype(object).replace(labels)
    return table


def r_objects(file: File) -> dict[str, Any]:
    """The objects in an .RData or .rds file."""
    openers: dict[bytes, Callable[..., Any]] = {
        b"\x1f\x8b": gzip.open,
        b"BZ": bz2.open,
        b"\xfd7": lzma.open,
    }
    with file.parsing("an R file"):
        if opener := openers.get(file.data[:2]):
            with opener(file.stream()) as packed:
                while packed.read(CHUNK):
                    require_within(file.name, packed.tell(), "bytes when unpacked")
        return rfiles.read_objects(file.data)


def _r_frame(file: File, sheet: str | None, notes: list[str]) -> pd.DataFrame:
    frames = {k: v for k, v in r_objects(file).items() if isinstance(v, pd.DataFrame)}
    table = frames[_choose(file, {k: v.size for k, v in frames.items()}, sheet, "object", notes)]
    numbered = np.array_equal(table.index.astype(str), np.arange(1, len(table) + 1).astype(str))
    return table if numbered else table.reset_index(names="", allow_duplicates=True)


def frame(file: File, sheet: str | None, notes: list[str]) -> pd.DataFrame | None:
    """The table in a file whose columns have names and types, or None for any other file."""
    if file.data.startswith(b"PAR1") or file.suffix == ".parquet":
        with file.parsing("Parquet"):
            return _parquet(file)
    if file.suffix in (".sav", ".zsav", ".dta"):
        with file.parsing("a Stata file" if file.suffix == ".dta" else "an SPSS file"):
            return _labelled(file)
    return _r_frame(file, sheet, notes) if file.suffix in rfiles.SUFFIXES else None


def is_workbook(file: File) -> bool:
    packed = file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    return packed or file.suffix in (".xlsx", ".xlsm", ".ods")
