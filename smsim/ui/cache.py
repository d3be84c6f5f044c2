"""Bounded caches. Public datasets' results are shared; a visitor's own stay in their session."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import streamlit as st

T = TypeVar("T")


class Cache:
    """Keeps the most recently used results. Visitors who want the same one compute it once."""

    def __init__(self, most: int) -> None:
        self.most = most
        self._lock = threading.Lock()
        self._slots: OrderedDict[Hashable, tuple[threading.Lock, list[Any]]] = OrderedDict()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        with self._lock:
            lock, held = self._slots.setdefault(key, (threading.Lock(), []))
            self._slots.move_to_end(key)
            while len(self._slots) > self.most:
                self._slots.popitem(last=False)
        with lock:
            if not held:
                held.append(compute())
        return held[0]

    def __contains__(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._slots and bool(self._slots[key][1])


shared = Cache(200)


def private() -> Cache:
    """This visitor's cache."""
    if "cache" not in st.session_state:
        st.session_state["cache"] = Cache(40)
    return st.session_state["cache"]
