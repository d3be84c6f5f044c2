"""First guesses at which file is a lookup of areas, and at the level that each table is for."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from smsim.io.read.census.reader import Table
from smsim.io.read.languages import table_words
from smsim.io.read.records import Records
from smsim.model.geography.places import keys_of
from smsim.model.input_files import InputFiles
from smsim.model.proposals.file_kinds import glance

LOOKUP_NAME = re.compile(r"look.?up|cross.?walk|x.?walk|correspond|concordance", re.I)
FEWEST_COLUMNS = 2  # the zones, and their areas
MOST_COLUMNS = 100  # a wider file is a table of counts
ZONES_IN_AN_AREA = 2  # a larger area holds at least this many, on average
SHARED_PLACES = 0.5  # a table is for a level only if more than this share of places are in both
#: A larger level has fewer places than this share of the zones. It is under 1 because a column of
#: the zones' own names may have a few repeats.
LARGER_LEVEL = 0.9


def is_named_like_a_lookup(name: str) -> bool:
    return bool(LOOKUP_NAME.search(name))


@dataclass
class Candidate:
    """A file that might be a lookup, with what the rules ask about it."""

    records: Records
    named_like_a_lookup: bool

    @cached_property
    def place_columns(self) -> list[str]:
        return [
            heading
            for heading in self.records.columns
            if table_words.PLACE.match(heading) or table_words.NUMBERED_PLACE.match(heading)
        ]

    @cached_property
    def cells(self) -> pd.DataFrame:
        records = self.records
        return pd.DataFrame({heading: records.text(heading) for heading in records.columns})

    @cached_property
    def distinct(self) -> pd.Series:
        """The number of different values in each column."""
        return self.cells.nunique()

    @cached_property
    def area_columns(self) -> list[str]:
        """The columns of places that repeat often enough to be larger areas."""
        headings = list(self.cells) if self.named_like_a_lookup else self.place_columns
        most = len(self.cells) / ZONES_IN_AN_AREA
        return [heading for heading in headings if self.distinct[heading] <= most]

    @cached_property
    def number_columns(self) -> list[str]:
        """The columns of numbers after the first, unless they are headed as codes."""
        return [
            heading
            for heading in list(self.records.columns)[1:]
            if not (table_words.NUMBERED_PLACE.match(heading) or table_words.CODE.search(heading))
            and self.records.column(heading).looks_numeric()
        ]

    def identifies_an_area(self, heading: str) -> bool:
        """Whether a column is one of larger areas, or has a value of its own for each of them."""
        for area in self.area_columns:
            pairs = len(self.cells[list({heading, area})].drop_duplicates())
            one_to_one = pairs == self.distinct[area] == self.distinct[heading]
            # Any constant column would go with a single area, which proves nothing.
            if one_to_one and (pairs > 1 or area == heading):
                return True
        return False


def has_a_lookups_name(file: Candidate) -> bool:
    """A name such as "crosswalk" is enough, whatever the columns are called."""
    return file.named_like_a_lookup


def has_two_levels_of_places(file: Candidate) -> bool:
    """Two columns are headed as places, such as zone and district."""
    return len(file.place_columns) > 1


def has_numbered_areas(file: Candidate) -> bool:
    """A column of numbers stands for larger areas, as where districts are 1, 2 and 3."""
    return any(map(file.identifies_an_area, file.number_columns))


def has_no_column_of_zones(file: Candidate) -> bool:
    """No column tells the rows apart. A long table is so, with a row a zone and category."""
    return bool(file.distinct.max() < len(file.cells))


def has_counts(file: Candidate) -> bool:
    """A column of numbers is no area's code. Many tables give each zone's district too."""
    return not all(map(file.identifies_an_area, file.number_columns))


SIGNS_OF_A_LOOKUP = (has_a_lookups_name, has_two_levels_of_places, has_numbered_areas)
SIGNS_OF_A_TABLE = (has_no_column_of_zones, has_counts)


def is_lookup(name: str, input_files: InputFiles) -> bool:
    """Whether a file puts places in larger ones, and counts nothing.

    It needs one sign of a lookup, and no sign of a table. A lookup's name and two levels of places
    together outweigh anything, since published lookups often carry figures such as land area.
    """
    records = glance(name, input_files)
    if not records or not FEWEST_COLUMNS <= len(records.columns) <= MOST_COLUMNS:
        return False
    file = Candidate(records, is_named_like_a_lookup(name))
    if not (file.named_like_a_lookup or file.place_columns):
        return False  # no sign can hold, so the cells need not be read
    if has_a_lookups_name(file) and has_two_levels_of_places(file):
        return True
    if any(sign(file) for sign in SIGNS_OF_A_TABLE):
        return False
    return any(sign(file) for sign in SIGNS_OF_A_LOOKUP)


def _level_of(table: Table, places: Mapping[str, pd.Index]) -> str | None:
    """Return the lookup's column whose places are most nearly the table's rows, by code or name."""
    spellings = [table.counts.index]
    if table.names is not None:
        spellings.append(table.names)
    overlaps: dict[str, float] = {}
    for spelling in spellings:
        rows = keys_of(spelling).unique()
        for heading, column in places.items():
            in_both = len(rows.intersection(column))
            in_either = len(rows) + len(column) - in_both
            if in_both > SHARED_PLACES * min(len(rows), len(column)):
                overlaps[heading] = max(in_both / in_either, overlaps.get(heading, 0))
    return max(overlaps, key=overlaps.__getitem__, default=None)


def levels(lookup: Records, tables: Mapping[str, Table]) -> dict[str, str]:
    """Return, for each table of areas larger than the zones, the lookup's column of those areas."""
    places = {name: keys_of(lookup.text(name).dropna()).unique() for name in lookup.columns}
    found = {name: level for name, table in tables.items() if (level := _level_of(table, places))}
    zones = max((len(places[level]) for level in found.values()), default=0)
    return {
        name: level for name, level in found.items() if len(places[level]) < LARGER_LEVEL * zones
    }
