"""A model's zones and larger areas, and each table's rows among them."""

import pandas as pd

from smsim.core.errors import InputError, listing
from smsim.core.words import counted
from smsim.io.read.census.reader import Table
from smsim.io.read.column import Column
from smsim.model.geography.lookup import Lookup
from smsim.model.geography.places import chosen_zones, places_of, respelled, spelled_as
from smsim.model.input_files import InputFiles
from smsim.model.spec import Model


class Geography:
    """`places` says what is known of every zone, and `areas` has the levels of those kept."""

    def __init__(self, model: Model, input_files: InputFiles, read: list[Table]) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []
        tables = [t for one, t in zip(model.constraint, read, strict=True) if not one.level]
        self._lead = lead = max(tables, key=lambda table: table.names is not None)
        self._spelled = {table: spelled_as(table, lead) for table in tables}
        self.places = places_of(
            [lead, *tables], [lead.counts.index, *(self._spelled[table] for table in tables)]
        )
        self.areas: pd.DataFrame | None = None
        self._chosen: pd.Index | None = None
        if model.areas:
            options = model.options(model.areas)
            named = [*model.levels, *filter(None, [model.within])]
            records = input_files.records(model.areas, options)
            self._lookup = Lookup(records, options.zone, named, self.spellings(None))
            self.notes += [f"{self._lookup.file}: {note}" for note in records.notes]
            self._add_areas(model)
        elif model.zones:
            self._chosen = chosen_zones(self.places, model.zones)

    def _add_areas(self, model: Model) -> None:
        lookup, zones = self._lookup, self.places.index
        if model.zones:
            known = lookup.whole.set_axis(pd.Index(lookup.zones))
            known = known[~known.index.duplicated()].reindex(zones)
            wanted = [n for n in known if n in lookup.used or known[n].nunique() <= len(zones) / 2]
            known = known[wanted].add_prefix("lookup ")
            self._chosen = zones = chosen_zones(self.places.join(known), model.zones)
        areas = lookup.areas(zones)
        for level in dict.fromkeys(map(self.level, model.levels)):
            self._require_whole(level, areas[level])
        said = f"The levels are {listing(areas, 12)}." if areas.shape[1] else "No level is used."
        self.notes.append(f'{lookup.file}: The zones are in "{lookup.heading}". {said}')
        if areas.shape[1]:
            self.areas = areas
            if (sizes := areas.nunique()).max() > 1:
                self.places = self.places.assign(area=areas[sizes.idxmax()])

    def _require_whole(self, level: str, kept: pd.Series) -> None:
        """An area's table counts all its zones."""
        lookup = self._lookup
        left = lookup.whole[level].isin(kept) & ~lookup.zones.isin(kept.index)
        if (cut := left & lookup.zones.notna()).any():
            area = lookup.whole[level][cut].iloc[0]
            others = lookup.zones[cut & (lookup.whole[level] == area)].unique()
            raise InputError(
                f'The key zones keeps only part of the {level} "{area}", whose table or mean is '
                f"for all of it. Choose whole areas: add {listing(others)}."
            )
        if left.any():
            self.doubts.append(
                f"{lookup.file}: The tables lack its zones "
                f"{listing(lookup.whole[lookup.heading][left].unique())}, of the {level} "
                f"{listing(lookup.whole[level][left].unique())}. Unless nobody lives in them, add "
                f"them: the figures for a {level} are fitted to the zones that there are."
            )

    def level(self, name: str) -> str:
        """A level as the lookup spells it."""
        return self._lookup.find(name)

    def spellings(self, level: str | None) -> list[pd.Series]:
        """By zone, or by area of a level: its code, and then its name if that is known."""
        if level:
            return self._lookup.spellings(self.level(level))
        codes, names = self._lead.counts.index.to_series(), self._lead.names
        return [codes] if names is None else [codes, names]

    def kept(self, level: str | None) -> pd.Index:
        """The zones in use, or their areas."""
        if level and self.areas is not None:
            return pd.Index(self.areas[self.level(level)].unique())
        return self.places.index if self._chosen is None else self._chosen

    def by_place(self, counts: pd.DataFrame, table: Table, level: str | None) -> pd.DataFrame:
        """A table's counts for the zones that are kept, or for their areas."""
        if not level:
            spelled = self._spelled[table]
            counts = counts.set_axis(spelled)
            return counts if self._chosen is None else counts[spelled.isin(self._chosen)]
        level, wanted = self.level(level), self.kept(level)
        headed = [c for h, c in table.places.items() if str(h).casefold() == level.casefold()]
        labels = [*headed, counts.index, *([] if table.names is None else [table.names])]
        found = [respelled(ours, theirs) for ours in labels for theirs in self.spellings(level)]
        areas = max(found, key=lambda one: wanted.isin(one).sum())
        if len(absent := wanted.difference(pd.Index(areas.dropna()))):
            raise InputError(
                f"{table.name} has no row for the {level} {listing(absent)} of "
                f"{self._lookup.file}. Its rows are {listing(counts.index, 3)}. Add the row, or "
                "correct the constraint's level."
            )
        if len(repeated := areas[areas.duplicated() & areas.isin(wanted)]):
            raise InputError(
                f"{table.name} has several rows for the {level} {listing(repeated.unique())}. "
                "Correct the constraint's level, to the one that has a row each."
            )
        if (unknown := areas.isna().to_numpy()).any():
            self.notes.append(
                f"{table.name}: Left out {counted(unknown.sum(), 'row that is', 'rows that are')} "
                f"no {level} of "
                f"{self._lookup.file}: {listing(counts.index[unknown])}."
            )
        return counts.set_axis(pd.Index(areas))[areas.isin(wanted).to_numpy()]

    def homes(self, column: Column, level: str) -> pd.Series:
        """Each respondent's area as the lookup spells it, or as given if it has no such area."""
        given = [column.as_codes().text(), column.as_labels().text(), column.answers()]
        found = [respelled(ours, theirs) for ours in given for theirs in self.spellings(level)]
        return max(found, key=pd.Series.count).fillna(given[0])
