"""A mean or a share, as what each respondent adds to its top and to its bottom."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, divide
from smsim.core.errors import InputError
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.inputs import column, text, texts
from smsim.core.problem.problem import problem_of
from smsim.core.results.result import Result
from smsim.core.results.solution import Solution
from smsim.core.results.statistic import Statistic
from smsim.core.results.units import Units, units_of
from smsim.core.results.weights import Copies

ONLY_MEANS = (
    "Total intervals are for a zone's means and shares, and this statistic is neither. Use the "
    'source "survey" for it, and remember that that leaves out the place effect.'
)


@dataclass(frozen=True, eq=False)
class Quantity:
    """A zone's figure is Σ weight × value ÷ Σ weight × base. Both are by respondent."""

    value: Floats
    base: Floats
    #: for a share, the value of someone who has the answer: 1, or 100 for a percentage
    whole: float | None

    def sums(self, result: Result) -> Floats:
        """By zone: the top, and the bottom."""
        return result.solution.weights.sums(sparse.csr_array(np.array([self.value, self.base]))).T

    @property
    def least(self) -> float:
        """The lowest figure that a zone can have: 0, unless some respondent's value is negative."""
        return 0.0 if (self.value >= 0).all() else -np.inf

    def overall(self, result: Result) -> float:
        """The figure for all the zones together."""
        return float(divide(*self.sums(result).sum(axis=1)))


def _of_rows(units: Units, values: Floats, known: np.ndarray) -> Quantity:
    value, base = units.by_respondent(np.array([values * known, known], dtype=float))
    top = values[known].max(initial=0)
    share = top in (0, 1, 100) and np.isin(values[known], (0, top)).all()
    return Quantity(value, base, (top or 1.0) if share else None)


def quantity_of_statistic(data: Aligned, statistic: Statistic) -> Quantity:
    names = statistic.variables
    units = units_of(data, names, statistic.where, statistic.members)
    if statistic.method == "mean":
        return _of_rows(units, *units.values(names[0]))
    if statistic.method == "share_below":
        values, known = units.values(names[0])
        return _of_rows(units, (values < statistic.arguments[1]).astype(float), known)
    if statistic.method != "shares":
        raise InputError(ONLY_MEANS)
    gave = np.ones(len(units.frame), dtype=bool)
    for name, answer in zip(
        names, statistic.cell if len(names) > 1 else [statistic.cell], strict=True
    ):
        codes, labels = pd.factorize(column(units.frame, name))
        gave &= np.append(texts(labels) == text(answer), False)[codes]
    return _of_rows(units, gave.astype(float), units.answered(names))


def _of_function(fit: Result, measure: Callable[[Result], pd.Series]) -> Quantity:
    """Give each respondent a zone alone: the statistic there is their own value. Then check that
    the weighted mean of those values is indeed the statistic."""
    data, expected = fit.problem.aligned, measure(fit)
    count = len(data.survey)
    nobody = np.broadcast_to(0.0, (count, data.targets.shape[1]))
    alone = problem_of(data.with_targets(nobody, pd.RangeIndex(count)))
    weights = Copies(data.patterns, sparse.eye_array(count, format="csr"))
    try:
        own_values = measure(Result(alone, Solution(weights, nobody, np.full(count, "stalled"))))
    except (InputError, KeyError) as error:
        raise InputError(ONLY_MEANS) from error
    values = np.asarray(own_values, dtype=float)
    if values.shape == (count,) and expected.index.equals(data.zones):
        known = np.isfinite(values)
        found = _of_rows(Units(data.survey, known, None), np.nan_to_num(values), known)
        options = [found]
        if data.members is not None:
            sizes, top = data.members.sizes, values[known].max(initial=0)
            counted = np.allclose(found.value * sizes, np.round(found.value * sizes))
            whole = 1.0 if counted and 0 <= values[known].min(initial=0) <= top <= 1 else None
            options.append(Quantity(found.value * sizes, found.base * sizes, whole))
        for option in options:
            if np.allclose(divide(*option.sums(fit)), expected, rtol=1e-7, equal_nan=True):
                return option
    raise InputError(ONLY_MEANS)


def quantity_of(fit: Result, statistic: Callable[[Result], pd.Series]) -> Quantity:
    if isinstance(statistic, Statistic):
        return quantity_of_statistic(fit.problem.aligned, statistic)
    return _of_function(fit, statistic)
