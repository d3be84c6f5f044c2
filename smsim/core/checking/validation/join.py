"""Join outside figures to zones, by code or by name. Nothing is guessed."""

import difflib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.problem.inputs import texts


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


def _key(labels: pd.Index | pd.Series) -> pd.Index:
    return pd.Index([" ".join(label.split()).casefold() for label in texts(labels)])


def join(
    figures: pd.Series, names: pd.Series, confirmed: Mapping[str, Hashable] | None = None
) -> Join:
    """Match the labels of `figures` to zone codes or `names`, but for case and spacing.

    `confirmed` gives the zone for labels that someone has matched themselves.
    """
    labels, keys = texts(figures.index), _key(figures.index)
    places = np.full(len(labels), -1)
    for known in (_key(names), _key(names.index)):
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
    """For missed labels, a missed zone with a similar name. Someone must confirm each."""
    zones = dict(zip(_key(joined.zones_missed), joined.zones_missed.index, strict=True))
    labels, found = joined.labels_missed[:most], {}
    for label, key in zip(labels, _key(pd.Index(labels)), strict=True):
        words = set(key.split())
        within = [n for n in zones if words <= set(n.split()) or set(n.split()) <= words]
        options, cutoff = (within, 0.5) if within else (list(zones)[:2000], 0.8)
        if near := difflib.get_close_matches(key, options, 1, cutoff):
            found[label] = zones.pop(near[0])
    return found
