import streamlit as st

import smsim
from smsim.core.problem.variants import with_tables
from smsim.plots import fit as plots
from smsim.plots import people
from smsim.ui import picker, player, scope, shell, show

lesson = shell.enter("step_through")
study = scope.for_ipf(picker.pick()).sample(2000)
constraints, unit = study.problem.constraints, study.unit

left, right = st.columns([3, 1], vertical_alignment="bottom")
order = left.multiselect(
    "Constraints, in the order of fitting",
    constraints,
    default=constraints,
    key=f"order_{study.dataset.name}",
    bind="query-params",
    select_all=False,
    help="Remove one to switch it off. Add it back to move it to the end.",
)
iterations = right.number_input("Iterations", 1, 10, 3, key="iterations", bind="query-params")
if not order:
    st.info("Choose at least one constraint to fit.")
    st.stop()

settings = (*order, iterations)
steps = study.slowly(
    "Fitting", settings, lambda _: smsim.trace(with_tables(study.problem, order), iterations)
)
measures = study.keep(("measures", settings), steps.metrics)
step = player.controls(list(measures.index), len(order))
fit = steps[step]
label = measures.index[step]
fitted = steps.steps["constraint"].iloc[step]

left, right = st.columns([3, 2], gap="large")
with left:
    top = study.keep(("top", settings), lambda: plots.steady_top(steps))
    title = f"Step {label}: after fitting {fitted}" if step else "The start: before any fitting"
    scatter = plots.scatter(fit, study.names, title, top=top, palette=constraints, unit=unit)
    alt = f"Census against simulated counts; r is {show.number(measures['r'].iloc[step])}."
    show.chart(scatter, "scatter", alt, study.choose_zone)
with right:
    show.measures(measures.iloc[step], unit)
    show.chart(plots.convergence(measures["tae"], step, unit=unit), "convergence")

if step == 0:
    explanation = (
        "Each point is one category in one zone. So far every zone has the same weights, so the "
        "points lie in level rows. A perfect fit would put them all on the dashed line."
    )
    if plots.ceiling([fit]) > top:
        explanation += " The survey is far larger than a zone, so the axes will close in once."
else:
    explanation = (
        f"The **{show.plain(fitted)}** points have jumped to the line, wherever the survey has "
        "someone to carry them. The weights are shared, so the other points moved too."
    )
    if measures["tae"].iloc[step] > measures["tae"].iloc[step - 1] * 1.000001:
        explanation += " The total error *rose*: a step can do more harm elsewhere than good."
show.prose(explanation)

left, right = st.columns([2, 3], gap="large")
with left:
    zone, name, _ = study.pick_zone("One zone's weights")
    show.chart(people.zone_weights(fit.weights(zone).iloc[:, 0], name, unit), "weights")
with right:
    show.chart(
        study.keep(("grid", settings), lambda: plots.grid(steps, constraints, unit=unit)), "grid"
    )

with st.expander("The formula", icon=":material/function:"):
    st.latex(r"w_{\text{new}} = w \times \frac{\text{census count}}{\text{weighted survey count}}")
    show.prose("Both counts are of the respondent's own category, in the zone being fitted.")
show.python(
    study.code,
    f"""
    tables = {{name: problem.tables[name] for name in {order!r}}}
    problem = smsim.Problem(problem.survey, tables, problem.start_weights)
    steps = smsim.trace(problem, iterations={iterations})
    print(round(steps[{step}].metrics()["tae"], 3))
    """,
    round(measures["tae"].iloc[step], 3),
)
shell.leave(lesson, study)
player.carry_on(list(measures.index), step)
