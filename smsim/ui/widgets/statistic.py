"""Choosing any statistic of any variable, for any subgroup."""

from typing import Any

import streamlit as st

from smsim.core.checking import summaries
from smsim.core.checking.findings.finding import Kind
from smsim.core.checking.findings.result_findings import weak_estimate
from smsim.core.results.statistic import Statistic
from smsim.core.words import number, readable
from smsim.ui.state.study import Study
from smsim.ui.widgets import menus, show

MOST_ANSWERS = 60  # a column with more distinct values is not offered as categories
OF_NUMBERS = {
    "Mean": "mean",
    "Total": "total",
    "Standard deviation": "std",
    "Quantile": "quantile",
    "Gini coefficient": "gini",
    "Share under a threshold": "share_below",
}


def answers(study: Study, members: bool = False) -> dict[str, list[Any]]:
    """The answers given in each column that can serve as categories.

    Members have their own columns, and then their households'.
    """
    problem = study.problem

    def find() -> dict[str, list[Any]]:
        columns, least = dict(problem.survey.items()), 1
        if problem.members is not None:
            if members:
                theirs = dict(problem.members.items())
                columns = theirs | {n: column for n, column in columns.items() if n not in theirs}
            columns, least = (
                {n: columns[n] for n in problem.constraints if n in columns} | columns,
                2,
            )
        return {
            name: column.dropna().drop_duplicates().sort_values().tolist()
            for name, column in columns.items()
            if least <= column.nunique() <= MOST_ANSWERS
        }

    return study.by_zone.keep(("answers", members), find)


def unit(study: Study, statistic: Statistic) -> str:
    """What a statistic counts."""
    return "people" if statistic.members else study.unit


def heading(statistic: Statistic) -> str:
    """Its title for a file, where the survey's columns keep their own names."""
    if statistic.cell is None:
        return statistic.title
    names = statistic.variables
    shown, raw = " and ".join(map(readable, names)), " and ".join(names)
    return statistic.title.replace(f"with {shown}:", f"with {raw}:", 1)


def _pick_members(study: Study) -> bool:
    """Whether to count the members of households, if there are any."""
    if study.problem.members is None:
        return False
    first = int(bool(study.variables()) and not study.variables(members=False))
    options = ["Households", "People"]
    return st.selectbox("Of", options, first, key="of", bind="query-params", width=140) == "People"


def _choose(label: str, options: list[Any], key: str) -> Any:
    return st.selectbox(label, options, key=key, bind="query-params")


def _of_numbers(study: Study, kind: str, members: bool) -> tuple[str, tuple[Any, ...]]:
    variable = menus.variable(study, members=members)
    title = study.dataset.variables[variable]
    if kind == "Quantile":
        q = st.number_input("Quantile", 0.0, 1.0, 0.5, 0.05, key="q", bind="query-params")
        return f"{title}: {q:g} quantile", (variable, q)
    if kind == "Share under a threshold":
        middle = float(summaries.columns(study.problem, [variable], members)[variable].median())
        key = f"under_{variable}"
        limit = st.number_input("Threshold", value=middle, key=key, bind="query-params")
        return f"{title}: share under {number(limit, 6).replace(',', '')}", (variable, limit)
    return f"{title}: {kind[0].lower() + kind[1:]}".replace("gini", "Gini"), (variable,)


def _of_answers(study: Study, members: bool) -> tuple[str, tuple[Any, ...], Any]:
    columns = list(answers(study, members))
    first = menus.one("Question", columns, "question")
    others = [column for column in columns if column != first]
    second = menus.one("Crossed with", others, "crossed", None, placeholder="nothing")
    names = [first] if second is None else [first, second]
    given = (
        summaries.columns(study.problem, names, members)
        .dropna()
        .drop_duplicates()
        .sort_values(names)
    )
    cells = {", ".join(map(str, row)): row for row in given.itertuples(index=False, name=None)}
    if not cells:
        st.info("Nobody answered both of those questions.")
        st.stop()
    label = _choose("Answer", list(cells), "answer")
    title = f"{' and '.join(map(readable, names))}: {label}"
    return title, (names,), cells[label] if second else cells[label][0]


def pick(study: Study) -> Statistic:
    """A row of controls."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        members = _pick_members(study)
        whom, given = "people" if members else study.unit, answers(study, members)
        kinds = dict(OF_NUMBERS) if study.variables(members) else {}
        if given:
            kinds["Share with an answer"] = "shares"
            kinds[f"{whom.capitalize()} with an answer"] = "crosstab"
        if not kinds:
            st.info("This survey has no variable to estimate.")
            st.stop()
        kind, cell = _choose("Statistic", list(kinds), "statistic"), None
        if kind in OF_NUMBERS:
            title, arguments = _of_numbers(study, kind, members)
        else:
            title, arguments, cell = _of_answers(study, members)
            title = f"{kind.split()[0]} with {title}"
        where = {}
        with st.popover("Subgroup", icon=":material/filter_alt:"):
            key = f"among_{study.dataset.name}"
            for name in menus.several("Narrow by", list(given), key):
                options, key = given[name], f"among_{study.dataset.name}_{name}"
                if chosen := st.multiselect(
                    show.plain(readable(name)), options, key=key, bind="query-params"
                ):
                    where[name] = chosen
    if study.problem.members is not None and kinds[kind] != "crosstab":
        title += f", over {whom}"
    if where:
        title += ", among " + "; ".join(" or ".join(map(str, each)) for each in where.values())
    return Statistic(title, kinds[kind], arguments, where, cell, members)


def note_weakness(study: Study, statistic: Statistic) -> None:
    """Say when a statistic leaves people out, or rests on few respondents."""
    fit = statistic.of(study.fit())
    names, where = statistic.variables, statistic.where

    def check() -> list[str]:
        found = list(weak_estimate(fit, names, statistic.title, study.names, where))
        messages = [f"{finding.message} {finding.remedy}" for finding in found]
        whose = "an area" if study.level else "a zone"
        gap = 1 - fit.coverage(names, where).min()
        if gap > 0.0005 and not any(finding.kind == Kind.LOW_COVERAGE for finding in found):
            messages.append(
                f"Up to {gap:.1%} of {whose}'s simulated {unit(study, statistic)} have no "
                f"value for {' or '.join(map(readable, names))}. This statistic leaves them out."
            )
        return messages

    for message in study.keep(("weakness", repr(statistic)), check):
        st.warning(show.plain(message), icon=":material/warning:")
