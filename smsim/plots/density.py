"""Scatters with more points than a browser can draw: a density, and the worst points on top."""

import numpy as np

from smsim.core.arrays import Floats, Ints
from smsim.plots.style import PlotlyTrace

MOST_POINTS = 5000  # a scatter with more is drawn as a density
MOST_ZONES = 2500  # the same, for a scatter that has a named point for each zone
WORST_POINTS = 300  # drawn on top of the density
SQUARES = 120  # along each axis of the density
LONGEST_GRID = 2**20  # more squares than any axis has, so that no two share a number


def worst_points(errors: Floats, too_many: bool) -> Ints:
    """The positions of all the points or, of too many, those with the largest errors."""
    if not too_many or errors.size <= WORST_POINTS:
        return np.arange(errors.size)
    return np.argpartition(-np.abs(errors.ravel()), WORST_POINTS)[:WORST_POINTS]


def _squares_along(values: Floats) -> tuple[Ints, float, float]:
    """Along one axis: each value's square, the middle of the first square, and their width."""
    first = values.min()
    width = (np.ptp(values) or 1) / (SQUARES - 1)
    return ((values - first) / width + 0.5).astype(np.int32), first, width


def heatmap(x: Floats, y: Floats) -> PlotlyTrace:
    """Grey squares, darker where there are more points."""
    columns, x0, dx = _squares_along(x.ravel())
    rows, y0, dy = _squares_along(y.ravel())
    counts = np.bincount(rows * SQUARES + columns, minlength=SQUARES**2).reshape(SQUARES, SQUARES)
    return {
        "type": "heatmap",
        "name": "density of all points",
        "z": np.log10(np.where(counts > 0, counts, np.nan), dtype=np.float32),
        "colorscale": [[0, "rgba(138,143,152,0.35)"], [1, "rgba(100,105,115,1)"]],
        "showscale": False,
        "showlegend": True,
        "hoverinfo": "skip",
        "x0": x0,
        "dx": dx,
        "y0": y0,
        "dy": dy,
    }


def unhidden_points(x: Floats, y: Floats, square: float) -> Ints:
    """The positions of the points worth drawing, on a grid of squares of this width.

    Points in one square would hide each other, so only the furthest from the 1:1 line is kept.
    """
    x, y = x.ravel(), y.ravel()
    furthest_first = np.argsort(-np.abs(x - y), kind="stable")
    columns = (x[furthest_first] / square).astype(np.int64)
    rows = (y[furthest_first] / square).astype(np.int64)
    _, first_in_square = np.unique(columns * LONGEST_GRID + rows, return_index=True)
    return np.sort(furthest_first[first_in_square])
