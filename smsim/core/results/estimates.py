"""Estimates by zone, from the weighted respondents."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, distinct_rows, divide, tally
from smsim.core.blocks import stack
from smsim.core.errors import InputError, InputWarning
from smsim.core.problem.inputs import column
from smsim.core.problem.problem import Problem
from smsim.core.results.solution import Solution
from smsim.core.results.units import Units, Variables, Where, listed, units_of
from smsim.core.words import number

MOST_CELLS = 250_000_000  # in a cross-tabulation: 2 GB
ROUNDING = 1e-12  # of a sum of weights: without it, a median could slip to the next value


def _codes(answers: pd.Series) -> tuple[Ints, pd.Index]:
    """Each answer's position among the distinct answers, or -1 if it is missing; and those."""
    try:
        codes, labels = pd.factorize(answers, sort=True)
    except TypeError:  # mixed types have no order
        codes, labels = pd.factorize(answers)
    return codes, pd.Index(list(labels))


class Estimates:
    """Statistics within each zone. They describe the simulated people, not real ones.

    Each takes `where` for a subgroup: answers such as `{"sex": "f", "age": ["16-24", "25-34"]}`,
    or a boolean Series over the survey. Respondents with no value for the variable are left out.
    A zone with nobody left gets NaN, or 0 for a count. In a problem with members, a statistic is of
    households, unless it names a column that only the members have.
    """

    def __init__(self, problem: Problem, solution: Solution, of_members: bool = False) -> None:
        self.problem = problem
        #: internal: what the solver found
        self.solution = solution
        #: internal
        self.of_members = of_members

    def _series(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, self.problem.zones, name=name)

    def _units(self, variables: Variables, where: Where) -> Units:
        return units_of(self.problem.arrays, variables, where, self.of_members)

    def _totals(self, units: Units, *rows: Floats | Mask) -> Floats:
        """For each of `rows`, which has a number for each unit: its weighted sum in each zone."""
        values = sparse.csr_array(np.array(rows, dtype=float))
        return self.solution.weights.sums(units.by_respondent(values)).T

    def mean(self, variable: str, where: Where = None) -> pd.Series:
        """The weighted mean, Σwy ÷ Σw. It is the usual thing to map for a numeric answer.

        Parameters
        ----------
        variable
            A numeric survey column.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.Series
            The mean in each zone.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.mean("years", where={"sex": "f"})[1].round().item()
        55.0
        """
        units = self._units(variable, where)
        values, known = units.values(variable)
        totals, people = self._totals(units, values, known)
        return self._series(divide(totals, people), variable)

    def total(self, variable: str | None = None, where: Where = None) -> pd.Series:
        """The weighted sum, Σwy, or the number of people. Use it for demand, or cost.

        Parameters
        ----------
        variable
            A numeric survey column. Without one, people are counted.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.Series
            The total in each zone.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.total(where={"sex": "f"})[1].round().item()
        6.0
        """
        units = self._units(variable, where)
        unit = "people" if units.members else self.problem.arrays.unit()
        if variable is None:
            return self._series(self._totals(units, units.chosen)[0], unit)
        values, known = units.values(variable)
        totals, unknown = self._totals(units, values, units.chosen & ~known)
        if unknown.any():
            warnings.warn(
                f"{number(unknown.sum(), 6)} simulated {unit} "
                f'have no value for "{variable}", so its '
                "totals leave them out. To include them, multiply the mean by their number.",
                InputWarning,
                stacklevel=2,
            )
        return self._series(totals, variable)

    def coverage(self, variable: str | Sequence[str], where: Where = None) -> pd.Series:
        """The share of people who have a value. Check it where the survey has missing answers.

        Parameters
        ----------
        variable
            A survey column, or a list of columns that must all have a value.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.Series
            A share from 0 to 1 for each zone.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.coverage("years")[1].item()
        1.0
        """
        units = self._units(variable, where)
        name = variable if isinstance(variable, str) else "coverage"
        answered, everyone = self._totals(units, units.answered(variable), units.chosen)
        return self._series(divide(answered, everyone), name)

    def effective_size(
        self, variable: str | Sequence[str] | None = None, where: Where = None
    ) -> pd.Series:
        """How many equally weighted respondents a zone's estimates are worth: (Σw)² ÷ Σw².

        Treat a figure as weak if this is under about 30.

        Parameters
        ----------
        variable
            A survey column, or a list. Only respondents who have a value are then counted.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.Series
            The effective sample size of each zone.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem, iterations=1)
        >>> fit.effective_size("years", {"sex": "f"})[1].round(1).item()
        1.6
        """
        units = self._units(variable, where)
        answered = units.answered(variable)
        people = self._totals(units, answered)[0]
        # A household's members were sampled together, so they count as one heavier respondent.
        in_household = units.by_respondent(answered[None, :].astype(float))[0]
        squares = self.solution.weights.squares(in_household**2)
        return self._series(divide(people**2, squares, 0), "effective sample size")

    def crosstab(self, variables: str | Sequence[str], where: Where = None) -> pd.DataFrame:
        """People by zone and answer. Use several variables for a table that no census gives.

        Parameters
        ----------
        variables
            A survey column, or a list of them.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.DataFrame
            A row for each zone, and a column for each answer or combination of answers.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.crosstab(["sex", "age"]).loc[1].round(1).tolist()
        [4.5, 1.5, 3.5, 2.5]
        """
        names = listed(variables)
        units = self._units(variables, where)
        survey = units.frame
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
        group_of[~units.chosen] = -1
        header = pd.MultiIndex.from_arrays(
            [label[cell] for label, cell in zip(labels, cells.T, strict=True)], names=names
        )
        values = units.by_respondent(tally(group_of, max(len(cells), 1)))
        counts = self.solution.weights.sums(values)[:, : len(cells)]
        columns = header if len(names) > 1 else header.get_level_values(0)
        return pd.DataFrame(counts, self.problem.zones, columns)

    def shares(self, variables: str | Sequence[str], where: Where = None) -> pd.DataFrame:
        """`crosstab`, as shares of each zone's people. Use it to map a categorical answer.

        Parameters
        ----------
        variables
            A survey column, or a list of them.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.DataFrame
            A row for each zone, which adds up to 1, and a column for each answer.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.shares("sex").loc[2].round(2).to_dict()
        {'f': 0.6, 'm': 0.4}
        """
        counts = self.crosstab(variables, where)
        shares = divide(counts.to_numpy(), counts.to_numpy().sum(axis=1, keepdims=True))
        return pd.DataFrame(shares, counts.index, counts.columns)

    def share_below(self, variable: str, threshold: float, where: Where = None) -> pd.Series:
        """The share of people whose value is under a threshold, such as a poverty line.

        Parameters
        ----------
        variable
            A numeric survey column.
        threshold
            People with exactly this value are not below it.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.Series
            A share from 0 to 1 for each zone.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.share_below("years", 50)[2].round(2).item()
        0.2
        """
        units = self._units(variable, where)
        values, known = units.values(variable)
        below, everyone = self._totals(units, known & (values < threshold), known)
        return self._series(divide(below, everyone), variable)

    def std(self, variable: str, where: Where = None) -> pd.Series:
        """The standard deviation, √(Σw(y − mean)² ÷ Σw).

        It shows how much people differ. It is not the error of the mean.

        Parameters
        ----------
        variable
            A numeric survey column.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.Series
            The standard deviation in each zone.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.std("years")[1].round().item()
        12.0
        """
        units = self._units(variable, where)
        values, known = units.values(variable)
        # Centring keeps the subtraction below from losing digits when the values are large.
        centre = np.median(values[known]) if known.any() else 0
        centred = np.where(known, values - centre, 0)
        people, sums, squares = self._totals(units, known, centred, centred**2)
        variance = divide(squares, people) - divide(sums, people) ** 2
        return self._series(np.sqrt(np.maximum(variance, 0)), variable)

    def quantile(self, variable: str, q: float = 0.5, where: Where = None) -> pd.Series:
        """The least value that a given share of the people are at or under.

        The median suits a skewed variable, such as income, better than the mean does.

        Parameters
        ----------
        variable
            A numeric survey column.
        q
            The share, from 0 to 1. The default gives the median.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.Series
            The quantile in each zone.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.quantile("years")[1].item()
        49.0
        """
        if not 0 <= q <= 1:
            raise InputError(f"The quantile is {q}. Give a share from 0 to 1, such as 0.5.")

        def statistic(levels: Floats, people: Floats) -> Floats:
            below = people.cumsum(axis=0)
            reached = (below >= q * below[-1] * (1 - ROUNDING)) & (below > 0)
            return np.where(below[-1] > 0, levels[reached.argmax(axis=0)], np.nan)

        return self._of_distribution(statistic, variable, where)

    def gini(self, variable: str, where: Where = None) -> pd.Series:
        """The Gini coefficient of inequality: ΣΣ wᵢwⱼ|yᵢ − yⱼ| ÷ (2 Σw Σwy).

        Parameters
        ----------
        variable
            A numeric survey column with no negative values.
        where
            A subgroup, such as `{"sex": "f"}`. By default, everyone.

        Returns
        -------
        pandas.Series
            For each zone: 0 if all are equal, and near 1 if one person has everything.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> fit.gini("years")[1].round(2).item()
        0.13
        """
        values, _ = self._units(variable, where).values(variable)
        if (values < 0).any():
            raise InputError(
                f'"{variable}" has negative values, for which a Gini coefficient has no meaning. '
                "Choose a subgroup without them, or set them to 0."
            )

        def statistic(levels: Floats, people: Floats) -> Floats:
            below = people.cumsum(axis=0)
            everyone = below[-1]
            # The gap between two neighbouring values separates every pair with one on each side.
            pairs_across = (below * (everyone - below))[:-1]
            differences = np.diff(levels) @ pairs_across
            gini = divide(differences, everyone * (levels @ people), 0)
            return np.where(everyone > 0, gini, np.nan)

        return self._of_distribution(statistic, variable, where)

    def _of_distribution(
        self, statistic: Callable[[Floats, Floats], Floats], variable: str, where: Where
    ) -> pd.Series:
        """A statistic of the whole distribution in each zone.

        `statistic` is given the sorted distinct values, and the people who have each, as values ×
        zones. It returns a figure for each of those zones.
        """
        units = self._units(variable, where)
        values, known = units.values(variable)
        levels, level_of = np.unique(values, return_inverse=True)
        by_level = tally(np.where(known, level_of, -1), len(levels))
        people = self.solution.weights.summer(units.by_respondent(by_level))
        width = max(len(levels), len(self.problem.arrays.patterns))
        zones = len(self.problem.zones)
        return self._series(stack(lambda z: statistic(levels, people(z)), zones, width), variable)
