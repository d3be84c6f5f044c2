"""Upload boxes. What arrives is held in its visitor's session, and goes only to the caller."""

import io
import os

import pandas as pd
import streamlit as st

from smsim.io.read.records import Records, read_records
from smsim.io.read.source import File, require_within
from smsim.ui.state import streamlit_internals, sweeper
from smsim.ui.widgets import show

SWITCH = "SMSIM_NO_UPLOADS"
NOT_FORGOTTEN = ("answered", "applied remedies", "choice", "tab")


def allowed() -> bool:
    if os.environ.get(SWITCH):
        st.info("Uploads are switched off on this server. Run smsim on your own computer instead.")
    return not os.environ.get(SWITCH)


def held() -> dict[str, int]:
    """The bytes of this visitor's files, by what they are kept for."""
    return st.session_state.setdefault("bytes held", {})


def require_room(purpose: str, size: int) -> None:
    """One limit covers all that a visitor has uploaded, on every page."""
    require_within("What you have uploaded", sum((held() | {purpose: size}).values()), "bytes")


def _release() -> None:
    streamlit_internals.drop_uploads()
    sweeper.wanted.set()


def forget() -> None:
    """Drop every upload and all that was made from them. Progress through the course stays.

    The caller must then start the page again.
    """
    state = st.session_state
    for key in list(state):
        if key not in NOT_FORGOTTEN and not str(key).endswith(" turn"):
            del state[key]
    for applied in state.get("applied remedies", {}).values():  # outside figures may be uploads
        applied[:] = [remedy for remedy in applied if remedy.do != "align"]
    streamlit_internals.drop_widgets()
    _release()


def several(label: str, key: str) -> list[File]:
    """The files that have just arrived. The box empties itself, so the caller must keep them."""
    state = st.session_state
    turn = state.setdefault(f"{key} turn", 0)

    def arrive() -> None:
        arrived = [file for file in state[f"{key} {turn}"] if isinstance(file, io.BytesIO)]
        state.setdefault(key, []).extend((file.name, file.getvalue()) for file in arrived)
        _release()
        state[f"{key} turn"] += 1

    if allowed():
        st.file_uploader(label, accept_multiple_files=True, key=f"{key} {turn}", on_change=arrive)
    files = []
    for name, data in state.pop(key, []):
        with show.errors():
            files.append(File(name, data))
    return files


def records(label: str, key: str) -> Records | None:
    """One table of records, which is kept from page to page."""
    for file in several(label, key):
        with show.errors():
            require_room(key, len(file.data))
            st.session_state[f"{key} records"] = read_records(file)
            held()[key] = len(file.data)
    found: Records | None = st.session_state.get(f"{key} records")
    if found:
        st.caption(show.plain(" ".join([f"Using {found.grid.name}.", *found.notes])))
    return found


def pairs(found: Records, key: str, label: str, numbers: bool = True) -> pd.Series:
    """Choose a column of zones and a column of values."""
    names = list(found.columns)
    with st.container(horizontal=True):
        zones = st.selectbox(
            "Zone codes or names", names, key=f"{key} zones", persist_state="session"
        )
        values = st.selectbox(
            label, names, len(names) - 1, key=f"{key} values", persist_state="session"
        )
    remedy = "Write a number, or leave it blank if it is not known."
    column = found.column(values).numbers(remedy=remedy) if numbers else found.text(values)
    return column.set_axis(found.text(zones).fillna("(blank)"))
