"""Your data, with no survey: each table's variables."""

from contextlib import suppress
from functools import partial

import streamlit as st

from smsim.core.errors import InputError, listing
from smsim.core.problem.from_tables import disagreements_of
from smsim.model.matching.terms import Terms
from smsim.model.proposals.variables import MOST_VARIABLES
from smsim.ui.pages.your_data import naming
from smsim.ui.pages.your_data.naming import Entry
from smsim.ui.pages.your_data.setting import setting
from smsim.ui.state.workspace import Workspace, title_of
from smsim.ui.widgets import show

MOST_MATCHED = 12  # categories that are offered for matching at once


def _name_box(workspace: Workspace, entry: Entry, place: int, label: str) -> None:
    old, key = entry["variable"][place], f"{workspace.turn} {id(entry)} variable {place}"

    def renamed() -> None:
        entries = [one for one in workspace.draft["constraint"] if old in one.get("variable", [])]
        chosen = entries if st.session_state.get("rename everywhere", True) else [entry]
        naming.rename(workspace, chosen, old, st.session_state[key].strip())

    st.text_input(show.plain(label), old, key=key, on_change=renamed, width=200)


def _table(workspace: Workspace, entry: Entry) -> None:
    table, names = workspace.table_of(entry), entry.get("variable", [])
    key, found = f"{workspace.turn} {id(entry)} count", {}
    with show.errors():
        found = naming.categories(workspace, entry)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for place, name in enumerate(names):
            _name_box(workspace, entry, place, listing(found.get(name, []), 2) or "Variable")
        with st.popover("More"):
            st.number_input(
                "Variables in each label",
                1,
                max(MOST_VARIABLES, len(names)),
                len(names),
                key=key,
                on_change=lambda: naming.propose_for(workspace, entry, st.session_state[key]),
            )
            setting(
                workspace,
                st.multiselect,
                "Ignore categories",
                entry,
                "ignore",
                list(Terms(list(table.counts), table.groups).terms)[:2000],
                of=id(entry),
                accept_new_options=True,
                after=partial(naming.reconcile, workspace),
                help="For people whom the other tables leave out. You can type a band, as 0-15.",
            )
    for name, wider in entry.get("bands", {}).items():
        st.caption(show.plain(f"For {name}, it is summed into {listing(wider)}."))
    for name, told in entry.get("answers", {}).items():
        pairs = [f"{listing(terms)} as {answer}" for answer, terms in told.items()]
        st.caption(show.plain(f"For {name}, it counts {'; '.join(pairs[:MOST_MATCHED])}."))


def _unmatched(workspace: Workspace) -> None:
    """For each category that another table with its variable lacks: which of those is it?"""

    def matched(entry: Entry, name: str, category: str, key: str) -> None:
        naming.match(workspace, entry, name, category, st.session_state[key])

    for name, tables in naming.variables(workspace).items():
        coarsest = min((labels for _, labels in tables), key=len)
        odd = [(entry, c) for entry, labels in tables for c in labels if c not in coarsest]
        for entry, category in odd[:MOST_MATCHED]:
            key = f"{workspace.turn} {id(entry)} match {name} {category}"
            label = show.plain(f'Which {name} is "{category}", in {entry["table"]}?')
            arguments = entry, name, category, key
            st.selectbox(label, coarsest, None, key=key, on_change=matched, args=arguments)


def view(workspace: Workspace) -> None:
    st.markdown(
        "Name what each table counts. Tables are joined by the names that they share. The result "
        "**knows no relationship that the tables do not show**."
    )
    for entry in workspace.draft["constraint"]:
        with st.container(border=True), show.errors():
            st.markdown(f"**{show.plain(title_of(entry))}**")
            _table(workspace, entry)
    _unmatched(workspace)
    with suppress(InputError):  # it is shown where the map would be
        for message in disagreements_of(workspace.dataset().problem):
            st.warning(show.plain(message), icon=":material/warning:")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle("Rename in every table", True, key="rename everywhere")
        afresh = partial(naming.afresh, workspace)
        st.button("Propose afresh", type="tertiary", icon=":material/undo:", on_click=afresh)
