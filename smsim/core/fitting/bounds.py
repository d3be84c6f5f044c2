"""Limits on the ratio of weight to start weight."""

import math
from numbers import Real
from typing import Any

import numpy as np

from smsim.core.errors import InputError

Bounds = tuple[float, float]


def read_bounds(bounds: Any) -> Bounds:
    """Return the least and greatest ratio as floats. None, for either or both, means no limit."""
    if bounds is None:
        return 0.0, math.inf
    if isinstance(bounds, tuple | list | np.ndarray) and len(bounds) == 2:
        low = bounds[0] or 0
        high = math.inf if bounds[1] is None else bounds[1]
        are_numbers = isinstance(low, Real) and isinstance(high, Real)
        if are_numbers and 0 <= float(low) <= 1 and float(high) >= 1:
            return float(low), float(high)
    raise InputError(
        f"The bounds are {bounds!r}. Give the least and the greatest ratio of weight to start "
        "weight, such as [0.2, 5]. The least is from 0 to 1, and the greatest is 1 or more."
    )
