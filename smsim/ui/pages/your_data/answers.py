"""Your data: linking one survey column's answers to a table's categories."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from smsim.model.matching import link, sexes
from smsim.model.matching.terms import Terms, as_number
from smsim.model.proposals.numbered_labels import numbered
from smsim.ui.pages.your_data import linking
from smsim.ui.pages.your_data.setting import setting
from smsim.ui.state.workspace import Workspace
from smsim.ui.widgets import show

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


def view(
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
        key=f"answers {workspace.turn} {id(entry)} {name}",
    ):
        if numbers and len(sizes) > 15 and pairing.unknown and numbered(terms.labels):
            st.caption(
                f"The table's {len(terms.labels)} categories are only numbered. Type the band that "
                "each stands for, and they are linked from the lowest up."
            )
        if numbers or name in entry.get("bands", {}):
            setting(
                workspace,
                st.multiselect,
                "Cut into wider bands than the table's",
                entry.setdefault("bands", {}),
                name,
                [],
                of=f"{id(entry)} bands",
                accept_new_options=True,
                placeholder="Type each, like 16-24 or 65+",
                after=partial(linking.relink, workspace, entry),
            )
        given = sorted(sizes.index, key=lambda answer: (as_number(answer) or 0, answer))
        unknown = set(pairing.unknown)
        doubtful = [answer for answer in given if answer in unknown or answer.casefold() in spelled]
        if ranged:
            given = doubtful
        elif len(given) > PAGE:
            given = list(dict.fromkeys([*doubtful, *given]))
        if (pages := -(-len(given) // PAGE)) > 1:
            label, key = f"Page of answers, of {pages:,}", f"page {id(entry)} {name} {pages}"
            given = given[(st.number_input(label, 1, pages, key=key, width=200) - 1) * PAGE :]
        by_sex = [term for term in sexes.terms_for(terms.labels) if not terms.find(term)]
        choices = [*by_sex, *terms.terms, NOWHERE]
        for answer in given[:PAGE]:
            key = f"{workspace.turn} {id(entry)} {name} {answer}"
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
            options = list(dict.fromkeys([*now, *choices]))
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
