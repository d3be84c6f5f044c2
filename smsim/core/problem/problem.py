"""A survey and the census tables that it is to be fitted to."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import divide
from smsim.core.errors import InputError, InputWarning, require_choice
from smsim.core.problem.align import align
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.doubts import find_doubts


class Problem:
    """A survey and census tables, checked and matched by label. It never changes.

    Make one when your data is already in DataFrames. For files, use `load_model`.

    Parameters
    ----------
    survey
        A row a respondent. `survey["age"]` holds each respondent's category in the table
        named "age". Whoever has no answer there is left out, with a warning: their weight is 0.
    tables
        For each constraint, a DataFrame of counts: a row a zone, a column a category.
    start_weights
        The survey's design weights, if it has any: a column name, a Series or a list.

    Examples
    --------
    >>> import pandas as pd
    >>> import smsim
    >>> survey = pd.DataFrame({"sex": ["m", "m", "f"]})
    >>> smsim.Problem(survey, {"sex": pd.DataFrame({"f": [6], "m": [4]}, index=["North"])})
    Problem(3 respondents, 1 zones, constraints: sex)
    """

    #: internal: what the solvers work on
    aligned: Aligned

    def __init__(
        self, survey: pd.DataFrame, tables: Mapping[str, pd.DataFrame], start_weights: Any = None
    ) -> None:
        self.aligned = align(survey, tables, start_weights)
        for message in find_doubts(self.aligned):
            warnings.warn(message, InputWarning, stacklevel=2)

    @property
    def survey(self) -> pd.DataFrame:
        """A row a respondent. Change it freely, to build another problem: this one stays as it is.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> problem.survey["years"].tolist()
        [59, 54, 35, 73, 49]
        """
        return self.aligned.survey.copy(deep=False)

    @property
    def zones(self) -> pd.Index:
        """The zones, in the first table's order. Slice it to ask a result for a block of them.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> problem.zones[:2].tolist()
        [1, 2]
        """
        return self.aligned.zones

    @property
    def constraints(self) -> list[str]:
        """The tables' names, in the order that they are fitted by default. Use it for `order`.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> problem.constraints
        ['age', 'sex']
        """
        return list(self.aligned.constraints)

    @property
    def targets(self) -> pd.DataFrame:
        """The census counts as zones × (constraint, category), to hold against `simulated`.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> problem.targets.loc[1].tolist()
        [8.0, 4.0, 6.0, 6.0]
        """
        return self.aligned.frame(self.aligned.targets)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The census counts, a table a constraint. Change them to build another problem.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> problem.tables["sex"].loc[2].to_dict()
        {'m': 4.0, 'f': 6.0}
        """
        data = self.aligned
        return {
            name: pd.DataFrame(data.targets[:, data.span(name)], data.zones, data.categories(name))
            for name in data.constraints
        }

    @property
    def start_weights(self) -> pd.Series:
        """Each respondent's weight before fitting. Pass it on when you build another problem.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> problem.start_weights.tolist()
        [1.0, 1.0, 1.0, 1.0, 1.0]
        """
        return pd.Series(self.aligned.start, self.aligned.survey.index, name="start weight")

    def harmonise(self, to: str) -> "Problem":
        """A new problem, with each table scaled to the zone totals of the table named `to`.

        Use it when totals disagree. Choose the table that counts the people you mean to simulate.

        >>> import smsim
        >>> problem = smsim.datasets.load("simple").problem
        >>> problem.harmonise(to="age").tables["sex"].sum(axis=1).tolist()
        [12.0, 10.0, 11.0, 9.0, 10.0, 8.0]
        """
        data = self.aligned
        require_choice("table", to, data.constraints)
        totals = data.totals()
        wanted = totals[:, [data.constraints.index(to)]]
        stuck = np.argwhere((totals == 0) & (wanted > 0))
        if len(stuck):
            zone, table = stuck[0]
            raise InputError(
                f'Table "{data.constraints[table]}" has nobody in zone {data.zones[zone]}, so it '
                f'cannot be scaled to the {wanted[zone, 0]:,.6g} of table "{to}". '
                "Correct its counts, or leave that zone out."
            )
        scale = np.repeat(divide(wanted, totals, 0), data.patterns.sizes, axis=1)
        return problem_of(data.with_targets(data.targets * scale))

    def __repr__(self) -> str:
        return (
            f"Problem({len(self.aligned.survey):,} respondents, {len(self.zones):,} zones, "
            f"constraints: {', '.join(map(str, self.constraints))})"
        )


def problem_of(aligned: Aligned) -> Problem:
    """The problem that has these arrays, which are not checked again."""
    problem = Problem.__new__(Problem)
    problem.aligned = aligned
    return problem
