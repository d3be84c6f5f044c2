"""What tells a reader where a map is: a scale bar, a few names, and the edges of districts."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from smsim.core.arrays import Floats, Ints
from smsim.plots.style import GREY, Trace, all_safe

KM_IN_A_DEGREE = 111.2  # of latitude
WIDEST_SCALED = 25  # degrees of latitude, over which no one scale holds
MOST_NAMES, LONGEST_NAME = 7, 24
WRAPPED = 14  # letters in a name's line, so that names keep apart on a phone
LETTER, LINE = 0.017, 0.1  # the room that a name needs, as shares of the map's size
HALO = ", ".join(f"{x}px {y}px 1px white" for x in (-1, 0, 1) for y in (-1, 0, 1))


class ScaleBar(NamedTuple):
    #: of longitude, along the map's foot
    degrees: float
    label: str


def scale_bar(west: float, south: float, east: float, north: float) -> ScaleBar | None:
    """A round length, of up to a quarter of the map's width.

    >>> degrees, label = scale_bar(0, 60, 1, 60.5)  # at 60°, a degree of longitude is 55.6 km
    >>> round(degrees, 2), label
    (0.18, '10 km')
    """
    km_in_a_degree = KM_IN_A_DEGREE * np.cos(np.radians(south))
    room = (east - west) * km_in_a_degree / 4
    if not room > 0 or north - south > WIDEST_SCALED:
        return None
    power = 10 ** np.floor(np.log10(room))
    km = power * max(step for step in (1, 2, 5) if step == 1 or step * power <= room)
    return ScaleBar(float(km / km_in_a_degree), f"{km:,.0f} km" if km >= 1 else f"{km * 1000:g} m")


def spread_names(points: Floats, names: pd.Series, size: Floats) -> pd.DataFrame:
    """The `name`, `x` and `y` of a few places, the earliest first, that keep clear of each other.

    `size` is the map's, in the units of `points` across and down.
    """
    lengths = names.str.len().to_numpy()
    free, chosen = lengths <= LONGEST_NAME, list[int]()
    while free.any() and len(chosen) < MOST_NAMES:
        chosen.append(int(free.argmax()))
        across, down = (np.abs(points - points[chosen[-1]]) / size).T
        free &= (across > LETTER * (1 + (lengths + lengths[chosen[-1]]) / 2)) | (down > LINE)
    x, y = points[chosen].T
    return pd.DataFrame({"name": names.iloc[chosen].to_numpy(), "x": x, "y": y})


def edges(shapes: Any) -> Floats:
    """The x and y of polygons' rings, with a gap after each."""
    rings = shapely.get_rings(shapely.get_parts(shapes))
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(np.r_[shapely.get_coordinates(ring), gap] for ring in rings)]).T


def district_edges(shapes: np.ndarray, districts: Ints) -> Floats:
    """Outer edges only: zones that do not quite meet would leave specks inside."""
    mended = shapely.buffer(shapes, 0)
    unions = [shapely.union_all(mended[districts == n]) for n in set(districts) - {-1}]
    outer = shapely.get_exterior_ring(shapely.get_parts(unions))
    return edges(shapely.polygons(outer[~shapely.is_missing(outer)]))


def _at(x: Any, y: Any, on_globe: bool, **style: Any) -> Trace:
    kind, across, up = ("scattergeo", "lon", "lat") if on_globe else ("scatter", "x", "y")
    return {"type": kind, across: x, up: y, "hoverinfo": "skip", **style}


def line_trace(xy: Floats, colour: str, width: float) -> Trace:
    return _at(xy[0], xy[1], True, mode="lines", line={"color": colour, "width": width})


def names_trace(names: pd.DataFrame, on_globe: bool) -> Trace:
    font = {"color": "#16181D", "size": 12, "weight": 600, "shadow": HALO}
    lines = (textwrap.wrap(name, WRAPPED, break_long_words=False) for name in names["name"])
    text = ["<br>".join(all_safe(parts)) for parts in lines]
    x, y = names["x"].tolist(), names["y"].tolist()
    return _at(x, y, on_globe, mode="text", text=text, textfont=font)


def scale_trace(left: float, right: float, y: float, label: str, on_globe: bool) -> Trace:
    tick = {"symbol": "line-ns-open", "size": 6, "color": GREY, "line": {"width": 2}}
    style = {"mode": "lines+markers+text", "line": {"color": GREY, "width": 2}, "marker": tick}
    words = {"text": ["", f" {label}"], "textposition": "middle right", "textfont": {"size": 12}}
    return _at([left, right], [y, y], on_globe, name="scale", **style, **words)
