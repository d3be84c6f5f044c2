import streamlit as st

import smsim
from smsim.core.problem.variants import row_noun, with_tables
from smsim.plots import fit as plots
from smsim.plots import people
from smsim.ui.charts import player
from smsim.ui.state import keys
from smsim.ui.widgets import menus, picker, scope, shell, show

lesson = shell.enter("step_through")
study = scope.sample(scope.for_ipf(picker.pick()), most=2000)
constraints, unit = study.problem.constraints, study.unit
whom = row_noun(study.problem)
stage = st.container()

left, right = st.columns([3, 1], vertical_alignment="bottom")
with left:
    order = menus.several(
        "Constraints, in the order of fitting",
        constraints,
        f"order_{study.dataset.name}",
        constraints,
        select_all=False,
        help="Remove one to switch it off. Add it back to move it to the end.",
    )
iterations = right.number_input("Iterations", 1, 10, 3, key="iterations", bind="query-params")
if not order:
    stage.info("Choose at least one constraint to fit.")
    st.stop()

settings = (*order, iterations)
with st.container():  # a progress bar must not shift what follows it
    steps = study.slowly(
        "Fitting", settings, lambda _: smsim.trace(with_tables(study.problem, order), iterations)
    )
    show.prose(
        "An iteration fits each constraint once. A zone's error is its SAE. "
        "Point at a zone to find it in both pictures, and click for its weights."
    )
measures = study.keep(("measures", settings), steps.metrics)
labels = list(measures.index)
with stage:
    digest = player.draw(study, steps, measures, constraints, settings)

left, right = st.columns([2, 3], gap="large")
with right:
    show.chart(
        study.keep(("grid", settings), lambda: plots.grid(steps, constraints, unit=unit)), "grid"
    )
all_measures = st.empty()
with st.expander("The formula", icon=":material/function:"):
    st.latex(r"w_{\text{new}} = w \times \frac{\text{census count}}{\text{simulated count}}")
    show.prose(f"Both counts are of that {whom}'s own category, in the zone being fitted.")
python = st.empty()


@st.fragment
def catch_up() -> None:
    """All that depends on the step. Only this runs again when the learner has moved."""
    of_zone, of_step = st.columns([2, 1])
    with of_zone:
        zone, name, row = menus.zone(study, "One zone's weights")
    label = of_step.selectbox("At step", labels, key=keys.STEP, bind="query-params")
    step = labels.index(label)
    player.follow(study, digest, labels, step, row)
    show.chart(
        people.zone_weights(steps[step].weights(zone).iloc[:, 0], name, unit, whom), "weights"
    )
    with all_measures.expander("Every measure at this step", icon=":material/straighten:"):
        show.measures(measures.iloc[step], unit)
    with python.container():
        show.python(
            study.code,
            f"""
            tables = {{name: problem.tables[name] for name in {order!r}}}
            problem = smsim.Problem(problem.survey, tables, problem.start_weights)
            steps = smsim.trace(problem, iterations={iterations})
            print(round(steps[{step}].metrics()["tae"], 3))
            """,
            round(measures["tae"].iloc[step], 3),
            f"smsim.plot.scatter(steps[{step}]).show()\nsmsim.plot.steps(steps).show()",
        )


with left:
    catch_up()
shell.leave(lesson, study)
