"""The equations of an entropy fit, as plain arrays."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Matrix, quickest
from smsim.core.fitting.bounds import Bounds

BLOCK = 120_000  # weights in a block of zones: few enough for a core's cache
UNKNOWN = 1e40  # the softness of a control that has no target
HIGHEST = 300.0  # exponents stop here, so that a bad trial step cannot overflow


@dataclass(frozen=True, eq=False)
class Tier:
    """The controls of one level. Tiers run from the zones up, and each nests in the next."""

    #: by zone
    area_of: Ints
    #: areas × controls
    targets: Floats
    #: areas × controls: how readily it gives way. 0 is never
    softness: Floats


class Pool:
    """The patterns that some zones draw on. `numbers` is dense, patterns × features."""

    def __init__(self, numbers: Matrix, mass: Floats, bounds: Bounds) -> None:
        self.numbers, self.mass = numbers.toarray(), mass
        #: the least ratio of weight to start weight; and the greatest, as patterns × 1
        self.low, self.high = bounds[0], np.full((len(mass), 1), bounds[1])

    def _pairs(self, features: int) -> tuple[Ints, Matrix]:
        """The pairs of features that occur together, and their products × patterns."""
        numbers = sparse.csr_array(self.numbers[:, :features])
        sizes = np.diff(numbers.indptr)
        pattern = np.arange(len(sizes)).repeat(sizes)
        later = numbers.indptr[pattern + 1] - np.arange(numbers.nnz)  # itself, and those after
        first = np.arange(numbers.nnz).repeat(later)
        second = first + np.arange(later.sum()) - (later.cumsum() - later).repeat(later)
        cells, pair = np.unique(
            numbers.indices[first] * features + numbers.indices[second], return_inverse=True
        )
        products = numbers.data[first] * numbers.data[second]
        shape = len(cells), len(sizes)
        return cells, quickest(sparse.csr_array((products, (pair, pattern[first])), shape=shape))

    @cached_property
    def pairs(self) -> tuple[Ints, Matrix]:
        return self._pairs(self.numbers.shape[1])

    def hessians(self, weights: Floats) -> Floats:
        """Zones × features × features, from weights that are patterns × zones."""
        size, (cells, products) = self.numbers.shape[1], self.pairs
        sums = (products @ weights).T
        out = np.zeros((len(sums), size * size))
        out[:, cells] = out[:, cells % size * size + cells // size] = sums
        return out.reshape(-1, size, size)


@dataclass(frozen=True, eq=False)
class System:
    """Weight = scale × mass × exp(Σ multiplier × number), held within the bounds.

    The features are the controls, tier by tier, and then a base for each known mean: the control
    of a mean is Σ weight × (value − mean × base), and its target is 0.
    """

    tiers: list[Tier]
    pools: list[Pool]
    #: by zone
    pool_of: Ints
    scale: Floats
    #: the positions of the means among the controls, and zones × their values
    mean_controls: Ints
    means: Floats
    bounds: Bounds

    @property
    def controls(self) -> int:
        return sum(tier.targets.shape[1] for tier in self.tiers)

    def blocks(self, rows: Ints) -> Iterator[tuple[Pool, Ints]]:
        """Those of the zones that have anyone in them, in blocks that share a pool."""
        rows = rows[self.scale[rows] > 0]
        for number in np.unique(self.pool_of[rows]):
            pool, chosen = self.pools[number], rows[self.pool_of[rows] == number]
            size = max(16, BLOCK // max(len(pool.numbers), 1))
            for start in range(0, len(chosen), size):
                yield pool, chosen[start : start + size]

    def of_features(self, multipliers: Floats, rows: Ints) -> Floats:
        """Zones × features, from zones × controls."""
        return np.hstack([multipliers, -self.means[rows] * multipliers[:, self.mean_controls]])

    def of_controls(self, sums: Floats, rows: Ints) -> Floats:
        """From sums whose first dimension is the zones, and whose last is the features."""
        found = sums[..., : self.controls]
        if len(self.mean_controls):
            means = self.means[rows].reshape(len(rows), *[1] * (sums.ndim - 2), -1)
            found = found.copy()
            found[..., self.mean_controls] -= means * sums[..., self.controls :]
        return found


def is_bounded(low: float, high: Floats) -> bool:
    return bool(low > 0 or np.isfinite(high).any())


def ratios_of(exponents: Floats, low: float, high: Floats) -> Floats:
    ratios = np.minimum(exponents, HIGHEST)
    np.exp(ratios, out=ratios)
    return ratios.clip(low, high, out=ratios) if is_bounded(low, high) else ratios
