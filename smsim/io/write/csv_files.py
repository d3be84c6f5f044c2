"""Tables as CSV files, with text kept as text in spreadsheets."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.blocks import blocks, each
from smsim.core.names import ADDED_COLUMN, distinct

# A spreadsheet takes these for formulae. Signed numbers and a lone sign are harmless.
FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.]*(?:[eE][+-]?\d+)?$))")
FORMULA_SIGNS = "[=@+-]"
NEEDS_QUOTES = '[",\r\n]'
CELLS_AT_ONCE = 200_000  # few enough to share among threads, and to take little memory


def guard(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run.

    >>> [guard(text) for text in ("=1+1", "-5", "-5 to 0", "50+")]
    ["'=1+1", '-5', "'-5 to 0", '50+']
    """
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else value


def _has_formula(column: pd.Series) -> bool:
    if column.dtype.kind != "O":
        return False
    if isinstance(column.dtype, pd.StringDtype):  # most cells can be passed over all at once
        column = column[column.str.contains(FORMULA_SIGNS, na=False)]
    return any(guard(value) is not value for value in column.unique())


def guarded(table: pd.DataFrame) -> pd.DataFrame:
    """`guard` the cells and headings of a table that is bound for a CSV file.

    No two headings are left alike.
    """
    table = table.copy(deep=False)
    for place, (_, column) in enumerate(table.items()):
        if _has_formula(column):
            table.isetitem(place, column.astype(object).map(guard))
    headings = (str(guard(heading)) for heading in table.columns)
    return table.set_axis(distinct(headings, rename=ADDED_COLUMN), axis=1)


def _cell_texts(column: pd.Series) -> Any:
    """A column as the texts of its cells in the file, in an Arrow array."""
    import pyarrow as pa
    from pyarrow import compute

    if column.dtype == float:
        numbers = pa.array(column.to_numpy(), from_pandas=True)
        texts = numbers.cast(pa.string())
        # Arrow writes 1.0 as 1, and a program would then read the column as whole numbers.
        is_whole = compute.ascii_is_decimal(compute.ascii_ltrim(texts, "-"))
        texts = compute.if_else(is_whole, compute.binary_join_element_wise(texts, ".0", ""), texts)
    else:
        texts = pa.array(column.astype("str")).cast(pa.string())
        doubled = compute.replace_substring(texts, '"', '""')
        quoted = compute.binary_join_element_wise('"', doubled, '"', "")
        texts = compute.if_else(compute.match_substring_regex(texts, NEEDS_QUOTES), quoted, texts)
    return texts.fill_null("")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table without its index, `guarded`, and with quotation marks only where needed.

    pandas' own writer is ten times slower, and Arrow's puts all text in quotation marks.
    """
    from pyarrow import compute

    table = guarded(table)

    def lines(rows: np.ndarray) -> bytes:
        block = table.iloc[rows]
        cells = [_cell_texts(column) for _, column in block.items()]
        joined = compute.binary_join_element_wise(*cells, ",").to_pylist()
        return "".join(line + os.linesep for line in joined).encode()

    with path.open("wb") as file:
        file.write(table.iloc[:0].to_csv(index=False).encode())
        file.writelines(each(lines, blocks(np.arange(len(table)), table.shape[1], CELLS_AT_ONCE)))
