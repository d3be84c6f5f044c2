"""Letting go of visitors' data on time. Streamlit does so only when later visitors come and go."""

import asyncio
import gc
import sys
import threading
import time
from typing import Any
from weakref import WeakSet

import streamlit as st

from smsim.ui.state import browser_tabs
from smsim.ui.state import streamlit_internals as internals

#: of the tabs that have gone and may come back. One visitor's files and results can be 2.5 GB
MOST_AWAY, MOST_BYTES_AWAY = 100, 3_000_000_000

#: set when data has been discarded, so that the next sweep clears up what it left
wanted = threading.Event()
#: tabs that have been ended, and that are still in memory because some work was under way
_lingering: WeakSet[browser_tabs.BrowserTab] = WeakSet()


def clear_remembered_calls() -> None:
    """Functions under `lru_cache` keep their arguments: answers, and respondents' patterns."""
    for name, module in list(sys.modules.items()):
        if name.startswith("smsim."):
            for value in list(vars(module).values()):
                if hasattr(type(value), "cache_clear"):
                    value.cache_clear()


def overdue(absences: dict[str, float], patience: float) -> list[str]:
    """The sessions to end, given the seconds that each has been away. The latest get the room."""
    ended, count, room = [], 0, MOST_BYTES_AWAY
    for name in sorted(absences, key=absences.__getitem__):
        tab = browser_tabs.known.get(name)
        size = tab.size() if tab else 0
        unwanted = tab is not None and (tab.handed_on or tab.must_forget)
        if unwanted or absences[name] >= patience or count == MOST_AWAY or size > room:
            ended.append(name)
        else:
            count, room = count + 1, room - size
    return ended


def _close_abandoned(away: dict[str, tuple[float, Any]], patience: float) -> None:
    """`away` has each session that has lost its tab, and when that was first seen."""
    now = time.monotonic()
    # Our own list of tabs serves even if Streamlit's list of sessions cannot be read.
    sessions = dict.fromkeys(browser_tabs.known.copy()) | internals.sessions()
    for name, session in sessions.items():
        away.setdefault(name, (now, session))
    for name in list(away):
        if internals.is_connected(name):
            _, session = away.pop(name)
            if session and name in browser_tabs.known and browser_tabs.known[name].must_forget:
                internals.run_again(session)
    for name in overdue({name: now - since for name, (since, _) in away.items()}, patience):
        _, session = away.pop(name)
        internals.close(name)
        if session:
            internals.empty(session)
        if name in browser_tabs.known:
            _lingering.add(browser_tabs.known.pop(name))
        wanted.set()


async def keep_sweeping() -> None:
    """A tab has half of Streamlit's own time limit in which to connect again, or to reload."""
    limit = st.get_option("server.disconnectedSessionTTL")
    away: dict[str, tuple[float, Any]] = {}
    again = False
    internals.check_version()
    while True:
        await asyncio.sleep(max(limit / 24, 0.1))
        with internals.attempt(internals.Job.CLEARING):
            _close_abandoned(away, limit / 2)
        internals.drop_downloads()
        if wanted.is_set() or again or _lingering:
            again = wanted.is_set()  # a page that was still being drawn may have held on to some
            wanted.clear()
            with internals.attempt(internals.Job.CLEARING):
                clear_remembered_calls()
            gc.collect()
