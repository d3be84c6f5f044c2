"""People to CSV or Parquet, a block of zones at a time."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.blocks import Progress, each
from smsim.core.errors import InputError
from smsim.core.population import Population
from smsim.io import files

BLOCK = 250_000  # people
FORMATS = (".csv", ".parquet")


def arrow(table: pd.DataFrame) -> Any:
    """As an Arrow table. Columns of mixed types become text."""
    import pyarrow

    mixed = {name: "str" for name, column in table.items() if column.dtype in (object, "category")}
    plain = pyarrow.Table.from_pandas(table.astype(mixed).rename(columns=str), preserve_index=False)
    return plain.replace_schema_metadata(None)


def stream_people(
    population: Population, path: Path, progress: Progress = None, first: int = 0
) -> None:
    """Write straight to `path`. People are numbered on from `first`."""
    import pyarrow
    from pyarrow import csv, parquet

    as_csv = path.suffix.lower() == ".csv"
    zones, details = (
        arrow(files.guarded(table) if as_csv else table)
        for table in (population.problem.zones.to_frame(index=False), population._details())
    )
    schema = pyarrow.schema([("person", pyarrow.int64()), *zones.schema, *details.schema])
    cuts = np.flatnonzero(np.diff(population._sizes.cumsum() // BLOCK)) + 1
    parts = np.split(np.arange(len(zones)), cuts)
    with (csv.CSVWriter if as_csv else parquet.ParquetWriter)(str(path), schema) as writer:
        for person, zone, respondent in each(population._persons, parts, progress):
            columns = [person + first, *zones.take(zone).columns, *details.take(respondent).columns]
            writer.write_table(pyarrow.table(columns, schema=schema))


def write_people(
    population: Population, path: str | Path, *, overwrite: bool = False, progress: Progress = None
) -> None:
    """Write `population.people()` to a .csv or .parquet file, without holding them all in memory.

    The file appears whole or not at all.
    """
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f'"{path}" does not say what format to write. End it .csv or .parquet.')
    if not isinstance(population, Population):
        raise InputError(
            "Only whole people can be written. Call smsim.integerise on the fit first."
        )
    with files.whole(path, overwrite) as scratch:
        stream_people(population, scratch, progress)
