"""Your data: households and their members, and whom each table counts at which level."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from smsim.core.errors import InputError
from smsim.io.read.records import has_column
from smsim.model.proposals import units
from smsim.model.proposals.units import Linked
from smsim.ui import roles
from smsim.ui.pages.your_data.setting import setting
from smsim.ui.state.workspace import Workspace, title_of
from smsim.ui.widgets import show

COUNTED = {"households": "Households", "members": "People"}


def _linked(workspace: Workspace) -> list[tuple[dict[str, Any], Linked]]:
    found = []
    for entry in workspace.draft["constraint"]:
        with suppress(InputError):
            found.append((entry, Linked(workspace.table_of(entry), entry.get("variable", []))))
    return found


def _propose_levels(workspace: Workspace) -> None:
    tables = {entry["table"]: linked.table for entry, linked in _linked(workspace)}
    levels = units.levels(workspace.records(workspace.draft["areas"]), tables)
    for entry in workspace.draft["constraint"]:
        if ("level", entry["table"]) not in workspace.decided:
            entry.pop("level", None)
            if entry["table"] in levels:
                entry["level"] = levels[entry["table"]]


def _propose_household(workspace: Workspace) -> None:
    people = workspace.survey().records
    if column := units.household_id(people):
        tables = [linked for _, linked in _linked(workspace)]
        if table := units.table_of_households(people, column, tables):
            workspace.draft["household"] = column
            workspace.reasons["household"] = f"{table} seems to count households"


def _propose_counts(workspace: Workspace) -> None:
    homes, people = (survey.records for survey in workspace.surveys())
    linked = _linked(workspace)
    found = units.count_people(homes, people, [table for _, table in linked])
    for (entry, _), of_people in zip(linked, found, strict=True):
        if ("counts", entry["table"]) not in workspace.decided:
            entry.pop("counts", None)
            if of_people:
                entry["counts"] = "members"


def propose(workspace: Workspace) -> bool:
    """Again whenever files or links change. Says whether the survey became one of households."""
    draft = workspace.draft
    links = [(e["table"], e.get("columns"), e.get("variable")) for e in draft["constraint"]]
    keys = [draft.get(key) for key in ("survey", "members", "household", "id", "areas", "read")]
    grounds = workspace.files, repr([links, keys])
    if grounds == workspace.reviewed:
        return False
    workspace.reviewed, of_people = grounds, "household" not in draft
    if "areas" in draft:
        with suppress(InputError):
            _propose_levels(workspace)
    with suppress(InputError):
        decided = ("household", draft.get("survey", "")) in workspace.decided
        if of_people and "members" not in draft and not decided:
            _propose_household(workspace)
        if len(workspace.surveys()) > 1:
            _propose_counts(workspace)
    return of_people and "household" in draft


def _household_chosen(workspace: Workspace) -> None:
    workspace.decided.add(("household", workspace.draft.get("survey", "")))
    workspace.reasons.pop("household", None)
    if "household" not in workspace.draft:
        roles.without_households(workspace.draft)
    workspace.turn += 1


def household_box(workspace: Workspace, label: str, of: str, **more: Any) -> None:
    draft = workspace.draft
    columns = list(workspace.records(draft.get("members") or draft["survey"]).columns)
    after = partial(_household_chosen, workspace)
    setting(workspace, st.selectbox, label, draft, "household", columns, of=of, after=after, **more)


def key_boxes(workspace: Workspace) -> None:
    """For the file of members."""
    with suppress(InputError), st.container(horizontal=True):
        household_box(workspace, "Its column of household ids", "members")
        if "survey" in workspace.draft:
            columns = list(workspace.records(workspace.draft["survey"]).columns)
            label, same = "It joins to the survey's column", "of the same name"
            draft = workspace.draft
            setting(
                workspace, st.selectbox, label, draft, "id", columns, of="join", placeholder=same
            )


def notice(workspace: Workspace) -> None:
    """A survey of people never becomes one of households unannounced."""
    draft = workspace.draft
    if "household" not in draft or "members" in draft or "household" not in workspace.reasons:
        return

    def undo() -> None:
        del draft["household"]
        _household_chosen(workspace)

    said = (
        f'The survey\'s people are gathered into households by "{draft["household"]}", because '
        f"{workspace.reasons['household']}. Each household is weighted as one."
    )
    st.info(show.plain(said), icon=":material/family_restroom:")
    st.button("Undo: weight people one by one", icon=":material/undo:", on_click=undo)


def _counts(workspace: Workspace, entry: dict[str, Any]) -> str:
    homes = workspace.survey().records
    theirs = all(has_column(homes, name) for name in entry.get("variable", []))
    return entry.get("counts") or ("households" if theirs else "members")


def level_box(workspace: Workspace, entry: dict[str, Any], **more: Any) -> None:
    columns = list(workspace.records(workspace.draft["areas"]).columns)
    label, zones = "Its rows are", "the zones"
    setting(
        workspace, st.selectbox, label, entry, "level", columns, of=id(entry), placeholder=zones,
        help="For a table of larger areas, choose the lookup's column that holds them.", **more,
    )  # fmt: skip


def table_boxes(workspace: Workspace, entry: dict[str, Any]) -> None:
    """Whom a table counts and its level, if the model has households or a lookup."""
    draft, name = workspace.draft, entry["table"]
    if "household" not in draft and "areas" not in draft:
        return

    def recounted() -> None:
        entry["counts"] = st.session_state[key]
        workspace.decided.add(("counts", name))

    def relevelled() -> None:
        workspace.decided.add(("level", name))
        for other in workspace.entries(name):  # they share their rows
            other.update(level=entry.get("level"))
        for other in workspace.entries(name):
            if not other["level"]:
                del other["level"]
        workspace.turn += 1

    with st.container(horizontal=True):
        if "household" in draft:
            counts = _counts(workspace, entry)
            key = f"{workspace.turn} {id(entry)} counts {counts}"
            place = list(COUNTED).index(counts)
            st.selectbox(
                "It counts", list(COUNTED), place, COUNTED.__getitem__, key=key, on_change=recounted
            )
        if "areas" in draft:
            level_box(workspace, entry, after=relevelled)


def summary(workspace: Workspace) -> None:
    """A line for each table, if the model has households or a lookup."""
    draft, lines = workspace.draft, []
    if "household" not in draft and "areas" not in draft:
        return
    for entry in draft["constraint"]:
        said = "is not linked yet"
        if entry.get("variable"):
            with suppress(InputError):
                whom = COUNTED[_counts(workspace, entry)] if "household" in draft else "people"
                said = f"counts {whom.lower()} by {', '.join(entry['variable'])}"
        level = entry.get("level", "zone")
        lines.append(show.plain(f"{title_of(entry)} has a row for each {level}, and {said}."))
    st.caption("\n".join(f"- {line}" for line in lines))
