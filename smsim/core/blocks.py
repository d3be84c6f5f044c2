"""Zones are independent, so all long work is done a block of zones at a time."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

import numpy as np

from smsim.core.arrays import Ints
from smsim.core.cores import Cores

S = TypeVar("S")
T = TypeVar("T")
Progress: TypeAlias = Callable[[float], object] | None
#: is told of the progress of any work that has no `progress` of its own
WATCHER: ContextVar[Progress] = ContextVar("watcher", default=None)
#: If set, `run_small_steps` hands its work and its `progress` to this function.
SMALL_STEPS_RUNNER: ContextVar[Callable[[Any, Progress], Any] | None] = ContextVar(
    "small steps runner", default=None
)

# Numbers in a block's largest array: few enough for a core's cache, and enough to keep it busy.
CACHED = 240_000
# The same, for work that makes one pass and so gains nothing from the cache.
ROOMY = 2_000_000
MOST_THREADS = 8


def blocks(rows: Ints, width: int, cells: int = ROOMY, least: int = 1) -> list[Ints]:
    """Cut zone positions into blocks of about `cells` numbers, at `width` numbers a zone."""
    if not len(rows):
        return []
    largest = max(least, cells // max(width, 1))
    count = math.ceil(len(rows) / largest)
    size = math.ceil(len(rows) / count)  # so that the last block is not much smaller than the rest
    return [rows[start : start + size] for start in range(0, len(rows), size)]


def _results(work: Callable[[S], T], parts: Sequence[S], most: int) -> Generator[T, None, None]:
    threads = min(Cores.count, most, len(parts))
    if threads < 2 or not Cores.free.acquire(blocking=False):
        yield from map(work, parts)
        return
    try:
        with Cores.single_blas(), ThreadPoolExecutor(threads) as pool:
            ahead = deque(pool.submit(work, part) for part in parts[:threads])
            for part in parts[threads:]:
                ahead.append(pool.submit(work, part))
                yield ahead.popleft().result()
            while ahead:
                yield ahead.popleft().result()
    finally:
        Cores.free.release()


def each(
    work: Callable[[S], T], parts: Sequence[S], progress: Progress = None, threads: bool = True
) -> Iterator[T]:
    """Yield the result for each block, in order. `progress` is told the share that is done.

    Threads repay work on large arrays, and slow down work that is mostly Python.
    """

    def unwatched(part: S) -> T:
        token = WATCHER.set(None)
        try:
            return work(part)
        finally:
            WATCHER.reset(token)

    progress = progress or WATCHER.get()
    with closing(_results(unwatched, parts, MOST_THREADS if threads else 1)) as results:
        for done, result in enumerate(results, 1):
            yield result
            if progress:
                progress(done / len(parts))


def run_small_steps(work: Callable[[Progress], T], progress: Progress = None) -> T:
    """Return `work(progress)`, for work that spends seconds in many small steps of Python.

    Python runs one thread at a time, so such work slows every other thread. A server can set
    `SMALL_STEPS_RUNNER` to send it to another process. `work` must therefore be picklable.
    """
    runner = SMALL_STEPS_RUNNER.get()
    return runner(work, progress) if runner else work(progress)


def stack(work: Callable[[Ints], np.ndarray], zones: int, width: int) -> np.ndarray:
    """Do `work` on each block of zones, and return its results joined, with a row a zone."""
    return np.concatenate(list(each(work, blocks(np.arange(zones), width))))
