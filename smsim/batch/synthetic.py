"""Whole households in the files, and with the columns, that PopulationSim writes."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from smsim.core.errors import InputError
from smsim.core.names import ADDED_COLUMN, distinct
from smsim.core.results.population import Population
from smsim.core.results.roll import Roll
from smsim.io.write import files
from smsim.io.write.people import roll_blocks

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


def _rows(population: Population, settings: "Settings", path: Path) -> Iterator[Any]:
    import pyarrow

    output, data = settings.output_synthetic_population, population.problem.aligned
    of_persons, key = path.name == settings.filename("persons"), settings.household_id_col
    roll = Roll(population.solution.weights.state, data, households=not of_persons)
    below, (household_id, person_id) = _from_seed_down(settings), _ids(settings)
    places = files.arrow(_places(population, settings)[below], path)
    seed = data.members.table if of_persons and data.members else data.survey
    seed = seed if key in seed else seed.assign(**{key: seed.index})
    wanted = (output.persons if of_persons else output.households).columns
    wanted = [key] if path.name == EXPANDED else list(dict.fromkeys(wanted))
    taken = [*below, household_id] if path.name != EXPANDED else below
    kept = [name for name in wanted if name in seed and name not in taken]
    # The copies of a seed person share their id, so it makes way for the new one.
    headings = distinct(kept, [person_id] if of_persons else [], rename="seed_{}")
    details = files.arrow(seed[kept], path) if kept else None
    for ids, zone, detail in roll_blocks(roll):
        columns = dict(zip(below, places.take(zone).columns, strict=True))
        if of_persons:
            columns[household_id] = ids[1]
        elif path.name != EXPANDED:
            columns = {household_id: ids[0], **columns}
        if details is not None:
            columns |= dict(zip(headings, details.take(detail).columns, strict=True))
        if of_persons:
            columns[person_id] = ids[0]
        yield pyarrow.table(columns)


def _summary(population: Population, settings: "Settings", geography: str) -> pd.DataFrame:
    """The controls of a geography and of those within it, for its areas that have households."""
    data, solution = population.problem.aligned, population.solution
    areas = _places(population, settings)[geography].to_numpy()
    inner = settings.geographies[settings.geographies.index(geography) :]
    parts: dict[str, list[pd.DataFrame]] = {"control": [], "result": []}
    for level in (lv for lv in data.constrained if lv is data.levels[0] or lv.name in inner):
        parents = pd.Index(areas[np.unique(level.area_of, return_index=True)[1]])
        simulated = solution.larger.get(level.name, solution.simulated)
        for kind, counts in (("control", level.targets), ("result", simulated)):
            table = pd.DataFrame(counts, columns=level.controls.get_level_values(1))
            parts[kind].append(table.groupby(parents).sum())
    control, result = (pd.concat(parts[kind], axis=1) for kind in ("control", "result"))
    tables = {"control": control, "result": result, "diff": result - control}
    table = pd.concat([found.add_suffix(f"_{kind}") for kind, found in tables.items()], axis=1)
    table = table[control[settings.total_hh_control] > 0]
    table = table if (table.to_numpy() % 1).any() else table.astype(int)
    return pd.concat(
        [pd.DataFrame({"geography": geography, "id": table.index}, table.index), table], axis=1
    )


def write_synthetic(population: Population, settings: "Settings", path: Path) -> None:
    """Any of the `file_names`."""
    if geography := dict(_summaries(settings)).get(path.name):
        files.guarded(_summary(population, settings, geography)).to_csv(path, index=False)
    else:
        files.stream(_rows(population, settings, path), path)
