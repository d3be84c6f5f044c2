"""A file of true figures for some zones. They set the intervals, and are not fitted."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from smsim.core.checking.uncertainty.fitted_figures import fitted_figures
from smsim.core.checking.uncertainty.quantity import quantity_of_statistic
from smsim.core.errors import InputError, hint, listing
from smsim.core.names import ADDED_COLUMN, distinct
from smsim.core.problem.inputs import text, texts
from smsim.core.problem.problem import Problem
from smsim.core.results.statistic import Statistic
from smsim.core.words import counted
from smsim.io.read.cells import cell_texts
from smsim.io.read.records import Records
from smsim.model.dataset import Dataset
from smsim.model.geography.geography import Geography
from smsim.model.geography.lookup import place_column
from smsim.model.input_files import InputFiles
from smsim.model.spec import Model


@dataclass(frozen=True)
class _Estimate:
    """A column of estimates.csv, and the range that it can have."""

    heading: str
    statistic: Statistic
    least: float
    most: float
    is_share: bool


def _estimates(dataset: Dataset) -> list[_Estimate]:
    problem, found = dataset.problem, []
    for name, title in (dataset.variables | dataset.shares).items():
        people = problem.survey if name in problem.survey else problem.members
        answers = people[name].dropna() if people is not None else pd.Series()
        if name in dataset.shares:
            for answer in answers.unique():
                share = Statistic(title, "shares", (name,), cell=answer)
                found.append(_Estimate(f"{title}: {answer}", share, 0, 1, True))
            continue
        mean, most = Statistic(title, "mean", (name,)), answers.max()
        if most in (0, 1, 100) and answers.isin([0, most]).all():
            found.append(_Estimate(title, mean, 0, most or 1, True))
        else:
            found.append(_Estimate(title, mean, answers.min(), most, False))
    headings = distinct([estimate.heading for estimate in found], rename=ADDED_COLUMN)
    return [replace(one, heading=heading) for one, heading in zip(found, headings, strict=True)]


def _key(heading: str) -> str:
    return "".join(cell_texts.tidy(heading).casefold().split())


def _numbers(records: Records, heading: str, estimate: _Estimate) -> pd.Series:
    wanted = f"a share from 0 to {estimate.most:g}" if estimate.is_share else "a number"
    return records.column(heading).numbers(remedy=f"Write {wanted}, or leave it blank.")


def _check_range(figures: pd.Series, estimate: _Estimate, file: str) -> list[str]:
    """A share that cannot be is an error. A mean that the survey cannot give is a doubt."""
    outside = figures[(figures < estimate.least) | (figures > estimate.most)]
    if outside.empty:
        return []
    found = f'"{estimate.heading}" is {text(outside.iloc[0])} in the zone "{outside.index[0]}"'
    if estimate.is_share:
        remedy = "Divide percentages by 100." if estimate.most == 1 else "Correct it."
        raise InputError(f"{file}: {found}, but a share is from 0 to {estimate.most:g}. {remedy}")
    return [
        f"{found}, but the survey's answers run from {text(estimate.least)} to "
        f"{text(estimate.most)}. Check its units, and leave a figure blank if it is not known."
    ]


def _fitted_zones(problem: Problem, statistic: Statistic) -> pd.Index:
    """The zones that the problem gives a figure of their own for this statistic."""
    figures = fitted_figures(problem.aligned, quantity_of_statistic(problem.aligned, statistic))
    return texts(problem.zones[np.isfinite(figures)])


def read_known(
    name: str, model: Model, input_files: InputFiles, geography: Geography, dataset: Dataset
) -> dict[str, pd.Series]:
    """By `Statistic.column`, each zone's figure. Notes and doubts are left with the geography."""
    options = model.options(name)
    records = input_files.records(name, options)
    file, estimates = records.grid.name, _estimates(dataset)
    headings = [estimate.heading for estimate in estimates]
    by_key = {_key(estimate.heading): estimate for estimate in estimates}
    exactly = dict(zip(headings, estimates, strict=True))  # a survey may have "Pay" and "pay"
    matched = {
        heading: exactly.get(heading, by_key[key])
        for heading in records.columns
        if (key := _key(heading)) in by_key
    }
    if not matched:
        raise InputError(
            f"No column of {file} is headed like an estimate. It has {listing(records.columns)}, "
            f"and the estimates are {listing(headings, 12) or 'none'}. Rename its columns, or "
            "change the key estimate."
        )
    if len({estimate.heading for estimate in matched.values()}) < len(matched):
        raise InputError(f"Two of {listing(matched, 12)} in {file} are one estimate. Keep one.")
    others = [heading for heading in records.columns if heading not in matched]
    choices = [records.find(options.zone)] if options.zone else others
    zone_heading, zones = place_column(records, choices, geography.spellings(None), "zone")
    if len(twice := zones[zones.notna() & zones.duplicated()].unique()):
        raise InputError(f"{file} has several rows for the zone {listing(twice)}. Keep one each.")
    doubts = list(records.doubts)
    if (lost := zones.isna().to_numpy()).any():
        labels = records.text(zone_heading)[lost].fillna("")
        doubts.append(f"Left out the rows that match no zone: {listing(labels)}.")
    doubts += [
        f'"{heading}" matches no estimate, and is not used. {hint(heading, headings)}'
        for heading in others
        if heading != zone_heading and records.column(heading).looks_numeric()
    ]
    known, used, kept = {}, [], zones.isin(geography.kept(None)).to_numpy()
    for heading, estimate in matched.items():
        figures = _numbers(records, heading, estimate).set_axis(pd.Index(zones))[kept].dropna()
        fitted = texts(figures.index).isin(_fitted_zones(dataset.problem, estimate.statistic))
        if figures.empty:
            doubts.append(f'"{heading}" has no figure for any zone of the model.')
        elif fitted.any():
            where = "" if fitted.all() else f" in {counted(fitted.sum(), 'zone')}"
            doubts.append(
                f'"{heading}" is not used{where}: a mean that is fitted cannot test the fit.'
            )
        figures = figures[~fitted]
        if not figures.empty:
            doubts += _check_range(figures, estimate, file)
            if doubt := records.column(heading).ambiguity():
                doubts.append(f'In "{heading}", {doubt}')
            known[estimate.statistic.column] = figures
            used.append(f'"{heading}" ({len(figures):,})')
    read = f'The zones are in "{zone_heading}". Known figures: {", ".join(used) or "none"}.'
    geography.doubts += [f"{file}: {doubt}" for doubt in doubts]
    geography.notes += [f"{file}: {note}" for note in (*records.notes, read)]
    return known
