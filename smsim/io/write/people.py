"""People to CSV or Parquet, a block at a time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from smsim.core.arrays import Ints
from smsim.core.blocks import Progress, each
from smsim.core.errors import InputError
from smsim.core.results.population import Population
from smsim.core.results.roll import Roll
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


def roll_blocks(roll: Roll, progress: Progress = None) -> Iterator[tuple[list[Ints], Ints, Ints]]:
    return each(lambda block: roll.block(*block), _blocks(roll.register.sizes), progress)


def people_tables(
    population: Population,
    path: Path,
    first: Sequence[int] = (0, 0),
    progress: Progress = None,
    households: bool = False,
) -> Iterator[Any]:
    """Arrow tables fit for `path`. Each column of ids is numbered on from its place in `first`."""
    import pyarrow

    roll = Roll(population.solution.weights.state, population.problem.aligned, households)
    zones = files.arrow(population.problem.zones.to_frame(index=False), path)
    details = files.arrow(roll.details, path)
    names = [*roll.ids, "zone", *details.column_names]
    for ids, zone, detail in roll_blocks(roll, progress):
        numbered = [column + start for column, start in zip(ids, first, strict=False)]
        columns = [*numbered, *zones.take(zone).columns, *details.take(detail).columns]
        yield pyarrow.table(columns, names)


def write_people(
    population: Population, path: str | Path, *, overwrite: bool = False, progress: Progress = None
) -> None:
    """Write `population.people()` to a .csv or .parquet file, without holding them all in memory.

    The file appears whole or not at all.

    Use it when the people are many, or are bound for another program.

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
