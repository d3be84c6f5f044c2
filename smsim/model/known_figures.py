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
from smsim.io.read.languages import label_keys
from smsim.io.read.records import Records
from smsim.model.dataset import Dataset
from smsim.model.geography.lookup import place_column
from smsim.model.geography.zones_and_areas import Geography
from smsim.model.input_files import InputFiles
from smsim.model.spec import Model

#: A column of nothing but 0 and one of these is a yes or no, so its mean is a share.
YES_VALUES = (1, 100)


@dataclass(frozen=True)
class _Estimate:
    """A column of estimates.csv, and the range that it can have."""

    heading: str
    statistic: Statistic
    least: float
    most: float
    is_share: bool


def _mean_estimate(name: str, title: str, answers: pd.Series) -> _Estimate:
    mean = Statistic(title, "mean", (name,))
    for yes in YES_VALUES:
        if len(answers) and answers.isin([0, yes]).all():
            return _Estimate(title, mean, least=0, most=yes, is_share=True)
    return _Estimate(title, mean, least=answers.min(), most=answers.max(), is_share=False)


def _estimates(dataset: Dataset) -> list[_Estimate]:
    """Every estimate that a run would write."""
    problem = dataset.problem
    found = []
    for name, title in (dataset.variables | dataset.shares).items():
        people = problem.survey if name in problem.survey else problem.members
        answers = people[name].dropna() if people is not None else pd.Series()
        if name in dataset.shares:
            for answer in answers.unique():
                share = Statistic(title, "shares", (name,), cell=answer)
                found.append(_Estimate(f"{title}: {answer}", share, least=0, most=1, is_share=True))
        else:
            found.append(_mean_estimate(name, title, answers))
    headings = distinct([estimate.heading for estimate in found], rename=ADDED_COLUMN)
    return [replace(one, heading=heading) for one, heading in zip(found, headings, strict=True)]


def _key(heading: str) -> str:
    return label_keys.unspaced_key(cell_texts.tidy(heading))


def _numbers(records: Records, heading: str, estimate: _Estimate) -> pd.Series:
    wanted = f"a share from 0 to {estimate.most:g}" if estimate.is_share else "a number"
    return records.column(heading).numbers(remedy=f"Write {wanted}, or leave it blank.")


def _check_range(figures: pd.Series, estimate: _Estimate, file: str) -> list[str]:
    """Doubts about means beyond the survey's answers. An impossible share is an error."""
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
    figures = fitted_figures(problem.arrays, quantity_of_statistic(problem.arrays, statistic))
    return texts(problem.zones[np.isfinite(figures)])


def _match_columns(records: Records, estimates: list[_Estimate]) -> dict[str, _Estimate]:
    """By heading, the estimate of each column that is headed like one."""
    file = records.grid.name
    by_heading = {estimate.heading: estimate for estimate in estimates}
    by_key = {_key(estimate.heading): estimate for estimate in estimates}
    matched = {}
    for heading in records.columns:
        # The exact heading comes first, since a survey may have both "Pay" and "pay".
        if estimate := by_heading.get(heading) or by_key.get(_key(heading)):
            matched[heading] = estimate
    if not matched:
        raise InputError(
            f"No column of {file} is headed like an estimate. It has {listing(records.columns)}, "
            f"and the estimates are {listing(by_heading, 12) or 'none'}. Rename its columns, or "
            "change the key estimate."
        )
    if len({estimate.heading for estimate in matched.values()}) < len(matched):
        raise InputError(f"Two of {listing(matched, 12)} in {file} are one estimate. Keep one.")
    return matched


def _check_zones(records: Records, heading: str, zones: pd.Series) -> list[str]:
    """Doubts about rows that match no zone. A zone with two rows is an error."""
    repeated = zones[zones.notna() & zones.duplicated()].unique()
    if len(repeated):
        raise InputError(
            f"{records.grid.name} has several rows for the zone {listing(repeated)}. Keep one each."
        )
    unmatched = records.text(heading)[zones.isna().to_numpy()].fillna("")
    if unmatched.empty:
        return []
    return [f"Left out the rows that match no zone: {listing(unmatched)}."]


def _doubts_of_unused(records: Records, unused: list[str], estimates: list[_Estimate]) -> list[str]:
    """A column of numbers that is not used was probably meant for an estimate."""
    headings = [estimate.heading for estimate in estimates]
    return [
        f'"{heading}" matches no estimate, and is not used. {hint(heading, headings)}'
        for heading in unused
        if records.column(heading).looks_numeric()
    ]


def _without_fitted(
    figures: pd.Series, heading: str, fitted_zones: pd.Index, doubts: list[str]
) -> pd.Series:
    """The figures that can test the fit, which are those of zones that were not fitted to one."""
    is_fitted = texts(figures.index).isin(fitted_zones)
    if figures.empty:
        doubts.append(f'"{heading}" has no figure for any zone of the model.')
    elif is_fitted.any():
        where = "" if is_fitted.all() else f" in {counted(is_fitted.sum(), 'zone')}"
        doubts.append(f'"{heading}" is not used{where}: a mean that is fitted cannot test the fit.')
    return figures[~is_fitted]


def read_known(
    name: str, model: Model, input_files: InputFiles, geography: Geography, dataset: Dataset
) -> dict[str, pd.Series]:
    """By `Statistic.column`, each zone's figure. Notes and doubts are added to the geography's."""
    options = model.options(name)
    records = input_files.records(name, options)
    file = records.grid.name
    estimates = _estimates(dataset)
    matched = _match_columns(records, estimates)

    others = [heading for heading in records.columns if heading not in matched]
    candidates = [records.find(options.zone)] if options.zone else others
    zone_heading, zones = place_column(records, candidates, geography.spellings(None), "zone")
    unused = [heading for heading in others if heading != zone_heading]
    doubts = [
        *records.doubts,
        *_check_zones(records, zone_heading, zones),
        *_doubts_of_unused(records, unused, estimates),
    ]

    is_kept = zones.isin(geography.kept(None)).to_numpy()
    known = {}
    used = []
    for heading, estimate in matched.items():
        figures = _numbers(records, heading, estimate).set_axis(pd.Index(zones))[is_kept].dropna()
        fitted_zones = _fitted_zones(dataset.problem, estimate.statistic)
        figures = _without_fitted(figures, heading, fitted_zones, doubts)
        if figures.empty:
            continue
        doubts += _check_range(figures, estimate, file)
        if doubt := records.column(heading).ambiguity():
            doubts.append(f'In "{heading}", {doubt}')
        known[estimate.statistic.column] = figures
        used.append(f'"{heading}" ({len(figures):,})')

    summary = f'The zones are in "{zone_heading}". Known figures: {", ".join(used) or "none"}.'
    geography.doubts += [f"{file}: {doubt}" for doubt in doubts]
    geography.notes += [f"{file}: {note}" for note in (*records.notes, summary)]
    return known
