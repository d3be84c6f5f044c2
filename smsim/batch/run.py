"""Fit a model and write its results."""

import os
import shutil
import uuid
import warnings
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from smsim.batch import outputs
from smsim.batch.parts import Part, Recipe, cuts
from smsim.batch.review import full_review, weak_estimates
from smsim.batch.workers import Cluster, Processes, Workers, workers
from smsim.batch.zones import estimate_table, zone_table
from smsim.core.blocks import Progress
from smsim.core.checking.uncertainty import Repetition, survey_ends
from smsim.core.errors import InputError, InputWarning, require_choice
from smsim.core.integerising.integerise import integerise
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import in_zones
from smsim.core.results.population import Population
from smsim.core.results.result import Result
from smsim.core.results.weights import headcounts
from smsim.io.write import files, tables
from smsim.io.write.people import people_tables
from smsim.model.build import load_model
from smsim.model.dataset import Card, Dataset

ALWAYS = ["estimates.csv", "simulated.csv"]
# Each file's rough share of the time, for the progress report. Fitting is 2.
EXTRAS = {"estimates.xlsx": 1, "estimates.gpkg": 1, "report.html": 2, "intervals.csv": 100}
EXTRAS |= dict.fromkeys(["weights.csv", "weights.parquet", "people.csv", "people.parquet"], 40)
REPEATS = 100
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
    rows = people_tables(_whole(recipe, part), path, first)
    files.stream(rows, unfinished, header=path.stem == "part-00000")
    unfinished.replace(path)


def _write_people(
    pool: Workers, recipe: Recipe, parts: list[Part], path: Path, progress: Progress
) -> None:
    span = recipe.problem.aligned.patterns.spans[0]
    totals = [np.asarray(part.simulated)[:, span].sum(axis=1) for part in parts]
    firsts = np.cumsum([0, *(headcounts(own).sum() for own in totals)])
    if not isinstance(pool, Cluster):
        many = sum(len(part.zones) for part in parts) > MANY_ZONES
        populations = (Processes() if many else pool).map(_whole, recipe, parts, progress)
        rows = (people_tables(own, path, firsts[n]) for n, own in enumerate(populations))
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
        for own in paths:
            with own.open("rb") as piece:
                shutil.copyfileobj(piece, whole)
    shutil.rmtree(folder)


def _intervals(pool: Workers, dataset: Dataset, result: Result, progress: Progress) -> pd.DataFrame:
    measure = partial(estimate_table, dataset.variables, dataset.shares)
    repetition = Repetition(result, measure, "survey", "balanced", dataset.method.seed)
    runs = np.array(list(pool.map(Repetition.run, repetition, range(REPEATS), progress)))
    table, (low, high) = measure(result), survey_ends(runs, 0.95)
    columns: dict[str, object] = {}
    for place, name in enumerate(table):
        columns |= {name: table[name], f"{name} low": low[:, place], f"{name} high": high[:, place]}
    return pd.DataFrame(columns, table.index)


def _dataset(model: str | Path | Dataset | Problem) -> Dataset:
    if not isinstance(model, Problem):
        return model if isinstance(model, Dataset) else load_model(model)
    numeric = model.survey.select_dtypes("number").columns.difference(model.constraints, sort=False)
    card = Card("Your data", repr(model), "Given in Python.", "")
    return Dataset("own", model, card, variables={name: name for name in numeric})


def run(
    model: str | Path | Dataset | Problem,
    out: str | Path,
    *,
    also: Sequence[str] = (),
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Result:
    """Fit a model file, a dataset or a problem, and write its results in the folder `out`.

    They are simulated.csv, estimates.csv and zones.csv, and appear only when all are finished.
    A file that the model reads is never replaced.

    Parameters
    ----------
    also
        More files: estimates.xlsx, estimates.gpkg, report.html, intervals.csv, weights.csv,
        weights.parquet, people.csv or people.parquet.
    scheduler
        The address of a dask.distributed scheduler. Its workers then fit the zones, run the
        repeats, and write the people: people.parquet becomes a folder of their parts.

    Examples
    --------
    Use it for a run that is to be repeated, or that is too large for memory.

    >>> import pathlib, tempfile
    >>> import smsim
    >>> folder = tempfile.TemporaryDirectory()
    >>> result = smsim.run(smsim.datasets.load("crumbshire"), folder.name)
    >>> sorted(path.name for path in pathlib.Path(folder.name).iterdir())
    ['estimates.csv', 'simulated.csv', 'zones.csv']
    >>> folder.cleanup()
    """
    also = [also] if isinstance(also, str) else list(dict.fromkeys(also))
    for name in also:
        require_choice("output", name, EXTRAS)
    dataset = _dataset(model)
    if not dataset.model:  # a teaching dataset's titles are for reading, and not for files
        dataset = replace(dataset, variables={name: name for name in dataset.variables})
    with files.writing(Path(out)):
        out = Path(os.path.realpath(out))  # so that "absent/../data" is seen to be "data"
        zones = outputs.zones_name(out, dataset.inputs, overwrite)
        problem, names = dataset.problem, [*ALWAYS, zones, *also]
        outputs.require_no_inputs(out, names, dataset.inputs)
    if "estimates.gpkg" in also and dataset.boundaries is None:
        raise InputError("A GeoPackage needs boundaries. Add them to the model.")
    if any(name.startswith("weights") for name in also):
        tables.require_writable(len(problem.zones), len(problem.survey))
    reach = np.cumsum([0, 2, *(EXTRAS.get(name, 1) for name in names)])

    def stage(n: int) -> Progress:
        return progress and (
            lambda share: progress(np.interp(n + share, range(len(reach)), reach) / reach[-1])
        )

    with files.whole_folder(out, names, overwrite) as folder, workers(scheduler) as pool:
        recipe = Recipe(in_zones(problem, np.arange(1)), dataset.method)
        parts = [
            Part(problem.zones[own], problem.aligned.targets[own])
            for own in cuts(len(problem.zones))
        ]
        parts = list(pool.map(Recipe.fit, recipe, parts, stage(0)))
        result = recipe.result(problem, parts)
        estimates = estimate_table(dataset.variables, dataset.shares, result)
        for n, path in enumerate((folder / name for name in names), 1):
            if path.stem == "estimates":
                tables.write_estimates(estimates, path, dataset.names, dataset.boundaries)
            elif path.stem == "simulated":
                tables.write_simulated(result, path, stage(n))
            elif path.name == zones:
                tables.write_estimates(
                    zone_table(dataset, result), path, dataset.names, dataset.boundaries
                )
            elif path.stem == "weights":
                tables.write_weights(result, path, stage(n))
            elif path.stem == "people":
                _write_people(pool, recipe, parts, path, stage(n))
            elif path.stem == "intervals":
                tables.write_estimates(
                    _intervals(pool, dataset, result, stage(n)),
                    path,
                    dataset.names,
                    dataset.boundaries,
                )
            else:
                from smsim.batch.report import write_report

                write_report(dataset, result, full_review(dataset, result, stage(n)), path)
    for finding in weak_estimates(dataset, result):
        warnings.warn(str(finding), InputWarning, stacklevel=2)
    unwritten = [name for name in EXTRAS if name not in names]
    for remark in outputs.remarks(out, unwritten, zones, dataset.inputs):
        warnings.warn(remark, InputWarning, stacklevel=2)
    return result
