"""The colours of maps. Scales fade to clear, so that they are quiet on a light or a dark page."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from smsim.core.arrays import Floats, Ints
from smsim.plots.style import SIDES

#: colours, each with its place from 0 to 1
Scale = list[tuple[float, str]]

#: Estimates are teal and errors are ochre, wherever they are mapped.
ESTIMATES: Scale = [
    (0, "rgba(110,190,170,0.1)"),
    (0.5, "rgba(45,155,165,0.6)"),
    (1, "rgba(15,115,150,1)"),
]
ERRORS: Scale = [
    (0, "rgba(215,175,95,0.1)"),
    (0.5, "rgba(215,150,60,0.62)"),
    (1, "rgba(180,100,35,1)"),
]
DIVERGING: Scale = [
    (0, "rgba(20,110,195,1)"),
    (0.499, "rgba(20,110,195,0.04)"),
    (0.501, "rgba(205,95,0,0.04)"),
    (1, "rgba(205,95,0,1)"),
]
NO_VALUE = "rgba(138,143,152,0.55)"
FADED = "rgba(138,143,152,0.14)"
NO_SHADE = -1  # of a zone that has no value
LEGEND: dict[str, Any] = {"thickness": 14, "outlinewidth": 0, "xpad": 2}
MOST_DECIMALS = 6  # in a legend


@dataclass(frozen=True, eq=False)
class Colouring:
    """Each zone's place on a scale of colours, and the legend that explains the scale."""

    #: by zone, from `low` to `high`, or NaN
    levels: Floats
    low: float
    high: float
    scale: Scale
    #: plotly's `colorbar`
    legend: dict[str, Any]

    def shares(self) -> Floats:
        """How far along the scale each zone is, from 0 to 1, or NaN."""
        return ((self.levels - self.low) / (self.high - self.low)).clip(0, 1)

    def shade_numbers(self, count: int) -> Ints:
        """Which of so many `shades` is nearest to each zone's colour, or NO_SHADE."""
        return np.nan_to_num(self.shares() * (count - 1), nan=NO_SHADE).round().astype(int)

    def marker(self, rows: Ints) -> dict[str, Any]:
        """A plotly marker that has these zones' colours, and carries the legend."""
        return {
            "color": self.levels[rows],
            "cmin": self.low,
            "cmax": self.high,
            "colorscale": self.scale,
            "colorbar": self.legend,
        }


def channels(colour: str) -> list[float]:
    """A colour's red, green, blue and opacity.

    >>> channels("rgba(1,2,3,0.5)"), channels("#0072B2")
    ([1.0, 2.0, 3.0, 0.5], [0, 114, 178, 1])
    """
    if colour.startswith("#"):
        return [*bytes.fromhex(colour[1:]), 1]
    return [float(part) for part in colour.removeprefix("rgba(").removesuffix(")").split(",")]


def shades(scale: Scale, count: int) -> Floats:
    """Red, green, blue and opacity, at even steps from one end of a scale to the other."""
    stops = [stop for stop, _ in scale]
    at_stops = np.array([channels(colour) for _, colour in scale])
    steps = np.linspace(0, 1, count)
    return np.array([np.interp(steps, stops, channel) for channel in at_stops.T]).T


def shade_colours(scale: Scale, count: int) -> list[str]:
    """The `shades`, written as plotly takes them."""
    return ["rgba({:.0f},{:.0f},{:.0f},{:.2f})".format(*shade) for shade in shades(scale, count)]


def _edge_labels(edges: Floats, percent: bool) -> list[str]:
    """The edges of classes, with as few decimals as tell them apart."""
    edges = edges * 100 if percent else edges
    narrowest = np.diff(edges).min() if len(edges) > 1 else 1
    decimals = int(np.clip(1 - np.floor(np.log10(narrowest * 2)), 0, MOST_DECIMALS))
    unit = "%" if percent else ""
    return [f"{edge:,.{decimals}f}{unit}" for edge in edges]


def _stepped(colours: list[str]) -> Scale:
    """A scale with an equal band of each colour, and no blending between them."""
    scale = []
    for place, colour in enumerate(colours):
        scale += [(place / len(colours), colour), ((place + 1) / len(colours), colour)]
    return scale


def by_value(values: Floats, edges: Floats, scale: Scale, percent: bool) -> Colouring:
    """Colour values by the class that they fall in or, if there are only two edges, smoothly."""
    legend = {**LEGEND, "len": 0.8}
    if len(edges) == 2:
        legend["tickformat"] = ".1~%" if percent else ",~r"
        return Colouring(values, edges[0], edges[1], scale, legend)
    classes = len(edges) - 1
    legend["tickvals"] = list(range(classes + 1))
    legend["ticktext"] = _edge_labels(edges, percent)
    middle_of_class = np.searchsorted(edges[1:-1], values) + 0.5
    levels = np.where(np.isnan(values), np.nan, middle_of_class)
    return Colouring(levels, 0, classes, _stepped(shade_colours(scale, classes)), legend)


def by_side(sides: Floats) -> Colouring:
    """Colour the -1, 0 and 1 of `trust.sure_sides`: surely below, cannot tell, surely above."""
    scale = _stepped([FADED if side == 0 else colour for side, (_, colour) in SIDES.items()])
    labels = [label.replace(" ", "<br>") for label, _ in SIDES.values()]
    legend = {**LEGEND, "len": 0.4, "tickvals": list(SIDES), "ticktext": labels}
    return Colouring(sides, -1.5, 1.5, scale, legend)
