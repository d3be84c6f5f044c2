"""Timing, and reporting against a target."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import psutil

T = TypeVar("T")


def best(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """The shortest of several runs, in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


@contextmanager
def peak_memory(process: int) -> Iterator[list[float]]:
    """Gives a list of one number: the most gigabytes that a process and its children held."""
    peak = [0.0]
    done = threading.Event()
    parent = psutil.Process(process)

    def watch() -> None:
        while not done.wait(0.05):
            with suppress(psutil.Error):
                family = [parent, *parent.children(recursive=True)]
                peak[0] = max(peak[0], sum(member.memory_info().rss for member in family) / 1e9)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield peak
    finally:
        done.set()


def report(what: str, found: str, target: str = "", met: bool = True) -> None:
    outcome = "met" if met else "MISSED"
    verdict = f"  [target {target}: {outcome}]" if target else ""
    print(f"{what}: {found}{verdict}", flush=True)
