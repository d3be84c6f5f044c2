"""The example of Ye and others (2009), worked a step at a time as on paper.

The paper only numbers its two kinds of household and three kinds of person. The names are ours.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

TARGETS = pd.Series({"Flats": 35, "Houses": 65, "Men": 91, "Women": 65, "Children": 104})
#: what each household adds to each control
NUMBERS = pd.DataFrame(
    [
        [1, 0, 1, 1, 1],
        [1, 0, 1, 0, 1],
        [1, 0, 2, 1, 0],
        [0, 1, 1, 0, 2],
        [0, 1, 0, 2, 1],
        [0, 1, 1, 1, 0],
        [0, 1, 2, 1, 2],
        [0, 1, 1, 1, 0],
    ],
    index=range(1, 9),
    columns=TARGETS.index,
)
ITERATIONS = 1000  # by when the weights are still, to two decimal places
LAST_STEP = ITERATIONS * len(TARGETS)
ITERATIONS_SHOWN_WHOLE = 8  # a chart of more could not show every step


@dataclass(frozen=True, eq=False)
class Step:
    """The fitting of one control, with the weights before and after."""

    iteration: int
    control: str
    before: pd.Series
    after: pd.Series

    @property
    def factor(self) -> float:
        """What multiplies the weights of the households that add to the control."""
        return float(TARGETS[self.control] / totals(self.before)[self.control])


def totals(weights: pd.Series) -> pd.Series:
    """What the weighted households add up to, for each control."""
    return weights @ NUMBERS


@cache
def history() -> pd.DataFrame:
    """The weights as steps × households. Row 0 is the start."""
    weights = [np.ones(len(NUMBERS))]
    controls = [(NUMBERS[name].to_numpy(), target) for name, target in TARGETS.items()]
    for numbers, target in controls * ITERATIONS:
        factor = target / (weights[-1] @ numbers)
        weights.append(np.where(numbers > 0, weights[-1] * factor, weights[-1]))
    return pd.DataFrame(np.array(weights), columns=NUMBERS.index)


def step(number: int) -> Step:
    """Steps are numbered from 1, through all the iterations."""
    iterations_done, place = divmod(number - 1, len(TARGETS))
    before, after = history().loc[number - 1], history().loc[number]
    return Step(iterations_done + 1, TARGETS.index[place], before, after)


def so_far(number: int, most: int = 120) -> pd.DataFrame:
    """The history up to a step.

    A long one keeps only the ends of some iterations, mostly early ones, where the weights move.
    """
    if number <= ITERATIONS_SHOWN_WHOLE * len(TARGETS):
        return history().loc[:number]
    iterations = np.geomspace(1, number // len(TARGETS), most).round().astype(int)
    return history().loc[np.unique(iterations) * len(TARGETS)]
