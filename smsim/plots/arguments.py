"""What callers give to `smsim.plot`, checked. Zones are matched as text, never by position."""

import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, InputWarning, listing
from smsim.core.problem.inputs import texts

T = TypeVar("T")
ENDS = ["estimate", "low", "high"]
# West, south, east and north. Longitudes may run to 360, and each has a degree to spare.
FURTHEST_DEGREES = [361, 91, 361, 91]


def of_type(given: object, kind: type[T], remedy: str) -> T:
    """What was given, if it is of this kind."""
    if not isinstance(given, kind):
        raise InputError(f"The {type(given).__name__} that was given cannot be drawn. {remedy}")
    return given


def title(*choices: object) -> str:
    """The first of the choices that is not None, as text."""
    return next(str(choice) for choice in choices if choice is not None)


def _require_once(zones: pd.Index, what: str, remedy: str) -> None:
    twice = texts(zones).duplicated()
    if twice.any():
        raise InputError(f"The {what} repeat the zones {listing(zones[twice].unique())}. {remedy}")


def by_zone(values: Any, what: str) -> pd.Series:
    """A number for each zone, with NaN for any that is missing or infinite."""
    if not isinstance(values, pd.Series) or values.index.nlevels > 1 or values.empty:
        raise InputError(
            f"The {what} are not a Series with a number for each zone. Give one such as "
            'fit.mean("income"), or one column of a table: fit.shares("car")["Car"].'
        )
    _require_once(values.index, what, "Give one number for each.")
    numbers = pd.to_numeric(values.astype(object), errors="coerce").astype(float)
    words = values[numbers.isna() & values.notna()]
    if len(words):
        raise InputError(f"The {what} hold {listing(words.unique(), 3)}. Give only numbers.")
    return numbers.where(np.isfinite(numbers))


def names(given: Any, zones: pd.Index) -> pd.Series:
    """What to call each zone. A name that is used twice gets the zone's code after it."""
    codes = pd.Series(texts(zones), zones)
    if given is None:
        return codes
    if not isinstance(given, Mapping | pd.Series):
        raise InputError("The names are not by zone. Give a dict or a Series, from zone to name.")
    known = pd.Series(dict(given.items()), dtype=object).dropna()
    called = codes.map(dict(zip(texts(known.index), map(str, known), strict=True)))
    called = called.astype(object).where(called.notna(), codes).astype(str)
    return called.mask(called.duplicated(keep=False), called + " (" + codes + ")")


def outside_figures(against: Any, values: pd.Series) -> pd.Series:
    """The outside figure for each zone of `values`, or NaN. Warns of any that match no zone."""
    figures = by_zone(against, "outside figures")
    zones = texts(values.index)
    figures = figures.set_axis(texts(figures.index))
    matched = figures.reindex(zones).set_axis(values.index)
    if not figures.index.isin(zones).any():
        raise InputError(
            f"The outside figures are for {listing(figures.index, 3)}, and the simulated values "
            f"for {listing(zones, 3)}. Index both by the zones' codes."
        )
    spare = figures.index.difference(zones)
    if len(spare):
        message = f"These outside figures match no zone, and are left out: {listing(spare)}."
        warnings.warn(message, InputWarning, stacklevel=3)
    return matched


def interval_ends(table: Any) -> pd.DataFrame:
    """The columns ENDS of a table of intervals."""
    remedy = "Give what smsim.intervals returns."
    table = of_type(table, pd.DataFrame, remedy)
    absent = [name for name in ENDS if name not in table]
    if absent:
        raise InputError(f"The table has no column {listing(absent)}. {remedy}")
    return pd.DataFrame({name: by_zone(table[name], "intervals") for name in ENDS})


def _require_zone_index(boundaries: Any, zones: pd.Index) -> None:
    """Refuse boundaries whose index is not the zones, and name the column that should be.

    Row numbers can pass for zones, and would put each value in the wrong place. So they are taken
    only if they cover every zone, and no column matches as well.
    """
    index = boundaries.index
    found = zones.isin(texts(index))
    numbered = index.name is None and index.equals(pd.RangeIndex(len(index)))
    if found.any() and not numbered:
        return
    columns = boundaries.drop(columns=boundaries.geometry.name)
    matches = {name: zones.isin(texts(column)).sum() for name, column in columns.items()}
    best = max(matches, key=matches.__getitem__, default=None)
    if best is not None and matches[best] >= max(found.sum(), 1):
        remedy = f"Give boundaries.set_index({best!r}), if that column holds their codes."
    elif found.all():
        return
    else:
        remedy = f"Index them by codes such as {listing(zones, 3)}."
    raise InputError(f"The boundaries are not indexed by zone. {remedy}")


def shapes_and_names(boundaries: Any, zones: pd.Index) -> tuple[Any, pd.Series]:
    """These zones' polygons in WGS84, and what to call them."""
    import geopandas

    if not isinstance(boundaries, geopandas.GeoDataFrame) or not boundaries.active_geometry_name:
        raise InputError(
            "There are no boundaries to draw. Give a GeoDataFrame of polygons, indexed by zone. "
            "A dataset's boundaries are None if it has none."
        )
    codes = texts(zones)
    _require_zone_index(boundaries, codes)
    rows = boundaries[texts(boundaries.index).isin(codes)]
    _require_once(rows.index, "boundaries", "Merge each zone's shapes with dissolve(level=0).")
    rows = rows.set_axis(texts(rows.index))
    shapes = rows.geometry[rows.geom_type.isin(["Polygon", "MultiPolygon"]) & ~rows.is_empty]
    if shapes.empty:
        raise InputError("The boundaries have no polygons. Give the zones' outlines, not points.")
    shapes = shapes.force_2d().to_crs(4326) if shapes.crs else shapes.force_2d()
    if not (np.abs(shapes.total_bounds) <= FURTHEST_DEGREES).all():
        raise InputError(
            "The boundaries do not say what projection they are in, or say so wrongly. Name it, "
            'as in boundaries.set_crs("EPSG:27700", allow_override=True).'
        )
    absent = codes.difference(shapes.index)
    if len(absent):
        message = f"These zones have no boundary, and are not on the map: {listing(absent)}."
        warnings.warn(message, InputWarning, stacklevel=3)
    frame = geopandas.GeoDataFrame(geometry=shapes.reindex(codes).set_axis(zones))
    return frame, names(rows.get("name"), zones)
