"""Bounded caches. Public datasets' results are shared; a visitor's own stay in their session."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import streamlit as st

from smsim.core.blocks import Progress
from smsim.core.problem.problem import Problem
from smsim.ui.state import keys

T = TypeVar("T")
POLLING = 0.1  # seconds between looks at work that another visitor is doing
#: `size_of` looks this many levels into a value, and at this many parts of each, to stay quick
DEEPEST, MOST_PARTS = 5, 50


def size_of(value: Any, depth: int = 0) -> int:
    """About how many bytes of arrays a value holds.

    A problem inside a result is not counted, since many results share it.
    """
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pd.DataFrame | pd.Series):
        return int(np.sum(value.memory_usage()))
    if depth > DEEPEST or (depth > 0 and isinstance(value, Problem)):
        return 0
    parts = getattr(value, "__dict__", value)
    if isinstance(parts, dict):
        parts = list(parts.values())
    if not isinstance(parts, list | tuple):
        return 0
    return sum(size_of(part, depth + 1) for part in parts[:MOST_PARTS])


@dataclass
class Slot:
    """The place for one result. Whoever holds its lock is computing it."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    is_filled: bool = False
    result: Any = None
    size: int = 0
    #: the share of the work that is done, for those who wait for it
    done: float = 0


class Cache:
    """Keeps the most recently used results. Visitors who want the same one compute it once."""

    def __init__(self, most: int, most_bytes: float) -> None:
        self.most, self.most_bytes = most, most_bytes
        self._lock = threading.Lock()
        self._slots: OrderedDict[Hashable, Slot] = OrderedDict()

    def size(self) -> int:
        with self._lock:
            return sum(slot.size for slot in self._slots.values())

    def _trim(self) -> None:
        """Drop the oldest results until the rest fit. The newest stays, however large it is."""
        with self._lock:
            size = sum(slot.size for slot in self._slots.values())
            while len(self._slots) > self.most or (size > self.most_bytes and len(self._slots) > 1):
                _, oldest = self._slots.popitem(last=False)
                size -= oldest.size

    def has(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._slots and self._slots[key].is_filled

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The result that is kept under `key`. If there is none yet, `compute` makes it."""
        return self.get_with_progress(key, lambda _: compute(), None)

    def get_with_progress(
        self, key: Hashable, compute: Callable[[Progress], T], progress: Progress
    ) -> T:
        """As `get`. `progress` follows the work, even if another visitor is doing it."""
        with self._lock:
            slot = self._slots.setdefault(key, Slot())
            self._slots.move_to_end(key)

        def report(share: float) -> None:
            slot.done = share
            if progress:
                progress(share)

        while not slot.lock.acquire(timeout=POLLING):
            if progress:
                progress(slot.done)
        try:
            if not slot.is_filled:
                try:
                    slot.result = compute(report)
                    slot.is_filled = True
                    slot.size = size_of(slot.result)
                finally:
                    self._trim()
        finally:
            slot.lock.release()
        return slot.result


shared = Cache(most=1000, most_bytes=500e6)


def private() -> Cache:
    """This visitor's cache."""
    if keys.CACHE not in st.session_state:
        st.session_state[keys.CACHE] = Cache(most=80, most_bytes=1500e6)
    return st.session_state[keys.CACHE]
