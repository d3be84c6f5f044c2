"""Writing files whole or not at all, and keeping text as text in spreadsheets."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from smsim.core.errors import InputError

# A spreadsheet takes these for formulae. Signed numbers and a lone sign are harmless.
FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.]*(?:[eE][+-]?\d+)?$))")


def guard(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run.

    >>> [guard(text) for text in ("=1+1", "-5", "-5 to 0", "50+")]
    ["'=1+1", '-5', "'-5 to 0", '50+']
    """
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else value


def guarded(table: pd.DataFrame) -> pd.DataFrame:
    """`guard` the cells and headings of a table that is bound for a CSV file."""
    table = table.copy(deep=False)
    for place, (_, column) in enumerate(table.items()):
        if column.dtype.kind == "O" and any(guard(v) is not v for v in column.unique()):
            table.isetitem(place, column.astype(object).map(guard))
    return table.rename(columns=guard)


@contextmanager
def whole(path: str | Path, overwrite: bool = False) -> Iterator[Path]:
    """A scratch path to write to. It takes the place of `path` only if all goes well."""
    path = Path(path)
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists already. Choose another name, or ask to overwrite it.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".unfinished-") as scratch:
            yield Path(scratch, path.name)
            Path(scratch, path.name).replace(path)
    except OSError as error:
        raise InputError(
            f"{path} could not be written ({error.strerror or error}). Check that its folder "
            "exists, that there is room, and that no other program has it open."
        ) from error
