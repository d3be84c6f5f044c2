"""What a solver found."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from smsim.core.arrays import Floats
from smsim.core.problem.problem import Problem
from smsim.core.results.weights import Weights


@dataclass(frozen=True, eq=False)
class Solution:
    weights: Weights
    #: zones × controls
    simulated: Floats
    #: by zone
    status: np.ndarray
    #: gives the result of another problem by the same method, where that has a meaning
    refit: Callable[[Problem], Any] | None = None
    #: for each larger level that has tables: areas × controls
    larger: Mapping[str, Floats] = field(default_factory=dict)
