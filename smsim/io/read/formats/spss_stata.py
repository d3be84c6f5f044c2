"""The data files of SPSS and Stata, with their value labels and missing-value codes."""

import codecs
import re
from typing import Any

import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.formats.frames import Extent, Frame, Request
from smsim.io.read.formats.value_labels import Labels
from smsim.io.read.source import File, require_within

#: Release 117 is Stata 13. Every later release is in UTF-8, whatever the user says.
STATA_IN_UTF8 = re.compile(rb"<stata_dta><header><release>(?!117)")


def _through_readstat(
    file: File, encoding: str | None, *, rows: bool, columns: list[str] | None = None
) -> tuple[pd.DataFrame, Any]:
    """The table, which is empty unless `rows` are wanted, and pyreadstat's metadata."""
    import pyreadstat

    reader: Any = pyreadstat.read_dta if file.suffix == ".dta" else pyreadstat.read_sav
    if STATA_IN_UTF8.match(file.opening):
        encoding = None
    try:
        iconv_name = encoding and codecs.lookup(encoding).name.replace("iso8859", "iso-8859")
        with file.stream() as stream:
            table, metadata = reader(
                stream,
                encoding=iconv_name,
                metadataonly=not rows,
                user_missing=rows,
                usecols=columns,
            )
    except (LookupError, UnicodeError, pyreadstat.ReadstatError) as error:
        if not re.search("encoding|character set|codec", str(error)):
            raise
        raise InputError(
            f"{file.name} cannot be read in {encoding or 'its own encoding'} "
            f'({error}). Give the encoding that it was saved in, such as "cp1251".'
        ) from error
    return table, metadata


def _dotted_codes(metadata: Any, name: str) -> dict[str, str]:
    """Stata's missing values .a to .z, under the bare letters that pyreadstat gives for them."""
    return {letter: f".{letter}" for letter in metadata.missing_user_values.get(name) or []}


def _labels(metadata: Any, name: str) -> Labels:
    names = metadata.variable_value_labels.get(name, {})
    ranges = [(one["lo"], one["hi"]) for one in metadata.missing_ranges.get(name, [])]
    missing = [low for low, high in ranges if low == high]
    if dotted := _dotted_codes(metadata, name):
        missing = list(dotted.values())
        names = {dotted.get(code, code): label for code, label in names.items()}
    return Labels(names, missing, [(low, high) for low, high in ranges if low != high])


def read(file: File, request: Request, notes: list[str]) -> Frame:
    """The table, with its codes as they are stored, and its labels beside it."""
    declared = extent(file, request.encoding)
    require_within(file.name, declared.rows * len(request.columns or declared.headings), "cells")
    table, metadata = _through_readstat(file, request.encoding, rows=True, columns=request.columns)
    labelled = {}
    for place, name in enumerate(map(str, table)):
        if dotted := _dotted_codes(metadata, name):
            table[name] = table[name].replace(dotted)
        labels = _labels(metadata, name)
        if labels.names or labels.missing or labels.ranges:
            labelled[place] = labels
    return Frame(table, labelled)


def extent(file: File, encoding: str | None) -> Extent:
    _, metadata = _through_readstat(file, encoding, rows=False)
    return Extent(metadata.number_rows or 0, metadata.column_names)
