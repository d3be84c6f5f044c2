"""Your data: the choices that most models do without."""

from functools import partial
from typing import Any

import streamlit as st

from smsim.io.read.records import has_column
from smsim.ui import roles
from smsim.ui.pages.your_data import units
from smsim.ui.pages.your_data.setting import setting
from smsim.ui.state.workspace import Workspace, title_of
from smsim.ui.widgets import show


def _known(workspace: Workspace) -> None:
    now, key = workspace.draft.get("known"), f"{workspace.turn} known"
    spare = (roles.TABLE, roles.MEANS, roles.KNOWN, roles.UNUSED)
    names = [name for name in workspace.files if name == now or workspace.role(name) in spare]

    def chosen() -> None:
        workspace.draft.pop("known", None)
        if name := st.session_state[key]:
            workspace.assign(name, roles.KNOWN)

    st.selectbox(
        "File of true figures",
        names,
        names.index(now) if now in names else None,
        key=key,
        on_change=chosen,
        placeholder="none",
        help="Upload it first. It has a column of zones, and columns headed as the estimates are. "
        "It shows how wrong the estimates are, and is not fitted.",
    )


def view(workspace: Workspace) -> None:
    draft, field = workspace.draft, partial(setting, workspace)
    columns = list(workspace.survey(respondents={}).records.columns)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = "The survey's sampling points or places. They show how much places differ."
        field(st.selectbox, "Clusters", draft, "cluster", columns, placeholder="none", help=about)
        _known(workspace)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if "members" not in draft:
            about = "If the survey has a row a person, this weights each household as one."
            units.household_box(workspace, "Household id", "choice", placeholder="none", help=about)
        if "areas" in draft:
            lookup = workspace.records(draft["areas"])
            field(
                st.selectbox,
                "Respondents stay in their own",
                draft,
                "within",
                [name for name in columns if has_column(lookup, name)],
                placeholder="they may go anywhere",
                help="A column of both the survey and the lookup of areas.",
            )
    st.caption("Importance. Where tables conflict, each gives way inversely as this.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for entry in draft["constraint"]:
            field(
                st.number_input,
                show.plain(title_of(entry)),
                entry,
                "importance",
                of=id(entry),
                min_value=0.001,
                step=1.0,
                format="%g",
                placeholder="1",
                width=200,
            )


def mean_boxes(workspace: Workspace, entry: dict[str, Any]) -> None:
    """For a file of known means."""
    field = partial(setting, workspace, st.selectbox, of=id(entry))
    headings = list(workspace.records(entry["table"]).columns)
    with st.container(horizontal=True):
        field("It has means of the survey's", entry, "variable", workspace.columns())
        field("They are in its column", entry, "column", headings, placeholder="automatic")
        if "areas" in workspace.draft:
            units.level_box(workspace, entry)
