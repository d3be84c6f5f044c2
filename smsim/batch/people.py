"""Whole people for zones that are independent, made and written a part at a time."""

import shutil
import uuid
from contextlib import closing
from itertools import chain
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
    part, first, path = task
    if not path.parent.is_dir():
        raise InputError(
            "A worker cannot see the output folder. Choose one that all machines share."
        )
    unfinished = path.parent.parent.parent / f"{uuid.uuid4().hex}{path.suffix}"
    rows = people_tables(_whole(recipe, part), path, [first])
    files.stream(rows, unfinished, header=path.stem == "part-00000")
    unfinished.replace(path)


def write_in_parts(
    pool: Workers, recipe: Recipe, parts: list[Part], path: Path, progress: Progress
) -> None:
    span = recipe.problem.aligned.patterns.spans[0]
    totals = [np.asarray(part.simulated)[:, span].sum(axis=1) for part in parts]
    firsts = np.cumsum([0, *(headcounts(by_zone).sum() for by_zone in totals)])
    if not isinstance(pool, Cluster):
        many = sum(len(part.zones) for part in parts) > MANY_ZONES
        populations = (Processes() if many else pool).map(_whole, recipe, parts, progress)
        rows = (people_tables(people, path, [firsts[n]]) for n, people in enumerate(populations))
        with closing(populations):  # ends the processes, whatever happens
            files.stream(chain.from_iterable(rows), path)
        return
    (folder := path.with_name("parts")).mkdir()
    paths = [folder / f"part-{n:05}{path.suffix}" for n in range(len(parts))]
    list(pool.map(_write_part, recipe, list(zip(parts, firsts, paths, strict=False)), progress))
    if path.suffix == ".parquet":
        folder.rename(path)
        return
    with path.open("wb") as whole:
        for part_path in paths:
            with part_path.open("rb") as part_file:
                shutil.copyfileobj(part_file, whole)
    shutil.rmtree(folder)
