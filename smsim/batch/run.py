"""Fit a model and write its results."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from smsim.batch import outputs, synthetic
from smsim.batch.linked import fit_linked
from smsim.batch.parts import Part, Recipe, cuts
from smsim.batch.people import write_in_parts
from smsim.batch.review import full_review, weak_estimates
from smsim.batch.trust import interval_columns, total_tables
from smsim.batch.workers import Workers, workers
from smsim.batch.zones import estimate_statistics, estimate_table, zone_table
from smsim.core.blocks import Progress
from smsim.core.errors import InputError, InputWarning, require_choice
from smsim.core.fitting.method import TITLES, Method
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import in_zones
from smsim.core.results.population import Population
from smsim.core.results.result import Result
from smsim.io.write import files, tables
from smsim.io.write.people import people_tables
from smsim.model.build import load_model
from smsim.model.dataset import Card, Dataset

ALWAYS = ["estimates.csv", "simulated.csv"]
# Each file's rough share of the time, for the progress report. Fitting is 2.
EXTRAS = {"estimates.xlsx": 1, "estimates.gpkg": 1, "report.html": 4, "intervals.csv": 2}
EXTRAS |= dict.fromkeys(["weights.csv", "weights.parquet", "people.csv", "people.parquet"], 40)
EXTRAS |= dict.fromkeys(["households.csv", "households.parquet"], 2)
WHOLE = ("people", "households")


def _dataset(model: str | Path | Dataset | Problem) -> Dataset:
    if not isinstance(model, Problem):
        return model if isinstance(model, Dataset) else load_model(model)
    numeric = model.survey.select_dtypes("number").columns.difference(model.constraints, sort=False)
    card = Card("Your data", repr(model), "Given in Python.", "")
    return Dataset(
        "own", model, card, variables={name: name for name in numeric}, method=Method.usual(model)
    )


def _stages(progress: Progress, names: list[str]) -> list[Progress]:
    """A progress report for the fitting, and then one for each file."""
    reach = np.cumsum([0, 2, *(EXTRAS.get(name, 1) for name in names)])
    stages = range(len(names) + 1)
    if not progress:
        return [None for _ in stages]

    def report(stage: int, share: float) -> None:
        progress(np.interp(stage + share, range(len(reach)), reach) / reach[-1])

    return [partial(report, stage) for stage in stages]


def _require_possible(dataset: Dataset, also: list[str]) -> None:
    if "estimates.gpkg" in also and dataset.boundaries is None:
        remedy = "Add them to the model, with the key boundaries."
        if dataset.setup:
            remedy = "A set-up has none, so join estimates.csv to yours in a GIS."
        raise InputError(f"A GeoPackage needs boundaries. {remedy}")
    if dataset.problem.members is None and any(name.startswith("households") for name in also):
        raise InputError("This model has no households. Give it members, or write the people.")
    if any(name.startswith("weights") for name in also):
        tables.require_writable(len(dataset.problem.zones), len(dataset.problem.survey))


class _Fitted:
    """A dataset, fitted in parts on the workers, from which each file is written."""

    def __init__(self, pool: Workers, dataset: Dataset, whole: bool, progress: Progress) -> None:
        self.titled = dataset
        if not dataset.model:  # a teaching dataset's titles are for reading, and not for files
            dataset = replace(dataset, variables={name: name for name in dataset.variables})
        self.pool, self.dataset, problem = pool, dataset, dataset.problem
        self.remarks: list[str] = []
        self.result: Result
        self.population: Population | None = None
        if dataset.method.links_zones:
            self.result, self.population = fit_linked(
                pool, problem, dataset.method, whole, progress
            )
        else:
            problem.aligned.require_plain(TITLES[dataset.method.name])
            self.recipe = Recipe(in_zones(problem, np.arange(1)), dataset.method)
            unfitted = [
                Part(problem.zones[rows], problem.aligned.targets[rows])
                for rows in cuts(len(problem.zones))
            ]
            self.parts = list(pool.map(Recipe.fit, self.recipe, unfitted, progress))
            self.result = self.recipe.result(problem, self.parts)
        if dataset.setup and self.population:  # its files are about the whole households
            self.fit, self.result = self.result, self.population
        else:
            self.fit = self.result
        self.estimates = estimate_table(dataset.variables, dataset.shares, self.result)

    def write(self, path: Path, zones_name: str, progress: Progress) -> None:
        dataset, result = self.dataset, self.result
        if dataset.setup and self.population and path.name not in [*ALWAYS, zones_name, *EXTRAS]:
            synthetic.write_synthetic(self.population, dataset.setup, path)
        elif path.stem == "estimates":
            self._write_by_zone(self.estimates, path)
        elif path.stem == "simulated":
            tables.write_simulated(result, path, progress)
        elif path.name == zones_name:
            self._write_by_zone(zone_table(dataset, result), path)
        elif path.stem == "weights":
            tables.write_weights(self.fit, path, progress)
        elif path.stem in WHOLE and self.population:
            households = path.stem == "households"
            rows = people_tables(self.population, path, progress=progress, households=households)
            files.stream(rows, path)
        elif path.stem == "people":
            write_in_parts(self.pool, self.recipe, self.parts, path, progress)
        elif path.stem == "intervals":
            self._write_by_zone(self._intervals(progress), path)
        else:
            from smsim.batch.report import write_report

            write_report(self.titled, result, full_review(self.titled, self.fit, progress), path)

    def _intervals(self, progress: Progress) -> pd.DataFrame:
        statistics = estimate_statistics(self.dataset.variables, self.dataset.shares, self.fit)
        found, self.remarks = total_tables(self.dataset, self.fit, statistics, progress)
        return interval_columns(statistics, found, self.fit.problem.zones)

    def _write_by_zone(self, table: pd.DataFrame, path: Path) -> None:
        tables.write_estimates(table, path, self.dataset.names, self.dataset.boundaries)


def run(
    model: str | Path | Dataset | Problem,
    out: str | Path,
    *,
    also: Sequence[str] = (),
    overwrite: bool = False,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Result:
    """Fit a model file, a dataset, a problem or a PopulationSim folder, and write to `out`.

    They are simulated.csv, estimates.csv and zones.csv, and appear only when all are finished.
    A file that the model reads is never replaced.

    Parameters
    ----------
    also
        More files: estimates.xlsx, estimates.gpkg, report.html, intervals.csv, weights.csv,
        weights.parquet, people.csv, people.parquet, households.csv or households.parquet.
    scheduler
        The address of a dask.distributed scheduler. Its workers then fit the zones and write the
        people: people.parquet becomes a folder of their parts.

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
    with files.writing(Path(out)):
        out = Path(os.path.realpath(out))  # so that "absent/../data" is seen to be "data"
        zones = outputs.zones_name(out, dataset.inputs, overwrite)
        names = [*ALWAYS, zones, *also]
        if dataset.setup:
            names += synthetic.file_names(dataset.setup, [*ALWAYS, zones, *EXTRAS])
        outputs.require_no_inputs(out, names, dataset.inputs)
    _require_possible(dataset, also)
    fitting, *writing = _stages(progress, names)
    with files.whole_folder(out, names, overwrite) as folder, workers(scheduler) as pool:
        whole = dataset.setup is not None or any(name.startswith(WHOLE) for name in also)
        fitted = _Fitted(pool, dataset, whole, fitting)
        for name, stage in zip(names, writing, strict=True):
            fitted.write(folder / name, zones, stage)
    for finding in weak_estimates(fitted.dataset, fitted.fit):
        warnings.warn(str(finding), InputWarning, stacklevel=2)
    unwritten = [name for name in EXTRAS if name not in names]
    for remark in (*fitted.remarks, *outputs.remarks(out, unwritten, zones, dataset.inputs)):
        warnings.warn(remark, InputWarning, stacklevel=2)
    return fitted.result
