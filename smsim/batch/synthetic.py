"""Whole households in the files, and with the columns, that PopulationSim writes."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from smsim.core.errors import InputError
from smsim.core.results.population import Population
from smsim.core.results.roll import Roll
from smsim.io.write import files
from smsim.io.write.people import roll_blocks

if TYPE_CHECKING:
    from smsim.model.populationsim.settings import Settings

EXPANDED = "final_expanded_household_ids.csv"


def _summaries(settings: "Settings") -> dict[str, str]:
    """Each summary's file, and its geography."""
    names = {f"final_summary_{name}.csv": name for name in settings.geographies}
    lowest, seed = settings.geographies[-1], settings.seed_geography
    if lowest != seed:
        names[f"final_summary_{lowest}_{seed}.csv"] = seed
    return names


def file_names(settings: "Settings", others: list[str]) -> list[str]:
    tables = [settings.filename("households"), settings.filename("persons")]
    names = [*tables, EXPANDED, *_summaries(settings)]
    unsafe = any(mark in name for name in names for mark in "/\\:")
    if unsafe or len({name.casefold() for name in [*names, *others]}) < len(names) + len(others):
        raise InputError(
            "The set-up's output files cannot have the names that it gives them. Choose others "
            "under output_synthetic_population, and use no / in the name of a geography."
        )
    return names


def _places(population: Population, settings: "Settings") -> pd.DataFrame:
    """A row a zone, and a column a geography."""
    problem = population.problem
    return problem.areas.assign(**{settings.geographies[-1]: problem.zones})[settings.geographies]


def _rows(population: Population, settings: "Settings", path: Path) -> Iterator[Any]:
    import pyarrow

    output, data = settings.output_synthetic_population, population.problem.aligned
    of_persons, key = path.name == settings.filename("persons"), settings.household_id_col
    roll = Roll(population.solution.weights.state, data, households=not of_persons)
    below = settings.geographies[settings.geographies.index(settings.seed_geography) :]
    places = files.arrow(_places(population, settings)[below], path)
    seed = data.members.table if of_persons and data.members else data.survey
    seed = seed if key in seed else seed.assign(**{key: seed.index})
    wanted = (output.persons if of_persons else output.households).columns
    wanted = [key] if path.name == EXPANDED else list(dict.fromkeys(wanted))
    taken = [*below, output.household_id] if path.name != EXPANDED else below
    kept = [name for name in wanted if name in seed and name not in taken]
    details = files.arrow(seed[kept], path) if kept else None
    for ids, zone, detail in roll_blocks(roll):
        columns = dict(zip(below, places.take(zone).columns, strict=True))
        if of_persons:
            columns[output.household_id] = ids[1]
        elif path.name != EXPANDED:
            columns = {output.household_id: ids[0], **columns}
        if details is not None:
            columns |= dict(zip(kept, details.take(detail).columns, strict=True))
        if of_persons:
            if "person_id" in columns:  # the seed's own, which its copies share
                columns = {
                    ("seed_person_id" if k == "person_id" else k): v for k, v in columns.items()
                }
            columns["person_id"] = ids[0]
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
    if geography := _summaries(settings).get(path.name):
        files.guarded(_summary(population, settings, geography)).to_csv(path, index=False)
    else:
        files.stream(_rows(population, settings, path), path)
