"""Array types, and the few constructions that the whole core shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any  # dense or sparse: anything that takes `@`

# BLAS does about this many dense multiplications in the time of one sparse one.
DENSE_ADVANTAGE = 8
ALWAYS_DENSE = 20_000  # cells. In a matrix with fewer, the overhead of a sparse product dominates


def spans_of(sizes: list[int]) -> list[slice]:
    """Return where parts of these sizes lie, when they are put side by side."""
    edges = np.cumsum([0, *sizes]).tolist()
    return [slice(start, stop) for start, stop in zip(edges, edges[1:], strict=False)]


def tally(groups: Ints, size: int, values: Floats | None = None) -> Matrix:
    """Return the sparse groups × items matrix that sums items by group. Group -1 is left out."""
    items = np.flatnonzero(groups >= 0)
    data = np.ones(len(items)) if values is None else values[items]
    return sparse.csr_array((data, (groups[items], items)), shape=(size, len(groups)))


def sums_by(groups: Ints, values: Floats, size: int = 0) -> Floats:
    """Return the sum of the values in each group, for at least `size` groups."""
    return np.asarray(np.bincount(groups, values, size), dtype=float)


def parents_of(count: int, inner: Ints, outer: Ints) -> Ints:
    """Return the larger area that each of `count` areas lies in, given each zone's two areas.

    >>> parents_of(3, np.array([0, 0, 1, 2]), np.array([1, 1, 0, 1])).tolist()
    [1, 0, 1]
    """
    parents = np.zeros(count, dtype=np.int64)
    parents[inner] = outer
    return parents


def positions_in_runs(lengths: Ints) -> Ints:
    """Return each item's position in its own run, when runs of these lengths lie end to end.

    >>> positions_in_runs(np.array([3, 1, 2])).tolist()
    [0, 1, 2, 0, 0, 1]
    """
    starts = lengths.cumsum() - lengths
    return np.arange(lengths.sum()) - starts.repeat(lengths)


def quickest(matrix: Matrix) -> Matrix:
    """Return a sparse matrix in whichever form, sparse or dense, multiplies faster."""
    rows, columns = matrix.shape
    dense = rows * columns <= max(DENSE_ADVANTAGE * matrix.nnz, ALWAYS_DENSE)
    return matrix.toarray(order="C") if dense else sparse.csr_array(matrix)


def divide(numerator: Any, denominator: Any, otherwise: float = np.nan) -> Floats:
    """Return numerator ÷ denominator, and `otherwise` where the denominator is zero."""
    out = np.full(np.broadcast(numerator, denominator).shape, otherwise, dtype=float)
    np.divide(numerator, denominator, out=out, where=np.asarray(denominator) != 0)
    return out


def largest_first(values: Floats, least: float = -np.inf) -> Ints:
    """Return the positions of the values that reach `least`, the largest first. Ties keep order.

    >>> largest_first(np.array([2.0, 0.5, 3.0, 2.0]), least=1).tolist()
    [2, 0, 3]
    """
    return np.argsort(-values, kind="stable")[: np.count_nonzero(values >= least)]


def distinct_rows(codes: Ints) -> tuple[Ints, Ints]:
    """Return the distinct rows of a table of codes, sorted, and each row's place among them."""
    key = np.zeros(len(codes), dtype=np.int64)
    for column in codes.T:
        key = np.unique(key * (column.max(initial=0) + 1) + column, return_inverse=True)[1]
    return codes[np.unique(key, return_index=True)[1]], key
