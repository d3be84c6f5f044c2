"""Your data: the options for reading a file, which the model keeps under [read."FILE"]."""

from typing import Any

import streamlit as st

from smsim.core.errors import listing
from smsim.io.read.census.preview import Reading
from smsim.io.read.options import LAYOUTS
from smsim.model.proposals.roles import BOUNDARIES, MEMBERS, SURVEY, TABLE
from smsim.ui.pages.your_data.boxes import MOST_OFFERED, Boxes
from smsim.ui.pages.your_data.files.file_picture import ROLE_NAMES, column_names
from smsim.ui.state.workspace import Workspace
from smsim.ui.widgets import show

WORDING = {
    "zone": "Zones are in {}",
    "layout": "The layout is {}",
    "keep": "Keep {}",
    "drop": "Leave out {}",
    "columns": "The counts are in {}",
    "decimal": "The decimal mark is {}",
    "encoding": "The encoding is {}",
    "sheet": "Read the sheet or layer {}",
    "crs": "The projection is {}",
}


def _options_of(workspace: Workspace, name: str) -> dict[str, Any]:
    return workspace.draft.setdefault("read", {}).setdefault(name, {})


def set_options(workspace: Workspace, name: str, changes: dict[str, Any]) -> None:
    """Replace these options of a file. An empty value removes one."""
    options = _options_of(workspace, name)
    for key, value in changes.items():
        if value in (None, "", (), [], {}):
            options.pop(key, None)
        else:
            options[key] = float(value) if key == "fill" else value
    workspace.turn += 1


def set_for_column(workspace: Workspace, name: str, key: str, column: str, value: Any) -> None:
    """Change one column's entry in `roles` or `where`. An empty value removes it."""
    entries = _options_of(workspace, name).get(key, {}) | {column: value}
    set_options(
        workspace, name, {key: {heading: kept for heading, kept in entries.items() if kept}}
    )


def _quoted(value: Any) -> str:
    return listing(value if isinstance(value, list | tuple) else [value])


def _in_words(key: str, value: Any, column: str | None) -> str:
    if key == "roles":
        return f"{_quoted(column)} is taken as: {ROLE_NAMES[value].lower()}"
    if key == "where":
        return f"Keep the rows where {_quoted(column)} is {_quoted(value)}"
    if key == "columns" and list(value) == ["*"]:
        return "The columns are all one table"
    if key == "fill":
        return f"Fill empty or suppressed cells with {value:g}"
    return WORDING[key].format(_quoted(value))


def undo_buttons(workspace: Workspace, name: str) -> None:
    """Show each choice in words, on a button that undoes it."""
    options = _options_of(workspace, name)
    if not options:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption("Your choices, kept in the model file:", width="content")
        for key, value in options.items():
            entries = value.items() if isinstance(value, dict) else [(None, value)]
            for column, choice in entries:
                st.button(
                    f"Undo: {show.plain(_in_words(key, choice, column))}",
                    key=f"undo {name} {key} {column}",
                    icon=":material/undo:",
                    on_click=_undo,
                    args=(workspace, name, key, column),
                )


def _undo(workspace: Workspace, name: str, key: str, column: str | None) -> None:
    if column is None:
        set_options(workspace, name, {key: None})
    else:
        set_for_column(workspace, name, key, column, None)


def _rows_to_keep_boxes(workspace: Workspace, name: str, reading: Reading) -> None:
    names = column_names(reading)
    column = st.selectbox(
        "Keep only the rows where",
        list(names),
        index=None,
        format_func=names.__getitem__,
        key=f"where column {name}",
        placeholder="a column",
    )
    kept = list(workspace.options(name).where.get(column, ())) if column else []
    values = []
    if column in reading.cells:
        values = reading.cells[column][reading.kinds[column] != "heading"].tolist()
    key = f"{workspace.turn} where {name} {column}"

    def changed() -> None:
        set_for_column(workspace, name, "where", str(column), st.session_state[key])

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


def _table_boxes(boxes: Boxes, name: str, reading: Reading | None) -> None:
    left_out, labels = [], []
    if reading and reading.table:
        counts = reading.table.counts
        left_out = reading.table.left_out[:MOST_OFFERED]
        labels = [*counts.columns[:MOST_OFFERED], *counts.index[:MOST_OFFERED]]
    with st.container(horizontal=True):
        boxes.several_of("Keep after all", "keep", left_out, can_type=True)
        boxes.several_of("Leave out", "drop", labels, can_type=True)
    if reading and reading.columns:
        with st.container(horizontal=True):
            _rows_to_keep_boxes(boxes.workspace, name, reading)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        boxes.one_of("Layout", "layout", LAYOUTS, placeholder="automatic")
        boxes.number("Fill empty or suppressed cells with", "fill", least=0.0, step=1.0)


def view(workspace: Workspace, name: str, reading: Reading | None) -> None:
    """Show a box for each option that suits the file's role."""
    role = workspace.role(name)
    boxes = Boxes(workspace, _options_of(workspace, name), name)
    if role == TABLE:
        _table_boxes(boxes, name, reading)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if role not in (SURVEY, MEMBERS):
            boxes.text("Column of zones", "zone", placeholder="automatic")
        if role == BOUNDARIES:
            boxes.text("Projection", "crs", placeholder="EPSG:27700")
        else:
            boxes.one_of("Decimal mark", "decimal", [".", ","], placeholder="automatic")
        boxes.text("Encoding", "encoding", placeholder="automatic")
        boxes.text("Sheet or layer", "sheet", placeholder="automatic")
