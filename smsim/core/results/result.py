"""What every result offers, whether its weights are fractional or whole."""

from collections.abc import Hashable, Iterable, Sequence
from typing import overload

import pandas as pd

from smsim.core.arrays import divide
from smsim.core.errors import InputError
from smsim.core.results.estimates import Estimates
from smsim.core.results.measures import MEASURES, measures, measures_by
from smsim.core.results.respondents import Where, answered

Zones = Iterable[Hashable] | Hashable | None
MOST_BYTES = 2_000_000_000  # in one table that is made on demand


class Result(Estimates):
    """A weight for every respondent in every zone."""

    @property
    def status(self) -> pd.Series:
        """By zone: "converged" (it matches every table), "stalled" (it does not, and more work
        would not help) or "stopped" (the work ended before either). Look here first.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.ipf(problem, iterations=1).status[1]
        'stopped'
        """
        return pd.Series(self.solution.status, self.problem.zones, name="status")

    @property
    def simulated(self) -> pd.DataFrame:
        """The simulated counts. Subtract `problem.targets` to see where the errors are.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.ipf(problem, iterations=1).simulated.loc[1].round(1).tolist()
        [8.1, 3.9, 6.0, 6.0]
        """
        return self.problem.aligned.frame(self.solution.simulated)

    def weights(self, zones: Zones = None) -> pd.DataFrame:
        """Respondents × zones, made on demand: all zones, or those named.

        Use it to take weights to another program. The estimates here need none.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.ipf(problem, iterations=1).weights(1)[1].round(1).tolist()
        [1.2, 1.2, 3.6, 1.5, 4.5]
        """
        data = self.problem.aligned
        rows, respondents = data.rows(zones), len(data.survey)
        size = 8 * len(rows) * respondents
        if size > MOST_BYTES:
            step = max(1, MOST_BYTES // 20 // (8 * respondents))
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
        """r, r2, tae, sae, rmse, mae, zm2 and e5: overall, or by "zone", "constraint" or
        "category". Use "zone" too, since one number can hide a zone that is far out.

        r is NaN where the counts do not vary.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> smsim.ipf(problem, iterations=1).metrics("zone").loc[1, "tae"].round(6).item()
        0.2
        """
        if by is None:
            found = measures(self.problem.aligned.targets, self.solution.simulated)
            return pd.Series(found, MEASURES)
        return measures_by(self.problem.targets, self.simulated, by)

    def effective_size(
        self, variable: str | Sequence[str] | None = None, where: Where = None
    ) -> pd.Series:
        """(Σw)² ÷ Σw²: how many equally weighted respondents each zone's estimates are worth.

        Treat a figure as weak under about 30. For one estimate, name its variable and its
        subgroup: only the respondents who are in the subgroup and have a value are then counted.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem, iterations=1)
        >>> fit.effective_size("years", {"sex": "f"})[1].round(1).item()
        1.6
        """
        chosen = answered(self.problem.aligned.survey, variable, where)
        people, squares = self._totals(chosen)[0], self.solution.weights.squares(chosen)
        return self._series(divide(people**2, squares, 0), "effective sample size")

    def __repr__(self) -> str:
        return f"{type(self).__name__}(zones: {count_statuses(self)})"


def count_statuses(result: Result) -> str:
    """How many zones have each status, in words."""
    return ", ".join(f"{n:,} {status}" for status, n in result.status.value_counts().items())
