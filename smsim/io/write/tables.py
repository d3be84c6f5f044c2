"""Results as files. Users' text stays text in all of them."""

import io
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.blocks import Progress, blocks, each
from smsim.core.errors import InputError
from smsim.core.names import distinct
from smsim.core.problem.inputs import texts
from smsim.core.problem.parts import ZONE
from smsim.core.results.result import Result
from smsim.io.write import files

MOST_WEIGHTS = 500_000_000
# A worksheet has 16,384 columns, and an SQLite table 2,000. The zone and its name take two of
# them, and a GeoPackage's row number and shape two more.
MOST_ESTIMATES = {".xlsx": 16_382, ".gpkg": 1_996}
SIMULATED = "These figures are simulated by spatial microsimulation. They are not observations."


def _flat(table: pd.DataFrame, reserved: tuple[str, ...] = ()) -> pd.DataFrame:
    """With the zone as a column, and no two headings alike but for case."""
    names = distinct(map(str, table.columns), ["zone", *reserved], ignore_case=True)
    return table.set_axis(names, axis=1).rename_axis("zone").reset_index()


def write_estimates(
    table: pd.DataFrame, path: Path, names: pd.Series, boundaries: Any = None
) -> None:
    """A table by zone, as .csv, as .xlsx, or with `boundaries` as .gpkg."""
    if path.suffix == ".csv":
        files.guarded(_flat(table)).to_csv(path, index=False)
        return
    if (count := table.shape[1]) > (most := MOST_ESTIMATES[path.suffix]):
        raise InputError(
            f"There are {count:,} estimates, and {path.name} can hold at most {most:,}. Use the "
            "CSV file, or choose which columns to estimate (the key estimate)."
        )
    flat = _flat(table, ("name", "fid", "geom", "geometry"))
    flat.insert(1, "name", names[table.index].to_numpy())
    # Made in memory, because these libraries hide a full disk behind errors of their own.
    content = io.BytesIO()
    if path.suffix == ".xlsx":
        options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
        with pd.ExcelWriter(content, "xlsxwriter", engine_kwargs={"options": options}) as book:
            sheet = book.book.add_worksheet("Simulated estimates")
            sheet.add_write_handler(
                str, lambda worksheet, *cell: worksheet.write_string(*cell) if cell[2] else 0
            )
            flat.to_excel(book, sheet_name=sheet.name, index=False, freeze_panes=(1, 2))
            sheet.autofit()
            book.book.set_properties({"comments": SIMULATED})
    else:
        import geopandas

        shapes = boundaries.geometry.reindex(table.index).to_numpy()
        layer = geopandas.GeoDataFrame(flat, geometry=shapes, crs=4326)
        layer.to_file(content, layer="simulated_estimates", driver="GPKG")
    path.write_bytes(content.getbuffer())


def _labels(path: Path, **columns: Any) -> Any:
    return files.arrow(pd.DataFrame(columns), path)


def _simulated_rows(
    census: pd.DataFrame, simulated: Floats, level: str | None, path: Path, progress: Progress
) -> Iterator[Any]:
    import pyarrow

    areas = census.index if level is None else texts(census.index)
    zones, width, counts = _labels(path, zone=areas), census.shape[1], census.to_numpy()
    categories = census.columns.to_frame(index=False)
    cells = files.arrow(categories if level is None else categories.astype("str"), path)

    def table(rows: np.ndarray) -> Any:
        labels = zones.take(rows.repeat(width)), cells.take(np.tile(np.arange(width), len(rows)))
        numbers = counts[rows].ravel(), simulated[rows].ravel()
        names = ["zone", "constraint", "category", "census", "simulated"]
        found = pyarrow.table([*labels[0].columns, *labels[1].columns, *numbers], names)
        if level is None:
            return found
        return found.append_column("level", pyarrow.repeat(files.guard(level), len(found)))

    return each(table, blocks(np.arange(len(zones)), width, 200_000), progress)


def write_simulated(result: Result, path: Path, progress: Progress = None) -> None:
    """A row for each zone and category. Larger areas follow, and then a column says the level."""
    larger, problem = result.solution.larger, result.problem
    first = ZONE if larger else None
    parts = [_simulated_rows(problem.targets, result.solution.simulated, first, path, progress)]
    for name, simulated in larger.items():
        level = problem.aligned.level(name)
        census = pd.DataFrame(level.targets, level.areas, level.controls)
        parts.append(_simulated_rows(census, simulated, name, path, None))
    files.stream(chain.from_iterable(parts), path)


def require_writable(zones: int, respondents: int) -> None:
    if zones * respondents > MOST_WEIGHTS:
        raise InputError(
            f"That would be {zones * respondents:,} weights, and at most {MOST_WEIGHTS:,} can be "
            "written here. Write the people instead, or choose fewer zones."
        )


def write_weights(result: Result, path: Path, progress: Progress = None) -> None:
    """A row for each zone and respondent, but for weights of 0."""
    import pyarrow

    problem = result.problem
    zones = _labels(path, zone=problem.zones)
    ids = _labels(path, respondent=problem.survey.index.to_flat_index())

    def tables() -> Iterator[Any]:
        parts = blocks(np.arange(len(zones)), len(ids), 500_000)
        for rows, weights in zip(
            parts, each(result.solution.weights.of_zones, parts, progress), strict=True
        ):
            zone, respondent = np.nonzero(weights.T)
            columns = [
                zones.take(rows[zone])[0],
                ids.take(respondent)[0],
                weights[respondent, zone],
            ]
            yield pyarrow.table(columns, ["zone", "respondent", "weight"])

    files.stream(tables(), path)
