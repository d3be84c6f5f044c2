"""Your data: what to estimate, for whom, and how."""

from functools import partial

import streamlit as st

from smsim.core.fitting.method import TITLES
from smsim.model.proposals import columns as propose
from smsim.model.survey.survey import Survey
from smsim.ui.pages.your_data import less_common
from smsim.ui.pages.your_data.setting import setting
from smsim.ui.state.workspace import Workspace, name_of
from smsim.ui.widgets import menus, show


def _keys(survey: Survey, name: str, told: list[str]) -> dict[str, str]:
    """How the model spells each answer that it names: perhaps by its code, or as 1 for 1.0."""
    column = survey.records.column(name)
    named = column.named(told)[column.places]
    rows = column.text()[named >= 0].dropna().drop_duplicates()
    return {answer: told[named[row]] for row, answer in rows.items()}


def _numbers(workspace: Workspace, columns: list[str]) -> None:
    """Codes and words as numbers, such as "1-2" as 1.5."""
    coded = workspace.draft.setdefault("numbers", {})

    def answers(name: str) -> list[str]:
        survey = workspace.survey_with([name], respondents={})
        return sorted(
            survey.records.text(name, workspace.draft.get("missing", [])).dropna().unique()
        )

    def chosen() -> None:
        wanted = st.session_state[key]
        for name in set(coded) - set(wanted):
            del coded[name]
        for name in set(wanted) - set(coded):
            guesses = {answer: propose.number_for(answer) for answer in answers(name)}
            coded[name] = {
                answer: number for answer, number in guesses.items() if number is not None
            }

    key = f"{workspace.turn} coded"
    options = list(dict.fromkeys([*columns, *coded]))
    st.multiselect(
        "Turn a column's answers into numbers",
        options,
        list(coded),
        key=key,
        on_change=chosen,
        select_all=False,
    )
    for name, told in coded.items():
        keys = _keys(workspace.survey_with([name], respondents={}), name, list(told))
        with st.container(horizontal=True, border=True):
            for answer in answers(name)[: propose.MOST_ANSWERS]:
                setting(
                    workspace,
                    st.number_input,
                    show.plain(answer),
                    told,
                    keys.get(answer, answer),
                    of=f"number {name}",
                    format="%g",
                    step=1.0,
                    width=130,
                )


def _subsets(workspace: Workspace, columns: list[str]) -> None:
    draft = workspace.draft
    known = [] if workspace.built is None else workspace.built[1].names.iloc[:2000]
    setting(
        workspace,
        st.multiselect,
        "Only these zones",
        draft,
        "zones",
        known,
        accept_new_options=True,
        placeholder="all",
        help="Codes, names or larger areas. E0500* is all that begin so.",
    )
    narrowed, key = draft.setdefault("respondents", {}), f"{workspace.turn} narrowed"
    options = list(dict.fromkeys([*columns, *narrowed]))
    names = st.multiselect(
        "Only some respondents, by",
        options,
        list(narrowed),
        key=key,
        placeholder="all",
        select_all=False,
    )
    for name in set(narrowed) - set(names):
        del narrowed[name]
    for name in names:
        survey = workspace.survey_with([name], respondents={})
        given = sorted(survey.answers(name).dropna().unique())[:200]
        label = f"Keep those whose {show.plain(name)} is (a band such as 16-74 can be typed)"
        setting(
            workspace,
            st.multiselect,
            label,
            narrowed,
            name,
            given,
            of="keep",
            accept_new_options=True,
        )


def _method(workspace: Workspace) -> None:
    draft = workspace.draft

    def rechosen() -> None:
        for key in ("iterations", "bounds"):
            draft.pop(key, None)

    def bounded() -> None:
        draft["bounds"] = (pair.get("low", 0.0), pair.get("high", float("inf")))

    field = partial(setting, workspace)
    usual = workspace.built[1].method.name if workspace.built and "method" not in draft else "ipf"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        field(
            st.selectbox,
            "Method",
            draft,
            "method",
            TITLES,
            format_func=lambda method: TITLES.get(method, method),
            placeholder="IPF" if usual == "ipf" else TITLES[usual],
            after=rechosen,
        )
        if draft.get("method", usual) == "ipf":
            field(
                st.number_input,
                "Iterations",
                draft,
                "iterations",
                min_value=0,
                max_value=100_000,
                placeholder="until done",
            )
        elif draft.get("method") == "greg":
            pair = {
                k: v
                for k, v in zip(("low", "high"), draft.get("bounds", ()), strict=False)
                if v < float("inf")
            }
            field(st.number_input, "Least ratio", pair, "low", step=0.1, after=bounded)
            field(st.number_input, "Greatest ratio", pair, "high", step=1.0, after=bounded)
        field(st.number_input, "Seed", draft, "seed", of="model", min_value=0, placeholder="0")


def trusted_totals(workspace: Workspace) -> None:
    titles = menus.titles(filter(None, map(name_of, workspace.draft["constraint"])))
    setting(
        workspace,
        st.selectbox,
        "Trust the totals of",
        workspace.draft,
        "harmonise",
        list(titles),
        format_func=lambda name: titles.get(name, name),
        placeholder="each its own",
        help="The other tables are scaled to this one's total in each zone.",
    )


def view(workspace: Workspace) -> None:
    draft, field = workspace.draft, partial(setting, workspace)
    columns = workspace.columns()
    with st.container(horizontal=True):
        field(
            st.multiselect,
            "Estimate",
            draft,
            "estimate",
            columns,
            placeholder="every numeric column",
            help="A number gives its mean, and a column of categories gives their shares.",
        )
        field(
            st.multiselect,
            "Answers that mean missing",
            draft,
            "missing",
            ["-9", "-8", "-1", "NA"],
            accept_new_options=True,
            help="Codes or labels, in any column but the id and the weight.",
        )
    with show.errors():
        _numbers(workspace, columns)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        field(st.selectbox, "Design weight", draft, "weight", columns, placeholder="none")
        field(st.selectbox, "Respondent's id", draft, "id", columns, placeholder="row number")
        trusted_totals(workspace)
    with show.errors():
        _subsets(workspace, columns)
    _method(workspace)
    with st.expander("Less common choices", key="less common"):
        less_common.view(workspace)
