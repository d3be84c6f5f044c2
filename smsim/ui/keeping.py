"""Keeping a visitor's work through a reload, and starting on the model that `smsim app` was given.

To Streamlit, a reloaded page is a new visitor. So a new session takes a copy of the work in the
tab's last one, which the sweeper has not yet ended. Nothing is stored anywhere else.
"""

import copy
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from smsim.model.build import NAME
from smsim.model.project import project_at
from smsim.ui import show, tab_keys, tabs, uploads
from smsim.ui.tabs import Tab
from smsim.ui.workspace import Workspace, current_workspace, remedies

#: small things that a tab changes in place, so that each needs its own
COPIED = ("answered", "applied remedies", "arrived", "bytes held", "files open", "switch to")
#: what a link settles for itself
IN_A_LINK = ("arrived", "dataset", "switch to")

#: the model that every new tab starts on. It is read for each, so that no copy outlasts the tabs
opening: Path | None = None


def _lasting_widgets(tab: Tab) -> set[str]:
    """Those with `persist_state="session"`. Streamlit has no public list."""
    state = tab.state._state  # noqa: SLF001
    names, tracker = state._key_id_mapper.id_key_mapping.copy(), state._persist_tracker  # noqa: SLF001
    return {name for widget, name in names.items() if tracker.scope_of(widget) == "session"}


def _work(earlier: Tab, widgets: set[str]) -> dict[str, Any]:
    work = {}
    for name, value in earlier.state.filtered_state.items():
        if name == "workspace":
            work[name] = value.copy()
        elif name in COPIED or name in widgets or name.startswith("confirmed "):
            work[name] = copy.deepcopy(value)
        elif name == "cache" or name.endswith(" records"):
            work[name] = value
    return work


def _begin() -> Tab:
    arrival = tab_keys.arrival()
    tab = Tab(arrival.keys[0] if arrival.keys else None)
    if found := tabs.find(arrival.keys):
        session, earlier = found
        tab.family, tab.must_forget = earlier.family, earlier.must_forget
        tab.inherited = earlier.inherited | _lasting_widgets(earlier)
        for name, value in _work(earlier, tab.inherited).items():
            if not (arrival.by_link and name in IN_A_LINK):
                st.session_state[name] = value
        st.session_state["tab"] = tab
        earlier.handed_on = not runtime.get_instance().is_active_session(session)
        return tab
    if opening:
        with show.errors():
            current_workspace().open(project_at(opening))
            if not arrival.by_link:
                st.session_state["switch to"] = NAME
    st.session_state["tab"] = tab
    return tab


def resume() -> None:
    """Call this at the start of every run, before anything reads the session's state."""
    tab = st.session_state.get("tab") or _begin()
    context = get_script_run_ctx()
    if context and tab.key:
        tab.state = context.session_state
        tabs.known[context.session_id] = tab
    if tab.must_forget:
        _forget()
        tab.must_forget = False
        st.rerun()


def _forget() -> None:
    turn = current_workspace().turn + 1
    uploads.forget()
    st.session_state["workspace"] = Workspace(turn=turn)
    remedies(NAME).clear()


def remove_files() -> None:
    """From this tab now, and at the next sweep from any that shares its work."""
    this = st.session_state["tab"]
    for tab in tabs.known.copy().values():
        if tab.family is this.family and tab is not this:
            tab.must_forget = True
    _forget()
    st.rerun()


def first_page() -> str:
    return "your_data" if opening else "start"
