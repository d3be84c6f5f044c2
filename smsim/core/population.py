"""Whole people."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, Matrix, tally
from smsim.core.blocks import stack
from smsim.core.errors import InputError
from smsim.core.problem import Problem
from smsim.core.result import MOST_BYTES, Result, Zones


class Population(Result):
    """Whole-number weights: how many copies of each respondent live in each zone."""

    def __init__(self, problem: Problem, copies: Matrix, status: np.ndarray) -> None:
        self.problem, self._status = problem, status
        self._copies = copies  # sparse, zones × respondents

    @cached_property
    def _simulated(self) -> Floats:
        patterns = self.problem._patterns
        return self._sums(patterns.members @ tally(patterns.of, len(patterns)))

    @property
    def _state(self) -> Matrix:
        return self._copies

    def people(self, zones: Zones = None) -> pd.DataFrame:
        """A row a person: `person`, `zone`, `respondent`, then the survey's columns.

        People are numbered from 1 through all zones, so blocks of zones can be put together.
        A survey column with one of those three names gets "survey_" before it.
        """
        rows, survey = self.problem._rows(zones), self.problem._survey
        people = int(self._sizes[rows].sum())
        if people * (24 + survey.memory_usage(deep=True).sum() / len(survey)) > MOST_BYTES:
            raise InputError(
                f"A table of {people:,} people would take over {MOST_BYTES / 1e9:.0f} GB of "
                "memory. Ask for blocks of zones, as in people(problem.zones[:100]), or write "
                "them to a file with smsim.write_people."
            )
        person, zone, respondent = self._persons(rows, 0, people)
        table = self._details().iloc[respondent].reset_index(drop=True)
        table.insert(0, "zone", self.problem.zones[zone])
        table.insert(0, "person", person)
        return table

    @cached_property
    def _sizes(self) -> Ints:
        return np.rint(self._simulated[:, self.problem._patterns.spans[0]].sum(axis=1)).astype(int)

    def _persons(self, rows: Ints, start: int, stop: int) -> tuple[Ints, Ints, Ints]:
        """For each person in these zones: an id, and the positions of the zone and respondent.

        Only those from `start` up to `stop` are made, so that a zone need not fit in memory.
        """

        def wanted(counts: Ints) -> Ints:
            return np.diff(counts.cumsum(dtype=np.int64).clip(start, stop), prepend=start)

        copies, sizes = self._copies[rows], self._sizes[rows]
        offsets = self._sizes.cumsum()[rows] - sizes.cumsum()
        person = offsets.repeat(wanted(sizes)) + np.arange(start + 1, stop + 1)
        return person, rows.repeat(wanted(sizes)), copies.indices.repeat(wanted(copies.data))

    def _details(self) -> pd.DataFrame:
        """The survey as it appears in a table of people."""
        survey = self.problem._survey
        taken, names = set(survey.columns), {}
        for name in taken & {"person", "zone", "respondent"}:
            names[name] = name
            while names[name] in taken:
                names[name] = f"survey_{names[name]}"
        details = survey.rename(columns=names).reset_index(drop=True)
        details.insert(0, "respondent", survey.index.to_flat_index())
        return details

    def _weights(self, rows: Ints) -> Ints:
        return np.asarray(self._copies[rows].astype(np.int64).toarray().T)

    def _sums(self, values: Matrix) -> Floats:
        summer, zones = self._summer(values), len(self.problem.zones)
        width = max(values.shape[0], self._copies.nnz // zones)
        return stack(lambda rows: summer(rows).T, zones, width)

    def _summer(self, values: Matrix) -> Callable[[Ints], Floats]:
        by_respondent = values.T.tocsr()
        return lambda rows: np.asarray((self._copies[rows] @ by_respondent).toarray().T)
