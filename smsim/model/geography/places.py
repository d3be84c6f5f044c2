"""The zones of several tables, in one spelling, and all that the tables say of them."""

import fnmatch

import pandas as pd
import pyarrow as pa

from smsim.core.errors import InputError, hint
from smsim.io.read.census.reader import Table
from smsim.io.read.languages import label_keys, table_words

ZONES_SEARCHED = 5000  # for a near miss to suggest. Searching a whole country would be slow.


def keys_of(labels: pd.Index | pd.Series) -> pd.Index:
    """The labels without their letter case, by which places are compared. Blanks stay blank."""
    texts = pa.array(pd.Series(labels, dtype="str"), pa.large_string())
    if isinstance(texts, pa.ChunkedArray):
        texts = texts.combine_chunks()
    return pd.Index(pd.Series(label_keys.folded(texts), dtype="str"))


def respelled(labels: pd.Index | pd.Series, spellings: pd.Series) -> pd.Series:
    """The place that each label names, if any. `spellings` has a code or name for each place."""
    place_of = pd.Series(spellings.index, keys_of(spellings))
    place_of = place_of[~place_of.index.duplicated(keep=False) & place_of.index.notna()]
    return place_of.reindex(keys_of(labels)).reset_index(drop=True)


def groups_zones(areas: int, zones: int) -> bool:
    """Whether so many values could be larger areas: several, of two zones or more on average."""
    return 1 < areas <= zones / 2


def spelled_as(table: Table, lead: Table) -> pd.Index:
    """A table's zones as the lead table spells them: by code, or by name if no code is shared."""
    zones = table.counts.index
    lead_zones = lead.counts.index
    if zones.equals(lead_zones):
        return lead_zones.rename("zone")
    for ours, theirs in ((zones, lead_zones), (zones, lead.names), (table.names, lead_zones)):
        if ours is None or theirs is None:
            continue
        found = respelled(ours, pd.Series(theirs).set_axis(lead_zones))
        if found.notna().any():
            return pd.Index(found.set_axis(zones).fillna(zones.to_series()), name="zone")
    return zones


def _places_in_order(table: Table, spelled: pd.Index, zones: pd.Index) -> pd.DataFrame:
    """A table's columns about places, with a row for each of the zones."""
    if spelled.equals(zones):
        return table.places.set_axis(zones)
    return table.places.set_axis(spelled)[~spelled.duplicated()].reindex(zones)


def places_of(lead: Table, zones_of: dict[Table, pd.Index]) -> pd.DataFrame:
    """All that the tables say of the lead table's zones, with their "name" and "area" if known.

    `zones_of` has each table's zones, as the lead table spells them.
    """
    zones = lead.counts.index
    parts = [lead.places.set_axis(zones)]
    parts += [_places_in_order(table, spelled, zones) for table, spelled in zones_of.items()]
    places = pd.concat(parts, axis=1, keys=range(len(parts)))
    places.columns = [f"{number} {heading}" for number, heading in places.columns]
    areas = [
        column
        for heading, column in places.items()
        if table_words.PLACE.match(heading) and groups_zones(column.nunique(), len(zones))
    ]
    if lead.names is not None:  # if any table has names, the lead has
        places["name"] = parts[0][lead.names.name]
    if areas:
        places["area"] = areas[-1]
    return places


def chosen_zones(places: pd.DataFrame, wanted: list[str]) -> pd.Index:
    """The zones with one of these codes, names or larger areas. * stands for any text."""
    labels = places.assign(zone=places.index).fillna("")
    keys = pd.DataFrame({heading: keys_of(column) for heading, column in labels.items()})
    all_keys = set(pd.concat([column for _, column in keys.items()]).unique().tolist())
    chosen = set()
    for label in wanted:
        key = label.strip().casefold()
        matches = {key} & all_keys
        if not matches and "*" in key:
            matches = set(fnmatch.filter(all_keys, key))
        if not matches:
            advice = hint(label, places.index[:ZONES_SEARCHED])
            raise InputError(f'No zone is called "{label}". {advice}')
        chosen |= matches
    return places.index[keys.isin(chosen).any(axis=1).to_numpy()]
