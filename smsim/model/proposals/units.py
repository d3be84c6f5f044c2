"""First guesses at whom each table counts, and for which level of areas."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from smsim.io.read.census.reader import Table
from smsim.io.read.records import Records, has_column
from smsim.model.geography.places import keys_of
from smsim.model.proposals.households import HOUSEHOLD_ID, HOUSEHOLDS, LARGEST_MEAN
from smsim.model.survey.households import gathered
from smsim.model.survey.survey import id_values

FEWEST_HOUSEHOLDS = 5


class Linked(NamedTuple):
    table: Table
    variables: list[str]

    @property
    def total(self) -> float:
        return float(self.table.counts.to_numpy().sum())

    def is_in(self, records: Records) -> bool:
        return bool(self.variables) and all(has_column(records, name) for name in self.variables)


def household_id(people: Records) -> str | None:
    """A column that is headed like a household's id, and gathers people in small groups."""
    for name in filter(HOUSEHOLD_ID.fullmatch, people.columns):
        ids = id_values(people, name)
        count = ids.nunique()
        if (
            ids.notna().all()
            and count >= FEWEST_HOUSEHOLDS
            and 1.2 <= len(ids) / count <= LARGEST_MEAN
        ):
            return name
    return None


def table_of_households(people: Records, household: str, tables: Sequence[Linked]) -> str | None:
    """The name of a table that counts households, if there is good evidence of one.

    An id alone is none, since many surveys of people have one.
    """
    homes, _ = gathered(people, household)
    size = len(people.rows) / len(homes.rows)
    everyone = max((one.total for one in tables), default=0)
    for one in tables:
        named = bool(HOUSEHOLDS.search(one.table.name))
        fewer = one.total * size**0.6 <= everyone <= one.total * size**1.5
        if (fewer and (named or one.is_in(homes))) or (
            named and all(other.is_in(homes) for other in tables)
        ):
            return one.table.name
    return None


def count_people(homes: Records, people: Records, tables: Sequence[Linked]) -> list[bool]:
    """For each table: whether it counts people, though the households have its columns too."""
    size = len(people.rows) / len(homes.rows)
    of_homes = [one.total for one in tables if one.is_in(homes)]
    of_people = [one.total for one in tables if one.is_in(people) and not one.is_in(homes)]
    households = min([*of_homes, max(of_people) / size] if of_people else of_homes, default=0)
    if of_people:  # a table of only some households is no guide
        households = max(households, max(of_people) / size)
    return [
        one.is_in(homes) and one.is_in(people) and one.total > households * max(size**0.6, 1.1)
        for one in tables
    ]


def _column_of(table: Table, columns: Mapping[str, pd.Index]) -> str | None:
    """The lookup's column whose places are most nearly the table's rows."""
    spellings = [table.counts.index, *([] if table.names is None else [table.names])]
    likeness: dict[str, float] = {}
    for rows in (keys_of(spelling).unique() for spelling in spellings):
        for heading, places in columns.items():
            shared = len(rows.intersection(places))
            if shared > min(len(rows), len(places)) / 2:
                share = shared / (len(rows) + len(places) - shared)
                likeness[heading] = max(share, likeness.get(heading, 0))
    return max(likeness, key=likeness.__getitem__, default=None)


def levels(lookup: Records, tables: Mapping[str, Table]) -> dict[str, str]:
    """For each file whose rows are larger than the smallest: the lookup's column that has them."""
    columns = {name: keys_of(lookup.text(name).dropna()).unique() for name in lookup.columns}
    found = {name: level for name, table in tables.items() if (level := _column_of(table, columns))}
    zones = max((len(columns[level]) for level in found.values()), default=0)
    # A column of the zones' names may have a few repeats.
    return {name: level for name, level in found.items() if len(columns[level]) < 0.9 * zones}
