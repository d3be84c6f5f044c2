"""Estimates by zone, for any result that can sum a variable over its weighted respondents."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, Matrix, distinct_rows, divide, tally
from smsim.core.blocks import stack
from smsim.core.errors import InputError, InputWarning, require_choice
from smsim.core.inputs import numbers, texts
from smsim.core.problem import Problem

Where: TypeAlias = Mapping[str, Any] | pd.Series | None

MOST_CELLS = 250_000_000  # in a cross-tabulation: 2 GB


def column(survey: pd.DataFrame, variable: str) -> pd.Series:
    require_choice("survey column", variable, survey.columns)
    return survey[variable]


def numeric(survey: pd.DataFrame, variable: str) -> Floats:
    """A survey column as floats, with NaN for a missing answer."""
    answers = column(survey, variable)
    values = numbers(answers.astype(float) if answers.dtype.kind == "b" else answers)
    bad = ~np.isfinite(values) & answers.notna().to_numpy()
    if bad.any():
        raise InputError(
            f'The survey\'s column "{variable}" holds "{answers[bad].iloc[0]}", which is not a '
            "number. Turn its answers into numbers, or ask for its shares instead."
        )
    return values


def subgroup(survey: pd.DataFrame, where: Where) -> Mask:
    """Which respondents `where` chooses."""
    chosen = np.ones(len(survey), dtype=bool)
    if isinstance(where, Mapping):
        for variable, wanted in where.items():
            answers = column(survey, variable)
            codes, labels = pd.factorize(answers)
            known = texts(answers.cat.categories if answers.dtype == "category" else labels)
            wanted = texts(wanted if pd.api.types.is_list_like(wanted) else [wanted])
            for label in wanted:
                require_choice(f'answer to "{variable}" that reads', label, known)
            chosen &= np.append(texts(labels).isin(wanted), False)[codes]
    elif where is not None:
        if not (isinstance(where, pd.Series) and where.dtype.kind == "b") or len(
            survey.index.difference(where.index)
        ):
            raise InputError(
                'The subgroup is not understood. Give answers, as in {"sex": "f"}, '
                "or a Series of True and False that is indexed like the survey."
            )
        chosen = where.reindex(survey.index).to_numpy(dtype=bool, na_value=False)
    return chosen


def answered(survey: pd.DataFrame, variables: str | Sequence[str] | None, where: Where) -> Mask:
    """The respondents behind a figure: those in the subgroup who have a value for each variable."""
    chosen = subgroup(survey, where)
    names = [variables] if isinstance(variables, str) else list(variables or [])
    for name in names:
        chosen = chosen & column(survey, name).notna().to_numpy()
    return chosen


def _codes(answers: pd.Series) -> tuple[Ints, pd.Index]:
    try:
        codes, labels = pd.factorize(answers, sort=True)
    except TypeError:  # mixed types have no order
        codes, labels = pd.factorize(answers)
    return codes, pd.Index(list(labels))


class Estimates(ABC):
    """Statistics within each zone. They describe the simulated people, not real ones.

    Each takes `where` for a subgroup: answers such as `{"sex": "f", "age": ["16-24", "25-34"]}`,
    or a boolean Series over the survey. Respondents with no value for the variable are left out.
    A zone with nobody left gets NaN, or 0 for a count.
    """

    problem: Problem

    @abstractmethod
    def _sums(self, values: Matrix) -> Floats:
        """Zones × m weighted sums, from sparse values that are m × respondents."""

    @abstractmethod
    def _summer(self, values: Matrix) -> Callable[[Ints], Floats]:
        """The same for a block of zones at a time, as m × zones."""

    def _series(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, self.problem.zones, name=name)

    def _values(self, variable: str, where: Where) -> tuple[Floats, Mask]:
        values = numeric(self.problem._survey, variable)
        known = subgroup(self.problem._survey, where) & ~np.isnan(values)
        return np.where(known, values, 0), known

    def _totals(self, *rows: Floats | Mask) -> Floats:
        return self._sums(sparse.csr_array(np.array(rows, dtype=float))).T

    def mean(self, variable: str, where: Where = None) -> pd.Series:
        """Σwy ÷ Σw."""
        return self._series(divide(*self._totals(*self._values(variable, where))), variable)

    def total(self, variable: str | None = None, where: Where = None) -> pd.Series:
        """Σwy, or the number of people if no variable is named."""
        chosen = subgroup(self.problem._survey, where)
        if variable is None:
            return self._series(self._totals(chosen)[0], "people")
        values, known = self._values(variable, where)
        totals, unknown = self._totals(values, chosen & ~known)
        if unknown.any():
            warnings.warn(
                f'{unknown.sum():,.6g} simulated people have no value for "{variable}", so its '
                "totals leave them out. To include them, multiply the mean by the people.",
                InputWarning,
                stacklevel=2,
            )
        return self._series(totals, variable)

    def coverage(self, variable: str | Sequence[str], where: Where = None) -> pd.Series:
        """The share of people who have a value for the variable."""
        chosen = subgroup(self.problem._survey, where)
        known = answered(self.problem._survey, variable, where)
        name = variable if isinstance(variable, str) else "coverage"
        return self._series(divide(*self._totals(known, chosen)), name)

    def crosstab(self, variables: str | Sequence[str], where: Where = None) -> pd.DataFrame:
        """People by zone and answer. Several variables give a column for each combination."""
        survey = self.problem._survey
        names = [variables] if isinstance(variables, str) else list(variables)
        if not names:
            raise InputError("There are no variables to tabulate. Name at least one.")
        codes, labels = zip(*(_codes(column(survey, name)) for name in names), strict=True)
        table = np.column_stack(codes)
        known = (table >= 0).all(axis=1)
        cells, groups = distinct_rows(table[known])
        if len(cells) * len(self.problem.zones) > MOST_CELLS:
            raise InputError(
                f"That table would have {len(cells):,} columns for {len(self.problem.zones):,} "
                "zones. Cut the variables into fewer categories."
            )
        group_of = np.full(len(survey), -1)
        group_of[known] = groups
        group_of[~subgroup(survey, where)] = -1
        header = pd.MultiIndex.from_arrays(
            [label[cell] for label, cell in zip(labels, cells.T, strict=True)], names=names
        )
        counts = self._sums(tally(group_of, max(len(cells), 1)))[:, : len(cells)]
        return pd.DataFrame(
            counts, self.problem.zones, header if len(names) > 1 else header.get_level_values(0)
        )

    def shares(self, variables: str | Sequence[str], where: Where = None) -> pd.DataFrame:
        """`crosstab`, as shares of each zone's people."""
        counts = self.crosstab(variables, where)
        shares = divide(counts.to_numpy(), counts.to_numpy().sum(axis=1, keepdims=True))
        return pd.DataFrame(shares, counts.index, counts.columns)

    def share_below(self, variable: str, threshold: float, where: Where = None) -> pd.Series:
        """The share of people whose value is strictly under the threshold."""
        values, known = self._values(variable, where)
        return self._series(divide(*self._totals(known & (values < threshold), known)), variable)

    def std(self, variable: str, where: Where = None) -> pd.Series:
        """√(Σw(y − mean)² ÷ Σw): the standard deviation of the zone's whole population."""
        values, known = self._values(variable, where)
        centred = known * (values - (np.median(values[known]) if known.any() else 0))
        people, first, second = self._totals(known, centred, centred**2)
        variance = divide(second, people) - divide(first, people) ** 2
        return self._series(np.sqrt(np.maximum(variance, 0)), variable)

    def quantile(self, variable: str, q: float = 0.5, where: Where = None) -> pd.Series:
        """The least value that a share `q` of the people are at or under. 0.5 is the median."""
        if not 0 <= q <= 1:
            raise InputError(f"The quantile is {q}. Give a share from 0 to 1, such as 0.5.")

        def statistic(levels: Floats, people: Floats) -> Floats:
            below = people.cumsum(axis=0)
            reached = (below >= q * below[-1] * (1 - 1e-12)) & (below > 0)
            return np.where(below[-1] > 0, levels[reached.argmax(axis=0)], np.nan)

        return self._of_distribution(statistic, variable, where)

    def gini(self, variable: str, where: Where = None) -> pd.Series:
        """ΣΣ wᵢwⱼ|yᵢ − yⱼ| ÷ (2 Σw Σwy): 0 if all are equal, near 1 if one has everything."""
        if (self._values(variable, where)[0] < 0).any():
            raise InputError(
                f'"{variable}" has negative values, for which a Gini coefficient has no meaning. '
                "Choose a subgroup without them, or set them to 0."
            )

        def statistic(levels: Floats, people: Floats) -> Floats:
            below = people.cumsum(axis=0)
            gaps = np.diff(levels) @ (below * (below[-1] - below))[:-1]
            return np.where(below[-1] > 0, divide(gaps, below[-1] * (levels @ people), 0), np.nan)

        return self._of_distribution(statistic, variable, where)

    def _of_distribution(
        self, statistic: Callable[[Floats, Floats], Floats], variable: str, where: Where
    ) -> pd.Series:
        """Apply a statistic to sorted distinct values, and the people at each × zones."""
        values, known = self._values(variable, where)
        levels, level_of = np.unique(values, return_inverse=True)
        people = self._summer(tally(np.where(known, level_of, -1), len(levels)))
        width = max(len(levels), len(self.problem._patterns))
        zones = len(self.problem.zones)
        return self._series(stack(lambda z: statistic(levels, people(z)), zones, width), variable)
