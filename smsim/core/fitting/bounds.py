"""Limits on the ratio of weight to start weight."""

import math
from numbers import Real
from typing import Any

import numpy as np

from smsim.core.errors import InputError

Bounds = tuple[float, float]


def read_bounds(bounds: Any) -> Bounds:
    pair = (0, None) if bounds is None else bounds
    if isinstance(pair, tuple | list | np.ndarray) and len(pair) == 2:
        low, high = pair[0] or 0, math.inf if pair[1] is None else pair[1]
        if isinstance(low, Real) and isinstance(high, Real) and 0 <= float(low) <= 1 <= float(high):
            return float(low), float(high)
    raise InputError(
        f"The bounds are {bounds!r}. Give the least and the greatest ratio of weight to start "
        "weight, such as [0.2, 5]. The least is from 0 to 1, and the greatest is 1 or more."
    )
