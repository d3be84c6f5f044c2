"""Where independent pieces of work run: here, or on a dask.distributed cluster."""

import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

from smsim.core.blocks import Cores, Progress, each
from smsim.core.errors import InputError

S = TypeVar("S")
I = TypeVar("I")  # noqa: E741
T = TypeVar("T")
MOST_PROCESSES = 4  # each takes about 300 MB
PATIENCE = 20  # seconds to wait for a scheduler, and then for its first worker


class Workers:
    """This computer."""

    def map(
        self, work: Callable[[S, I], T], shared: S, items: Sequence[I], progress: Progress = None
    ) -> Iterator[T]:
        """`work(shared, item)` for each item, in order."""
        return each(lambda item: work(shared, item), items, progress, threads=False)


class Processes(Workers):
    """This computer, for long work in many small steps, which threads cannot share."""

    def map(
        self, work: Callable[[S, I], T], shared: S, items: Sequence[I], progress: Progress = None
    ) -> Iterator[T]:
        from loky import ProcessPoolExecutor

        count, alone = (
            min(Cores.count, MOST_PROCESSES),
            {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
        pool = ProcessPoolExecutor(count, env=alone, initializer=_one_core)
        try:
            futures = (pool.submit(work, shared, item) for item in items)
            ahead = deque(islice(futures, count))
            for done in range(1, len(items) + 1):
                ahead.extend(islice(futures, 1))
                yield ahead.popleft().result()
                if progress:
                    progress(done / len(items))
        finally:
            pool.shutdown(kill_workers=True)


def _one_core() -> None:
    Cores.count = 1


class Cluster(Workers):
    def __init__(self, client: Any) -> None:
        self.client = client

    def map(
        self, work: Callable[[S, I], T], shared: S, items: Sequence[I], progress: Progress = None
    ) -> Iterator[T]:
        from distributed import KilledWorker

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Data that is scattered dies with its workers. The result of a task is made again.
            held = self.client.submit(_same, shared, pure=False)
            futures = [self.client.submit(work, held, item, pure=False) for item in items]
        for done, future in enumerate(futures, 1):
            try:
                yield future.result()
            except KilledWorker as error:
                raise InputError(
                    "Workers keep dying at the same task. Give them more memory."
                ) from error
            future.release()
            if progress:
                progress(done / len(futures))


def _same(value: T) -> T:
    return value


@contextmanager
def workers(scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        yield Workers()
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'A scheduler needs Dask. In the smsim folder, run: pip install ".[dask]"'
        ) from error
    try:
        client = Client(scheduler or "?://", timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f'No scheduler answers at "{scheduler}". Start one with "dask scheduler", and give the '
            "address that it prints."
        ) from error
    try:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError as error:
            raise InputError(
                f'{scheduler} has no workers. Run "dask worker {scheduler}".'
            ) from error
        yield Cluster(client)
    finally:
        client.close()
