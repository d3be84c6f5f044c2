"""Whole households in the files, and with the columns, that PopulationSim writes."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.errors import InputError
from smsim.core.names import ADDED_COLUMN, distinct
from smsim.core.problem.parts import Level
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.person_rows import PersonRows
from smsim.core.results.population import Population
from smsim.io.write import files
from smsim.io.write.csv_files import write_csv
from smsim.io.write.people import row_blocks

if TYPE_CHECKING:
    from smsim.model.populationsim.settings import Settings

EXPANDED = "final_expanded_household_ids.csv"
PERSON_ID = "person_id"
NOT_IN_FILE_NAMES = "/\\:"


def _summaries(settings: "Settings") -> list[tuple[str, str]]:
    """Each summary's file, and its geography."""
    summaries = [(f"final_summary_{name}.csv", name) for name in settings.geographies]
    lowest, seed = settings.geographies[-1], settings.seed_geography
    if lowest != seed:
        summaries.append((f"final_summary_{lowest}_{seed}.csv", seed))
    return summaries


def _from_seed_down(settings: "Settings") -> list[str]:
    """The geographies that have a column in the synthetic files."""
    return settings.geographies[settings.geographies.index(settings.seed_geography) :]


def file_names(settings: "Settings", others: list[str]) -> list[str]:
    """The files that a set-up writes. None may replace another, or one of `others`."""
    tables = [settings.filename("households"), settings.filename("persons")]
    names = [*tables, EXPANDED, *(name for name, _ in _summaries(settings))]
    for name, free in zip(names, distinct(names, others, ignore_case=True), strict=True):
        if any(mark in name for mark in NOT_IN_FILE_NAMES):
            fault = f'"{name}" has a /, \\ or : in it'
        elif name != free:
            fault = f'two would be called "{name}"'
        else:
            continue
        raise InputError(
            f"The set-up's output files cannot have the names that it gives them: {fault}. In "
            "settings.yaml, change that filename under output_synthetic_population, or the "
            "geography that the file is named after."
        )
    return names


def _ids(settings: "Settings") -> tuple[str, str]:
    """The headings of the new households' and persons' ids, which no geography has."""
    wanted = [settings.output_synthetic_population.household_id, PERSON_ID]
    household, person = distinct(wanted, _from_seed_down(settings), rename=ADDED_COLUMN)
    return household, person


def _places(population: Population, settings: "Settings") -> pd.DataFrame:
    """A row a zone, and a column a geography."""
    problem = population.problem
    return problem.areas.assign(**{settings.geographies[-1]: problem.zones})[settings.geographies]


def _seed_columns(data: ProblemArrays, settings: "Settings", path: Path) -> tuple[list[str], Any]:
    """The headings of the seed's columns that go in this file, and those columns for Arrow."""
    output = settings.output_synthetic_population
    key = settings.household_id_col
    household_id, person_id = _ids(settings)
    of_persons = path.name == settings.filename("persons")
    seed = data.members.table if of_persons and data.members else data.survey
    if key not in seed:
        seed = seed.assign(**{key: seed.index})
    taken = _from_seed_down(settings)
    if path.name == EXPANDED:
        wanted = [key]
    else:
        wanted = (output.persons if of_persons else output.households).columns
        taken = [*taken, household_id]
    kept = [name for name in dict.fromkeys(wanted) if name in seed and name not in taken]
    # The copies of a seed person share their id, so it makes way for the new one.
    headings = distinct(kept, [person_id] if of_persons else [], rename="seed_{}")
    return headings, files.arrow(seed[kept], path) if kept else None


def _rows(population: Population, settings: "Settings", path: Path) -> Iterator[Any]:
    """The synthetic households, the persons or the expanded ids, as Arrow tables."""
    import pyarrow

    data = population.problem.arrays
    of_persons = path.name == settings.filename("persons")
    rows = PersonRows(population.solution.weights.state, data, of_households=not of_persons)
    household_id, person_id = _ids(settings)
    geographies = _from_seed_down(settings)
    places = files.arrow(_places(population, settings)[geographies], path)
    headings, seed_columns = _seed_columns(data, settings, path)
    for block in row_blocks(rows):
        columns = dict(zip(geographies, places.take(block.zone).columns, strict=True))
        if of_persons:
            columns[household_id] = block.ids[1]
        elif path.name != EXPANDED:
            columns = {household_id: block.ids[0], **columns}
        if seed_columns is not None:
            columns |= dict(zip(headings, seed_columns.take(block.detail).columns, strict=True))
        if of_persons:
            columns[person_id] = block.ids[0]
        yield pyarrow.table(columns)


def _summary(population: Population, settings: "Settings", geography: str) -> pd.DataFrame:
    """The controls of a geography and of those within it, for its areas that have households."""
    data, solution = population.problem.arrays, population.solution
    areas = _places(population, settings)[geography].to_numpy()
    inner = settings.geographies[settings.geographies.index(geography) :]
    levels = [level for level in data.constrained if level is data.levels[0] or level.name in inner]

    def by_area(level: Level, counts: Floats) -> pd.DataFrame:
        _, first_zones = np.unique(level.area_of, return_index=True)
        table = pd.DataFrame(counts, columns=level.controls.get_level_values(1))
        return table.groupby(pd.Index(areas[first_zones])).sum()

    control = pd.concat([by_area(level, level.targets) for level in levels], axis=1)
    result = pd.concat(
        [by_area(level, solution.larger.get(level.name, solution.simulated)) for level in levels],
        axis=1,
    )
    tables = {"control": control, "result": result, "diff": result - control}
    table = pd.concat([found.add_suffix(f"_{kind}") for kind, found in tables.items()], axis=1)
    table = table[control[settings.total_hh_control] > 0]
    if not (table.to_numpy() % 1).any():
        table = table.astype(int)
    places = pd.DataFrame({"geography": geography, "id": table.index}, table.index)
    return pd.concat([places, table], axis=1)


def write_synthetic(population: Population, settings: "Settings", path: Path) -> None:
    """Write whichever of the `file_names` the path has."""
    if geography := dict(_summaries(settings)).get(path.name):
        write_csv(_summary(population, settings, geography), path)
    else:
        files.stream(_rows(population, settings, path), path)
