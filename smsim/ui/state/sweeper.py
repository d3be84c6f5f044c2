"""Letting go of visitors' data on time. Streamlit does so only when later visitors come and go."""

import asyncio
import gc
import sys
import threading
import time
from typing import Any, NamedTuple
from weakref import WeakSet

import streamlit as st

from smsim.ui.state import browser_tabs
from smsim.ui.state import streamlit_internals as internals

#: limits on the browser tabs that have gone and may come back. One visitor can hold 2.5 GB
MOST_AWAY, MOST_BYTES_AWAY = 100, 3_000_000_000
#: sweeps within Streamlit's time limit for a lost connection, and the least seconds between two
SWEEPS_PER_LIMIT, SHORTEST_PAUSE = 24, 0.1

#: set when data has been discarded, so that the next sweep clears up what it left
wanted = threading.Event()
#: browser tabs that have been ended, and are still in memory because some work was under way
_lingering: WeakSet[browser_tabs.BrowserTab] = WeakSet()


def clear_remembered_calls() -> None:
    """Empty every `lru_cache` in smsim. They keep their arguments, such as a survey's answers."""
    for name, module in list(sys.modules.items()):
        if name.startswith("smsim."):
            for value in list(vars(module).values()):
                if hasattr(type(value), "cache_clear"):
                    value.cache_clear()


def overdue(absences: dict[str, float], patience: float) -> list[str]:
    """The ids of the sessions to end, given the seconds that each has been away.

    If there is not room to wait for them all, those that left most recently are kept.
    """
    ended = []
    kept = 0
    room = MOST_BYTES_AWAY
    for session_id in sorted(absences, key=absences.__getitem__):
        browser_tab = browser_tabs.known.get(session_id)
        size = browser_tab.size() if browser_tab else 0
        unwanted = browser_tab is not None and (browser_tab.handed_on or browser_tab.must_forget)
        if unwanted or absences[session_id] >= patience or kept == MOST_AWAY or size > room:
            ended.append(session_id)
        else:
            kept += 1
            room -= size
    return ended


class Absence(NamedTuple):
    """A session that has lost its browser tab, and when that was first seen."""

    since: float
    #: Streamlit's own record of it, or None if that could not be read
    session: Any


def _close_abandoned(away: dict[str, Absence], patience: float) -> None:
    """Bring `away` up to date, and end the sessions that are overdue."""
    now = time.monotonic()
    # Our own list of browser tabs serves even if Streamlit's list of sessions cannot be read.
    sessions = dict.fromkeys(browser_tabs.known.copy()) | internals.sessions()
    for session_id, session in sessions.items():
        away.setdefault(session_id, Absence(now, session))
    for session_id in list(away):
        if internals.is_connected(session_id):
            session = away.pop(session_id).session
            browser_tab = browser_tabs.known.get(session_id)
            if session and browser_tab and browser_tab.must_forget:
                internals.run_again(session)
    absences = {session_id: now - absence.since for session_id, absence in away.items()}
    for session_id in overdue(absences, patience):
        session = away.pop(session_id).session
        internals.close(session_id)
        if session:
            internals.empty(session)
        if session_id in browser_tabs.known:
            _lingering.add(browser_tabs.known.pop(session_id))
        wanted.set()


async def keep_sweeping() -> None:
    """Sweep until the server stops.

    A browser tab has half of Streamlit's own time limit in which to connect again, or to reload.
    """
    limit = st.get_option("server.disconnectedSessionTTL")
    away: dict[str, Absence] = {}
    again = False
    internals.check_version()
    while True:
        await asyncio.sleep(max(limit / SWEEPS_PER_LIMIT, SHORTEST_PAUSE))
        with internals.attempt(internals.Job.CLEARING):
            _close_abandoned(away, limit / 2)
        internals.drop_downloads()
        if wanted.is_set() or again or _lingering:
            again = wanted.is_set()  # a page that was still being drawn may have held on to some
            wanted.clear()
            with internals.attempt(internals.Job.CLEARING):
                clear_remembered_calls()
            gc.collect()
