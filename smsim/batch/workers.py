"""Where independent pieces of work run: here, or on a dask.distributed cluster."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, wait
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from multiprocessing.shared_memory import ShareableList
from typing import Any, TypeVar, cast

from smsim.core.blocks import Progress, each
from smsim.core.cores import Cores
from smsim.core.errors import InputError
from smsim.stopping import uninterrupted

S = TypeVar("S")
I = TypeVar("I")  # noqa: E741
T = TypeVar("T")
MOST_PROCESSES = 4  # each takes about 300 MB
PATIENCE = 20  # seconds to wait for a scheduler, or for a worker when it has none
POLLING = 0.1  # seconds between looks at a process or a queue: too short for a person to notice
LOWEST_PRIORITY = 19  # for `os.nice`

#: a ticket for each call of `in_a_process` that is running or waiting, the earliest first
_queue: list[object] = []


class Workers:
    """This computer."""

    def map(
        self, work: Callable[[S, I], T], shared: S, items: Sequence[I], progress: Progress = None
    ) -> Generator[T, None, None]:
        """`work(shared, item)` for each item, in order."""
        yield from each(lambda item: work(shared, item), items, progress, threads=False)


class Processes(Workers):
    """This computer, for long work in many small steps, which threads cannot share."""

    def map(
        self, work: Callable[[S, I], T], shared: S, items: Sequence[I], progress: Progress = None
    ) -> Generator[T, None, None]:
        count = min(Cores.count, MOST_PROCESSES)
        with _pool(count) as pool:
            futures = (pool.submit(work, shared, item) for item in items)
            with uninterrupted(), _children_deaf_to_ctrl_c():
                ahead = deque(islice(futures, count))
            for done in range(1, len(items) + 1):
                ahead.extend(islice(futures, 1))
                yield ahead.popleft().result()
                if progress:
                    progress(done / len(items))


@contextmanager
def _turn(while_queueing: Callable[[int], object] | None) -> Iterator[None]:
    """Wait until there is a core for one more process. The first to come is the first served."""
    ticket = object()
    places = min(Cores.count, MOST_PROCESSES)
    _queue.append(ticket)
    try:
        while (ahead := _queue.copy().index(ticket)) >= places:
            if while_queueing:
                while_queueing(ahead)
            time.sleep(POLLING)
        yield
    finally:
        _queue.remove(ticket)


def in_a_process(
    work: Callable[[Progress], T],
    progress: Progress = None,
    while_queueing: Callable[[int], object] | None = None,
) -> T:
    """Return `work(progress)`, worked out in a new process of low priority.

    If every core has such a process, this waits its turn, and keeps telling `while_queueing` how
    many are ahead. If that function or `progress` raises an exception, the work is given up.
    """
    with _turn(while_queueing), ExitStack() as ending:
        share = ShareableList([0.0])
        ending.callback(share.shm.unlink)
        ending.callback(share.shm.close)
        pool = ending.enter_context(_pool(1))
        with uninterrupted(), _children_deaf_to_ctrl_c():
            future = pool.submit(_politely, work, share)
        while wait([future], timeout=POLLING).not_done:
            if progress:
                progress(share[0])
        return cast(T, future.result())


def _politely(work: Callable[[Progress], T], share: "ShareableList[float]") -> T:
    """In the new process, which gives way to its parent's threads."""

    def note(done: float) -> None:
        share[0] = float(done)

    if hasattr(os, "nice"):
        os.nice(LOWEST_PRIORITY)
    return work(note)


@contextmanager
def _pool(count: int) -> Iterator[Any]:
    from loky import ProcessPoolExecutor

    alone = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    pool = ProcessPoolExecutor(count, env=alone, initializer=_begin, initargs=(os.getpid(),))
    try:
        yield pool
    except BrokenExecutor as error:
        raise InputError(
            "A worker process was killed, most likely for lack of memory. Close other "
            "programs or choose fewer zones, and run it again."
        ) from error
    finally:
        pool.shutdown(kill_workers=True)


@contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to workers too, even as they start. Their parent will end them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _begin(parent: int) -> None:
    """In each new process."""
    Cores.count = 1
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A parent that is killed has no chance to end its workers, so they watch it."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(1)


class Cluster(Workers):
    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address

    def map(
        self, work: Callable[[S, I], T], shared: S, items: Sequence[I], progress: Progress = None
    ) -> Generator[T, None, None]:
        with self._explained(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Data that is scattered dies with its workers. The result of a task is made again.
            held = self.client.submit(_same, shared, pure=False)
            futures = [self.client.submit(work, held, item, pure=False) for item in items]
        for done, future in enumerate(futures, 1):
            yield self._result(future)
            future.release()
            if progress:
                progress(done / len(futures))

    def _result(self, future: Any) -> Any:
        """Dask would wait for ever for a worker, so check now and then that one is left."""
        seconds = PATIENCE / 10
        with self._explained():
            while True:
                try:
                    return future.result(timeout=seconds)
                except TimeoutError:
                    if future.status == "error":
                        return future.result()
                    if future.done():  # it is on its way, and needs longer
                        seconds *= 2
                self.require_workers()

    def require_workers(self) -> None:
        deadline = time.monotonic() + PATIENCE
        while not self._threads():
            if time.monotonic() > deadline:
                raise InputError(
                    f'{self.address} has no workers. Run "dask worker {self.address}". If it had '
                    "some, they may have run out of memory."
                )
            time.sleep(0.1)

    def _threads(self) -> Any:
        with self._explained():
            try:
                return self.client.nthreads(callback_timeout=PATIENCE)
            except OSError as error:
                raise self._lost() from error

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Put the cluster's own failures into words. Those of the work pass unchanged."""
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            yield
        except InputError:
            raise
        except KilledWorker as error:
            raise InputError(
                "Workers keep dying at the same task. Give them more memory."
            ) from error
        except Exception as error:
            cut_off = isinstance(error, CancelledError | CommClosedError)
            if cut_off or self.client.status != "running":
                raise self._lost() from error
            raise

    def _lost(self) -> InputError:
        return InputError(
            f"The scheduler at {self.address} was lost before the work was done. Check that it "
            "is running and can be reached, and run this again."
        )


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
        cluster = Cluster(client, scheduler)
        cluster.require_workers()
        yield cluster
    finally:
        with suppress(OSError):  # a scheduler that is lost cannot answer
            client.close()
