"""Your data: the box that takes files, the example files, and starting again."""

import zipfile
from pathlib import Path

import streamlit as st

from smsim.datasets.crumbshire import EXAMPLE, FOLDER
from smsim.io.read.source import File
from smsim.model.build import NAME
from smsim.model.proposals import constraints
from smsim.ui.pages.your_data import households_and_areas
from smsim.ui.pages.your_data.files import file_list
from smsim.ui.state import cache, keys, reloads, uploads
from smsim.ui.state.workspace import Workspace
from smsim.ui.widgets import downloads, show, upload_boxes


def _write_template(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in (*EXAMPLE, FOLDER / "model.toml"):
            archive.write(file, file.name)


def _read_example() -> Workspace:
    """Return a workspace in which all that the page will ask of the example is already done."""
    example = Workspace()
    example.take([File.at(path) for path in EXAMPLE])
    constraints.propose(example)
    example.draft["estimate"] = ["cakes", "income"]  # as in the example's own model file
    for name in example.files:
        file_list.read(example, name)
    example.dataset()
    return example


def _try_example(turn: int) -> None:
    """A class presses this all at once, so the files are read and linked once for everyone."""
    workspace = cache.shared.get("example files", _read_example).copy()
    workspace.turn += turn
    st.session_state.update({keys.WORKSPACE: workspace, keys.SWITCH_TO: NAME})


def _buttons(workspace: Workspace) -> None:
    begun = workspace.files or workspace.draft["constraint"]
    if begun or any(uploads.held().values()):
        with st.popover("Start again", icon=":material/delete:"):
            if st.button("Remove my files and my model"):
                reloads.remove_files()
    if not begun:
        st.button(
            "Try the example files",
            icon=":material/play_arrow:",
            on_click=_try_example,
            args=(workspace.turn,),
        )
    downloads.button("Example files as a template", "smsim_example.zip", _write_template)


def view(workspace: Workspace) -> None:
    """Take any new files, propose their links, and say which proposals need a second look."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row.container(width=420):
        files = upload_boxes.several(
            "A survey, census tables, boundaries, or a saved model or project", "own"
        )
    if files:
        with show.errors(), st.spinner("Reading…"):
            workspace.take(files)
    with row.container(horizontal=True, width="content"):
        _buttons(workspace)
    if not workspace.tables_alone:
        constraints.propose(workspace)
        households_and_areas.announce_households(workspace)
    for doubt in constraints.doubts(workspace):
        st.warning(show.plain(doubt), icon=":material/help:")
