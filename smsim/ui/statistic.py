"""Choosing any statistic of any variable, for any subgroup."""

from typing import Any

import streamlit as st

from smsim.core.checking.result_findings import weak_estimate
from smsim.core.results.statistic import Statistic
from smsim.ui import show
from smsim.ui.study import Study

MOST_ANSWERS = 60  # a column with more distinct values is not offered as categories
OF_NUMBERS = {
    "Mean": "mean",
    "Total": "total",
    "Standard deviation": "std",
    "Quantile": "quantile",
    "Gini coefficient": "gini",
    "Share under a threshold": "share_below",
}
OF_ANSWERS = {"Share with an answer": "shares", "People with an answer": "crosstab"}


def answers(study: Study) -> dict[str, list[Any]]:
    """The answers given in each column that can serve as categories."""

    def find() -> dict[str, list[Any]]:
        survey = study.problem.survey
        few = [name for name in survey if 0 < survey[name].nunique() <= MOST_ANSWERS]
        return {n: survey[n].dropna().drop_duplicates().sort_values().tolist() for n in few}

    return study.keep("answers", find)


def _choose(label: str, options: list[Any], key: str) -> Any:
    return st.selectbox(label, options, key=key, bind="query-params")


def _of_numbers(study: Study, kind: str) -> tuple[str, tuple[Any, ...]]:
    variable = study.pick_variable()
    title = study.dataset.variables[variable]
    if kind == "Quantile":
        q = st.number_input("Quantile", 0.0, 1.0, 0.5, 0.05, key="q", bind="query-params")
        return f"{title}: {q:g} quantile", (variable, q)
    if kind == "Share under a threshold":
        middle = float(study.problem.survey[variable].median())
        key = f"under_{variable}"
        limit = st.number_input("Threshold", value=middle, key=key, bind="query-params")
        return f"{title}: share under {limit:g}", (variable, limit)
    return f"{title}: {kind[0].lower() + kind[1:]}".replace("gini", "Gini"), (variable,)


def _of_answers(study: Study) -> tuple[str, tuple[Any, ...], Any]:
    columns = list(answers(study))
    first = _choose("Question", columns, "question")
    others = [column for column in columns if column != first]
    second = st.selectbox(
        "Crossed with", others, None, placeholder="nothing", key="crossed", bind="query-params"
    )
    names = [first] if second is None else [first, second]
    given = study.problem.survey[names].dropna().drop_duplicates().sort_values(names)
    cells = {", ".join(map(str, row)): row for row in given.itertuples(index=False, name=None)}
    if not cells:
        st.info("Nobody answered both of those questions.")
        st.stop()
    label = _choose("Answer", list(cells), "answer")
    return f"{' and '.join(names)}: {label}", (names,), cells[label] if second else cells[label][0]


def pick(study: Study) -> Statistic:
    """A row of controls."""
    kinds = [
        *(OF_NUMBERS if study.dataset.variables else []),
        *(OF_ANSWERS if answers(study) else []),
    ]
    if not kinds:
        st.info("This survey has no variable to estimate.")
        st.stop()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind, cell = _choose("Statistic", kinds, "statistic"), None
        if kind in OF_NUMBERS:
            title, arguments = _of_numbers(study, kind)
        else:
            title, arguments, cell = _of_answers(study)
            title = f"{kind.split()[0]} with {title}"
        where = {}
        with st.popover("Subgroup", icon=":material/filter_alt:"):
            key = f"among_{study.dataset.name}"
            for name in st.multiselect("Narrow by", answers(study), key=key, bind="query-params"):
                options, key = answers(study)[name], f"among_{study.dataset.name}_{name}"
                if chosen := st.multiselect(
                    show.plain(name), options, key=key, bind="query-params"
                ):
                    where[name] = chosen
    if where:
        title += ", among " + "; ".join(" or ".join(map(str, each)) for each in where.values())
    return Statistic(title, (OF_NUMBERS | OF_ANSWERS)[kind], arguments, where, cell)


def note_weakness(study: Study, statistic: Statistic) -> None:
    """Say when a statistic leaves people out, or rests on few respondents."""
    fit = study.fit()
    names, where = statistic.variables, statistic.where

    def check() -> list[str]:
        found = list(weak_estimate(fit, names, statistic.title, study.names, where))
        messages = [f"{finding.message} {finding.remedy}" for finding in found]
        gap = 1 - fit.coverage(names, where).min()
        if gap > 0.0005 and not any(finding.kind == "low coverage" for finding in found):
            messages.append(
                f"Up to {gap:.1%} of a zone's simulated people have no value for "
                f"{' or '.join(names)}. This statistic leaves them out."
            )
        return messages

    for message in study.keep(("weakness", repr(statistic)), check):
        st.warning(show.plain(message), icon=":material/warning:")
