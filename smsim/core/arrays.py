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


def spans_of(sizes: list[int]) -> list[slice]:
    """Where parts of these sizes lie, when they are put side by side."""
    edges = np.cumsum([0, *sizes]).tolist()
    return [slice(start, stop) for start, stop in zip(edges, edges[1:], strict=False)]


def tally(groups: Ints, size: int, values: Floats | None = None) -> Matrix:
    """The sparse groups × items matrix that sums items by group. Group -1 is left out."""
    items = np.flatnonzero(groups >= 0)
    data = np.ones(len(items)) if values is None else values[items]
    return sparse.csr_array((data, (groups[items], items)), shape=(size, len(groups)))


def sums_by(groups: Ints, values: Floats, size: int = 0) -> Floats:
    """The sum of the values in each group, for at least `size` groups."""
    return np.asarray(np.bincount(groups, values, size), dtype=float)


def parents_of(count: int, inner: Ints, outer: Ints) -> Ints:
    """The larger area that each of `count` areas lies in, given each zone's area of both sizes.

    >>> parents_of(3, np.array([0, 0, 1, 2]), np.array([1, 1, 0, 1])).tolist()
    [1, 0, 1]
    """
    parents = np.zeros(count, dtype=np.int64)
    parents[inner] = outer
    return parents


def quickest(matrix: Matrix) -> Matrix:
    """A sparse matrix in whichever form, sparse or dense, multiplies faster."""
    rows, columns = matrix.shape
    dense = rows * columns <= max(DENSE_ADVANTAGE * matrix.nnz, 20_000)
    return matrix.toarray(order="C") if dense else sparse.csr_array(matrix)


def divide(top: Any, bottom: Any, otherwise: float = np.nan) -> Floats:
    """top ÷ bottom, and `otherwise` where bottom is zero."""
    out = np.full(np.broadcast(top, bottom).shape, otherwise, dtype=float)
    np.divide(top, bottom, out=out, where=np.asarray(bottom) != 0)
    return out


def distinct_rows(codes: Ints) -> tuple[Ints, Ints]:
    """The distinct rows of a table of codes, sorted, and each row's place among them."""
    key = np.zeros(len(codes), dtype=np.int64)
    for column in codes.T:
        key = np.unique(key * (column.max(initial=0) + 1) + column, return_inverse=True)[1]
    return codes[np.unique(key, return_index=True)[1]], key
