"""Join outside figures to zones, by code or by name. Nothing is guessed."""

import difflib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.problem.inputs import texts
from smsim.core.words import label_key

# How alike two names must be, from 0 to 1, for one to be offered for the other. Less will do if
# one's words are all in the other, as with "Headingley" and "Headingley and Hyde Park".
ALIKE, ALIKE_IF_CONTAINED = 0.8, 0.5
MOST_COMPARED = 2000  # zones' names, for each label: comparing spellings is slow


@dataclass(frozen=True)
class Join:
    """The figures that found a zone, and the misses on both sides."""

    matched: pd.Series  # by zone
    zones_missed: pd.Series  # names, by zone
    labels_missed: list[str]
    repeated: list[str]  # labels that occur twice, and so cannot be joined

    @property
    def unjoined(self) -> list[str]:
        """Both kinds of label, for listing."""
        return self.labels_missed + [f"{label} (occurs twice)" for label in self.repeated]


def _keys(labels: pd.Index | pd.Series) -> pd.Index:
    return pd.Index([label_key(label) for label in texts(labels)])


def join(
    figures: pd.Series, names: pd.Series, confirmed: Mapping[str, Hashable] | None = None
) -> Join:
    """Match the labels of `figures` to zone codes or `names`, overlooking case and spacing.

    `confirmed` gives the zone for labels that someone has matched themselves.
    """
    labels, keys = texts(figures.index), _keys(figures.index)
    places = np.full(len(labels), -1)
    for known in (_keys(names), _keys(names.index)):  # a code overrides a name
        lookup = pd.Series(np.arange(len(known)), known)[~known.duplicated(keep=False)]
        found = lookup.reindex(keys, fill_value=-1).to_numpy()
        places = np.where(found >= 0, found, places)
    for label, zone in (confirmed or {}).items():
        places[labels == label] = names.index.get_loc(zone)
    twice = keys.duplicated(keep=False) | (pd.Index(places).duplicated(keep=False) & (places >= 0))
    good = (places >= 0) & ~twice
    matched = figures[good].set_axis(places[good]).sort_index()
    return Join(
        matched.set_axis(names.index[matched.index]),
        names.drop(names.index[matched.index]),
        list(labels[~good & ~twice]),
        list(labels[twice].unique()),
    )


def near_matches(joined: Join, most: int = 60) -> dict[str, Hashable]:
    """Return, for missed labels, a missed zone with a similar name. Someone must confirm each."""
    zones = dict(zip(_keys(joined.zones_missed), joined.zones_missed.index, strict=True))
    found = {}
    for label in joined.labels_missed[:most]:
        key = label_key(label)
        contained = [name for name in zones if _one_contains_the_other(key, name)]
        if contained:
            near = difflib.get_close_matches(key, contained, n=1, cutoff=ALIKE_IF_CONTAINED)
        else:
            near = difflib.get_close_matches(key, list(zones)[:MOST_COMPARED], n=1, cutoff=ALIKE)
        if near:
            found[label] = zones.pop(near[0])
    return found


def _one_contains_the_other(first: str, second: str) -> bool:
    first_words, second_words = set(first.split()), set(second.split())
    return first_words <= second_words or second_words <= first_words
