"""Intervals from repeated runs, here or on a cluster."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from smsim.batch.workers import workers
from smsim.core.blocks import Progress
from smsim.core.errors import InputError, require_whole
from smsim.core.result import Result
from smsim.core.uncertainty import Repetition, ends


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
    progress: Progress = None,
) -> pd.DataFrame:
    """By zone: the `estimate`, and the `low` and `high` ends of its interval.

    Parameters
    ----------
    statistic
        A survey column, for its mean, or a function from a result to a Series by zone.
    source
        "survey" resamples the respondents and fits again. "integerising" repeats `method` with
        other seeds, and usually gives far narrower intervals.
    scheduler
        The address of a dask.distributed scheduler, to share out the repeats.
    """
    numbers = range(require_whole("repeats", repeats, 2))
    if not 0 < level < 1:
        raise InputError(f"The level is {level}. Give a share between 0 and 1, such as 0.95.")
    measure = partial(Result.mean, variable=statistic) if isinstance(statistic, str) else statistic
    repetition, estimate = Repetition(fit, measure, source, method, seed), measure(fit)
    with workers(scheduler) as pool:
        low, high = ends(
            np.array(list(pool.map(Repetition.run, repetition, numbers, progress))), level
        )
    return estimate.to_frame("estimate").assign(low=low, high=high)
