"""Estimates by zone, from the weighted respondents."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, distinct_rows, divide, tally
from smsim.core.blocks import stack
from smsim.core.errors import InputError, InputWarning
from smsim.core.problem.problem import Problem
from smsim.core.results.respondents import Where, answered, column, numeric, subgroup
from smsim.core.results.solution import Solution

MOST_CELLS = 250_000_000  # in a cross-tabulation: 2 GB


def _codes(answers: pd.Series) -> tuple[Ints, pd.Index]:
    try:
        codes, labels = pd.factorize(answers, sort=True)
    except TypeError:  # mixed types have no order
        codes, labels = pd.factorize(answers)
    return codes, pd.Index(list(labels))


class Estimates:
    """Statistics within each zone. They describe the simulated people, not real ones.

    Each takes `where` for a subgroup: answers such as `{"sex": "f", "age": ["16-24", "25-34"]}`,
    or a boolean Series over the survey. Respondents with no value for the variable are left out.
    A zone with nobody left gets NaN, or 0 for a count.
    """

    def __init__(self, problem: Problem, solution: Solution) -> None:
        self.problem = problem
        #: internal: what the solver found
        self.solution = solution

    def _series(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, self.problem.zones, name=name)

    def _values(self, variable: str, where: Where) -> tuple[Floats, Mask]:
        values = numeric(self.problem.aligned.survey, variable)
        known = subgroup(self.problem.aligned.survey, where) & ~np.isnan(values)
        return np.where(known, values, 0), known

    def _totals(self, *rows: Floats | Mask) -> Floats:
        return self.solution.weights.sums(sparse.csr_array(np.array(rows, dtype=float))).T

    def mean(self, variable: str, where: Where = None) -> pd.Series:
        """Σwy ÷ Σw. The usual thing to map, for a number that the survey asked.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.mean("years", where={"sex": "f"})[1].round().item()
        55.0
        """
        return self._series(divide(*self._totals(*self._values(variable, where))), variable)

    def total(self, variable: str | None = None, where: Where = None) -> pd.Series:
        """Σwy, or the number of people if no variable is named. Use it for demand, or cost.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.total(where={"sex": "f"})[1].round().item()
        6.0
        """
        chosen = subgroup(self.problem.aligned.survey, where)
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
        """The share of people who have a value. Check it where the survey has missing answers.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.coverage("years")[1].item()
        1.0
        """
        chosen = subgroup(self.problem.aligned.survey, where)
        known = answered(self.problem.aligned.survey, variable, where)
        name = variable if isinstance(variable, str) else "coverage"
        return self._series(divide(*self._totals(known, chosen)), name)

    def crosstab(self, variables: str | Sequence[str], where: Where = None) -> pd.DataFrame:
        """People by zone and answer. Use several variables for a table that no census gives.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.crosstab(["sex", "age"]).loc[1].round(1).tolist()
        [4.5, 1.5, 3.5, 2.5]
        """
        survey = self.problem.aligned.survey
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
        counts = self.solution.weights.sums(tally(group_of, max(len(cells), 1)))[:, : len(cells)]
        return pd.DataFrame(
            counts, self.problem.zones, header if len(names) > 1 else header.get_level_values(0)
        )

    def shares(self, variables: str | Sequence[str], where: Where = None) -> pd.DataFrame:
        """`crosstab`, as shares of each zone's people. Use it to map a categorical answer.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.shares("sex").loc[2].round(2).to_dict()
        {'f': 0.6, 'm': 0.4}
        """
        counts = self.crosstab(variables, where)
        shares = divide(counts.to_numpy(), counts.to_numpy().sum(axis=1, keepdims=True))
        return pd.DataFrame(shares, counts.index, counts.columns)

    def share_below(self, variable: str, threshold: float, where: Where = None) -> pd.Series:
        """The share of people whose value is strictly under the threshold, as for a poverty line.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.share_below("years", 50)[2].round(2).item()
        0.2
        """
        values, known = self._values(variable, where)
        return self._series(divide(*self._totals(known & (values < threshold), known)), variable)

    def std(self, variable: str, where: Where = None) -> pd.Series:
        """√(Σw(y − mean)² ÷ Σw). Use it for how much people differ, not for the mean's error.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.std("years")[1].round().item()
        12.0
        """
        values, known = self._values(variable, where)
        centred = known * (values - (np.median(values[known]) if known.any() else 0))
        people, first, second = self._totals(known, centred, centred**2)
        variance = divide(second, people) - divide(first, people) ** 2
        return self._series(np.sqrt(np.maximum(variance, 0)), variable)

    def quantile(self, variable: str, q: float = 0.5, where: Where = None) -> pd.Series:
        """The least value that a share `q` of the people are at or under.

        0.5 is the median, which suits a skewed variable such as income better than the mean.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.quantile("years")[1].item()
        49.0
        """
        if not 0 <= q <= 1:
            raise InputError(f"The quantile is {q}. Give a share from 0 to 1, such as 0.5.")

        def statistic(levels: Floats, people: Floats) -> Floats:
            below = people.cumsum(axis=0)
            reached = (below >= q * below[-1] * (1 - 1e-12)) & (below > 0)
            return np.where(below[-1] > 0, levels[reached.argmax(axis=0)], np.nan)

        return self._of_distribution(statistic, variable, where)

    def gini(self, variable: str, where: Where = None) -> pd.Series:
        """ΣΣ wᵢwⱼ|yᵢ − yⱼ| ÷ (2 Σw Σwy), for inequality within a zone.

        It is 0 if all are equal, and near 1 if one has everything.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.gini("years")[1].round(2).item()
        0.13
        """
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
        people = self.solution.weights.summer(tally(np.where(known, level_of, -1), len(levels)))
        width = max(len(levels), len(self.problem.aligned.patterns))
        zones = len(self.problem.zones)
        return self._series(stack(lambda z: statistic(levels, people(z)), zones, width), variable)
