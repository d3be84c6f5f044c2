"""Invented files of a nation's size, for `loading`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv, parquet

TABLES = {"age": 18, "tenure": 5, "cars": 4, "work": 9}


def labels(variable: str) -> list[str]:
    return [f"{variable} {chr(65 + place)}" for place in range(TABLES[variable])]


def write_tables(folder: Path, zones: int, dressed: bool = False) -> None:
    """Codes, names, a total and counts. `dressed` adds a title and footnotes, as offices do."""
    random = np.random.default_rng(0)
    people = random.integers(1000, 3000, zones)
    places = {
        "geography code": [f"E01{zone:06d}" for zone in range(zones)],
        "geography": [f"District {zone // 100} {zone % 100:03d}A" for zone in range(zones)],
        "Total": people,
    }
    for variable, size in TABLES.items():
        counts = random.multinomial(people, np.ones(size) / size)
        table = pd.DataFrame(places | dict(zip(labels(variable), counts.T, strict=True)))
        text = table.to_csv(index=False)
        if dressed:
            text = f'"Census: {variable}"\n\n{text}\n"Counts are perturbed, to protect people."\n'
        (folder / f"{variable}.csv").write_text(text)


def _people(first: int, rows: int, extra: int) -> pa.Table:
    random = np.random.default_rng(first)
    columns: dict[str, np.ndarray] = {"id": np.arange(first, first + rows) + 1}
    columns |= {variable: random.choice(labels(variable), rows) for variable in TABLES}
    columns["income"] = random.lognormal(10, 0.5, rows).round(2)
    columns |= {f"q{n}": random.integers(0, 10 ** (1 + n % 4), rows) for n in range(extra)}
    return pa.table(columns)


def write_survey(path: Path, rows: int, extra: int = 0) -> None:
    """An id, an answer for each table, an income and `extra` questions, as CSV or Parquet."""
    schema = _people(0, 1, extra).schema
    if path.suffix == ".parquet":
        writer = parquet.ParquetWriter(path, schema)
    else:
        writer = csv.CSVWriter(path, schema)
    with writer:
        for first in range(0, rows, 50_000):
            writer.write_table(_people(first, min(50_000, rows - first), extra))


def write_model(folder: Path, survey: str, more: str = "") -> Path:
    parts = [f'[[constraint]]\ntable = "{name}.csv"\nvariable = "{name}"\n' for name in TABLES]
    path = folder / "model.toml"
    path.write_text(f'version = 1\nsurvey = "{survey}"\nid = "id"\n{more}\n{"".join(parts)}')
    return path
