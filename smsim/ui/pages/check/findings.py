"""The findings, their remedies, and what a remedy changed."""

import pandas as pd
import streamlit as st

from smsim.batch.review import NOTHING, review
from smsim.core.checking.findings.finding import Finding, Severity
from smsim.core.checking.findings.floor import count_cells
from smsim.core.checking.findings.grouping import grouped
from smsim.core.checking.remedies.remedy import Remedy, remedies_for
from smsim.core.checking.remedies.shifts import shifts
from smsim.core.errors import InputError
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.inputs import texts
from smsim.core.problem.variants import about_tables, beyond_ipf, fingerprint
from smsim.core.words import counted, readable
from smsim.ui.pages.check.plots import error_map
from smsim.ui.state import workspace
from smsim.ui.state.study import Place, Study
from smsim.ui.widgets import menus, show

BADGES = {
    Severity.SERIOUS: ":red-badge[:material/error: Serious]",
    Severity.WARNING: ":orange-badge[:material/warning: Warning]",
    Severity.NOTE: ":gray-badge[:material/info: Note]",
}
PRICES = {
    "fill": "The model then holds invented people, who have no other answers to estimate from.",
    "merge": "The model can then no longer tell those categories apart.",
    "drop": "The estimates then know nothing of how zones differ in that table.",
    "harmonise": "The other tables' counts are scaled, so they are no longer the census's own.",
}


def found(study: Study) -> list[Finding]:
    """The findings. They are about the zones, whatever level is shown."""
    study = study.by_zone
    fit = study.fit()
    return study.slowly("Diagnosing", None, lambda bar: review(study.dataset, fit, bar))


def _button(study: Study, remedy: Remedy, label: str, key: str, off: bool = False) -> None:
    applied = workspace.remedies(study.dataset.name)
    st.button(label, key=key, on_click=applied.append, args=(remedy,), disabled=off)


def _remedies(study: Study, finding: Finding) -> list[Remedy]:
    """Those for a finding that can be applied to this study."""
    problem = study.by_zone.problem
    offered = remedies_for(problem, finding)
    return [remedy for remedy in offered if remedy.do != "fill" or not beyond_ipf(problem)]


def suggested(study: Study, place: Place) -> None:
    """The remedies that the findings call for, each with its price, beside the map of errors."""
    remedies = {
        str(remedy): remedy
        for finding in grouped(found(study))
        for remedy in _remedies(study, finding)
    }
    left, right = st.columns([3, 2], gap="large")
    with right:
        error_map(study, place)
    with left:
        if not remedies:
            st.success("The findings call for no remedy. To try one anyway, open *Remedies*.")
            return
        show.prose("Try one, and see what it changes. Each has a price, and can be undone.")
        for number, remedy in enumerate(remedies.values()):
            with st.container(gap="xsmall"):
                _button(study, remedy, show.plain(remedy), f"remedy {number}")
                st.caption(PRICES[remedy.do])


def card(finding: Finding) -> None:
    show.prose(f"{BADGES[finding.severity]} {show.plain(finding.message)}")
    st.caption(show.plain(finding.remedy))


def listed(study: Study, _: Place) -> None:
    for finding in grouped(found(study)):
        card(finding)


def view(study: Study, place: Place) -> None:
    left, right = st.columns([3, 2], gap="large")
    with right:
        error_map(study, place)
        zone_measures = study.measures("zone").iloc[place.row]
        error = show.number(round(zone_measures["tae"], 2))
        show.prose(
            f"**{show.plain(place.name)}** is out by {error} {study.unit_of()}, "
            f"with r = {show.number(zone_measures['r'])}."
        )
    with left:
        if not found(study):
            st.success(NOTHING)
        for number, finding in enumerate(grouped(found(study))):
            with st.container(border=True):
                card(finding)
                with st.container(horizontal=True):
                    for n, remedy in enumerate(_remedies(study, finding)):
                        _button(study, remedy, show.plain(remedy), f"remedy {number} {n}")
                    if finding.zones and not study.level:
                        st.button(
                            "Select its zone" if len(finding.zones) == 1 else "Select the worst",
                            key=f"select {number}",
                            type="tertiary",
                            on_click=study.choose_zone,
                            args=(study.problem.zones.get_loc(finding.zones[0]),),
                        )


def _summary(study: Study) -> dict[str, float]:
    fit = study.fit()
    summary = {
        "Total absolute error": round(study.measures()["tae"], 2),
        "Worst zone's error": round(study.measures("zone")["tae"].max(), 2),
        "Zones converged": (fit.status == "converged").sum(),
    }
    if not has_no_survey(study.problem):
        sizes = study.effective_size()
        summary["Least effective size"] = round(sizes[sizes > 0].min(), 1)
    return summary


