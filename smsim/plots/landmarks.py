"""What tells a reader where a map is: a scale bar, a few names, and edges.

Positions and lengths are on the map's `Sheet`.
"""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
import shapely

from smsim.core.arrays import Floats
from smsim.plots.projection import Sheet
from smsim.plots.style import GREY, PlotlyTrace, all_safe

TALLEST_WITH_A_SCALE = 25  # degrees of latitude. Over more, no one scale holds
LONGEST_BAR = 0.25  # of the map's width
MOST_NAMES = 7
LONGEST_NAME = 24  # letters
LETTERS_IN_A_LINE = 14  # longer names are wrapped, so that they keep apart on a phone
LETTER_WIDTH, NAME_HEIGHT = 0.017, 0.1  # the room that a name needs
HALO = ", ".join(f"{x}px {y}px 1px white" for x in (-1, 0, 1) for y in (-1, 0, 1))


def _unhovered(x: Any, y: Any, **style: Any) -> PlotlyTrace:
    """A trace that the pointer ignores, so that the zone under it can be clicked."""
    return {"type": "scatter", "x": x, "y": y, "hoverinfo": "skip", **style}


def _round_down(length: float) -> float:
    """The largest of 1, 2, 5, 10, 20 and so on, or of 0.5, 0.2 and so on, that fits in a length.

    >>> _round_down(13.9), _round_down(0.7)
    (10.0, 0.5)
    """
    power = float(10 ** np.floor(np.log10(length)))
    return power * max((step for step in (2, 5) if step * power <= length), default=1)


def scale_bar(sheet: Sheet, y: float) -> PlotlyTrace | None:
    """A bar of a round length, from the map's left edge. None if no one scale holds."""
    room = LONGEST_BAR * sheet.width * sheet.km
    if not room > 0 or sheet.north - sheet.south > TALLEST_WITH_A_SCALE:
        return None
    km = _round_down(room)
    label = f"{km:,.0f} km" if km >= 1 else f"{km * 1000:g} m"
    return _unhovered(
        [0, km / sheet.km],
        [y, y],
        name="scale",
        mode="lines+markers+text",
        line={"color": GREY, "width": 2},
        marker={"symbol": "line-ns-open", "size": 6, "color": GREY, "line": {"width": 2}},
        text=["", f" {label}"],
        textposition="middle right",
        textfont={"size": 12},
    )


def spread_names(places: pd.DataFrame) -> pd.DataFrame:
    """The `name`, `x` and `y` of a few places that keep clear of each other. Earlier ones win."""
    x, y = places["x"].to_numpy(), places["y"].to_numpy()
    letters = np.array([len(name) for name in places["name"]])
    has_room = letters <= LONGEST_NAME
    chosen: list[int] = []
    while has_room.any() and len(chosen) < MOST_NAMES:
        first = int(has_room.argmax())
        chosen.append(first)
        letters_between_centres = 1 + (letters + letters[first]) / 2
        clear_across = np.abs(x - x[first]) > LETTER_WIDTH * letters_between_centres
        clear_down = np.abs(y - y[first]) > NAME_HEIGHT
        has_room &= clear_across | clear_down
    return places[["name", "x", "y"]].iloc[chosen].reset_index(drop=True)


def names_trace(places: pd.DataFrame) -> PlotlyTrace:
    """What `spread_names` chose, dark on a white halo so that it reads on any colour."""
    wrapped = (
        textwrap.wrap(name, LETTERS_IN_A_LINE, break_long_words=False) for name in places["name"]
    )
    return _unhovered(
        places["x"].tolist(),
        places["y"].tolist(),
        mode="text",
        text=["<br>".join(all_safe(lines)) for lines in wrapped],
        textfont={"color": "#16181D", "size": 12, "weight": 600, "shadow": HALO},
    )


def edges(shapes: np.ndarray) -> Floats:
    """The x and y of polygons' rings, with a gap after each."""
    gap = np.full((1, 2), np.nan)
    points = [gap]
    for ring in shapely.get_rings(shapely.get_parts(shapes)):
        points += [shapely.get_coordinates(ring), gap]
    return np.vstack(points).T


def edge_trace(xy: Floats, colour: str, width: float) -> PlotlyTrace:
    """A line along some `edges`."""
    x, y = xy
    return _unhovered(x, y, mode="lines", line={"color": colour, "width": width})
