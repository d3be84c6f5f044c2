"""Your data: linking each table to survey columns."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from smsim.model import link
from smsim.model.matching import Terms, as_number
from smsim.model.spec import Constraint
from smsim.ui import show
from smsim.ui.pages.your_data.files import setting
from smsim.ui.workspace import Workspace

PAGE = 30  # answers
NOWHERE = "(leave these respondents out)"


def _shortest(terms: Terms, members: set[int]) -> list[str]:
    """Few terms that name just these categories."""
    chosen, left = [], set(members)
    for term, covered in sorted(terms.terms.items(), key=lambda item: -len(item[1])):
        if covered and covered <= left:
            chosen.append(term)
            left -= covered
    return chosen + [terms.labels[member] for member in sorted(left)]


def _answers(
    workspace: Workspace,
    entry: dict[str, Any],
    name: str,
    pairing: link.Pairing,
    column: pd.Series,
    terms: Terms,
) -> None:
    told, sizes = entry.setdefault("answers", {}).setdefault(name, {}), column.value_counts()
    spelled = {answer.casefold(): answer for answer in told}
    numbers = all(as_number(answer) is not None for answer in sizes.index)
    ranged = numbers and len(sizes) > 15 and not pairing.unknown
    if ranged:
        state = "cut into bands"
    elif pairing.unknown:
        state = f"{len(pairing.unknown)} to link"
    elif told:
        state = "check these"
    else:
        state = "all linked"
    title = f"Answers to **{show.plain(name)}**: {state}"
    with st.expander(
        title,
        bool(pairing.unknown or told),
        key=f"answers {workspace.turn} {entry['table']} {name}",
    ):
        if numbers or name in entry.get("bands", {}):
            setting(
                workspace,
                st.multiselect,
                "Cut into wider bands than the table's",
                entry.setdefault("bands", {}),
                name,
                [],
                of=f"{entry['table']} bands",
                accept_new_options=True,
                placeholder="Type each, like 16-24 or 65+",
                after=partial(workspace.relink, entry),
            )
        given = sorted(sizes.index, key=lambda answer: (as_number(answer) or 0, answer))
        unknown = set(pairing.unknown)
        doubtful = [answer for answer in given if answer in unknown or answer.casefold() in spelled]
        if ranged:
            given = doubtful
        elif len(given) > PAGE:
            given = list(dict.fromkeys([*doubtful, *given]))
        if (pages := -(-len(given) // PAGE)) > 1:
            label, key = f"Page of answers, of {pages:,}", f"page {entry['table']} {name} {pages}"
            given = given[(st.number_input(label, 1, pages, key=key, width=200) - 1) * PAGE :]
        for answer in given[:PAGE]:
            key = f"{workspace.turn} {entry['table']} {name} {answer}"
            spelling = spelled.get(answer.casefold(), answer)
            if spelling in told:
                now = told[spelling] or [NOWHERE]
            else:
                now = _shortest(terms, pairing.found[answer])

            def changed(key: str = key, spelling: str = spelling) -> None:
                told[spelling] = [term for term in st.session_state[key] if term != NOWHERE]
                if not st.session_state[key]:
                    del told[spelling]

            label = f"{show.plain(answer)} ({sizes[answer]:,} in the survey)"
            options = list(dict.fromkeys([*now, *terms.terms, NOWHERE]))
            st.multiselect(
                label,
                options,
                now,
                key=key,
                on_change=changed,
                select_all=False,
                placeholder="Choose its categories",
            )
            if answer in pairing.faults:
                st.caption(show.plain(pairing.faults[answer]))


def _one(workspace: Workspace, entry: dict[str, Any]) -> None:
    table, survey = workspace.table(entry["table"]), workspace.survey()
    field, relink = partial(setting, workspace, of=id(entry)), partial(workspace.relink, entry)

    def rechosen() -> None:
        entry.setdefault("variable", [])
        relink()

    columns = list(survey.records.columns)
    field(
        st.multiselect,
        "Survey columns: one, or several for a cross-tabulation",
        entry,
        "variable",
        columns,
        after=rechosen,
    )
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
    answers = survey.linked(constraint, table)
    anywhere = Terms(list(link.counts_of(constraint, table)), table.groups)
    for name, pairing in link.pairings(constraint, table, answers).items():
        _answers(workspace, entry, name, pairing, answers[name], anywhere)
    linked = link.link(constraint, table, answers, strict=False)
    counts = {
        "Respondents": linked.categories.value_counts(sort=False),
        "In the census": linked.counts.sum(),
    }
    show.table(pd.DataFrame(counts).rename_axis("Category"))
    for note in linked.notes:
        st.caption(show.plain(note))


def view(workspace: Workspace) -> None:
    entries = workspace.draft["constraint"]
    if not entries:
        st.info("Upload a survey and at least one census table first.")
        return
    labels = [show.plain(f"{n}. {entry['table']}") for n, entry in enumerate(entries, 1)]
    label = st.radio("Table", labels, horizontal=True, label_visibility="collapsed")
    _one(workspace, entries[labels.index(label)])
