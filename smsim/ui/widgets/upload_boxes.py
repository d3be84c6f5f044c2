"""Upload boxes. What arrives is held in its visitor's session, and goes only to the caller."""

import io
import os

import pandas as pd
import streamlit as st

from smsim.io.read.records import Records, read_records
from smsim.io.read.source import File
from smsim.ui.state import keys, uploads
from smsim.ui.widgets import show


def several(label: str, key: str) -> list[File]:
    """The files that have just arrived. The box empties itself, so the caller must keep them."""
    state = st.session_state
    turn_key = key + keys.TURN_SUFFIX
    box_key = f"{key} {state.setdefault(turn_key, 0)}"  # a new key gives a new, empty box

    def arrive() -> None:
        arrived = [file for file in state[box_key] if isinstance(file, io.BytesIO)]
        state.setdefault(key, []).extend((file.name, file.getvalue()) for file in arrived)
        uploads.release()
        state[turn_key] += 1

    if os.environ.get(uploads.SWITCH):
        st.info("Uploads are switched off on this server. Run smsim on your own computer instead.")
    else:
        st.file_uploader(label, accept_multiple_files=True, key=box_key, on_change=arrive)
    files = []
    for name, data in state.pop(key, []):
        with show.errors():
            files.append(File(name, data))
    return files


def records(label: str, key: str) -> Records | None:
    """The last table that was uploaded to this box, if any. It is kept from page to page."""
    records_key = key + keys.RECORDS_SUFFIX
    for file in several(label, key):
        with show.errors():
            uploads.require_room(key, len(file.data))
            st.session_state[records_key] = read_records(file)
            uploads.held()[key] = len(file.data)
    found: Records | None = st.session_state.get(records_key)
    if found:
        st.caption(show.plain(" ".join([f"Using {found.grid.name}.", *found.notes])))
    return found


def pairs(found: Records, key: str, label: str, numbers: bool = True) -> pd.Series:
    """Ask for a column of zones and a column of values. Returns the values, by zone."""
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
