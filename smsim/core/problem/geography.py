"""Checks of the lookup from zones to larger areas, and of where respondents live."""

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, hint, listing
from smsim.core.problem.inputs import texts
from smsim.core.problem.parts import ZONE, Homes, Level


def _lookup(areas: object, zones: pd.Index) -> pd.DataFrame:
    """Return a row for each zone, in their order. Rows for other zones are passed over."""
    if isinstance(areas, pd.Series) and areas.name is not None:
        areas = areas.to_frame()
    if not isinstance(areas, pd.DataFrame) or areas.columns.has_duplicates or areas.empty:
        raise InputError(
            "The areas are not understood. Give a DataFrame with the zones as its index, and one "
            "column for each larger level."
        )
    if ZONE in areas.columns:
        raise InputError(
            f'The areas have a column "{ZONE}". Make it the index, with areas.set_index("{ZONE}"), '
            "or give that level another name."
        )
    lookup = areas.set_axis(texts(areas.index))
    lookup = lookup[lookup.index.isin(texts(zones))]
    absent = texts(zones).difference(lookup.index)
    if len(absent):
        raise InputError(
            f"The lookup of areas has no row for the zone {listing(absent)}. Add it. The lookup's "
            f"zones are {listing(areas.index, 3)}."
        )
    for level, column in lookup.items():
        if column.hasnans:
            raise InputError(
                f"The zone {listing(lookup.index[column.isna()])} has no {level}. Fill it in."
            )
        _require_one_each(ZONE, lookup.index, str(level), column.to_numpy(), "Give it just one.")
    return lookup[~lookup.index.duplicated()].loc[texts(zones)]


def _require_one_each(inner: str, small: object, outer: str, large: object, remedy: str) -> None:
    pairs = pd.DataFrame({"small": small, "large": large}).drop_duplicates()
    split = pairs[pairs["small"].duplicated(keep=False)]
    if len(split):
        first = split["small"].iloc[0]
        raise InputError(
            f'The {inner} "{first}" is in more than one {outer}: '
            f"{listing(split['large'][split['small'] == first])}. {remedy}"
        )


def read_levels(areas: object, zones: pd.Index) -> list[Level]:
    """Return the larger levels, the one with most areas first. Each must nest in the next."""
    levels = []
    for name, column in _lookup(areas, zones).items():
        area_of, _ = pd.factorize(texts(column))
        labels = pd.Index(column.iloc[np.unique(area_of, return_index=True)[1]], name=name)
        levels.append(Level.bare(str(name), labels, area_of))
    levels.sort(key=lambda level: -len(level.areas))
    for inner, outer in zip(levels, levels[1:], strict=False):
        _require_one_each(
            inner.name,
            inner.areas[inner.area_of],
            outer.name,
            outer.areas[outer.area_of],
            "So the two levels do not nest. If its code is used again in each, make the codes "
            "unique. Otherwise leave out one of the levels.",
        )
    return levels


def read_homes(within: str, survey: pd.DataFrame, levels: list[Level]) -> Homes:
    larger = {level.name: level for level in levels[1:]}
    if within not in larger:
        offer = hint(within, larger) if larger else "Give a lookup of areas that has it."
        raise InputError(f'There is no level "{within}" for respondents to stay within. {offer}')
    if within not in survey.columns:
        raise InputError(
            f'The survey has no column "{within}" to say which area each respondent is from. '
            f"{hint(within, survey.columns)}"
        )
    level, (codes, answers) = larger[within], pd.factorize(survey[within])
    places = np.append(texts(level.areas).get_indexer(texts(answers)), -1)[codes]
    return Homes(within, level.areas, level.area_of, places)
