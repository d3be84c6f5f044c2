"""Files with a row a place: which column holds the places, and which columns are larger levels."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from smsim.core.errors import InputError, hint, listing
from smsim.core.problem.geography import read_levels
from smsim.core.problem.parts import ZONE
from smsim.io.read.languages import table_words
from smsim.io.read.records import Records, has_column
from smsim.model.geography.places import groups_zones, respelled

LETTER = r"[^\W\d]"


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A column that may hold the places, and each row's place by it."""

    heading: str
    places: pd.Series


def _best(candidates: list[_Candidate], merit: Callable[[_Candidate], int]) -> list[_Candidate]:
    highest = max(map(merit, candidates), default=0)
    return [candidate for candidate in candidates if merit(candidate) == highest]


def place_column(
    records: Records, headings: list[str], spellings: list[pd.Series], kind: str
) -> tuple[str, pd.Series]:
    """Of these columns, the heading of the one that holds the places; and each row's place.

    Each of the `spellings` gives the places' codes or names. `kind` is "zone", or a level.
    """
    file = records.grid.name
    candidates: list[_Candidate] = []
    for heading in headings:
        cells = records.text(heading)
        candidates += [_Candidate(heading, respelled(cells, spelling)) for spelling in spellings]

    # Where areas are numbered 1, 2, 3, several columns match some of them. The right one names
    # the most; or is headed with their kind; or names them in the fewest rows, so once each.
    candidates = _best(candidates, lambda one: one.places.nunique())
    if not candidates or candidates[0].places.isna().all():
        raise InputError(
            f"No column of {file} holds the {kind} {listing(spellings[0], 3)}. Add one, with the "
            "same codes or names, or check that it is the right file."
        )
    candidates = _best(candidates, lambda one: one.heading.casefold() == kind.casefold())
    chosen, *others = _best(candidates, lambda one: -one.places.count())
    rivals = [
        other.heading
        for other in others
        if other.heading != chosen.heading and not other.places.equals(chosen.places)
    ]
    if rivals:
        raise InputError(
            f"In {file}, each of {listing([chosen.heading, *rivals])} could hold the {kind} codes. "
            f'Say which, as in read."{file}".zone = "{chosen.heading}".'
        )
    return chosen.heading, chosen.places


def _is_unnamed_level(heading: str, rows: pd.DataFrame, levels: list[str], zones: pd.Index) -> bool:
    """Whether a column that the model does not name is clearly another level of larger areas.

    It must be headed like a place, group the zones, and nest with the other levels. One that has
    as many areas as a level has is only that level's names.
    """
    count = rows[heading].nunique()
    if not table_words.PLACE.match(heading) or not groups_zones(count, len(zones)):
        return False
    if any(count == rows[level].nunique() for level in levels):
        return False
    try:
        read_levels(rows[[*levels, heading]], zones)
    except InputError:
        return False
    return True


class Lookup:
    """A file that gives the larger areas of each zone.

    `whole` has every column as text, and `zones` has each row's zone, if the tables have it.
    `heading` is the column of zones, and `used` are those of the levels that the model names.
    """

    def __init__(
        self,
        records: Records,
        *,
        zone_heading: str | None,
        levels: list[str],
        spellings: list[pd.Series],
    ) -> None:
        self.file = file = records.grid.name
        for level in levels:
            if not has_column(records, level):
                raise InputError(
                    f'There is no level "{level}": {file} has no such column. '
                    f"{hint(level, records.columns)}"
                )
        self.used = list(dict.fromkeys(map(records.find, levels)))
        self.find = records.find
        self.whole = pd.DataFrame({heading: records.text(heading) for heading in records.columns})
        headings = [records.find(zone_heading)] if zone_heading else list(records.columns)
        self.heading, self.zones = place_column(records, headings, spellings, ZONE)
        if self.heading in self.used:
            raise InputError(
                f'"{self.heading}" holds the zones in {file}, so it is not a larger level. Give a '
                f'table of zones no level; or name the zones\' column, with read."{file}".zone.'
            )
        if ZONE in self.used:
            raise InputError(f'A larger level cannot be called "{ZONE}". Rename it in {file}.')

    def areas(self, zones: pd.Index) -> pd.DataFrame:
        """These zones' areas: at the levels in use, and any others that are clearly areas."""
        absent = zones.difference(pd.Index(self.zones.dropna()))
        if len(absent):
            raise InputError(
                f'{self.file} has no row for the zone {listing(absent)} in its "{self.heading}". '
                "Add it, or leave it out with the key zones."
            )
        rows = self.whole.set_axis(pd.Index(self.zones))[self.zones.isin(zones).to_numpy()]
        levels = list(self.used)
        try:
            if levels:
                read_levels(rows[levels], zones)
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None
        for heading in rows.columns.difference([self.heading, ZONE, *levels], sort=False):
            if _is_unnamed_level(heading, rows, levels, zones):
                levels.append(heading)
        return rows.loc[~rows.index.duplicated(), levels].reindex(zones)

    def spellings(self, level: str) -> list[pd.Series]:
        """By area: its code, and then any name that the lookup gives it."""
        rows = self.whole[self.whole[level].notna()]
        areas = rows.drop_duplicates(level).set_index(level, drop=False)
        spellings = [areas[level]]
        for heading, column in areas.drop(columns=level).items():
            one_for_each_area = len(rows[[level, heading]].drop_duplicates()) == len(areas)
            if one_for_each_area and column.is_unique and column.str.contains(LETTER).all():
                spellings.append(column)
        return spellings
