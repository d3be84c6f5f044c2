"""Your data: the files, what each is for, and how it is read."""

import zipfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd
import streamlit as st

from smsim.core.errors import InputError
from smsim.datasets.crumbshire import EXAMPLE, FOLDER
from smsim.io.read.census.preview import Reading
from smsim.io.read.source import File
from smsim.model.build import NAME
from smsim.ui.pages.your_data import (
    census_file,
    less_common,
    linking,
    more_options,
    settled,
    setup,
    units,
)
from smsim.ui.roles import BOUNDARIES, MEANS, MEMBERS, ROLES, SURVEY, TABLE, UNUSED
from smsim.ui.state import cache, reloads, uploads
from smsim.ui.state.workspace import Workspace
from smsim.ui.widgets import downloads, show

PREVIEW = 50  # rows
UNREAD = "needs attention"


def _template(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in (*EXAMPLE, FOLDER / "model.toml"):
            archive.write(file, file.name)


def save_project(workspace: Workspace) -> None:
    """It is made in memory, so that the survey does not pass through the server's disk."""
    warning = "" if workspace.tables_alone else " Keep it as safe as you keep the survey."
    st.download_button(
        "Save project" if workspace.tables_alone else "Save project (holds the survey)",
        workspace.project().zipped,
        "smsim_project.zip",
        help=f"One ZIP of the model and its files.{warning}",
        on_click="ignore",
        icon=":material/folder_zip:",
    )


def _propose(workspace: Workspace) -> None:
    linking.propose_links(workspace)
    if units.propose(workspace):  # households have a size, which a table may count
        linking.propose_links(workspace)
        units.propose(workspace)


def _read_example() -> Workspace:
    example = Workspace()
    example.take([File.at(path) for path in EXAMPLE])
    _propose(example)
    for name in example.files:
        _read(example, name)
    example.dataset()
    return example


def _try_example(turn: int) -> None:
    """A class presses this all at once, so the files are read and linked once for everyone."""
    workspace = cache.shared.get("example files", _read_example).copy()
    workspace.turn += turn
    st.session_state.update({"workspace": workspace, "switch to": NAME})


def upload(workspace: Workspace) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row.container(width=420):
        files = uploads.several(
            "A survey, census tables, boundaries, or a saved model or project", "own"
        )
    if files:
        with show.errors(), st.spinner("Reading…"):
            workspace.take(files)
    with row.container(horizontal=True, width="content"):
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
        downloads.button("Example files as a template", "smsim_example.zip", _template)
    if workspace.tables_alone:
        return
    _propose(workspace)
    units.notice(workspace)


@dataclass
class _Found:
    """What came of reading one file."""

    summary: str = ""
    fault: str | None = None
    reading: Reading | None = None
    preview: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)


def _read_table(workspace: Workspace, name: str) -> _Found:
    reading = workspace.input_files.inspection(name, workspace.options(name))
    if reading.table is None:
        return _Found(UNREAD, reading.error, reading)
    zones, categories = reading.table.counts.shape
    summary = "1 zone × " if zones == 1 else f"{zones:,} zones × "
    summary += "1 category" if categories == 1 else f"{categories:,} categories"
    notes = []
    if all(entry.get("columns") for entry in workspace.entries(name)):
        notes = ["Which of its columns are used is settled under Links."]
        unsettled = [
            question
            for question in reading.questions
            if not any("columns" in answer.options for answer in question.answers)
        ]
        reading = replace(reading, questions=unsettled)
    if reading.questions:
        summary += " · please check"
    return _Found(summary, " ".join(q.text for q in reading.questions), reading, notes=notes)


def _rows(workspace: Workspace, role: str, count: int) -> str:
    if role == MEMBERS:
        key = workspace.draft.get("household")
        return f"{count:,} people" + (f", joined by {show.plain(key)}" if key else "")
    if role == SURVEY:
        return f"{count:,} {'households' if 'members' in workspace.draft else 'respondents'}"
    return f"{count:,} rows"


def _read(workspace: Workspace, name: str) -> _Found:
    role, options = workspace.role(name), workspace.options(name)
    if role == TABLE:
        return _read_table(workspace, name)
    if role != BOUNDARIES:
        records = workspace.records(name)
        cells = records.grid.codes[records.rows[:PREVIEW]][:, list(records.columns.values())]
        preview = pd.DataFrame(records.grid.texts[cells], columns=list(records.columns))
        return _Found(
            _rows(workspace, role, len(records.rows)), preview=preview, notes=records.notes
        )
    shapes = workspace.input_files.shapes(name, options)
    preview = pd.DataFrame(shapes.head(PREVIEW).drop(columns="geometry")).astype(str)
    return _Found(f"{len(shapes):,} shapes", preview=preview, notes=shapes.attrs["notes"])


def _found(workspace: Workspace, name: str) -> _Found:
    try:
        return _Found() if workspace.role(name) == UNUSED else _read(workspace, name)
    except InputError as error:
        return _Found(UNREAD, str(error))


def _one_file(workspace: Workspace, name: str, found: _Found) -> None:
    role, key = workspace.role(name), f"{workspace.turn} role {name}"
    if found.reading:
        census_file.questions(workspace, name, found.reading)
        census_file.proof(found.reading)
    elif found.fault:
        show.error(found.fault)
    settled.view(workspace, name)
    if found.reading:
        census_file.view(workspace, name, found.reading)
    for note in found.notes:
        st.caption(show.plain(note))
    if found.preview is not None:
        show.table(found.preview.iloc[:, :200], height=180)
    if role == MEMBERS:
        units.key_boxes(workspace)
    for entry in workspace.draft["mean"] if role == MEANS and not found.fault else []:
        if entry["table"] == name:
            with show.errors():
                less_common.mean_boxes(workspace, entry)
    choices = [BOUNDARIES, UNUSED] if workspace.setup else ROLES
    st.selectbox(
        "This file is",
        choices,
        choices.index(role),
        key=key,
        width=240,
        on_change=lambda: workspace.assign(name, st.session_state[key]),
    )
    if role != UNUSED:
        with st.expander("More options", key=f"more options {name}"):
            more_options.view(workspace, name, found.reading)


def view(workspace: Workspace) -> None:
    """A fold for each file. It opens at each new fault, and only open ones are drawn."""
    state = st.session_state
    faults, opened = state.setdefault("faults shown", {}), state.setdefault("files open", {})

    def toggled(name: str) -> None:
        opened[name] = state[f"file {name}"]

    for name in workspace.files:
        if name == workspace.setup:
            setup.view(name)
            continue
        found, key = _found(workspace, name), f"file {name}"
        if found.fault and found.fault != faults.get(name):
            opened[name] = True
        faults[name], state[key] = found.fault, opened.get(name, False)
        title = f"**{show.plain(name)}** · {workspace.role(name)} · {found.summary}".strip(" ·")
        fold = st.expander(title, key=key, on_change=toggled, args=(name,))
        if fold.open:
            with fold:
                _one_file(workspace, name, found)
    units.summary(workspace)


def any_unread(workspace: Workspace) -> bool:
    return any(_found(workspace, name).summary == UNREAD for name in workspace.files)
