"""Whole people for zones that are independent, made and written a part at a time."""

import shutil
import uuid
from contextlib import closing
from itertools import accumulate, chain
from pathlib import Path

import numpy as np

from smsim.batch.parts import Part, Recipe
from smsim.batch.workers import Cluster, Processes, Workers
from smsim.core.blocks import Progress
from smsim.core.errors import InputError
from smsim.core.integerising.integerise import integerise
from smsim.core.results.population import Population
from smsim.core.results.weights import headcounts
from smsim.io.write import files
from smsim.io.write.people import people_tables

MANY_ZONES = 5000  # enough to repay starting processes to make the people


def _whole(recipe: Recipe, part: Part) -> Population:
    result = recipe.restored(part)
    return result if isinstance(result, Population) else integerise(result, seed=recipe.method.seed)


def _write_part(recipe: Recipe, task: tuple[Part, int, Path]) -> None:
    """On a worker. It may be killed, or run twice, so its file too appears whole or not at all."""
    part, people_before, path = task
    if not path.parent.is_dir():
        raise InputError(
            "A worker cannot see the output folder. Choose one that all machines share."
        )
    scratch = path.parents[2]  # it holds the new results' folder, and is deleted after the run
    unfinished = scratch / f"{uuid.uuid4().hex}{path.suffix}"
    rows = people_tables(_whole(recipe, part), path, people_before=people_before)
    files.stream(rows, unfinished, header=path.stem == "part-00000")
    unfinished.replace(path)


def _people_before(recipe: Recipe, parts: list[Part]) -> list[int]:
    """For each part: how many people the earlier parts will have."""
    first_table = recipe.problem.arrays.patterns.spans[0]
    totals = [np.asarray(part.simulated)[:, first_table].sum(axis=1) for part in parts]
    sizes = [int(headcounts(by_zone).sum()) for by_zone in totals]
    return list(accumulate(sizes[:-1], initial=0))


def _write_here(
    pool: Workers, recipe: Recipe, parts: list[Part], path: Path, progress: Progress
) -> None:
    if sum(len(part.zones) for part in parts) > MANY_ZONES:
        pool = Processes()
    populations = pool.map(_whole, recipe, parts, progress)
    tables = (
        people_tables(population, path, people_before=before)
        for population, before in zip(populations, _people_before(recipe, parts), strict=True)
    )
    with closing(populations):  # ends the processes, whatever happens
        files.stream(chain.from_iterable(tables), path)


def _write_on_cluster(
    pool: Cluster, recipe: Recipe, parts: list[Part], path: Path, progress: Progress
) -> None:
    """Each worker writes files of its own. Parquet stays a folder of them, and CSV is joined."""
    folder = path.with_name("parts")
    folder.mkdir()
    paths = [folder / f"part-{number:05}{path.suffix}" for number in range(len(parts))]
    tasks = list(zip(parts, _people_before(recipe, parts), paths, strict=True))
    list(pool.map(_write_part, recipe, tasks, progress))
    if path.suffix == ".parquet":
        folder.rename(path)
        return
    with path.open("wb") as whole:
        for part_path in paths:
            with part_path.open("rb") as part_file:
                shutil.copyfileobj(part_file, whole)
    shutil.rmtree(folder)


def write_in_parts(
    pool: Workers, recipe: Recipe, parts: list[Part], path: Path, progress: Progress
) -> None:
    """Make the whole people of each fitted part, and write them all to `path`."""
    if isinstance(pool, Cluster):
        _write_on_cluster(pool, recipe, parts, path, progress)
    else:
        _write_here(pool, recipe, parts, path, progress)
