"""First guesses at which files are households and their members, and at whom each table counts."""

import itertools
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from smsim.core.errors import InputError
from smsim.core.problem.inputs import texts
from smsim.io.read.census.reader import Table
from smsim.io.read.languages import table_words
from smsim.io.read.languages.vocabulary import words_for
from smsim.io.read.options import Options
from smsim.io.read.records import Records, has_column
from smsim.model.input_files import InputFiles
from smsim.model.proposals.file_kinds import glance
from smsim.model.survey.households import gathered
from smsim.model.survey.survey_file import id_values, is_id

_HOUSEHOLD = words_for("household")
_HOME = rf"{_HOUSEHOLD}|h|hh|hhld|hhold|house|home|serial"
_NUMBER = r"id(?:ent)?|n[or]|num(?:ber)?|key|code|serial"
#: a heading such as hhid, SERIALNO or id_hogar
HOUSEHOLD_ID = re.compile(
    rf"(?:\w*[ _.]|(?:{_NUMBER}))?(?:{_HOME})[ _.-]?(?:{_NUMBER})?(?:[ _.]?\d+)?", re.I
)
#: a word for households in a file's name
HOUSEHOLDS = re.compile(rf"{_HOUSEHOLD}|homes|(?<![a-z])hh", re.I)

#: People in the average household. Smaller groups are ids that repeat by accident, and larger ones
#: are sampling points or places.
SMALLEST_MEAN_SIZE, LARGEST_MEAN_SIZE = 1.2, 12
FEWEST_HOUSEHOLDS = (
    5  # a column with fewer values is more likely a category, such as a type of home
)
JOINED_SHARE = 0.5  # a key must join more than this share of the households, and of the members
#: The census has about as many people a household as the survey has. These powers of the survey's
#: mean size bound "about": for a mean of 2.4, from 1.7 to 3.7.
LOW_POWER, HIGH_POWER = 0.6, 1.5
SAME_TOTAL = 1.1  # two tables of the same households may differ by up to this ratio


class Key(NamedTuple):
    """The members' column of household ids, and the households' own. A model file has both."""

    household: str
    id: str


class Join(NamedTuple):
    """The file of households, the file of their members, and the columns that join them."""

    survey: str
    members: str
    key: Key


def _shared_keys(homes: Records, people: Records) -> list[Key]:
    return [Key(name, name) for name in people.columns if name in homes.columns]


def _likely_keys(homes: Records, people: Records) -> list[Key]:
    """Return the pairs of columns that are headed like a join, with those headed alike first."""
    of_people = [name for name in people.columns if HOUSEHOLD_ID.fullmatch(name)]
    of_homes = [name for name in homes.columns if HOUSEHOLD_ID.fullmatch(name) or is_id(name)]
    keys = list(itertools.starmap(Key, itertools.product(of_people, of_homes)))
    if HOUSEHOLDS.search(homes.grid.name):  # then any id that they share is a household's
        keys += [key for key in _shared_keys(homes, people) if is_id(key.id)]
    # Zones repeat in a survey and are distinct in a table, just as households' ids are.
    keys = [key for key in keys if not any(map(table_words.PLACE.match, key))]
    return sorted(keys, key=lambda key: key.household.casefold() != key.id.casefold())


def _share_joined(homes: Records, people: Records, key: Key) -> float:
    """Return the lesser of the share of members with a household, and of households with a member.

    It is 0 unless each household has an id of its own, and some members share one.
    """
    of_homes = id_values(homes, key.id)
    of_people = id_values(people, key.household).dropna()
    if of_homes.isna().any() or not of_homes.is_unique or of_people.is_unique:
        return 0
    home_ids, member_ids = texts(pd.Index(of_homes)), texts(pd.Index(of_people))
    return float(min(member_ids.isin(home_ids).mean(), home_ids.isin(member_ids).mean()))


