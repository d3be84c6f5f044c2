"""Scatters with more points than a browser can draw: a density, and the worst points on top."""

import numpy as np

from smsim.core.arrays import Floats, Ints
from smsim.plots.style import Trace

MOST_POINTS = 5000  # a scatter with more is drawn as a density
WORST_POINTS = 300  # drawn on top of the density
SQUARES = 120  # along each axis of the density


def worst_points(errors: Floats, too_many: bool) -> Ints:
    """The places of all the points, or if there are too many, of those with the largest errors."""
    if not too_many or errors.size <= WORST_POINTS:
        return np.arange(errors.size)
    return np.argpartition(-np.abs(errors.ravel()), WORST_POINTS)[:WORST_POINTS]


def heatmap(x: Floats, y: Floats) -> Trace:
    """Grey squares, darker where there are more points."""
    cells, axes = np.zeros(x.size, dtype=np.int32), dict[str, float]()
    for name, values in (("y", y.ravel()), ("x", x.ravel())):
        low, step = values.min(), (np.ptp(values) or 1) / (SQUARES - 1)
        cells = cells * SQUARES + ((values - low) / step + 0.5).astype(np.int32)
        axes |= {f"{name}0": low, f"d{name}": step}
    counts = np.bincount(cells, minlength=SQUARES**2).reshape(SQUARES, SQUARES)
    return {
        "type": "heatmap",
        "name": "density of all points",
        "z": np.log10(np.where(counts > 0, counts, np.nan), dtype=np.float32),
        "colorscale": [[0, "rgba(138,143,152,0.35)"], [1, "rgba(100,105,115,1)"]],
        "showscale": False,
        "showlegend": True,
        "hoverinfo": "skip",
        **axes,
    }


def unhidden_points(x: Floats, y: Floats, square: float) -> Ints:
    """Of the points that share a small square and so hide each other, the furthest from 1:1."""
    x, y = x.ravel(), y.ravel()
    order = np.argsort(-np.abs(x - y), kind="stable")
    cells = (x[order] / square).astype(np.int64) * 2**20 + (y[order] / square).astype(np.int64)
    return np.sort(order[np.unique(cells, return_index=True)[1]])
