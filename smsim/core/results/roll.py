"""Whole people and households as rows with ids."""

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, Matrix
from smsim.core.errors import InputError
from smsim.core.names import distinct
from smsim.core.problem.aligned import Aligned
from smsim.core.results.result import MOST_BYTES, Zones


class Register:
    """Numbers the copies of respondents from 1, through all the zones."""

    def __init__(self, copies: Matrix) -> None:
        self.copies = copies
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


def _renamed(table: pd.DataFrame, reserved: set[str]) -> pd.DataFrame:
    """With "survey_" before the names that the ids need."""
    labels = [label for label in table.columns if isinstance(label, str)]
    names = dict(zip(labels, distinct(labels, reserved), strict=True))
    return table.rename(columns=names).reset_index(drop=True)


class Roll:
    """A table of everyone in a population, which is made a block at a time.

    A block is some columns of ids, and each row's position among the zones and among `details`.
    """

    def __init__(self, copies: Matrix, data: Aligned, households: bool = False) -> None:
        self.register, self.data = Register(copies), data
        self.members = None if households else data.members
        #: the names of the columns of ids
        self.ids = ["household"] if households else ["person"]
        respondents, table = data.survey.index.to_flat_index(), data.survey
        #: rows of this table in each zone
        self.sizes = self.register.sizes
        if self.members is not None:
            self.ids.append("household")
            respondents, table = respondents[self.members.household], self.members.table
            self.sizes = np.asarray(copies @ self.members.sizes)
            self.order = self.members.household.argsort(kind="stable")
        self.details = _renamed(table, {*self.ids, "zone", "respondent"})
        self.details.insert(0, "respondent", respondents)

    def block(self, rows: Ints, start: int, stop: int) -> tuple[list[Ints], Ints, Ints]:
        """For the copies of respondents in these zones, from `start` up to `stop`."""
        number, zone, respondent = self.register.entries(rows, start, stop)
        if self.members is None:
            return [number], zone, respondent
        everyone, copies = self.members.sizes, self.register.copies[rows]
        sizes = everyone[respondent]
        before = np.diff(copies.data.cumsum(dtype=np.int64).clip(0, start), prepend=0)
        offsets = self.sizes.cumsum()[rows] - self.sizes[rows].cumsum()
        places = rows.argsort()[np.sort(rows).searchsorted(zone)]
        counted = np.arange(sizes.sum())
        person = offsets[places].repeat(sizes) + before @ everyone[copies.indices] + counted + 1
        first = (everyone.cumsum() - everyone)[respondent] - (sizes.cumsum() - sizes)
        member = self.order[first.repeat(sizes) + counted]
        return [person, number.repeat(sizes)], zone.repeat(sizes), member

    def frame(self, zones: Zones, method: str) -> pd.DataFrame:
        rows = self.data.rows(zones)
        count = int(self.sizes[rows].sum())
        bytes_each = 24 + self.details.memory_usage(deep=True).sum() / len(self.details)
        if count * bytes_each > MOST_BYTES:
            raise InputError(
                f"A table of {count:,} {method} would take over {MOST_BYTES / 1e9:.0f} GB of "
                f"memory. Ask for blocks of zones, as in {method}(problem.zones[:100]), or write "
                "them to a file with smsim.write_people or smsim.run."
            )
        ids, zone, detail = self.block(rows, 0, int(self.register.sizes[rows].sum()))
        table = self.details.iloc[detail].reset_index(drop=True)
        columns = {**dict(zip(self.ids, ids, strict=True)), "zone": self.data.zones[zone]}
        for place, (name, values) in enumerate(columns.items()):
            table.insert(place, name, values)
        return table
