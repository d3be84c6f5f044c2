"""Intervals round estimates. Repeated runs are made here or on a cluster."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from smsim.batch.workers import workers
from smsim.core.arrays import Floats
from smsim.core.blocks import Progress
from smsim.core.checking.uncertainty.resampling import Repetition, ends, survey_ends
from smsim.core.checking.uncertainty.total_intervals import (
    TotalIntervals,
    already_used,
    passed_over,
)
from smsim.core.errors import InputError, InputWarning, require_whole
from smsim.core.results.result import Result
from smsim.core.results.statistic import Statistic
from smsim.core.results.units import units_of
from smsim.core.words import counted

PUBLIC = ["estimate", "low", "high", "survey", "place", "basis"]
ONE_RESPONDENT = 1 + 1e-6  # an effective size under this is one respondent, who shows no variation


def _never_negative(repetition: Repetition, runs: Floats) -> bool:
    """Whether a statistic cannot be under 0. A function is judged by its repeats, in all zones."""
    measure, data = repetition.measure, repetition.fit.problem.arrays
    if isinstance(measure, Statistic) and measure.method in ("mean", "total", "quantile"):
        units = units_of(data, measure.variables, measure.where, measure.members)
        values, known = units.values(measure.variables[0])
        if (values[known] < 0).any():
            return False
    return not (runs < 0).any()


def interval_table(
    repetition: Repetition,
    repeats: int,
    level: float = 0.95,
    scheduler: str | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """`intervals`, without its checks and its warning."""
    fit, measure = repetition.fit, repetition.measure
    table = measure(fit).to_frame("estimate")
    resampling = repetition.source == "survey"
    with workers(scheduler) as pool:
        runs = np.array(list(pool.map(Repetition.run, repetition, range(repeats), progress)))
    table["low"], table["high"] = survey_ends(runs, level) if resampling else ends(runs, level)
    if _never_negative(repetition, runs):
        table["low"] = table["low"].clip(lower=0)
    if resampling and isinstance(measure, Statistic):
        alone = measure.of(fit).effective_size(measure.variables, measure.where) < ONE_RESPONDENT
        table.loc[alone, ["low", "high"]] = np.nan
    return table


def intervals(
    fit: Result,
    statistic: str | Callable[[Result], pd.Series],
    source: str = "survey",
    *,
    repeats: int = 100,
    level: float = 0.95,
    method: str = "balanced",
    seed: int = 0,
    scheduler: str | None = None,
    cluster: str | None = None,
    known: pd.Series | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """An interval round each zone's estimate. Use `source="total"` to see how wrong it may be.

    Parameters
    ----------
    fit
        A fit or a population.
    statistic
        A survey column, for its mean, or a function from a result to a Series by zone.
    source
        "survey" resamples the respondents and fits again. "integerising" repeats `method` with
        other seeds, and usually gives far narrower intervals. Neither allows for a zone's
        differing from its kind of people elsewhere, which is most of the error. "total" does, for
        means and shares, so choose it to say how wrong an estimate may be. It needs no repeats,
        and adds the columns `survey` and `place`, which make up the width, and `basis`.
    repeats
        How many times to resample or to integerise.
    level
        The share of the time that an interval should hold the truth.
    method
        For "integerising": the method of `integerise`.
    seed
        The same seed gives the same intervals.
    cluster
        The survey's column of sampling points or places. They are resampled whole, and for
        "total" they show the place effect.
    known
        For "total": true figures for some zones. With 19 or more, they set a 95% interval.
        Figures that the fit has used, as by `align_to`, are refused.
    scheduler
        The address of a dask.distributed scheduler, to share out the repeats.
    progress
        A function that is told the share of the work that is done.

    Returns
    -------
    pandas.DataFrame
        A row for each zone: its `estimate`, and the `low` and `high` ends of its interval.

    Examples
    --------
    Use the source "total" to say how wrong an estimate may be.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("crumbshire").problem, iterations=3)
    >>> smsim.intervals(fit, "cakes", source="total").columns.tolist()
    ['estimate', 'low', 'high', 'survey', 'place', 'basis']

    The default source shows only the luck of who was surveyed.

    >>> smsim.intervals(fit, "cakes", repeats=5).columns.tolist()
    ['estimate', 'low', 'high']
    """
    require_whole("repeats", repeats, 2)
    if not 0 < level < 1:
        raise InputError(f"The level is {level}. Give a share between 0 and 1, such as 0.95.")
    measure = Statistic("", "mean", (statistic,)) if isinstance(statistic, str) else statistic
    repetition = Repetition(fit, measure, source, method, seed, cluster)
    if source == "total":
        table = TotalIntervals(fit, level, cluster).table(measure, known)
        if used := already_used(table):
            raise InputError(f"{used} Leave them out of `known`, or fit without them.")
        for message in passed_over(table, level, cluster, known):
            warnings.warn(message, InputWarning, stacklevel=2)
        table = table[PUBLIC]
    elif known is not None:
        raise InputError('Known figures serve only the source "total". Ask for that.')
    else:
        table = interval_table(repetition, repeats, level, scheduler, progress)
    unknown = table["low"].isna() & table["estimate"].notna()
    if unknown.any():
        warnings.warn(
            f"In {counted(unknown.sum(), 'zone')} the figure rests on too few respondents to give "
            "an interval, so its ends are NaN. Widen the subgroup, or choose another variable.",
            InputWarning,
            stacklevel=2,
        )
    return table
