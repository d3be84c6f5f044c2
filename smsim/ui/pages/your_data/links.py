"""Your data: linking each table to survey columns."""

from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from smsim.core.errors import InputError
from smsim.model.matching import link
from smsim.model.matching.terms import Terms
from smsim.model.spec import Constraint
from smsim.ui.pages.your_data import answers, linking, units
from smsim.ui.pages.your_data.setting import setting
from smsim.ui.state.workspace import Workspace, title_of
from smsim.ui.widgets import show


def _columns(workspace: Workspace, entry: dict[str, Any]) -> None:
    labels: list[str] = []
    with suppress(InputError):  # a share of a file may be read though the whole cannot
        labels = list(workspace.table(entry["table"]).counts)[:2000]
    setting(
        workspace,
        st.multiselect,
        "Columns of the file, if it holds several tables",
        entry,
        "columns",
        labels,
        of=id(entry),
        accept_new_options=True,
        placeholder="all",
        help="Choose them, or type a pattern: AGE* is all that begin so.",
        after=partial(linking.recolumn, workspace, entry),
    )


def _buttons(workspace: Workspace, name: str) -> None:
    def afresh() -> None:
        with suppress(InputError):  # the page shows why the file cannot be read
            linking.propose_afresh(workspace, name)

    button = partial(st.button, type="tertiary")
    with st.container(horizontal=True):
        add = partial(linking.add_constraint, workspace, name)
        button("Add a constraint on this file", icon=":material/add:", on_click=add)
        if len(workspace.entries(name)) > 1:
            remove = partial(linking.remove_constraint, workspace, workspace.shown)
            button("Remove this constraint", icon=":material/close:", on_click=remove)
        if any(entry.get("columns") for entry in workspace.entries(name)):
            button("Group the columns afresh", icon=":material/undo:", on_click=afresh)


def _one(workspace: Workspace, entry: dict[str, Any]) -> None:
    table, columns = workspace.table_of(entry), workspace.columns()
    field, relink = (
        partial(setting, workspace, of=id(entry)),
        partial(linking.relink, workspace, entry),
    )

    def rechosen() -> None:
        entry.setdefault("variable", [])
        relink()

    field(
        st.multiselect,
        "Survey columns: one, or several for a cross-tabulation",
        entry,
        "variable",
        columns,
        after=rechosen,
    )
    units.table_boxes(workspace, entry)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        terms = list(Terms(list(table.counts), table.groups).terms)
        field(
            st.multiselect,
            "Ignore categories",
            entry,
            "ignore",
            terms,
            accept_new_options=True,
            after=relink,
            help="For people whom the survey does not cover. A band such as 75+ can be typed.",
        )
        if table.total is not None:
            field(st.text_input, "Call the total minus the rest", entry, "rest", after=relink)
        field(
            st.text_input,
            "Name",
            entry,
            "name",
            placeholder="_".join(entry.get("variable", [])),
            width=150,
        )
    if not entry.get("variable"):
        return
    constraint = Constraint(**entry)
    if entry.get("answers") or entry.get("bands"):

        def reset() -> None:
            entry.update(answers={}, bands={})
            relink()

        st.button(
            "Propose the links afresh", type="tertiary", icon=":material/undo:", on_click=reset
        )
    given = workspace.survey_with(entry["variable"], entry.get("counts")).linked(constraint, table)
    anywhere = Terms(list(link.counts_of(constraint, table)), table.groups)
    for name, pairing in link.pairings(constraint, table, given).items():
        answers.view(workspace, entry, name, pairing, given[name], anywhere)
    linked = link.link(constraint, table, given, strict=False)
    counts = {
        "Respondents": linked.categories.value_counts(sort=False),
        "In the census": linked.counts.sum(),
    }
    show.table(pd.DataFrame(counts, dtype=float).rename_axis("Category"))
    for note in linked.notes:
        st.caption(show.plain(note))


def view(workspace: Workspace) -> None:
    entries = workspace.draft["constraint"]
    if not entries:
        st.info("Upload a survey and at least one census table first.")
        return
    labels = [show.plain(f"{n}. {title_of(entry)}") for n, entry in enumerate(entries, 1)]
    place = min(workspace.shown, len(entries) - 1)
    key = f"constraint {workspace.turn} {labels}"

    def chosen() -> None:
        workspace.shown = labels.index(st.session_state[key])

    workspace.shown = place
    st.radio(
        "Table", labels, place, key=key, on_change=chosen, horizontal=True,
        label_visibility="collapsed",
    )  # fmt: skip
    _columns(workspace, entries[place])
    _buttons(workspace, entries[place]["table"])
    _one(workspace, entries[place])
