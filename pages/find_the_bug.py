import streamlit as st

from smsim import datasets
from smsim.core.results.statistic import Statistic
from smsim.lessons import bugs
from smsim.ui.pages.check import findings, plots
from smsim.ui.state.study import Study
from smsim.ui.widgets import menus, shell, show

lesson = shell.enter("find_the_bug")
with st.container(horizontal=True, vertical_alignment="bottom"):
    cases = [f"Case {n}" for n in range(1, len(bugs.BUGS) + 1)]
    case = st.segmented_control(
        "Model", cases, default=cases[0], required=True, key="case", bind="query-params"
    )
    bug = bugs.BUGS[cases.index(case)]
    key = cases.index(case) + 1
    table = menus.one("The faulty table", ["age_sex", "car", "class"], f"table_{key}", None)
    fault = st.selectbox("The fault", bugs.FAULTS, None, key=f"fault_{key}", bind="query-params")
    with st.popover("Hints", icon=":material/lightbulb:"):
        for number, hint in enumerate(bug.hints, 1):
            st.expander(f"Hint {number}", key=f"hint {key} {number}").markdown(hint)

if bug.fault == bugs.TWICE and datasets.is_ready("cakemap"):
    study = Study.of("cakemap")
    raw = study.dataset.extras["raw classes"]
    sound = study.with_problem(
        study.keep("recounted", lambda: bugs.recounted(study.problem, raw)), ""
    )
else:
    sound = Study.of("crumbshire").fittable()
    code = f"survey, tables = problem.survey, problem.tables\n{bug.code}\n"
    study = sound.with_problem(
        sound.keep(case, lambda: bug.into(sound.problem)),
        f"{code}problem = smsim.Problem(survey, tables)",
    )

solved = (table, fault) == (bug.table, bug.fault)
if solved:
    cakes = Statistic("Cakes a week", "mean", ("cakes",))
    shift = (study.value(cakes) - sound.value(cakes)).abs().max()
    st.success(f"Found it. {bug.moral} It moves a ward's cakes a week by up to {shift:.2f}.")
elif table and fault:
    st.warning(
        "The right table, but another fault."
        if table == bug.table
        else "That table is sound. Try a hint."
    )
else:
    show.prose(
        f"One thing is wrong with this model of {study.dataset.card.title}. Look through the "
        "plots, and then name it."
    )

views = {
    "Measures": plots.measures,
    "Inputs": plots.inputs,
    "Ranges": plots.ranges,
    "Weights": plots.weights,
    "Findings": findings.listed,
}
plot_area = st.container()
with st.container(width=300):
    place = menus.zone(study)
with plot_area:
    shell.tabs(views, study, place)

if solved:
    show.python(
        study.fitted, 'print(round(fit.metrics()["r"], 4))', round(study.measures()["r"], 4)
    )
shell.leave(lesson, study)
