import streamlit as st

from smsim.ui import shell
from smsim.ui.course import LESSONS
from smsim.ui.views import picture

lesson = shell.enter("start")

ink = "#E6E8EB" if st.context.theme.type == "dark" else "#31333F"
st.image(picture.idea(ink), width=820, alt=picture.ALT)
st.markdown(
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
for stop in list(LESSONS.values())[1:]:
    left, right = st.columns([1, 4], vertical_alignment="center")
    with left:
        shell.link(stop.name)
    right.caption(stop.teaches)

st.caption(
    "The course follows Robin Lovelace's *Introducing spatial microsimulation with R: a "
    "practical* (NCRM, 2014), with methods from Lovelace and Ballas (2013) and Lovelace, Birkin, "
    "Ballas and van Leeuwen (2015)."
)
shell.leave(lesson)
