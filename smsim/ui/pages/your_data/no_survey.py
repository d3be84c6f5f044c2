"""Your data, with no survey: the offer, and who cannot exist."""

from contextlib import suppress
from functools import partial

import streamlit as st

from smsim.core.errors import InputError
from smsim.model.proposals.columns import SURVEY_NAME
from smsim.ui import roles
from smsim.ui.pages.your_data import choices, files, naming, variables
from smsim.ui.pages.your_data.setting import setting
from smsim.ui.state.workspace import Workspace
from smsim.ui.widgets import shell, show

MOST_BYTES = 5_000_000  # of a survey that is tried as a table


def _is_a_table(workspace: Workspace, name: str) -> bool:
    """Whether the file that was taken for the survey has the zones of one of the tables."""
    file = workspace.files.get(name)
    if file and file.size <= MOST_BYTES and not SURVEY_NAME.search(name):
        with suppress(InputError):
            zones = workspace.table(name).counts.index
            theirs = workspace.table_of(workspace.draft["constraint"][0]).counts.index
            return bool(zones.isin(theirs).mean() > 0.5)
    return False


def offer(workspace: Workspace) -> None:
    """Shown while there are tables, and no survey."""
    draft, survey = workspace.draft, workspace.draft.get("survey")

    def accepted() -> None:
        if survey:
            workspace.assign(survey, roles.TABLE)
        workspace.set_tables_alone(True)
        st.session_state["view"] = "Variables"

    if draft["constraint"] and (not survey or _is_a_table(workspace, survey)):
        with st.container(border=True):
            st.markdown(
                "**No survey?** Tables that overlap, such as age by sex and sex by tenure, are "
                "enough to make a population. It will know no relationship that they do not show."
            )
            st.button("Use the tables alone", type="primary", on_click=accepted)


def _choices(workspace: Workspace) -> None:
    draft, field = workspace.draft, partial(setting, workspace)
    known = {name: tables[0][1] for name, tables in naming.variables(workspace).items()}
    rules = draft.setdefault("exclude", [])
    st.markdown("**Impossible people.** Nobody will have all that you choose in one box.")
    for place, rule in enumerate(rules):
        with st.container(horizontal=True, border=True, vertical_alignment="bottom"):
            for name in dict.fromkeys([*known, *rule]):
                label, options = show.plain(name), known.get(name, [])
                field(st.multiselect, label, rule, name, options, of=id(rule), placeholder="any")
            st.button("Remove", key=f"remove rule {place}", on_click=rules.pop, args=(place,))

    def added() -> None:
        rules.append({})
        workspace.turn += 1

    st.button("Rule out a combination", icon=":material/block:", on_click=added)
    choices.trusted_totals(workspace)


def view(workspace: Workspace) -> None:
    naming.propose(workspace)
    shell.tabs({"Files": files.view, "Variables": variables.view, "Choices": _choices}, workspace)
