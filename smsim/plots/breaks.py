"""Class breaks for maps."""

import numpy as np

from smsim.core.arrays import Floats
from smsim.core.errors import require_choice

SCHEMES = ["Quantiles", "Equal intervals", "Natural breaks", "Continuous"]
MOST_VALUES = 500  # natural breaks of more values are found from this many quantiles
#: A few zones use up a continuous scale if the middle 90% of them span less than this share of it.
MIDDLE, LEAST_SPAN = (0.05, 0.95), 0.5
ROUNDING_ERROR = 1e-9  # values that differ by a smaller share than this are all the same


def _class_costs(values: Floats) -> Floats:
    """At [start, end], the sum of squares of `values[start:end]` about their mean.

    It is infinite where that class would be empty.
    """

    def over_each_class(terms: Floats) -> Floats:
        running = np.concatenate([[0], np.cumsum(terms)])
        return np.asarray(running - running[:, None])

    centred = values - values.mean()
    sizes = over_each_class(np.ones(len(values)))
    costs = over_each_class(centred**2) - over_each_class(centred) ** 2 / np.maximum(sizes, 1)
    costs[sizes <= 0] = np.inf
    return costs


def _natural(values: Floats, classes: int) -> Floats:
    """Fisher's method: the edges of the classes with the least sum of squares about their means.

    The values are in order. It finds the best way to cut every run of the first so many values,
    into one class, then two, and so on. Then it follows the cuts back from the last value.
    """
    if len(values) > MOST_VALUES:
        values = np.quantile(values, np.linspace(0, 1, MOST_VALUES))
    costs = _class_costs(values)
    least_cost = costs[0]
    starts_of_last_class = []
    for _ in range(min(classes, len(values)) - 1):
        with_one_more = least_cost[:, None] + costs
        least_cost = with_one_more.min(axis=0)
        starts_of_last_class.append(with_one_more.argmin(axis=0))
    inner_edges = []
    cut = len(values)
    for starts in reversed(starts_of_last_class):
        cut = starts[cut]
        inner_edges.append((values[cut - 1] + values[cut]) / 2)
    return np.array([values[0], *inner_edges, values[-1]])


def class_breaks(values: Floats, scheme: str, classes: int = 5) -> Floats:
    """The edges of the classes, both ends included. "Continuous" has only the ends.

    >>> class_breaks(np.array([1.0, 2, 3, 10, 11, 30]), "Natural breaks", 3).tolist()
    [1.0, 6.5, 20.5, 30.0]
    """
    require_choice("scheme", scheme, SCHEMES)
    known = np.sort(values[np.isfinite(values)])
    low, high = (known[0], known[-1]) if len(known) else (0.0, 0.0)
    if high - low <= ROUNDING_ERROR * abs(high):  # a scale needs two different ends
        width = 0.001 * abs(high) if high else 1
        return np.array([low, high + width])
    if scheme == "Quantiles":
        return np.unique(np.quantile(known, np.linspace(0, 1, classes + 1)))
    if scheme == "Natural breaks":
        return np.unique(_natural(known, classes))
    return np.linspace(low, high, 2 if scheme == "Continuous" else classes + 1)


def suitable_scheme(values: Floats, classes: int = 5) -> str:
    """A continuous scale, unless a few zones would use it up and leave the rest one colour.

    Quantiles then tell the rest apart. If most of the rest are equal, natural breaks show the few.

    >>> suitable_scheme(np.arange(100.0)), suitable_scheme(np.append(np.arange(99.0), 900))
    ('Continuous', 'Quantiles')
    >>> suitable_scheme(np.append(np.zeros(98), [200, 900]))
    'Natural breaks'
    """
    known = values[np.isfinite(values)]
    if len(known) <= classes or np.ptp(np.quantile(known, MIDDLE)) >= LEAST_SPAN * np.ptp(known):
        return "Continuous"
    has_ties = len(class_breaks(known, "Quantiles", classes)) <= classes
    return "Natural breaks" if has_ties else "Quantiles"
