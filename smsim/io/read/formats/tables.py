"""Spreadsheets, and the files of statistical programs."""

import bz2
import codecs
import gzip
import lzma
import re
from collections.abc import Callable, Iterator
from typing import Any
from xml.parsers import expat

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, listing, require_choice
from smsim.io.read.formats import rfiles
from smsim.io.read.formats.value_labels import Labels
from smsim.io.read.source import File, require_within

CHUNK = 2**24
FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>/]*>')
#: a table, and its columns' labels by their places
Frame = tuple[pd.DataFrame, dict[int, Labels]]


def _require_compact(file: File, rows: int, columns: int, filled: int) -> None:
    if rows * columns > max(3_000_000, 100 * filled):
        raise InputError(
            f"{file.name} has a sheet that reaches row {rows:,} and column {columns:,}, but is "
            "nearly empty. Look for a stray cell far from the table (Ctrl+End goes to the last), "
            "and delete it, or copy the table to a new file."
        )


def _check_open_document(file: File) -> None:
    """An ods file can say that a row or a cell is repeated millions of times."""
    row = column = rows = columns = filled = height = 0

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal row, column, rows, columns, filled, height
        if tag == "table:table":
            _require_compact(file, rows, columns, filled)
            row = rows = columns = filled = 0
        elif tag == "table:table-row":
            height = int(given.get("table:number-rows-repeated", 1))
            row, column = row + height, 0
        elif tag.endswith("table-cell"):
            width = int(given.get("table:number-columns-repeated", 1))
            column += width
            if "office:value-type" in given:
                rows, columns, filled = row, max(columns, column), filled + height * width
                require_within(file.name, rows * columns, "cells")

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with file.archive().open("content.xml") as content:
        parser.ParseFile(content)
    _require_compact(file, rows, columns, filled)


def _check_extent(file: File) -> None:
    """A sheet is read as a full rectangle, so one far-off cell could exhaust the memory."""
    archive = file.archive()
    if "content.xml" in archive.namelist():
        _check_open_document(file)
    for member in archive.namelist():
        if "worksheets/" in member and member.endswith(".xml"):
            rows = columns = filled = 0
            with archive.open(member) as sheet:
                while chunk := sheet.read(CHUNK):
                    if cells := FILLED_CELL.findall(chunk):
                        letters = max({c for c, _ in cells}, key=lambda c: (len(c), c))
                        place = sum((c - 64) * 26**n for n, c in enumerate(reversed(letters)))
                        rows, columns = max(rows, int(cells[-1][1])), max(columns, place)
                        filled += len(cells)
                    require_within(file.name, rows * columns, "cells")
            _require_compact(file, rows, columns, filled)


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


