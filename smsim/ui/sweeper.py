"""Letting go of visitors' data on time. Streamlit does so only when later visitors come and go."""

# Streamlit has no public way to do these things. The browser tests exercise each.
# ruff: noqa: SLF001

import asyncio
import gc
import sys
import threading
import time
from typing import Any

import streamlit as st
from streamlit import runtime

#: set when data has been discarded, so that the next sweep clears up what it left
wanted = threading.Event()


def _clear_remembered_calls() -> None:
    """Functions under `lru_cache` keep their arguments: answers, and respondents' patterns."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("smsim.io.", "smsim.core.")):
            for value in list(vars(module).values()):
                if hasattr(value, "cache_clear"):
                    value.cache_clear()


def _empty(session: Any) -> None:
    """Streamlit holds on to the last session that it served, even when that is closed."""
    session.shutdown()
    session._session_state = type(session.session_state)()  # `clear` keeps widgets' callbacks
    session._fragment_storage.clear()
    session._client_state.Clear()
    session.flush_browser_queue()


def _close_abandoned(away: dict[str, tuple[float, Any]], patience: float) -> None:
    """`away` has each session that has lost its tab, and when that was first seen."""
    server, now = runtime.get_instance(), time.monotonic()
    for entry in server._session_mgr.list_sessions():  # there is no public list
        away.setdefault(entry.session.id, (now, entry.session))
    for name, (since, session) in list(away.items()):
        if server.is_active_session(name):
            del away[name]
        elif now - since >= patience:
            del away[name]
            server.close_session(name)
            _empty(session)
            wanted.set()


async def keep_sweeping() -> None:
    """A tab has half of Streamlit's own time limit in which to connect again."""
    limit = st.get_option("server.disconnectedSessionTTL")
    away: dict[str, tuple[float, Any]] = {}
    again = False
    while True:
        await asyncio.sleep(max(limit / 24, 0.1))
        _close_abandoned(away, limit / 2)
        # A file made for a download goes at the second call after it was made.
        runtime.get_instance().media_file_mgr.remove_orphaned_files()
        if wanted.is_set() or again:
            again = wanted.is_set()  # a page that was still being drawn may have held on to some
            wanted.clear()
            _clear_remembered_calls()
            gc.collect()
