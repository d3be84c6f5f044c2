from functools import partial

import streamlit as st

from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.variants import row_noun
from smsim.core.words import plural
from smsim.ui.pages.whole_people import contest, trs, within_zones
from smsim.ui.widgets import downloads, picker, scope, shell, show

lesson = shell.enter("whole_people")
study = scope.pick_level(picker.pick())
zones, unit = study.by_zone, study.unit

seed = shell.opening(
    "A weight of 3.6 is fine for an average. But 0.6 of a person cannot catch a bus in a traffic "
    "model, and plain rounding loses everyone under a half. "
    "Turning weights into whole people is called **integerising**.",
    meaning="Fixes the lottery. The same seed always gives the same people.",
)
if unit == "households":
    st.caption("Here the weights are of households. Each whole one brings all its members.")
drawn: list[str] = []
shell.tabs(
    {
        "Truncate, replicate, sample": trs.stages,
        "The contest": contest.view,
        "Inside a zone": within_zones.statistics,
        "How sure?": partial(within_zones.uncertainty, drawn=drawn),
    },
    study,
    seed,
)

st.header("Which to use", anchor=False)
show.prose(
    "For averages and shares, keep the **fractional weights**: whole people only add noise. When "
    "you need individuals, use **balanced**. Use **TRS** to compare with published work. The other "
    "four are here for comparison: they lose people, favour some kinds, or add much more error."
)
with st.container(horizontal=True, vertical_alignment="bottom"):
    method = st.selectbox(
        "Method",
        list(reversed(contest.NAMES)),
        format_func=contest.NAMES.__getitem__,
        key="method",
        bind="query-params",
        width=200,
    )
    downloads.people(zones.fit(), method, seed)
row = "person" if unit == "people" else "household or person"
columns = ", with every survey column: it is as confidential as the survey"
st.caption(f"A row a simulated {row}{'' if has_no_survey(study.problem) else columns}.")

originals = plural(row_noun(study.problem))
copies = zones.copies(zones.problem.zones[0], method, seed)
show.python(
    study.fitted,
    f"""
    population = smsim.integerise(fit, method="{method}", seed={seed})
    {unit} = population.{unit}(problem.zones[:1])  # the first zone's
    print(len({unit}), "copies of", {unit}["respondent"].nunique(), "{originals}")
    """,
    f"{copies.sum()} copies of {copies.gt(0).sum()} {originals}",
    "\n".join(drawn),
)
shell.leave(lesson, study)
