"""Writing files whole or not at all, and a block of rows at a time."""

import itertools
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd

from smsim.core.errors import InputError
from smsim.core.names import ADDED_COLUMN, distinct
from smsim.io.write.csv_files import guarded
from smsim.stopping import uninterrupted

# Begins the name of the folder where old results wait until all the new ones are in place.
SET_ASIDE = "smsim-earlier-results-"


def arrow(table: pd.DataFrame, path: Path) -> Any:
    """As an Arrow table that is bound for `path`. Columns of mixed types become text."""
    import pyarrow

    table = guarded(table) if path.suffix.lower() == ".csv" else table
    table = table.set_axis(distinct(map(str, table.columns), rename=ADDED_COLUMN), axis=1)
    mixed = {name: "str" for name, column in table.items() if column.dtype in (object, "category")}
    plain = pyarrow.Table.from_pandas(table.astype(mixed), preserve_index=False)
    return plain.replace_schema_metadata(None)


def stream(tables: Iterable[Any], path: Path, header: bool = True) -> None:
    """Write Arrow tables, one after another, to one CSV or Parquet file."""
    from pyarrow import csv, parquet

    rest = iter(tables)
    first = next(rest)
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
def writing(goal: Path) -> Iterator[None]:
    """Turn the system's refusal to write `goal` into an error that says what to check."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{goal} could not be written ({error.strerror or error}). Check that its folder "
            "exists and that you may write there, that there is room, and that no other program "
            "has it open."
        ) from error


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """A new folder inside `folder`, which is deleted afterwards."""
    # Not from tempfile, whose folders are owner-only: on Windows, files stay so when moved.
    scratch = folder / f".unfinished-{secrets.token_hex(6)}"
    try:
        scratch.mkdir()
        yield scratch
    finally:
        with uninterrupted():
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def whole(path: str | Path, overwrite: bool = False) -> Iterator[Path]:
    """A scratch path to write to. It takes the place of `path` only if all goes well."""
    path = Path(path)
    with writing(path):
        require_new(path, overwrite)
        with _scratch(path.parent) as scratch:
            yield scratch / path.name
            (scratch / path.name).replace(path)


@contextmanager
def whole_folder(folder: Path, names: list[str], overwrite: bool) -> Iterator[Path]:
    """The same for several files: the folder ends with all the old ones or all the new."""
    with writing(folder):
        for name in names:
            require_new(folder / name, overwrite)
        nearest = next(place for place in (folder, *folder.parents) if place.exists())
        with _scratch(nearest) as scratch:
            new = scratch / "new"
            new.mkdir()
            yield new
            with uninterrupted():
                folder.parent.mkdir(parents=True, exist_ok=True)
                if not folder.exists():
                    new.rename(folder)
                    return
                for name in names:
                    require_new(folder / name, overwrite)
                _swap(new, folder, names)


def _swap(new: Path, folder: Path, names: list[str]) -> None:
    """Move the old files out of `folder` and the new ones in. On any failure, put all back.

    The first name is the first to go and the last to arrive, so it marks a whole set.
    Old files wait outside the scratch folder, which is deleted whatever happens.
    """
    aside = folder / f"{SET_ASIDE}{secrets.token_hex(4)}"
    moves = [(folder / name, aside / name) for name in names if os.path.lexists(folder / name)]
    moves += [(new / name, folder / name) for name in reversed(names)]
    aside.mkdir()
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.rename(target)
    except BaseException:  # one is open in a spreadsheet, say
        try:
            for source, target in reversed(begun):
                if not os.path.lexists(source) and os.path.lexists(target):
                    target.rename(source)
        except OSError as error:
            raise InputError(
                f"The results in {folder} could not be replaced ({error.strerror or error}), nor "
                f"put back as they were. The earlier files that were moved are safe in {aside}."
            ) from error
        aside.rmdir()
        raise
    # In one step first, so that a part of the old results is never taken for them all.
    with suppress(OSError):
        aside.rename(new / "replaced")
