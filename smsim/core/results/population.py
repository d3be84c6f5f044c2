"""Whole people."""

from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, Matrix
from smsim.core.errors import InputError
from smsim.core.results.result import MOST_BYTES, Result, Zones


class Register:
    """Numbers the copies of respondents from 1, through all the zones."""

    def __init__(self, copies: Matrix, survey: pd.DataFrame) -> None:
        self.copies, self.survey = copies, survey
        #: by zone
        self.sizes: Ints = np.asarray(copies.sum(axis=1, dtype=np.int64))

    def entries(self, rows: Ints, start: int, stop: int) -> tuple[Ints, Ints, Ints]:
        """For each person in these zones: an id, and the positions of the zone and respondent.

        Only those from `start` up to `stop` are made, so that a zone need not fit in memory.
        """

        def wanted(counts: Ints) -> Ints:
            return np.diff(counts.cumsum(dtype=np.int64).clip(start, stop), prepend=start)

        copies, sizes = self.copies[rows], self.sizes[rows]
        offsets = self.sizes.cumsum()[rows] - sizes.cumsum()
        person = offsets.repeat(wanted(sizes)) + np.arange(start + 1, stop + 1)
        return person, rows.repeat(wanted(sizes)), copies.indices.repeat(wanted(copies.data))

    def details(self) -> pd.DataFrame:
        """The survey as it appears in a table of people."""
        taken, names = set(self.survey.columns), {}
        for name in taken & {"person", "zone", "respondent"}:
            names[name] = name
            while names[name] in taken:
                names[name] = f"survey_{names[name]}"
        details = self.survey.rename(columns=names).reset_index(drop=True)
        details.insert(0, "respondent", self.survey.index.to_flat_index())
        return details


class Population(Result):
    """Whole-number weights: how many copies of each respondent live in each zone.

    Use it when you need individuals, as for a transport or agent-based model.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> smsim.integerise(fit).weights(1)[1].sum().item()
    12
    """

    @cached_property
    def register(self) -> Register:
        """Internal: who has which id."""
        return Register(self.solution.weights.state, self.problem.aligned.survey)

    def people(self, zones: Zones = None) -> pd.DataFrame:
        """A row a person: `person`, `zone`, `respondent`, then the survey's columns.

        People are numbered from 1 through all zones, so blocks of zones can be put together.
        A survey column with one of those three names gets "survey_" before it. For more people
        than memory holds, use `write_people`.

        >>> import smsim
        >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
        >>> smsim.integerise(fit).people(2)["person"].tolist()
        [13, 14, 15, 16, 17, 18, 19, 20, 21, 22]
        """
        data, register = self.problem.aligned, self.register
        rows = data.rows(zones)
        people = int(register.sizes[rows].sum())
        bytes_each = 24 + data.survey.memory_usage(deep=True).sum() / len(data.survey)
        if people * bytes_each > MOST_BYTES:
            raise InputError(
                f"A table of {people:,} people would take over {MOST_BYTES / 1e9:.0f} GB of "
                "memory. Ask for blocks of zones, as in people(problem.zones[:100]), or write "
                "them to a file with smsim.write_people."
            )
        person, zone, respondent = register.entries(rows, 0, people)
        table = register.details().iloc[respondent].reset_index(drop=True)
        table.insert(0, "zone", data.zones[zone])
        table.insert(0, "person", person)
        return table
