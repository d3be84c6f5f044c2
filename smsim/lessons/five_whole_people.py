"""Truncate, replicate, sample for the five people of the hand example, drawn again and again."""

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.fitting.ipf.fit import ipf
from smsim.core.integerising.integerise import METHODS
from smsim.core.integerising.published import Zone
from smsim.core.problem.problem import Problem

FIRST_STREAM = 1  # so that the first draw with the usual seed is one that TRS misses, as most are


class Lottery:
    """The first zone's weights after one iteration, as By hand works them out, made whole.

    It is drawn `draws` times. More draws with the same seed begin with the same ones.
    """

    def __init__(self, problem: Problem, seed: int, draws: int) -> None:
        self.survey = problem.survey
        self.draws = draws
        self.census = problem.targets.iloc[0]
        self.weights = ipf(problem, iterations=1).weights().to_numpy()[:, 0]
        self._zone = Zone.of(self.weights, problem.arrays.patterns)
        self.whole = self._zone.whole
        self.remainders = self._zone.remainders
        self.people = self._zone.people
        #: categories × respondents: 1 where a respondent is in a category
        self._in_category = np.array(
            [self.survey[name] == category for name, category in self.census.index], dtype=int
        )
        #: by method: the copies of each respondent, as draws × respondents
        self._copies = {method: self._draw(method, seed) for method in ("trs", "balanced")}
        sampled = self._copies["trs"] - self.whole
        #: the positions of the respondents whom TRS drew last
        self.drawn = np.flatnonzero(sampled[-1]).tolist()
        #: for each respondent: the share of the draws in which TRS drew them
        self.tally = sampled.mean(axis=0)

    def _draw(self, method: str, seed: int) -> Ints:
        random = np.random.default_rng(seed + FIRST_STREAM)
        return np.array([METHODS[method](self._zone, random) for _ in range(self.draws)])

    def last_counts(self, method: str) -> pd.Series:
        """The people in each category, in the last draw by "trs" or "balanced"."""
        return pd.Series(self._in_category @ self._copies[method][-1], self.census.index)

    def matches(self, method: str) -> int:
        """In how many of the draws a method matched every census count."""
        counts = self._copies[method] @ self._in_category.T
        return int((counts == self.census.to_numpy()).all(axis=1).sum())