def _sheets(file: File, sheet: str | None, notes: list[str]) -> dict[str, Any]:
    """The sheets to choose from: those that are visible, unless one is named."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if file.data.startswith(b"PK"):
        _check_extent(file)
    book = CalamineWorkbook.from_filelike(file.stream())
    sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    hidden = [s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible]
    visible = {name: cells for name, cells in sheets.items() if name not in hidden}
    if sheet is None and (hidden := [name for name in hidden if _size(sheets[name])]):
        if any(map(_size, visible.values())):
            notes.append(f"Passed over what is hidden: {listing(hidden)}.")
            return visible
        notes.append("Every sheet with anything in it is hidden.")
    return sheets


def _size(sheet: Any) -> int:
    return int(sheet.height * sheet.width)


def sheets(
    file: File, sheet: str | None, notes: list[str], every: bool
) -> Iterator[tuple[str, list[list[Any]]]]:
    """The name and rows of one sheet of an xlsx, xls or ods file, or of `every` visible one."""
    with file.parsing("a spreadsheet"):
        found = _sheets(file, sheet, notes)
        sizes = {name: _size(cells) for name, cells in found.items()}
        if sheet is not None or not every or not any(sizes.values()):
            names = [_choose(file, sizes, sheet, "sheet", notes)]
        else:
            names = [name for name, size in sizes.items() if size]
        require_within(file.name, sum(sizes[name] for name in names), "cells")
        for name in names:
            yield name, found[name].to_python(skip_empty_area=False)


def _parquet(file: File, columns: list[str] | None) -> pd.DataFrame:
    from pyarrow import parquet

    with file.stream() as stream:
        source = parquet.ParquetFile(stream)
        facts = source.metadata
        require_within(file.name, facts.num_rows, "rows")
        require_within(file.name, facts.num_rows * len(columns or facts.schema), "cells")
        sizes = (
            part.total_uncompressed_size
            for group in map(facts.row_group, range(facts.num_row_groups))
            for part in map(group.column, range(group.num_columns))
            if columns is None or part.path_in_schema in columns
        )
        require_within(file.name, sum(sizes), "bytes when unpacked")
        read = source.read(columns)
    table = read.to_pandas(integer_object_nulls=True, ignore_metadata=columns is not None)
    unnamed = table.index.names == [None]
    if unnamed and table.index.equals(pd.RangeIndex(len(table))):
        return table
    return table.reset_index(names="" if unnamed else None, allow_duplicates=True)


def _read_labelled(file: File, encoding: str | None, **options: Any) -> tuple[pd.DataFrame, Any]:
    import pyreadstat

    stata = file.suffix == ".dta"
    read: Any = pyreadstat.read_dta if stata else pyreadstat.read_sav
    if re.match(rb"<stata_dta><header><release>(?!117)", file.opening):
        encoding = None  # since Stata 14 it is always UTF-8
    try:
        known = encoding and codecs.lookup(encoding).name.replace("iso8859", "iso-8859")
        with file.stream() as stream:
            table, facts = read(stream, encoding=known, **options)
    except (LookupError, UnicodeError, pyreadstat.ReadstatError) as error:
        if not re.search("encoding|character set|codec", str(error)):
            raise
        raise InputError(
            f"{file.name} cannot be read in {encoding or 'its own encoding'} "
            f'({error}). Give the encoding that it was saved in, such as "cp1251".'
        ) from error
    return table, facts


def _labelled(file: File, encoding: str | None, columns: list[str] | None) -> Frame:
    """SPSS or Stata, with the codes as they are stored."""
    facts = _read_labelled(file, encoding, metadataonly=True)[1]
    width = len(columns) if columns else facts.number_columns
    require_within(file.name, (facts.number_rows or 0) * width, "cells")
    table, facts = _read_labelled(file, encoding, user_missing=True, usecols=columns)
    labels = {}
    for place, name in enumerate(table):
        names = facts.variable_value_labels.get(name, {})
        ranges = [(one["lo"], one["hi"]) for one in facts.missing_ranges.get(name, [])]
        missing = [low for low, high in ranges if low == high]
        if letters := facts.missing_user_values.get(name):  # Stata's .a to .z
            dotted = {letter: f".{letter}" for letter in letters}
            table[name], missing = table[name].replace(dotted), list(dotted.values())
            names = {dotted.get(code, code): label for code, label in names.items()}
        if names or missing or ranges:
            labels[place] = Labels(names, missing, [pair for pair in ranges if pair[0] != pair[1]])
    return table, labels


def r_objects(file: File, encoding: str | None = None) -> dict[str, Any]:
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
        return rfiles.read_objects(file.data, encoding)


def _r_frame(file: File, sheet: str | None, encoding: str | None, notes: list[str]) -> Frame:
    frames = {k: v for k, v in r_objects(file, encoding).items() if isinstance(v, pd.DataFrame)}
    table = frames[_choose(file, {k: v.size for k, v in frames.items()}, sheet, "object", notes)]
    labels = table.attrs.pop(rfiles.LABELS, {})
    if not np.array_equal(table.index.astype(str), np.arange(1, len(table) + 1).astype(str)):
        table = table.reset_index(names="", allow_duplicates=True)
    return table, {place: labels[name] for place, name in enumerate(table) if name in labels}


def _kind(file: File) -> str | None:
    """What to call a file whose columns can be read one by one."""
    if file.opening.startswith(b"PAR1") or file.suffix == ".parquet":
        return "Parquet"
    return {".sav": "an SPSS file", ".zsav": "an SPSS file", ".dta": "a Stata file"}.get(
        file.suffix
    )


def frame(
    file: File,
    sheet: str | None,
    encoding: str | None,
    notes: list[str],
    columns: list[str] | None = None,
) -> Frame | None:
    """The table in a file whose columns have names and types, or None for any other file."""
    if kind := _kind(file):
        with file.parsing(kind):
            if kind == "Parquet":
                return _parquet(file, columns), {}
            return _labelled(file, encoding, columns)
    return _r_frame(file, sheet, encoding, notes) if file.suffix in rfiles.SUFFIXES else None


def extent(file: File, encoding: str | None) -> tuple[int, list[str]] | None:
    """The rows and the headings that a Parquet, SPSS or Stata file declares."""
    if not (kind := _kind(file)):
        return None
    with file.parsing(kind):
        if kind != "Parquet":
            facts = _read_labelled(file, encoding, metadataonly=True)[1]
            return facts.number_rows or 0, facts.column_names
        from pyarrow import parquet

        with file.stream() as stream:
            source = parquet.ParquetFile(stream)
            return source.metadata.num_rows, source.schema_arrow.names


def is_workbook(file: File) -> bool:
    packed = file.opening.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))
    return packed or file.suffix in (".xlsx", ".xlsm", ".ods")


def is_text(file: File) -> bool:
    return not (_kind(file) or is_workbook(file) or file.suffix in (".zip", *rfiles.SUFFIXES))
