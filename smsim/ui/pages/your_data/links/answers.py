"""Your data: linking one survey column's answers to a table's categories."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd
import streamlit as st

from smsim.model.matching import sexes
from smsim.model.matching.pairing import Pairing
from smsim.model.matching.terms import Terms, as_number
from smsim.model.proposals import constraints
from smsim.model.proposals.draft import Entry
from smsim.model.proposals.numbered_labels import numbered
from smsim.ui.pages.your_data.boxes import Boxes
from smsim.ui.state.workspace import Workspace
from smsim.ui.widgets import show

ANSWERS_A_PAGE = 30
MOST_CODES = 15  # a column with more different numbers holds amounts, such as ages
NOWHERE = "(leave these respondents out)"

#: by answer: the terms for its categories. It is one column's part of a constraint's `answers`.
Links = dict[str, list[str]]


@dataclass
class SurveyColumn:
    """One of a constraint's survey columns, and the categories that its answers find."""

    name: str
    #: by answer: how many gave it
    respondents: pd.Series
    pairing: Pairing

    @cached_property
    def is_numeric(self) -> bool:
        return all(as_number(answer) is not None for answer in self.respondents.index)

    @property
    def holds_amounts(self) -> bool:
        return self.is_numeric and len(self.respondents) > MOST_CODES

    @property
    def falls_into_bands(self) -> bool:
        """Whether it holds amounts that all find a category, and so need no box each."""
        return self.holds_amounts and not self.pairing.unknown


def _status(column: SurveyColumn, links: Links) -> str:
    if column.falls_into_bands:
        return "cut into bands"
    if column.pairing.unknown:
        return f"{len(column.pairing.unknown)} to link"
    return "check these" if links else "all linked"


def _bands_box(workspace: Workspace, entry: Entry, column: SurveyColumn, terms: Terms) -> None:
    if column.holds_amounts and column.pairing.unknown and numbered(terms.labels):
        st.caption(
            f"The table's {len(terms.labels)} categories are only numbered. Type the band that "
            "each stands for, and they are linked from the lowest up."
        )
    if column.is_numeric or column.name in entry.get("bands", {}):
        Boxes(workspace, entry.setdefault("bands", {}), f"{id(entry)} bands").several_of(
            "Cut into wider bands than the table's",
            column.name,
            [],
            can_type=True,
            placeholder="Type each, like 16-24 or 65+",
            after=partial(constraints.relink, workspace, entry),
        )


def _answers_to_show(column: SurveyColumn, links: Links) -> list[str]:
    """Return the answers in order. If there are many, those that need a look come first."""
    answers = sorted(column.respondents.index, key=lambda answer: (as_number(answer) or 0, answer))
    unknown = set(column.pairing.unknown)
    linked = {answer.casefold() for answer in links}
    to_check = [answer for answer in answers if answer in unknown or answer.casefold() in linked]
    if column.falls_into_bands:
        return to_check
    if len(answers) > ANSWERS_A_PAGE:
        return list(dict.fromkeys([*to_check, *answers]))
    return answers


def _chosen_page(answers: list[str], owner: str) -> list[str]:
    """Return one page of answers, with a box to choose it if there are several."""
    pages = math.ceil(len(answers) / ANSWERS_A_PAGE)
    if pages <= 1:
        return answers
    label = f"Page of answers, of {pages:,}"
    page = st.number_input(label, 1, pages, key=f"page {owner} {pages}", width=200)
    start = (page - 1) * ANSWERS_A_PAGE
    return answers[start : start + ANSWERS_A_PAGE]


def _fewest_terms(terms: Terms, categories: set[int]) -> list[str]:
    """Return a few terms that name just these categories, taking the widest terms first."""
    chosen = []
    unnamed = set(categories)
    for term, covered in sorted(terms.terms.items(), key=lambda item: -len(item[1])):
        if covered and covered <= unnamed:
            chosen.append(term)
            unnamed -= covered
    return chosen + [terms.labels[category] for category in sorted(unnamed)]


def _answer_box(
    column: SurveyColumn, answer: str, links: Links, *, terms: Terms, offered: list[str], key: str
) -> None:
    """A box for one answer's categories. Emptying it gives the answer back to the matcher."""
    spellings = {linked.casefold(): linked for linked in links}
    spelling = spellings.get(answer.casefold(), answer)  # a model file may differ in case
    if spelling in links:
        present = links[spelling] or [NOWHERE]
    else:
        present = _fewest_terms(terms, column.pairing.found[answer])

    def chosen() -> None:
        if st.session_state[key]:
            links[spelling] = [term for term in st.session_state[key] if term != NOWHERE]
        else:
            links.pop(spelling, None)

    st.multiselect(
        f"{show.plain(answer)} ({column.respondents[answer]:,} in the survey)",
        list(dict.fromkeys([*present, *offered])),
        present,
        key=key,
        on_change=chosen,
        select_all=False,
        placeholder="Choose its categories",
    )
    if answer in column.pairing.faults:
        st.caption(show.plain(column.pairing.faults[answer]))


def view(workspace: Workspace, entry: Entry, column: SurveyColumn, terms: Terms) -> None:
    """A fold with a box for each answer. It starts open if any answer needs a look."""
    links = entry.setdefault("answers", {}).setdefault(column.name, {})
    owner = f"{id(entry)} {column.name}"
    with st.expander(
        f"Answers to **{show.plain(column.name)}**: {_status(column, links)}",
        expanded=bool(column.pairing.unknown or links),
        key=f"answers {workspace.turn} {owner}",
    ):
        _bands_box(workspace, entry, column, terms)
        sex_terms = [term for term in sexes.terms_for(terms.labels) if not terms.find(term)]
        offered = [*sex_terms, *terms.terms, NOWHERE]
        for answer in _chosen_page(_answers_to_show(column, links), owner):
            key = f"{workspace.turn} {owner} {answer}"
            _answer_box(column, answer, links, terms=terms, offered=offered, key=key)