def _moved(before: Study, after: Study) -> None:
    dataset = after.dataset
    old, new = before.fit(), after.fit()

    table = after.keep(
        ("shifts", fingerprint(before.problem)),
        lambda: shifts(old, new, dataset.variables, dataset.shares),
    )
    if len(table):
        headings = ["All zones, before", "After", "The zone that moved most", "From", "To"]
        table = table.assign(zone=table["zone"].map(after.names)).set_axis(headings, axis=1)
        show.table(table.rename_axis("Simulated estimate"))


def change(study: Study) -> None:
    """Before and after the last remedy."""
    if study.before is None or study.remedy is None:
        return
    remedy = study.remedy
    before, after = _summary(study.before), _summary(study)
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**Before → after:** {show.plain(remedy)}", width="stretch")
            applied = workspace.remedies(study.dataset.name)
            st.button(
                "Undo",
                icon=":material/undo:",
                on_click=applied.__delitem__,
                args=(slice(-1, None),),
            )
        show.figures({k: f"{show.number(before[k])} → {show.number(after[k])}" for k in after})
        _moved(study.before, study)
        if remedy.do in ("merge", "drop"):
            st.caption("The fit is now judged on fewer counts, so part of any gain is that.")
        if remedy.do == "fill":
            new = study.problem.survey.iloc[len(study.before.problem.survey) :]
            with st.expander(f"The {counted(len(new), 'invented respondent')}. Could they exist?"):
                show.table(
                    new[study.problem.constraints].rename(columns=menus.titles(new)),
                    hide_index=True,
                )
                st.caption("If not, undo, and rule such people out under Remedies.")


def _exclusions(study: Study) -> tuple[dict[str, list[str]], ...]:
    problem, rules = study.problem, []
    for n in range(st.number_input("Kinds of impossible people to rule out", 0, 10, width=300)):
        with st.container(horizontal=True, border=True):
            rule = {
                name: st.multiselect(
                    show.plain(readable(name)),
                    texts(problem.tables[name].columns),
                    key=f"rule {n} {name}",
                    placeholder="any",
                )
                for name in problem.constraints
            }
        rules.append({name: labels for name, labels in rule.items() if labels})
    return tuple(filter(None, rules))


def _totals(study: Study, name: str) -> None:
    """What harmonising to a table would scale."""
    about, unit = about_tables(study.problem), study.unit_of(name)
    if not about[name].complete:
        raise InputError(f'"{name}" does not count everyone once. Harmonise to a table that does.')
    others = "The other tables" if study.unit == "people" else f"The other tables of {unit}"
    place = show.plain(about[name].level or "zone")
    show.prose(f"{others} will be scaled to this one's total in each {place}.")
    totals = {
        other: table.to_numpy().sum()
        for other, table in study.problem.tables.items()
        if about[other].complete and about[other].unit == unit
    }
    titles = menus.titles(list(totals))
    show.table(pd.DataFrame(totals, [unit.capitalize()]).rename(columns=titles))


def by_choice(study: Study, _: Place) -> None:
    """Any remedy, with its settings."""
    study = study.by_zone
    problem = study.problem
    kinds = ["Harmonise totals", "Merge categories", "Drop a constraint"]
    if not beyond_ipf(problem) and not has_no_survey(problem):
        kinds.append("Fill empty cells")
    kind = st.segmented_control(
        "Remedy", kinds, default=kinds[0], required=True, key="remedy", bind="query-params"
    )
    if kind == "Fill empty cells":
        empty, cells = count_cells(problem)
        show.prose(
            f"{empty:,} of the {cells:,} combinations of categories have no respondent. Invented "
            "respondents take only the weight that real ones cannot. They are marked, and have no "
            "other answers, so no estimate uses them."
        )
        every = st.toggle("Fill them all")
        most = None if every else st.number_input("The most useful few", 1, 50, 3, width=300)
        remedy = Remedy("fill", most=most, exclude=_exclusions(study))
    else:
        titles = menus.titles(problem.constraints)
        name = st.selectbox("Table", list(titles), format_func=titles.__getitem__, width=300)
        if kind == "Merge categories":
            labels = st.multiselect("Categories to make one", texts(problem.tables[name].columns))
            remedy = Remedy("merge", name, tuple(labels))
        elif kind == "Harmonise totals":
            _totals(study, name)
            remedy = Remedy("harmonise", name)
        else:
            show.prose("The table will not be fitted. Its variable can still be estimated.")
            remedy = Remedy("drop", name)
    too_few = remedy.do == "merge" and len(remedy.categories) < 2
    _button(study, remedy, "Apply", "apply", off=too_few)
