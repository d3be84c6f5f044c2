"""Uncertainty by repetition. Neither kind covers the model being wrong."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints
from smsim.core.errors import InputError, require_choice, require_whole
from smsim.core.integerising.integerise import METHODS, integerise
from smsim.core.problem.inputs import column
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.problem.variants import with_start
from smsim.core.results.result import Fit, Result
from smsim.core.streams import stream
from smsim.core.words import counted

SOURCES = ["survey", "integerising", "total"]


def clusters_of(data: ProblemArrays, cluster: str | None) -> Ints | None:
    """Each respondent's cluster as a number, or -1 for those who were not sampled."""
    if cluster is None:
        return None
    sampled = (data.patterns.start > 0) & ~data.invented
    codes = pd.factorize(column(data.survey, cluster).where(sampled))[0]
    if lacking := np.count_nonzero(sampled & (codes < 0)):
        raise InputError(
            f'{counted(lacking, "respondent has", "respondents have")} no "{cluster}". '
            "Give each a cluster, or name no column."
        )
    if codes.max() < 1:
        raise InputError(f'"{cluster}" has only one cluster. Name another column, or none.')
    return np.asarray(codes)


def _resampled(fit: Result, cluster: str | None, seed: int) -> Result:
    """The same fit, to a survey drawn with replacement from the respondents or their clusters."""
    if fit.solution.refit is None:
        raise InputError(
            "Only the result of a fitting method can be fitted again. Give that, and call "
            "integerise or aggregate inside the statistic."
        )
    data, random = fit.problem.arrays, np.random.default_rng(seed)
    start, codes = data.patterns.start, clusters_of(data, cluster)
    if codes is None:
        sampled = np.flatnonzero((start > 0) & ~data.invented)
        copies = np.bincount(random.choice(sampled, len(sampled)), minlength=len(start))
    else:
        count = codes.max() + 1
        # The extra last place, which is never drawn, is where the code -1 looks.
        copies = np.bincount(random.integers(count, size=count), minlength=count + 1)[codes]
    # Invented respondents were not sampled, so every repeat keeps them.
    return fit.solution.refit(with_start(fit.problem, start * np.where(data.invented, 1, copies)))


@dataclass(frozen=True)
class Repetition:
    """What to repeat. Each repeat depends only on the seed and its own number."""

    fit: Result
    measure: Callable[[Result], pd.Series | pd.DataFrame]
    source: str
    method: str
    seed: int
    cluster: str | None = None

    def __post_init__(self) -> None:
        require_choice("source of uncertainty", self.source, SOURCES)
        require_choice("method", self.method, METHODS)
        require_whole("The seed", self.seed)
        if self.source != "integerising":
            self.fit.problem.arrays.require_survey("These intervals")
        if self.source == "integerising" and not isinstance(self.fit, Fit):
            raise InputError("These weights are whole already. Give the result of ipf.")

    def run(self, number: int) -> Floats:
        repeat_seed = int(stream(self.seed, f"repeat {number}").integers(2**62))
        if self.source == "survey":
            result = _resampled(self.fit, self.cluster, repeat_seed)
        else:
            result = integerise(self.fit, self.method, repeat_seed)
        return self.measure(result).to_numpy(float)


def ends(runs: Floats, level: float) -> Floats:
    """The low and the high end, over the first dimension, that hold `level` of further repeats.

    The kth of n sorted runs has, on average, a share k ÷ (n + 1) of further ones below it. Where
    there are too few runs to reach the tails so, Student's prediction interval serves:
    mean ± t × s × √(1 + 1 ÷ n). Under two runs with a value, the ends are NaN.
    """
    from scipy.special import stdtrit

    tail, counts = (1 - level) / 2, np.isfinite(runs).sum(axis=0)
    found = np.full((2, *runs.shape[1:]), np.nan)
    for count in np.unique(counts[counts > 1]):
        cells = counts == count
        values = runs[:, cells]
        if count < len(runs):
            values = np.sort(np.where(np.isfinite(values), values, np.nan), axis=0)[:count]
        if tail * (count + 1) >= 1 - 1e-9:
            found[:, cells] = np.quantile(values, [tail, 1 - tail], axis=0, method="weibull")
        else:
            spread = values.std(axis=0, ddof=1) * np.sqrt(1 + 1 / count)
            half_width = stdtrit(count - 1, 1 - tail) * spread
            found[:, cells] = values.mean(axis=0) - half_width, values.mean(axis=0) + half_width
    return found


def survey_ends(runs: Floats, level: float) -> Floats:
    """`ends`, but NaN for a figure that rests on one answer, since that shows no spread.

    Such a figure is absent from the repeats that miss its respondent, and alike in the others.
    """
    found = ends(runs, level)
    no_width = np.isclose(found[0], found[1], rtol=1e-9, atol=0)
    found[:, no_width & np.isnan(runs).any(axis=0)] = np.nan
    return found
