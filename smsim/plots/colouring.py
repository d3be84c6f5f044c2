"""The colours of maps. Scales fade to clear, so that they are quiet on a light or a dark page."""

import numpy as np

from smsim.core.arrays import Floats
from smsim.plots.style import SIDES, Trace

Scale = list[tuple[float, str]]

SEQUENTIAL: Scale = [
    (0, "rgba(30,160,190,0.1)"),
    (0.5, "rgba(30,125,215,0.58)"),
    (1, "rgba(125,55,215,1)"),
]
DIVERGING: Scale = [
    (0, "rgba(20,110,195,1)"),
    (0.499, "rgba(20,110,195,0.04)"),
    (0.501, "rgba(205,95,0,0.04)"),
    (1, "rgba(205,95,0,1)"),
]
NO_VALUE = "rgba(138,143,152,0.55)"
FADED = "rgba(138,143,152,0.14)"
BAR: Trace = {"thickness": 14, "outlinewidth": 0, "xpad": 2}


def channels(colour: str) -> list[float]:
    """
    >>> channels("rgba(1,2,3,0.5)"), channels("#0072B2")
    ([1.0, 2.0, 3.0, 0.5], [0, 114, 178, 1])
    """
    if colour.startswith("#"):
        return [*bytes.fromhex(colour[1:]), 1]
    return [float(part) for part in colour.removeprefix("rgba(").removesuffix(")").split(",")]


def shades(scale: Scale, count: int) -> Floats:
    """Red, green, blue and opacity, at even steps from one end of a scale to the other."""
    stops, colours = zip(*scale, strict=True)
    known, steps = np.array([channels(colour) for colour in colours]), np.linspace(0, 1, count)
    return np.array([np.interp(steps, stops, channel) for channel in known.T]).T


def _numbers(values: Floats, percent: bool) -> list[str]:
    """With as few digits as tell the values apart."""
    values = values * 100 if percent else values
    gap = np.diff(values).min() if len(values) > 1 else 1
    decimals = int(np.clip(1 - np.floor(np.log10(gap * 2)), 0, 6))
    unit = "%" if percent else ""
    return [f"{value:,.{decimals}f}{unit}" for value in values]


def _stepped(colours: list[str]) -> Scale:
    return [((n + end) / len(colours), one) for n, one in enumerate(colours) for end in (0, 1)]


def by_value(values: Floats, edges: Floats, scale: Scale, percent: bool) -> Trace:
    """In classes, or if there are only two edges, continuously."""
    bar = {**BAR, "len": 0.8}
    if len(edges) == 2:
        bar |= {"tickformat": ".1~%" if percent else ",~r"}
        ends = {"zmin": edges[0], "zmax": edges[1]}
        return {"z": values, **ends, "colorscale": scale, "colorbar": bar}
    classes = len(edges) - 1
    steps = _stepped(
        ["rgba({:.0f},{:.0f},{:.0f},{:.2f})".format(*s) for s in shades(scale, classes)]
    )
    bar |= {"tickvals": list(range(classes + 1)), "ticktext": _numbers(edges, percent)}
    z = np.where(np.isnan(values), np.nan, np.searchsorted(edges[1:-1], values) + 0.5)
    return {"z": z, "zmin": 0, "zmax": classes, "colorscale": steps, "colorbar": bar}


def by_side(sides: Floats) -> Trace:
    """For `trust.sure_sides`."""
    steps = _stepped([colour if side else FADED for side, (_, colour) in SIDES.items()])
    labels = [label.replace(" ", "<br>") for label, _ in SIDES.values()]
    bar = {**BAR, "len": 0.4, "tickvals": list(SIDES), "ticktext": labels}
    return {"z": sides, "zmin": -1.5, "zmax": 1.5, "colorscale": steps, "colorbar": bar}
