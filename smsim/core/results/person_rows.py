"""Whole people and households as rows with ids."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, Matrix
from smsim.core.errors import InputError
from smsim.core.names import distinct
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.result import MOST_BYTES, Zones

ID_BYTES = 24  # in each row, for its ids and its zone


class Block(NamedTuple):
    """Some rows of a population. Every array has an entry for each row."""

    #: the columns that `PersonRows.ids` names
    ids: list[Ints]
    #: positions among the problem's zones
    zone: Ints
    #: positions in `PersonRows.details`
    detail: Ints


def _within(counts: Ints, start: int, stop: int) -> Ints:
    """Lay runs of these lengths end to end. Return how much of each lies from `start` to `stop`.

    >>> _within(np.array([3, 3, 3]), 2, 7).tolist()
    [1, 3, 1]
    """
    return np.diff(counts.cumsum(dtype=np.int64).clip(start, stop), prepend=start)


def _skipped_before(sizes: Ints, rows: Ints) -> Ints:
    """For each zone at `rows`: the sizes of all earlier zones, less those of the earlier `rows`.

    Added to a number that counts through `rows` alone, it gives one that counts through all zones.
    """
    return sizes.cumsum()[rows] - sizes[rows].cumsum()


def _renamed(table: pd.DataFrame, reserved: set[str]) -> pd.DataFrame:
    """With "survey_" before the names that the ids need."""
    labels = [label for label in table.columns if isinstance(label, str)]
    names = dict(zip(labels, distinct(labels, reserved), strict=True))
    return table.rename(columns=names).reset_index(drop=True)


class PersonRows:
    """A table of everyone in a population, or of every household, made a block at a time.

    `copies` is sparse, zones × respondents. Ids count from 1, through all the zones.
    """

    def __init__(self, copies: Matrix, data: ProblemArrays, *, of_households: bool = False) -> None:
        self.copies = copies
        self.data = data
        self.unit = "households" if of_households else "people"
        #: set if each copy of a respondent is a household, which has a row for each member
        self.members = None if of_households else data.members
        #: the names of the columns of ids
        self.ids = ["household"] if of_households else ["person"]
        #: copies of respondents in each zone
        self.copies_by_zone: Ints = np.asarray(copies.sum(axis=1, dtype=np.int64))
        self.rows_by_zone = self.copies_by_zone
        respondents = data.survey.index.to_flat_index()
        table = data.survey
        if self.members is not None:
            self.ids.append("household")
            respondents = respondents[self.members.household]
            table = self.members.table
            self.rows_by_zone = np.asarray(copies @ self.members.sizes)
            self._members_by_household = self.members.household.argsort(kind="stable")
        #: a row for each respondent or member, which the rows of the population repeat
        self.details = _renamed(table, {*self.ids, "zone", "respondent"})
        self.details.insert(0, "respondent", respondents)

    def block(self, rows: Ints, start: int, stop: int) -> Block:
        """The rows for the copies of respondents in the zones at `rows`, from `start` to `stop`.

        No others are made, so even one zone need not fit in memory.
        """
        copies = self.copies[rows]
        in_each_zone = _within(self.copies_by_zone[rows], start, stop)
        skipped = _skipped_before(self.copies_by_zone, rows).repeat(in_each_zone)
        number = skipped + np.arange(start + 1, stop + 1)
        place = np.arange(len(rows)).repeat(in_each_zone)
        respondent = copies.indices.repeat(_within(copies.data, start, stop))
        if self.members is None:
            return Block([number], rows[place], respondent)

        household_sizes = self.members.sizes
        sizes = household_sizes[respondent]
        in_block = np.arange(sizes.sum())
        before_start = _within(copies.data, 0, start) @ household_sizes[copies.indices]
        skipped = _skipped_before(self.rows_by_zone, rows)[place].repeat(sizes)
        person = skipped + before_start + in_block + 1
        first_member = (household_sizes.cumsum() - household_sizes)[respondent]
        in_household = in_block - (sizes.cumsum() - sizes).repeat(sizes)
        member = self._members_by_household[first_member.repeat(sizes) + in_household]
        return Block([person, number.repeat(sizes)], rows[place].repeat(sizes), member)

    def frame(self, zones: Zones) -> pd.DataFrame:
        """All the rows of these zones, as one table."""
        rows = self.data.rows(zones)
        count = int(self.rows_by_zone[rows].sum())
        bytes_each = ID_BYTES + self.details.memory_usage(deep=True).sum() / len(self.details)
        if count * bytes_each > MOST_BYTES:
            raise InputError(
                f"A table of {count:,} {self.unit} would take over {MOST_BYTES / 1e9:.0f} GB of "
                f"memory. Ask for blocks of zones, as in {self.unit}(problem.zones[:100]), or "
                "write them to a file with smsim.write_people or smsim.run."
            )
        block = self.block(rows, 0, int(self.copies_by_zone[rows].sum()))
        table = self.details.iloc[block.detail].reset_index(drop=True)
        columns = dict(zip(self.ids, block.ids, strict=True))
        columns["zone"] = self.data.zones[block.zone]
        for place, (name, values) in enumerate(columns.items()):
            table.insert(place, name, values)
        return table
