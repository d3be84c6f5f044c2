"""What every result offers, whether its weights are fractional or whole."""

from collections.abc import Hashable, Iterable
from typing import overload

import pandas as pd

from smsim.core import markup
from smsim.core.errors import InputError
from smsim.core.results.estimates import Estimates
from smsim.core.results.measures import MEASURES, measures, measures_by, measures_of_levels
from smsim.core.words import number

Zones = Iterable[Hashable] | Hashable | None
MOST_BYTES = 2_000_000_000  # in one table that is made on demand
SUGGESTED_BYTES = 100_000_000  # in each block of weights, when all together would be too large
BYTES_A_WEIGHT = 8
WORST_SHOWN = 3  # zones, in a notebook


class Result(Estimates):
    """A weight for every respondent in every zone: a `Fit`, or a `Population`.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> fit.status[1]
    'converged'
    """

    @property
    def status(self) -> pd.Series:
        """Whether each zone matches its tables. Look here first.

        Returns
        -------
        pandas.Series
            For each zone: "converged" (it matches every table), "stalled" (it does not, and more
            work would not help) or "stopped" (the work ended before either).

        Examples
        --------
        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.ipf(problem, iterations=1).status[1]
        'stopped'
        """
        return pd.Series(self.solution.status, self.problem.zones, name="status")

    @property
    def simulated(self) -> pd.DataFrame:
        """The simulated counts. Subtract `problem.targets` to see where the errors are.

        Returns
        -------
        pandas.DataFrame
            A row for each zone, and a column for each constraint and category.

        Examples
        --------
        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.ipf(problem, iterations=1).simulated.loc[1].round(1).tolist()
        [8.1, 3.9, 6.0, 6.0]
        """
        return self.problem.arrays.frame(self.solution.simulated)

    def weights(self, zones: Zones = None) -> pd.DataFrame:
        """The weights, made on demand. Use them in another program: the estimates here need none.

        Parameters
        ----------
        zones
            A zone, or a list of zones. By default, all.

        Returns
        -------
        pandas.DataFrame
            A row for each respondent, and a column for each zone.

        Examples
        --------
        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.ipf(problem, iterations=1).weights(1)[1].round(1).tolist()
        [1.2, 1.2, 3.6, 1.5, 4.5]
        """
        data = self.problem.arrays
        rows = data.rows(zones)
        respondents = len(data.survey)
        size = BYTES_A_WEIGHT * len(rows) * respondents
        if size > MOST_BYTES:
            step = max(1, SUGGESTED_BYTES // (BYTES_A_WEIGHT * respondents))
            raise InputError(
                f"The weights of {respondents:,} respondents in {len(rows):,} zones would take "
                f"{size / 1e9:,.1f} GB of memory. Ask for them in blocks of zones, as in "
                f"weights(problem.zones[:{step}]). Estimates such as mean() need no weights."
            )
        weights = self.solution.weights.of_zones(rows)
        return pd.DataFrame(weights, data.survey.index, data.zones[rows], copy=False)

    @overload
    def metrics(self, by: None = None) -> pd.Series: ...
    @overload
    def metrics(self, by: str) -> pd.DataFrame: ...
    def metrics(self, by: str | None = None) -> pd.Series | pd.DataFrame:
        """The eight measures of fit: r, r2, tae, sae, rmse, mae, zm2 and e5.

        Look at them by zone too, since one number can hide a zone that is far out. r is NaN where
        the counts do not vary.

        Parameters
        ----------
        by
            "zone", "constraint" or "category". By default, over all the counts. All but "zone"
            include the tables of larger areas.

        Returns
        -------
        pandas.Series or pandas.DataFrame
            The measures; with `by`, a row of them for each zone, constraint or category.

        Examples
        --------
        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.ipf(problem, iterations=1).metrics("zone").loc[1, "tae"].round(6).item()
        0.2
        """
        data, found = self.problem.arrays, self.solution
        if by == "zone" or (by and not found.larger):
            return measures_by(self.problem.targets, self.simulated, by)
        if not found.larger:
            return pd.Series(measures(data.targets, found.simulated), MEASURES)
        pairs = [(self.problem.targets, self.simulated)]
        for name, counts in found.larger.items():
            level = data.level(name)
            census = pd.DataFrame(level.targets, level.areas, level.controls)
            pairs.append((census, pd.DataFrame(counts, level.areas, level.controls)))
        return measures_of_levels(pairs, by)

    @property
    def members(self) -> Estimates:
        """The same estimates, but of people and not of households.

        Use it to count people, or to weight a household's column by its members, as in
        `fit.members.mean("income")`.

        Returns
        -------
        Estimates
            It has `mean`, `total`, `shares` and the other statistics.

        Examples
        --------
        >>> import pandas as pd
        >>> import smsim
        >>> homes, people = pd.DataFrame({"car": ["y", "n"]}), pd.DataFrame({"home": [0, 0, 1]})
        >>> car = pd.DataFrame({"y": [3], "n": [1]})
        >>> problem = smsim.Problem(homes, {"car": car}, members=people, household="home")
        >>> smsim.entropy(problem).members.total().round().tolist()
        [7.0]
        """
        return Estimates(self.problem, self.solution, of_members=True)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(zones: {count_statuses(self)})"

    def _repr_html_(self) -> str:
        overall = self.metrics()
        worst = self.metrics("zone")["tae"].nlargest(WORST_SHOWN).round(2)
        errors = [f"{zone} ({number(tae)})" for zone, tae in worst.items() if tae > 0]
        facts = {
            "Zones": count_statuses(self),
            "Fitted to": ", ".join(map(str, self.problem.constraints)),
            "r, census against simulated": number(overall["r"], 6),
            "Total absolute error": number(round(overall["tae"], 2)),
        }
        if errors:
            facts["Worst zones (error)"] = ", ".join(errors)
        return markup.box(type(self).__name__, markup.table(list(facts.items())))


def count_statuses(result: Result) -> str:
    """How many zones have each status, in words."""
    return ", ".join(f"{n:,} {status}" for status, n in result.status.value_counts().items())


class Fit(Result):
    """Fractional weights, as `ipf` returns them. It holds a few numbers a zone, not the weights.

    Use it for means and shares, to which whole people would only add noise.

    >>> import smsim
    >>> problem = smsim.datasets.load("simple").problem
    >>> smsim.ipf(problem)
    Fit(zones: 6 converged)
    """
