"""Class breaks for maps."""

import numpy as np

from smsim.core.arrays import Floats
from smsim.core.errors import require_choice

SCHEMES = ["Quantiles", "Equal intervals", "Natural breaks", "Continuous"]
MOST_VALUES = 500  # natural breaks of more values are found from this many quantiles


def _natural(values: Floats, classes: int) -> Floats:
    """Fisher's method: the classes with the least sum of squares about their means."""
    if len(values) > MOST_VALUES:
        values = np.quantile(values, np.linspace(0, 1, MOST_VALUES))
    centred = values - values.mean()
    count, first, second = (np.r_[0, np.cumsum(centred**power)] for power in range(3))
    size = count - count[:, None]  # of the class values[row:column]
    cost = second - second[:, None] - (first - first[:, None]) ** 2 / np.maximum(size, 1)
    cost[size <= 0] = np.inf
    best, starts = cost[0], []
    for _ in range(min(classes, len(values)) - 1):
        options = best[:, None] + cost
        best = options.min(axis=0)
        starts.append(options.argmin(axis=0))
    cuts = [len(values)]
    for start in reversed(starts):
        cuts.append(start[cuts[-1]])
    inner = [(values[cut - 1] + values[cut]) / 2 for cut in cuts[1:]]
    return np.array([values[0], *inner, values[-1]])


def class_breaks(values: Floats, scheme: str, classes: int = 5) -> Floats:
    """The edges of the classes, both ends included. "Continuous" has only the ends.

    >>> class_breaks(np.array([1.0, 2, 3, 10, 11, 30]), "Natural breaks", 3).tolist()
    [1.0, 6.5, 20.5, 30.0]
    """
    require_choice("scheme", scheme, SCHEMES)
    known = np.sort(values[np.isfinite(values)])
    low, high = (known[0], known[-1]) if len(known) else (0.0, 0.0)
    if high - low <= 1e-9 * abs(high):
        return np.array([low, high + (0.001 * abs(high) or 1)])
    if scheme == "Quantiles":
        return np.unique(np.quantile(known, np.linspace(0, 1, classes + 1)))
    if scheme == "Natural breaks":
        return np.unique(_natural(known, classes))
    return np.linspace(low, high, 2 if scheme == "Continuous" else classes + 1)