def _best_key(homes: Records, people: Records, keys: list[Key]) -> Key | None:
    shares = {key: _share_joined(homes, people, key) for key in keys}
    good = [key for key in shares if shares[key] > JOINED_SHARE]
    return max(good, key=shares.__getitem__, default=None)


def key_between(homes: Records, people: Records) -> Key | None:
    """Return the columns that join two files which are known to be households and members."""
    likely = _best_key(homes, people, _likely_keys(homes, people))
    return likely or _best_key(homes, people, _shared_keys(homes, people))


def join_among(names: list[str], input_files: InputFiles) -> Join | None:
    """Return two of the files, if one lists households and the other repeats their ids."""
    starts = {name: records for name in names if (records := glance(name, input_files))}
    for survey, members in itertools.permutations(starts, 2):
        keys = _likely_keys(starts[survey], starts[members])
        if not keys:
            continue
        with suppress(InputError):
            homes = input_files.records(survey, Options())
            people = input_files.records(members, Options())
            if not 1 < _mean_size(homes, people) <= LARGEST_MEAN_SIZE:
                continue
            if key := _best_key(homes, people, keys):
                return Join(survey, members, key)
    return None


def household_id(people: Records) -> str | None:
    """Return a column that is headed like a household's id, and gathers people in small groups."""
    for name in filter(HOUSEHOLD_ID.fullmatch, people.columns):
        ids = id_values(people, name)
        if ids.isna().any() or ids.nunique() < FEWEST_HOUSEHOLDS:
            continue
        if SMALLEST_MEAN_SIZE <= len(ids) / ids.nunique() <= LARGEST_MEAN_SIZE:
            return name
    return None


def _mean_size(homes: Records, people: Records) -> float:
    return len(people.rows) / len(homes.rows)


class TableWithVariables(NamedTuple):
    """A constraint's table, and the survey columns that it is linked to, if any."""

    table: Table
    variables: list[str]

    @property
    def total(self) -> float:
        return float(self.table.counts.to_numpy().sum())

    def describes(self, records: Records) -> bool:
        """Whether it is linked, and these records have all of its variables."""
        return bool(self.variables) and all(has_column(records, name) for name in self.variables)


def table_of_households(
    people: Records, household: str, tables: Sequence[TableWithVariables]
) -> str | None:
    """Return the name of a table that counts households, if there is good evidence of one.

    A column of household ids is no evidence, since many surveys of people have one. A table counts
    households if its total is the largest table's divided by about the mean household size, and
    its name or its variables agree. If no table is about people, its name is enough.
    """
    homes, _ = gathered(people, household)
    size = _mean_size(homes, people)
    population = max((table.total for table in tables), default=0)
    all_describe_homes = all(table.describes(homes) for table in tables)
    for table in tables:
        named = bool(HOUSEHOLDS.search(table.table.name))
        fewest, most = table.total * size**LOW_POWER, table.total * size**HIGH_POWER
        if fewest <= population <= most and (named or table.describes(homes)):
            return table.table.name
        if named and all_describe_homes:
            return table.table.name
    return None


def _census_households(
    homes: Records, people: Records, tables: Sequence[TableWithVariables]
) -> float:
    """Return roughly how many households the census has.

    A table of people is the better guide, since a table of households may count only some of them.
    """
    of_people = [
        table.total for table in tables if table.describes(people) and not table.describes(homes)
    ]
    if of_people:
        return max(of_people) / _mean_size(homes, people)
    return min((table.total for table in tables if table.describes(homes)), default=0)


def which_count_people(
    homes: Records, people: Records, tables: Sequence[TableWithVariables]
) -> list[bool]:
    """Return, for each table, whether it counts people though households have its variables too.

    People by tenure is such a table. Its total is too large to be one of households.
    """
    margin = max(_mean_size(homes, people) ** LOW_POWER, SAME_TOTAL)
    most_households = _census_households(homes, people, tables) * margin
    return [
        table.describes(homes) and table.describes(people) and table.total > most_households
        for table in tables
    ]
