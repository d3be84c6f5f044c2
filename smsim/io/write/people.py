"""People to CSV or Parquet, a block at a time."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from smsim.core.arrays import Ints
from smsim.core.blocks import Progress, each
from smsim.core.errors import InputError
from smsim.core.results.person_rows import Block, PersonRows
from smsim.core.results.population import Population
from smsim.io.write import files

BLOCK = 250_000  # people
FORMATS = (".csv", ".parquet")


def _blocks(sizes: Ints) -> list[tuple[Ints, int, int]]:
    """Runs of zones, each with a range of its people. A large zone is in several blocks."""
    cuts = np.flatnonzero(np.diff(sizes.cumsum() // BLOCK)) + 1
    found = []
    for rows in np.split(np.arange(len(sizes)), cuts):
        people = int(sizes[rows].sum())
        pieces = max(1, people // BLOCK)
        edges = [people * piece // pieces for piece in range(pieces + 1)]
        found += [(rows, start, stop) for start, stop in pairwise(edges)]
    return found


def row_blocks(rows: PersonRows, progress: Progress = None) -> Iterator[Block]:
    """All the rows, in order, in blocks that are small enough to hold."""
    return each(lambda block: rows.block(*block), _blocks(rows.copies_by_zone), progress)


def people_tables(
    population: Population,
    path: Path,
    *,
    people_before: int = 0,
    households: bool = False,
    progress: Progress = None,
) -> Iterator[Any]:
    """The people, or the households, as Arrow tables that are fit for `path`.

    If the population is one part of a larger one, its people are numbered on from `people_before`.
    """
    import pyarrow

    problem = population.problem
    rows = PersonRows(population.solution.weights.state, problem.arrays, of_households=households)
    zones = files.arrow(problem.zones.to_frame(index=False), path)
    details = files.arrow(rows.details, path)
    names = [*rows.ids, "zone", *details.column_names]
    for block in row_blocks(rows, progress):
        columns = [
            block.ids[0] + people_before,
            *block.ids[1:],
            *zones.take(block.zone).columns,
            *details.take(block.detail).columns,
        ]
        yield pyarrow.table(columns, names)


def write_people(
    population: Population, path: str | Path, *, overwrite: bool = False, progress: Progress = None
) -> None:
    """Write `population.people()` to a file, without holding them all in memory.

    Use it when the people are many, or are bound for another program. The file appears whole or
    not at all.

    Parameters
    ----------
    population
        Whole people, as `integerise` or `anneal` gives them.
    path
        The file to write. Its name ends in .csv or .parquet.
    overwrite
        Whether to replace a file that has that name already.
    progress
        A function that is told the share of the work that is done.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import smsim
    >>> folder = tempfile.TemporaryDirectory()
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> path = pathlib.Path(folder.name, "people.csv")
    >>> smsim.write_people(smsim.integerise(fit), path)
    >>> len(path.read_text().splitlines())
    61
    >>> folder.cleanup()
    """
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError(f'"{path}" does not say what format to write. End it .csv or .parquet.')
    if not isinstance(population, Population):
        raise InputError(
            "Only whole people can be written. Call smsim.integerise on the fit first."
        )
    with files.whole(path, overwrite) as scratch:
        files.stream(people_tables(population, scratch, progress=progress), scratch)
