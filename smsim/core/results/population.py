"""Whole people."""

import pandas as pd

from smsim.core.errors import InputError
from smsim.core.results.person_rows import PersonRows
from smsim.core.results.result import Result, Zones


class Population(Result):
    """Whole-number weights: how many copies of each respondent live in each zone.

    Use it when you need individuals, as for a transport or agent-based model.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> smsim.integerise(fit).weights(1)[1].sum().item()
    12
    """

    def people(self, zones: Zones = None) -> pd.DataFrame:
        """The simulated people. For more than memory holds, use `write_people`.

        People are numbered from 1 through all zones, so blocks of zones can be put together.

        Parameters
        ----------
        zones
            A zone, or a list of zones. By default, all.

        Returns
        -------
        pandas.DataFrame
            A row for each person: `person`, `zone`, `respondent`, then the survey's columns. A
            survey column with one of those three names gets "survey_" before it. With members,
            `household` follows `person`, and the other columns are the members'.

        Examples
        --------
        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> smsim.integerise(fit).people(2)["person"].tolist()
        [13, 14, 15, 16, 17, 18, 19, 20, 21, 22]
        """
        return PersonRows(self.solution.weights.state, self.problem.arrays).frame(zones)

    def households(self, zones: Zones = None) -> pd.DataFrame:
        """The simulated households. The rows of `people` carry the same `household`.

        Parameters
        ----------
        zones
            A zone, or a list of zones. By default, all.

        Returns
        -------
        pandas.DataFrame
            A row for each household: `household`, `zone`, `respondent`, then the survey's columns.

        Examples
        --------
        >>> import pandas as pd
        >>> import smsim
        >>> homes, people = pd.DataFrame({"car": ["y", "n"]}), pd.DataFrame({"home": [0, 0, 1]})
        >>> car = pd.DataFrame({"y": [2], "n": [1]})
        >>> problem = smsim.Problem(homes, {"car": car}, members=people, household="home")
        >>> population = smsim.integerise(smsim.entropy(problem))
        >>> population.households()["car"].tolist(), population.people()["household"].tolist()
        (['y', 'y', 'n'], [1, 1, 2, 2, 3])
        """
        data = self.problem.arrays
        if data.members is None:
            raise InputError(
                "This problem has no members, so its rows are people. Use people(), or give the "
                "problem members and household."
            )
        return PersonRows(self.solution.weights.state, data, of_households=True).frame(zones)
