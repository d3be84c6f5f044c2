"""Your data: the files, what each is for, and how it is read."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import streamlit as st

from smsim.core.errors import InputError
from smsim.datasets.crumbshire import EXAMPLE, FOLDER
from smsim.io.read.options import LAYOUTS
from smsim.io.read.source import File
from smsim.model.build import NAME
from smsim.ui import downloads, show, uploads
from smsim.ui.workspace import (
    BOUNDARIES,
    ROLES,
    SURVEY,
    TABLE,
    Workspace,
    current_workspace,
    remedies,
)

PREVIEW = 50  # rows


def setting(
    workspace: Workspace,
    widget: Callable[..., Any],
    label: str,
    into: dict[str, Any],
    key: str,
    *options: Any,
    of: object = "",
    **more: Any,
) -> Any:
    """A widget that shows `into[key]`, and changes it. An empty value removes the key."""
    name, now = f"{workspace.turn} {of} {key}", into.get(key)
    after = more.pop("after", None)

    def changed() -> None:
        into[key] = st.session_state[name]
        if into[key] in (None, "", []):
            del into[key]
        if after:
            after()

    if widget == st.multiselect:
        options, more["default"] = (list(dict.fromkeys([*options[0], *(now or [])])),), now
        more["select_all"] = False
    elif widget == st.selectbox:
        options = (list(dict.fromkeys([*options[0], *([now] if now else [])])),)
        more["index"] = options[0].index(now) if now else None
    else:
        more["value"] = now
    return widget(label, *options, key=name, on_change=changed, **more)


def _template(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in (*EXAMPLE, FOLDER / "model.toml"):
            archive.write(file, file.name)


def _start_again() -> None:
    turn = current_workspace().turn + 1
    uploads.forget()
    st.session_state["workspace"] = Workspace(turn=turn)
    remedies(NAME).clear()
    st.rerun()


def upload(workspace: Workspace) -> None:
    if files := uploads.several(
        "A survey, census tables, boundaries, or a saved model.toml", "own"
    ):
        with show.errors(), st.spinner("Reading…"):
            workspace.take(files)
    with st.container(horizontal=True):
        begun = workspace.files or workspace.draft["constraint"]
        if begun or any(uploads.held().values()):
            with st.popover("Start again", icon=":material/delete:"):
                if st.button("Remove my files and my model"):
                    _start_again()
        if not begun:
            st.button(
                "Try the example files",
                icon=":material/play_arrow:",
                on_click=lambda: workspace.take([File.at(path) for path in EXAMPLE]),
            )
        downloads.button("Example files as a template", "smsim_example.zip", _template)
    workspace.propose()


def _read(workspace: Workspace, name: str) -> tuple[str, pd.DataFrame, list[str]]:
    """A summary, a preview, and the notes."""
    role, options = workspace.role(name), workspace.options(name)
    if role == TABLE:
        table = workspace.table(name)
        return "{:,} zones × {:,} categories".format(*table.counts.shape), table.counts, table.notes
    if role == SURVEY:
        records = workspace.input_files.records(name, options)
        cells = records.grid.codes[records.rows[:PREVIEW]][:, list(records.columns.values())]
        preview = pd.DataFrame(records.grid.texts[cells], columns=list(records.columns))
        return f"{len(records.rows):,} respondents", preview, records.notes
    shapes = workspace.input_files.shapes(name, options)
    preview = pd.DataFrame(shapes.drop(columns="geometry")).astype(str)
    return f"{len(shapes):,} shapes", preview, shapes.attrs["notes"]


def _overrule(workspace: Workspace, name: str, preview: pd.DataFrame | None) -> None:
    role = workspace.role(name)
    read_options = workspace.draft.setdefault("read", {}).setdefault(name, {})

    def field(widget: Callable[..., Any], label: str, key: str, *options: Any, **more: Any) -> None:
        setting(workspace, widget, label, read_options, key, *options, of=name, **more)

    if role == TABLE:
        table = None if preview is None else workspace.table(name)
        with st.container(horizontal=True):
            field(
                st.multiselect,
                "Keep after all",
                "keep",
                table.left_out[:2000] if table else [],
                accept_new_options=True,
            )
            labels = [*table.counts.columns, *table.counts.index[:2000]] if table else []
            field(st.multiselect, "Leave out", "drop", labels, accept_new_options=True)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            field(st.selectbox, "Layout", "layout", LAYOUTS, placeholder="automatic")
            field(
                st.number_input,
                "Fill empty or suppressed cells with",
                "fill",
                min_value=0.0,
                step=1.0,
            )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if role != SURVEY:
            field(st.text_input, "Column of zones", "zone", placeholder="automatic")
        if role == BOUNDARIES:
            field(st.text_input, "Projection", "crs", placeholder="EPSG:27700")
        else:
            field(st.selectbox, "Decimal mark", "decimal", [".", ","], placeholder="automatic")
        field(st.text_input, "Encoding", "encoding", placeholder="automatic")
        field(st.text_input, "Sheet or layer", "sheet", placeholder="automatic")


def view(workspace: Workspace) -> None:
    for name in workspace.files:
        role = workspace.role(name)
        summary, preview, notes = "", None, list[str]()
        fault = None
        try:
            if role in ROLES[:3]:
                summary, preview, notes = _read(workspace, name)
        except InputError as error:
            summary, fault = "needs attention", error
        key = f"{workspace.turn} role {name}"
        with st.expander(
            f"**{show.plain(name)}** · {role} · {summary}".strip(" ·"),
            bool(fault),
            key=f"file {name} {workspace.turn}",
        ):
            if fault:
                show.error(fault)
            st.selectbox(
                "This file is", ROLES, ROLES.index(role), key=key, width=200,
                on_change=lambda name=name, key=key: workspace.assign(name, st.session_state[key]),
            )  # fmt: skip
            for note in notes:
                st.caption(show.plain(note))
            if preview is not None:
                show.table(preview.iloc[:PREVIEW, :200], height=180)
            if role in ROLES[:3]:
                _overrule(workspace, name, preview)
