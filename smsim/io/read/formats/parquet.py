"""Parquet files."""

from typing import Any

import pandas as pd

from smsim.io.read.formats.frames import Extent, Frame, Request
from smsim.io.read.source import File, require_within


def _unpacked_size(metadata: Any, columns: list[str] | None) -> int:
    size = 0
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for part in map(group.column, range(group.num_columns)):
            if columns is None or part.path_in_schema in columns:
                size += part.total_uncompressed_size
    return size


def read(file: File, request: Request, notes: list[str]) -> Frame:
    """The table. An index that pandas saved with it becomes a column, unless it only counts."""
    from pyarrow import parquet

    columns = request.columns
    with file.stream() as stream:
        source = parquet.ParquetFile(stream)
        metadata = source.metadata
        require_within(file.name, metadata.num_rows, "rows")
        require_within(file.name, metadata.num_rows * len(columns or metadata.schema), "cells")
        require_within(file.name, _unpacked_size(metadata, columns), "bytes when unpacked")
        stored = source.read(columns)
    table = stored.to_pandas(integer_object_nulls=True, ignore_metadata=columns is not None)
    unnamed = table.index.names == [None]
    if unnamed and table.index.equals(pd.RangeIndex(len(table))):
        return Frame(table)
    return Frame(table.reset_index(names="" if unnamed else None, allow_duplicates=True))


def extent(file: File, encoding: str | None) -> Extent:
    from pyarrow import parquet

    with file.stream() as stream:
        source = parquet.ParquetFile(stream)
        return Extent(source.metadata.num_rows, source.schema_arrow.names)
