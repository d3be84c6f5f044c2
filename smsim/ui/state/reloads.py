"""Keeping a visitor's work through a reload, and starting on the model that `smsim app` was given.

To Streamlit, a reloaded page is a new visitor. So a new session takes a copy of the work in the
tab's last one, which the sweeper has not yet ended. Nothing is stored anywhere else.
"""

import copy
from pathlib import Path
from typing import Any

import streamlit as st

from smsim.model.build import NAME
from smsim.model.opening import project_or_setup
from smsim.ui.state import browser_tabs, choice, streamlit_internals, tab_keys, uploads
from smsim.ui.state.browser_tabs import Tab
from smsim.ui.state.workspace import Workspace, current_workspace, remedies
from smsim.ui.widgets import show

#: small things that a tab changes in place, so that each needs its own
COPIED = ("answered", "applied remedies", "bytes held", "choice", "files open", "switch to")

#: the model that every new tab starts on. It is read for each, so that no copy outlasts the tabs
opening: Path | None = None


def _work(earlier: Tab, widgets: set[str]) -> dict[str, Any]:
    work = {}
    for name, value in streamlit_internals.values_in(earlier.state).items():
        if name == "workspace":
            work[name] = value.copy()
        elif name in COPIED or name in widgets or name.startswith("confirmed "):
            work[name] = copy.deepcopy(value)
        elif name == "cache" or name.endswith(" records"):
            work[name] = value
    return work


def _inherit(tab: Tab, session_id: str, earlier: Tab) -> None:
    tab.family, tab.must_forget = earlier.family, earlier.must_forget
    tab.inherited = earlier.inherited | streamlit_internals.lasting_widgets(earlier.state)
    st.session_state.update(_work(earlier, tab.inherited))
    earlier.handed_on = not streamlit_internals.is_connected(session_id)


def _open(path: Path) -> None:
    choice.choose(NAME)  # even if it cannot be read, so that no other dataset takes its place
    with show.errors():
        current_workspace().open(project_or_setup(path))
        if choice.names_own_data():
            st.info(
                f"This tab has started afresh from {show.plain(path.name)}. Any files or changes "
                "that you added in the dashboard are gone. If you saved them as a project, upload "
                "it on *Your data*."
            )


def _begin() -> Tab:
    arrival = tab_keys.arrival()
    tab = Tab(arrival.keys[0] if arrival.keys else None)
    if found := browser_tabs.find(arrival.keys):
        _inherit(tab, *found)
    if arrival.by_link:  # the link's settings take the place of the tab's
        for name in tab.inherited.intersection(st.query_params):
            st.session_state.pop(name, None)
    is_inherited = "choice" in st.session_state
    if opening and not is_inherited:
        _open(opening)
    if arrival.by_link or not is_inherited:
        choice.read_address(arrival.by_link)
    st.session_state["tab"] = tab
    return tab


def resume() -> None:
    """Call this at the start of every run, before anything reads the session's state."""
    if tab := st.session_state.get("tab"):
        choice.current().by_bare_link = False
    else:
        tab = _begin()
    if tab.key and (session := streamlit_internals.this_session()):
        session_id, tab.state = session
        browser_tabs.known[session_id] = tab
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
    for tab in browser_tabs.known.copy().values():
        if tab.family is this.family and tab is not this:
            tab.must_forget = True
    if choice.current().dataset == NAME:
        choice.choose(choice.DEFAULT)
    _forget()
    st.rerun()


def first_page() -> str:
    return "your_data" if opening else "start"
