"""Your data: what the user has settled about reading a file. It goes under [read."FILE"]."""

from typing import Any

import streamlit as st

from smsim.core.errors import listing
from smsim.ui.pages.your_data.file_picture import ROLE_NAMES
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


def given(workspace: Workspace, name: str) -> dict[str, Any]:
    return workspace.draft.setdefault("read", {}).setdefault(name, {})


def settle(workspace: Workspace, name: str, changes: dict[str, Any]) -> None:
    """Replace these options of a file. An empty value removes one."""
    options = given(workspace, name)
    for key, value in changes.items():
        if value in (None, "", (), [], {}):
            options.pop(key, None)
        else:
            options[key] = float(value) if key == "fill" else value
    workspace.turn += 1


def settle_column(workspace: Workspace, name: str, key: str, column: str, value: Any) -> None:
    """Change one column's entry in `roles` or `where`. An empty value removes it."""
    entries = given(workspace, name).get(key, {}) | {column: value}
    settle(workspace, name, {key: {heading: kept for heading, kept in entries.items() if kept}})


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


def view(workspace: Workspace, name: str) -> None:
    """Each choice in words, on a button that undoes it."""
    options = given(workspace, name)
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
        settle(workspace, name, {key: None})
    else:
        settle_column(workspace, name, key, column, None)
