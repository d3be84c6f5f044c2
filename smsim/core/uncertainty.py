"""Uncertainty by repetition. Neither kind covers the model being wrong."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.blocks import Progress, each
from smsim.core.errors import InputError, require_choice, require_whole
from smsim.core.fit import Fit
from smsim.core.integerise import integerise
from smsim.core.result import Result
from smsim.core.streams import stream

Statistic = Callable[[Result], pd.Series]
Mapper = Callable[[Callable[[int], Floats], range, Progress], Iterable[Floats]]


def _resampled(fit: Result, method: str, seed: int) -> Result:
    """The same fit, to a survey drawn with replacement from the respondents in use."""
    if fit._again is None:
        raise InputError(
            "Only the result of a fitting method can be fitted again. Give that, and call "
            "integerise or aggregate inside the statistic."
        )
    start = fit.problem._patterns.start
    able = np.flatnonzero(start)
    drawn = np.random.default_rng(seed).choice(able, len(able))
    return fit._again(fit.problem._with_start(start * np.bincount(drawn, minlength=len(start))))


SOURCES: dict[str, Callable[[Result, str, int], Result]] = {
    "survey": _resampled,
    "integerising": integerise,
}


def _repeat(
    fit: Result, statistic: Statistic, source: str, method: str, seed: int, n: int
) -> Floats:
    own_seed = int(stream(seed, f"repeat {n}").integers(2**62))
    return statistic(SOURCES[source](fit, method, own_seed)).to_numpy(float)


def intervals(
    fit: Result,
    statistic: str | Statistic,
    source: str = "survey",
    *,
    repeats: int = 100,
    level: float = 0.95,
    method: str = "balanced",
    seed: int = 0,
    progress: Progress = None,
    mapper: Mapper = each,
) -> pd.DataFrame:
    """By zone: the `estimate`, and the `low` and `high` ends of its interval.

    Parameters
    ----------
    statistic
        A survey column, for its mean, or a function from a result to a Series by zone.
    source
        "survey" resamples the respondents and fits again. "integerising" repeats `method` with
        other seeds, and usually gives far narrower intervals.
    """
    require_choice("source of uncertainty", source, SOURCES)
    repeats, seed = require_whole("repeats", repeats, 2), require_whole("The seed", seed)
    if not 0 < level < 1:
        raise InputError(f"The level is {level}. Give a share between 0 and 1, such as 0.95.")
    if source == "integerising" and not isinstance(fit, Fit):
        raise InputError("These weights are whole already. Give the result of ipf.")
    measure = partial(Result.mean, variable=statistic) if isinstance(statistic, str) else statistic
    table = measure(fit).to_frame("estimate").assign(low=np.nan, high=np.nan)
    repeat = partial(_repeat, fit, measure, source, method, seed)
    runs = np.array(list(mapper(repeat, range(repeats), progress)))
    known = np.isfinite(runs).any(axis=0)
    if known.any():
        ends = np.nanquantile(runs[:, known], [(1 - level) / 2, (1 + level) / 2], axis=0)
        table.loc[known, ["low", "high"]] = ends.T
    return table
