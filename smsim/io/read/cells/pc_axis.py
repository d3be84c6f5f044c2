"""PC-Axis (.px) files, which many statistics offices hand out, as a table in long form."""

import math
import re

import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.cells import decoding
from smsim.io.read.source import File, require_within

START = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:CHARSET|AXIS-VERSION|CODEPAGE|MATRIX) ?= ?"')
#: text up to a semicolon that is not inside quotation marks
STATEMENT = re.compile(r'(?:[^";]++|"[^"]*+")++')
#: KEYWORD=value, or KEYWORD("variable")=value
KEYWORD = re.compile(r'\s*([A-Z-]+)(?:\("([^"]*)"\))?\s*=(.*)', re.DOTALL)
#: infinity, or a number with so large an exponent that it comes to the same
INFINITE = re.compile(r"[+-]?(?:inf(?:inity)?|[\d.]+e\+?[1-9]\d{2,})", re.IGNORECASE)


def is_pc_axis(file: File) -> bool:
    return file.suffix == ".px" or bool(START.match(file.opening))


def _keywords(header: str) -> dict[tuple[str, str], list[str]]:
    """By keyword and variable: its quoted texts, in the file's first language."""
    found = {}
    for statement in STATEMENT.findall(header):
        if keyword := KEYWORD.match(statement):
            joined = re.sub(r'"\s*\n\s*"', "", keyword[3])  # a long text runs over lines
            found[keyword[1], keyword[2] or ""] = re.findall(r'"([^"]*)"', joined)
    return found


def as_csv(file: File, encoding: str | None, notes: list[str]) -> File:
    """The table as CSV, with a row for each cell, and columns for each variable and its codes."""
    header, *data = re.split(r"(?m)^DATA ?=", decoding.decode(file, encoding, notes), maxsplit=1)
    keywords = _keywords(header)
    variables = keywords.get(("STUB", ""), []) + keywords.get(("HEADING", ""), [])
    labels = [keywords.get(("VALUES", variable), []) for variable in variables]
    cells = re.sub('[";,]', " ", "".join(data)).split()
    expected = math.prod(map(len, labels))
    if not variables or not cells or len(cells) != expected:
        raise InputError(
            f"{file.name} is a PC-Axis file with {len(cells):,} cells that do not match its "
            "variables. It may be cut short, or in the sparse form. Download the table as CSV."
        )
    if infinite := next(filter(INFINITE.fullmatch, cells), None):
        raise InputError(f'{file.name} has "{infinite}", which is not a count. Correct the file.')
    require_within(file.name, expected * (2 * len(variables) + 1), "cells")
    places = pd.MultiIndex.from_product([range(len(values)) for values in labels])
    columns = {}
    for variable, values, rows in zip(variables, labels, places.codes, strict=True):
        codes = keywords.get(("CODES", variable), [])
        if len(codes) == len(values):
            columns[f"{variable} code"] = pd.Index(codes).take(rows)
        columns[variable] = pd.Index(values).take(rows)
    notes.append("It is a PC-Axis file. Its rows are counted as in a table with a row a cell.")
    table = pd.DataFrame(columns | {"value": cells})
    return File(file.name, table.to_csv(index=False).encode())
