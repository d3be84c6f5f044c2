"""Zones are independent, so all long work is done a block of zones at a time."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias, TypeVar

import numpy as np

from smsim.core.arrays import Ints

S = TypeVar("S")
T = TypeVar("T")
Progress: TypeAlias = Callable[[float], object] | None

# Numbers in a block's largest array: small enough to stay in a core's cache.
CACHED = 60_000
# The same, for work that makes one pass and so gains nothing from the cache.
ROOMY = 2_000_000


def blocks(rows: Ints, width: int, cells: int = ROOMY, least: int = 1) -> list[Ints]:
    """Cut zone positions into blocks of about `cells` numbers, at `width` numbers a zone."""
    size = max(least, cells // max(width, 1))
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def each(work: Callable[[S], T], parts: Sequence[S], progress: Progress = None) -> Iterator[T]:
    """The result for each block, in order. `progress` is told the share that is done."""
    for done, part in enumerate(parts, 1):
        yield work(part)
        if progress:
            progress(done / len(parts))


def stack(work: Callable[[Ints], np.ndarray], zones: int, width: int) -> np.ndarray:
    """Join up results that have a row a zone."""
    return np.concatenate(list(each(work, blocks(np.arange(zones), width))))
