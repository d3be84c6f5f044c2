"""Uncertainty by repetition. Neither kind covers the model being wrong."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.errors import InputError, require_choice, require_whole
from smsim.core.fit import Fit
from smsim.core.integerise import METHODS, integerise
from smsim.core.result import Result
from smsim.core.streams import stream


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


@dataclass(frozen=True)
class Repetition:
    """What to repeat. Each repeat depends only on the seed and its own number."""

    fit: Result
    measure: Callable[[Result], pd.Series | pd.DataFrame]
    source: str
    method: str
    seed: int

    def __post_init__(self) -> None:
        require_choice("source of uncertainty", self.source, SOURCES)
        require_choice("method", self.method, METHODS)
        require_whole("The seed", self.seed)
        if self.source == "integerising" and not isinstance(self.fit, Fit):
            raise InputError("These weights are whole already. Give the result of ipf.")

    def run(self, number: int) -> Floats:
        own_seed = int(stream(self.seed, f"repeat {number}").integers(2**62))
        return self.measure(SOURCES[self.source](self.fit, self.method, own_seed)).to_numpy(float)


def ends(runs: Floats, level: float) -> Floats:
    """The low and the high end, over the first dimension. NaN where no run has a value."""
    found, known = np.full((2, *runs.shape[1:]), np.nan), np.isfinite(runs).any(axis=0)
    if known.any():
        quantile = np.nanquantile if np.isnan(runs[:, known]).any() else np.quantile
        found[:, known] = quantile(runs[:, known], [(1 - level) / 2, (1 + level) / 2], axis=0)
    return found
