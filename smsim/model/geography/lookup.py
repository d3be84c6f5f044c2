"""Files with a row a place: which column holds the places, and which columns are larger levels."""

from contextlib import suppress

import pandas as pd

from smsim.core.errors import InputError, hint, listing
from smsim.core.problem.geography import read_levels
from smsim.core.problem.parts import ZONE
from smsim.io.read.languages import words
from smsim.io.read.records import Records, has_column
from smsim.model.geography.places import respelled


def place_column(
    records: Records, headings: list[str], spellings: list[pd.Series], kind: str
) -> tuple[str, pd.Series]:
    """Of these columns, the one that names most places; and each row's place, if it has one.

    Each of the `spellings` gives the places' codes or names.
    """
    file = records.grid.name
    found = [
        (heading, respelled(cells, spelling))
        for heading, cells in zip(headings, map(records.text, headings), strict=True)
        for spelling in spellings
    ]
    most = max((places.nunique() for _, places in found), default=0)
    if not most:
        raise InputError(
            f"No column of {file} holds the {kind} {listing(spellings[0], 3)}. Add one, with the "
            "same codes or names, or check that it is the right file."
        )
    best = [(heading, places) for heading, places in found if places.nunique() == most]
    best = [pair for pair in best if pair[0].casefold() == kind.casefold()] or best
    fewest = min(places.count() for _, places in best)
    (heading, places), *others = [pair for pair in best if pair[1].count() == fewest]
    if rivals := [
        other for other, theirs in others if other != heading and not theirs.equals(places)
    ]:
        raise InputError(
            f"In {file}, each of {listing([heading, *rivals])} could hold the {kind} codes. Say "
            f'which, as in read."{file}".zone = "{heading}".'
        )
    return heading, places


class Lookup:
    """`whole` has every column as text, by row; `zones` has each row's zone, if it is in use."""

    def __init__(
        self, records: Records, given: str | None, named: list[str], spellings: list[pd.Series]
    ) -> None:
        self.file = file = records.grid.name
        for level in named:
            if not has_column(records, level):
                raise InputError(
                    f'There is no level "{level}": {file} has no such column. '
                    f"{hint(level, records.columns)}"
                )
        self.used = list(dict.fromkeys(map(records.find, named)))
        self.find = records.find
        self.whole = pd.DataFrame({heading: records.text(heading) for heading in records.columns})
        headings = [records.find(given)] if given else list(records.columns)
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
        if len(absent := zones.difference(pd.Index(self.zones.dropna()))):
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
            count = rows[heading].nunique()
            new = all(count != rows[level].nunique() for level in levels)
            if words.PLACE.match(heading) and new and 1 < count <= len(zones) / 2:
                with suppress(InputError):
                    read_levels(rows[[*levels, heading]], zones)
                    levels.append(heading)
        return rows.loc[~rows.index.duplicated(), levels].reindex(zones)

    def spellings(self, level: str) -> list[pd.Series]:
        """By area: its code, and then any name that the lookup gives it."""
        rows = self.whole[self.whole[level].notna()]
        first = rows.drop_duplicates(level).set_index(level, drop=False)
        names = [
            heading
            for heading, column in first.items()
            if heading != level
            and column.is_unique
            and len(rows[[level, heading]].drop_duplicates()) == len(first)
            and column.str.contains("[^\\W\\d]").all()
        ]
        return [first[heading] for heading in (level, *names)]
