"""The zones of several tables, in one spelling, and all that the tables say of them."""

import fnmatch

import pandas as pd
import pyarrow as pa

from smsim.core.errors import InputError, hint
from smsim.io.read.cells import cell_texts
from smsim.io.read.census.reader import Table
from smsim.io.read.languages import words


def keys_of(labels: pd.Index | pd.Series) -> pd.Index:
    texts = pa.array(pd.Series(labels, dtype="str"), pa.large_string())
    whole = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
    folded = pd.Series(cell_texts.folded(whole.fill_null("")), dtype="str")
    return pd.Index(folded.mask(cell_texts.unpacked(whole.is_null())))


def spelled_as(table: Table, lead: Table) -> pd.Index:
    """A table's zones as the lead table spells them: by code, or by name if no code is shared."""
    zones = table.counts.index
    if zones.equals(lead.counts.index):
        return lead.counts.index.rename("zone")
    for ours, theirs in (
        (zones, lead.counts.index),
        (zones, lead.names),
        (table.names, lead.counts.index),
    ):
        if ours is not None and theirs is not None:
            spelled = pd.Series(lead.counts.index, keys_of(theirs))
            found = spelled[~spelled.index.duplicated(keep=False)].reindex(keys_of(ours))
            if found.notna().any():
                return pd.Index(found.set_axis(zones).fillna(zones.to_series()), name="zone")
    return zones


def places_of(tables: list[Table], zones: list[pd.Index]) -> pd.DataFrame:
    """All that the tables say of the lead table's zones, with their "name" and "area" if known."""
    parts = [
        t.places.set_axis(zones[0])
        if spelled.equals(zones[0])
        else t.places.set_axis(spelled)[~spelled.duplicated()].reindex(zones[0])
        for t, spelled in zip(tables, zones, strict=True)
    ]
    places = pd.concat(parts, axis=1, keys=range(len(parts)))
    places.columns = [f"{n} {heading}" for n, heading in places.columns]
    named = [
        part[t.names.name] for t, part in zip(tables, parts, strict=True) if t.names is not None
    ]
    areas = [
        column
        for heading, column in places.items()
        if words.PLACE.match(heading) and 1 < column.nunique() <= len(column) / 2
    ]
    return places.assign(
        **{key: columns[0] for key, columns in (("name", named), ("area", areas[-1:])) if columns}
    )


def chosen_zones(places: pd.DataFrame, wanted: list[str]) -> pd.Index:
    """The zones with one of these codes, names or larger areas. * stands for any text."""
    said = places.assign(zone=places.index).fillna("")
    said = pd.DataFrame({heading: keys_of(column) for heading, column in said.items()})
    known = set(pd.concat([column for _, column in said.items()]).unique().tolist())
    chosen = set()
    for label in wanted:
        key = label.strip().casefold()
        if not (hits := {key} & known or ("*" in key and set(fnmatch.filter(known, key)))):
            raise InputError(f'No zone is called "{label}". {hint(label, places.index[:5000])}')
        chosen |= hits
    return places.index[said.isin(chosen).any(axis=1).to_numpy()]


def respelled(labels: pd.Index | pd.Series, spellings: pd.Series) -> pd.Series:
    """The place that each label names, if any. `spellings` gives a place's code or name."""
    known = pd.Series(spellings.index, keys_of(spellings))
    known = known[~known.index.duplicated(keep=False) & known.index.notna()]
    return known.reindex(keys_of(labels)).reset_index(drop=True)
