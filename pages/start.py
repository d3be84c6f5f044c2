import streamlit as st

from smsim.lessons.course import GROUPS
from smsim.ui import overview_picture, shell, show
from smsim.ui.study import Study

lesson = shell.enter("start")

overview_picture.draw(820)
show.prose(
    """
A survey tells you a lot about a few people, but not where they live. A census tells you how many
people live in each small area, but little about them. **Spatial microsimulation** joins the two.

For each zone, it gives every respondent a weight: the number of local people that they stand for.
It adjusts the weights until the weighted survey matches the zone's census tables. The method used
here is *iterative proportional fitting*, or IPF. Anything that the survey asked can then be
estimated for the zone. The people are simulated, and the estimates are only as good as the model.
"""
)

st.header("The route", anchor=False)
st.caption("Each lesson ends with a question. Answer it, and the lesson is ticked in the menu.")
for column, (group, stops) in zip(st.columns(3, gap="large"), GROUPS.items(), strict=True):
    with column, st.container(gap="xsmall"):
        st.subheader(group, anchor=False)
        for stop in (other for other in stops if other is not lesson):
            shell.link(stop.name)
            st.caption(stop.teaches)

st.caption(
    "The course follows Robin Lovelace's *Introducing spatial microsimulation with R: a "
    "practical* (NCRM, 2014), with methods from Lovelace and Ballas (2013) and Lovelace, Birkin, "
    "Ballas and van Leeuwen (2015)."
)
shell.leave(lesson, Study.of("simple"))
