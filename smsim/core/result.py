"""What every result offers, whether its weights are fractional or whole."""

from abc import abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import overload

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, Mask, Matrix, divide
from smsim.core.blocks import stack
from smsim.core.errors import InputError
from smsim.core.estimates import Estimates, Where, answered
from smsim.core.metrics import MEASURES, measures, measures_by
from smsim.core.problem import Problem

Zones = Iterable[Hashable] | Hashable | None

MOST_BYTES = 2_000_000_000  # in one table that is made on demand


class Result(Estimates):
    """A weight for every respondent in every zone."""

    _status: np.ndarray
    #: fits another problem in the same way, where that has a meaning
    _again: "Callable[[Problem], Result] | None" = None

    @property
    @abstractmethod
    def _simulated(self) -> Floats:
        """Zones × categories."""

    @property
    @abstractmethod
    def _state(self) -> Matrix:
        """What the weights are made from, with a row a zone."""

    @abstractmethod
    def _weights(self, rows: Ints) -> np.ndarray:
        """Respondents × the zones at `rows`."""

    def _squared(self, chosen: Mask) -> Floats:
        """Each zone's sum of the chosen respondents' squared weights."""
        zones = len(self.problem.zones)
        return stack(lambda rows: chosen @ self._weights(rows) ** 2.0, zones, len(chosen))

    @property
    def status(self) -> pd.Series:
        """By zone: "converged" (it matches every table), "stalled" (it does not, and more work
        would not help) or "stopped" (the work ended before either)."""
        return pd.Series(self._status, self.problem.zones, name="status")

    @property
    def simulated(self) -> pd.DataFrame:
        """The simulated counts, shaped like `problem.targets`."""
        return self.problem._frame(self._simulated)

    def weights(self, zones: Zones = None) -> pd.DataFrame:
        """Respondents × zones, made on demand: all zones, or those named."""
        rows, survey = self.problem._rows(zones), self.problem._survey
        if (size := 8 * len(rows) * len(survey)) > MOST_BYTES:
            step = max(1, MOST_BYTES // 20 // (8 * len(survey)))
            raise InputError(
                f"The weights of {len(survey):,} respondents in {len(rows):,} zones would take "
                f"{size / 1e9:,.1f} GB of memory. Ask for them in blocks of zones, as in "
                f"weights(problem.zones[:{step}]). Estimates such as mean() need no weights."
            )
        return pd.DataFrame(self._weights(rows), survey.index, self.problem.zones[rows], copy=False)

    @overload
    def metrics(self, by: None = None) -> pd.Series: ...
    @overload
    def metrics(self, by: str) -> pd.DataFrame: ...
    def metrics(self, by: str | None = None) -> pd.Series | pd.DataFrame:
        """r, r2, tae, sae, rmse, mae, zm2 and e5: overall, or by "zone", "constraint" or
        "category". r is NaN where the counts do not vary."""
        if by is None:
            return pd.Series(measures(self.problem._counts, self._simulated), MEASURES)
        return measures_by(self.problem.targets, self.simulated, by)

    def effective_size(
        self, variable: str | Sequence[str] | None = None, where: Where = None
    ) -> pd.Series:
        """(Σw)² ÷ Σw²: how many equally weighted respondents each zone's estimates are worth.

        For one estimate, name its variable and its subgroup: only the respondents who are in the
        subgroup and have a value are then counted.
        """
        chosen = answered(self.problem._survey, variable, where)
        people = self._totals(chosen)[0]
        return self._series(divide(people**2, self._squared(chosen), 0), "effective sample size")

    def _tally(self) -> str:
        """How many zones have each status, in words."""
        return ", ".join(f"{n:,} {status}" for status, n in self.status.value_counts().items())

    def __repr__(self) -> str:
        return f"{type(self).__name__}(zones: {self._tally()})"
