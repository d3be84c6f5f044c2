"""Ctrl-C, and other requests to stop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


@contextmanager
def _handled(handler: Callable[[int, object], None]) -> Iterator[None]:
    """Only the main thread hears signals. Those that are ignored, as under nohup, stay so."""
    before = {}
    try:
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                if (present := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                    before[number] = present
                    signal.signal(number, handler)
        yield
    finally:
        for number, present in before.items():
            signal.signal(number, present)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off any request to stop until a short piece of work is done."""
    heard: list[int] = []
    try:
        with _handled(lambda number, _: heard.append(number)):
            yield
    finally:
        if heard:
            signal.raise_signal(heard[0])


@contextmanager
def stoppable(heard: list[int]) -> Iterator[None]:
    """Treat every request to stop as Ctrl-C, so that work is tidied away, and note it in `heard`.

    A second request ends the program at once.
    """

    def stop(number: int, _: object) -> None:
        heard.append(number)
        signal.signal(number, signal.SIG_DFL)
        raise KeyboardInterrupt

    with _handled(stop):
        yield
