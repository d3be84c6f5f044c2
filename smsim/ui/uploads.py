"""Upload boxes. What arrives is held in its visitor's session, and goes only to the caller."""

import os

import pandas as pd
import streamlit as st

from smsim.io.records import Records, read_records
from smsim.io.source import File
from smsim.ui import show

SWITCH = "SMSIM_NO_UPLOADS"


def allowed() -> bool:
    if os.environ.get(SWITCH):
        st.info("Uploads are switched off on this server. Run smsim on your own computer instead.")
    return not os.environ.get(SWITCH)


def several(label: str, key: str) -> list[File]:
    """The files that have just arrived. The box empties itself, so the caller must keep them."""
    state = st.session_state
    turn = state.setdefault(f"{key} turn", 0)

    def arrive() -> None:
        state[key] = [(file.name, file.getvalue()) for file in state[f"{key} {turn}"]]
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
            st.session_state[f"{key} records"] = read_records(file)
    found: Records | None = st.session_state.get(f"{key} records")
    if found:
        st.caption(show.plain(" ".join([f"Using {found.grid.name}.", *found.notes])))
    return found


def pairs(found: Records, key: str, label: str, numbers: bool = True) -> pd.Series:
    """Choose a column of zones and a column of values."""
    names = list(found.columns)
    with st.container(horizontal=True):
        zones = st.selectbox("Zone codes or names", names, key=f"{key} zones")
        values = st.selectbox(label, names, len(names) - 1, key=f"{key} values")
    column = found.numbers(values) if numbers else found.text(values)
    return column.set_axis(found.text(zones).fillna("(blank)"))
