"""Writing files whole or not at all, and keeping text as text in spreadsheets."""

import itertools
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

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


def arrow(table: pd.DataFrame, path: Path) -> Any:
    """As an Arrow table that is bound for `path`. Columns of mixed types become text."""
    import pyarrow

    table = guarded(table) if path.suffix.lower() == ".csv" else table
    mixed = {name: "str" for name, column in table.items() if column.dtype in (object, "category")}
    plain = pyarrow.Table.from_pandas(table.astype(mixed).rename(columns=str), preserve_index=False)
    return plain.replace_schema_metadata(None)


def stream(tables: Iterable[Any], path: Path, header: bool = True) -> None:
    """Write Arrow tables, one after another, to one CSV or Parquet file."""
    from pyarrow import csv, parquet

    first = next(rest := iter(tables))
    if path.suffix.lower() == ".csv":
        options = csv.WriteOptions(include_header=header)
        writer = csv.CSVWriter(str(path), first.schema, write_options=options)
    else:
        writer = parquet.ParquetWriter(str(path), first.schema)
    with writer:
        for table in itertools.chain([first], rest):
            writer.write_table(table)


def require_new(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists already. Choose another name, or ask to overwrite it.")


@contextmanager
def _scratch(folder: Path, goal: Path) -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory("", ".unfinished-", folder, True) as scratch:
            yield Path(scratch)
    except OSError as error:
        raise InputError(
            f"{goal} could not be written ({error.strerror or error}). Check that its folder "
            "exists, that there is room, and that no other program has it open."
        ) from error


@contextmanager
def whole(path: str | Path, overwrite: bool = False) -> Iterator[Path]:
    """A scratch path to write to. It takes the place of `path` only if all goes well."""
    path = Path(path)
    require_new(path, overwrite)
    with _scratch(path.parent, path) as scratch:
        yield scratch / path.name
        (scratch / path.name).replace(path)


@contextmanager
def whole_folder(folder: Path, names: list[str], overwrite: bool) -> Iterator[Path]:
    """The same for several files. The first name is the first to go and the last to arrive."""
    folder = folder.resolve()
    for name in names:
        require_new(folder / name, overwrite)
    with _scratch(
        next(own for own in (folder, *folder.parents) if own.exists()), folder
    ) as scratch:
        (new := scratch / "new").mkdir()
        yield new
        folder.parent.mkdir(parents=True, exist_ok=True)
        if not folder.exists():
            new.rename(folder)
            return
        try:
            for name in (own for own in names if (folder / own).exists()):
                require_new(folder / name, overwrite)
                (folder / name).rename(scratch / name)
        except (OSError, InputError):  # one is open in a spreadsheet, say
            for name in (own for own in names if (scratch / own).exists()):
                (scratch / name).rename(folder / name)
            raise
        for name in reversed(names):
            (new / name).rename(folder / name)
