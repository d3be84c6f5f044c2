"""Your data: a box for each option of reading a file."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from smsim.io.read.census.preview import Reading
from smsim.io.read.options import LAYOUTS
from smsim.ui.pages.your_data import census_file, settled
from smsim.ui.pages.your_data.setting import setting
from smsim.ui.roles import BOUNDARIES, MEMBERS, SURVEY, TABLE
from smsim.ui.state.workspace import Workspace

MOST_OFFERED = 2000  # others can be typed


def _where(workspace: Workspace, name: str, reading: Reading) -> None:
    names = census_file.column_names(reading)
    column = st.selectbox(
        "Keep only the rows where",
        list(names),
        None,
        names.__getitem__,
        key=f"where column {name}",
        placeholder="a column",
    )
    values, kept = [], []
    if column:
        kept = list(workspace.options(name).where.get(column, ()))
    if column in reading.cells:
        values = reading.cells[column][reading.kinds[column] != "heading"].tolist()
    key = f"{workspace.turn} where {name} {column}"

    def changed() -> None:
        settled.settle_column(workspace, name, "where", str(column), st.session_state[key])

    st.multiselect(
        "is one of",
        [value for value in dict.fromkeys([*kept, *values]) if value],
        kept,
        key=key,
        on_change=changed,
        placeholder="Choose or type values",
        accept_new_options=True,
        select_all=False,
        disabled=not column,
    )


def view(workspace: Workspace, name: str, reading: Reading | None) -> None:
    role, options = workspace.role(name), settled.given(workspace, name)

    def box(widget: Callable[..., Any], label: str, key: str, *choices: Any, **more: Any) -> None:
        setting(workspace, widget, label, options, key, *choices, of=name, **more)

    if role == TABLE:
        left_out, labels = [], []
        if reading and (table := reading.table):
            left_out = table.left_out[:MOST_OFFERED]
            labels = [*table.counts.columns[:MOST_OFFERED], *table.counts.index[:MOST_OFFERED]]
        with st.container(horizontal=True):
            box(st.multiselect, "Keep after all", "keep", left_out, accept_new_options=True)
            box(st.multiselect, "Leave out", "drop", labels, accept_new_options=True)
        if reading and reading.columns:
            with st.container(horizontal=True):
                _where(workspace, name, reading)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            box(st.selectbox, "Layout", "layout", LAYOUTS, placeholder="automatic")
            label = "Fill empty or suppressed cells with"
            box(st.number_input, label, "fill", min_value=0.0, step=1.0)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if role not in (SURVEY, MEMBERS):
            box(st.text_input, "Column of zones", "zone", placeholder="automatic")
        if role == BOUNDARIES:
            box(st.text_input, "Projection", "crs", placeholder="EPSG:27700")
        else:
            box(st.selectbox, "Decimal mark", "decimal", [".", ","], placeholder="automatic")
        box(st.text_input, "Encoding", "encoding", placeholder="automatic")
        box(st.text_input, "Sheet or layer", "sheet", placeholder="automatic")
