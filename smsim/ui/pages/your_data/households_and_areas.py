"""Your data: the boxes about households and their members, and about levels of areas."""

from contextlib import suppress
from functools import partial

import streamlit as st

from smsim.core.errors import InputError
from smsim.io.read.records import has_column
from smsim.model.proposals import roles
from smsim.model.proposals.draft import Entry, title_of
from smsim.ui.pages.your_data.boxes import After, Boxes
from smsim.ui.state.workspace import Workspace
from smsim.ui.widgets import show

#: the page's word for each value of the key `counts`
COUNTED = {"households": "Households", "members": "People"}


def _household_chosen(workspace: Workspace) -> None:
    workspace.decided.add(("household", workspace.draft.get("survey", "")))
    workspace.reasons.pop("household", None)
    if "household" not in workspace.draft:
        roles.forget_households(workspace.draft)
    workspace.turn += 1


def household_box(
    workspace: Workspace,
    label: str,
    *,
    owner: str,
    placeholder: str | None = None,
    help: str | None = None,
) -> None:
    """A box for the people's column of household ids."""
    draft = workspace.draft
    columns = workspace.records(draft.get("members") or draft["survey"]).columns
    Boxes(workspace, draft, owner).one_of(
        label,
        "household",
        columns,
        placeholder=placeholder,
        help=help,
        after=partial(_household_chosen, workspace),
    )


def join_boxes(workspace: Workspace) -> None:
    """Boxes for the two columns that join the members to the survey."""
    draft = workspace.draft
    with suppress(InputError), st.container(horizontal=True):
        household_box(workspace, "Its column of household ids", owner="members")
        if "survey" in draft:
            columns = workspace.records(draft["survey"]).columns
            Boxes(workspace, draft, "join").one_of(
                "It joins to the survey's column", "id", columns, placeholder="of the same name"
            )


def announce_households(workspace: Workspace) -> None:
    """Say so if we have gathered a survey's people into households, and offer to undo it."""
    draft = workspace.draft
    if "household" not in draft or "members" in draft or "household" not in workspace.reasons:
        return

    def undo() -> None:
        del draft["household"]
        _household_chosen(workspace)

    message = (
        f'The survey\'s people are gathered into households by "{draft["household"]}", because '
        f"{workspace.reasons['household']}. Each household is weighted as one."
    )
    st.info(show.plain(message), icon=":material/family_restroom:")
    st.button("Undo: weight people one by one", icon=":material/undo:", on_click=undo)


def _whom_it_counts(workspace: Workspace, entry: Entry) -> str:
    """Return a constraint's `counts`. If it has none, the file that has its columns decides."""
    homes = workspace.survey().records
    of_homes = all(has_column(homes, name) for name in entry.get("variable", []))
    return entry.get("counts") or ("households" if of_homes else "members")


def _counts_box(workspace: Workspace, entry: Entry) -> None:
    counts = _whom_it_counts(workspace, entry)
    key = f"{workspace.turn} {id(entry)} counts {counts}"

    def chosen() -> None:
        entry["counts"] = st.session_state[key]
        workspace.decided.add(("counts", entry["table"]))

    st.selectbox(
        "It counts",
        list(COUNTED),
        index=list(COUNTED).index(counts),
        format_func=COUNTED.__getitem__,
        key=key,
        on_change=chosen,
    )


def level_box(workspace: Workspace, entry: Entry, after: After = None) -> None:
    Boxes(workspace, entry, id(entry)).one_of(
        "Its rows are",
        "level",
        workspace.records(workspace.draft["areas"]).columns,
        placeholder="the zones",
        help="For a table of larger areas, choose the lookup's column that holds them.",
        after=after,
    )


def _level_chosen(workspace: Workspace, entry: Entry) -> None:
    """The constraints on one file share its rows, so they all take this one's level."""
    level = entry.get("level")
    workspace.decided.add(("level", entry["table"]))
    for other in workspace.entries(entry["table"]):
        if level:
            other["level"] = level
        else:
            other.pop("level", None)
    workspace.turn += 1


def table_boxes(workspace: Workspace, entry: Entry) -> None:
    """Boxes for whom a table counts and for its level, if the model has households or a lookup."""
    draft = workspace.draft
    if "household" not in draft and "areas" not in draft:
        return
    with st.container(horizontal=True):
        if "household" in draft:
            _counts_box(workspace, entry)
        if "areas" in draft:
            level_box(workspace, entry, after=partial(_level_chosen, workspace, entry))


def _describe(workspace: Workspace, entry: Entry) -> str:
    counts = "is not linked yet"
    if entry.get("variable"):
        with suppress(InputError):
            whom = "people"
            if "household" in workspace.draft:
                whom = COUNTED[_whom_it_counts(workspace, entry)].lower()
            counts = f"counts {whom} by {', '.join(entry['variable'])}"
    return f"{title_of(entry)} has a row for each {entry.get('level', 'zone')}, and {counts}."


def summary(workspace: Workspace) -> None:
    """A line for each table, if the model has households or a lookup."""
    draft = workspace.draft
    if "household" in draft or "areas" in draft:
        lines = [show.plain(_describe(workspace, entry)) for entry in draft["constraint"]]
        st.caption("\n".join(f"- {line}" for line in lines))
