"""Weights for zones that each draw on only some of the patterns."""

from abc import abstractmethod
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Mask, Matrix, quickest
from smsim.core.blocks import blocks
from smsim.core.results.weights import Rule


class HomeRule(Rule):
    """Fractional weights where a zone draws only on the respondents who live in its home area.

    Sums are taken for one home area at a time, so sixty of them cost no more a zone than one does.
    """

    #: each home's range of patterns, and each zone's home
    spans: list[slice]
    pool_of: Ints

    @abstractmethod
    def at_home(self, pool: int, rows: Ints) -> Floats:
        """Ratios, as one home's patterns × some of its zones."""

    def by_home(self, rows: Ints) -> Iterator[tuple[Ints, slice, Floats]]:
        """For each block of zones of one home: its places in `rows`, patterns and ratios."""
        for pool in np.unique(self.pool_of[rows]):
            span = self.spans[pool]
            in_this_home = np.flatnonzero(self.pool_of[rows] == pool)
            for places in blocks(in_this_home, span.stop - span.start):
                yield places, span, self.at_home(pool, rows[places])

    def ratios(self, rows: Ints) -> Floats:
        found = np.zeros((len(self.patterns), len(rows)))
        for places, span, ratios in self.by_home(rows):
            found[span, places] = ratios
        return found

    def _summed(self, values: Matrix, rows: Ints, power: int = 1) -> Floats:
        found = np.zeros((values.shape[0], len(rows)))
        for places, span, ratios in self.by_home(rows):
            found[:, places] = quickest(values[:, span]) @ (ratios if power == 1 else ratios**power)
        return found

    def pattern_sums(self, values: Matrix) -> Floats:
        return self._summed(values.tocsc(), np.arange(self.zones)).T

    def summer(self, values: Matrix) -> Callable[[Ints], Floats]:
        by_pattern = (values @ self.patterns.respondents.T).tocsc()
        return lambda rows: self._summed(by_pattern, rows)

    def squares(self, chosen: Floats | Mask) -> Floats:
        mass = sparse.csc_array(self.patterns.sum(chosen * self.patterns.start**2)[None, :])
        return self._summed(mass, np.arange(self.zones), 2)[0]
