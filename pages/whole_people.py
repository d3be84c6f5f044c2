import pandas as pd
import streamlit as st

from smsim.core import describe
from smsim.plots import fit as plots
from smsim.plots import people
from smsim.ui import picker, shell, show

lesson = shell.enter("whole_people")
study = picker.pick()
fit = study.fit()
SHOWN = 20

st.markdown(
    "A weight of 3.6 is fine for an average. But 0.6 of a person cannot catch a bus in a traffic "
    "model, or be listed in a file of residents. Plain rounding loses everyone under a half. "
    "**Truncate, replicate, sample** (TRS) keeps each zone's total."
)
with st.container(horizontal=True, vertical_alignment="bottom"):
    stage = st.segmented_control(
        "Stage", people.STAGES, default="Weights", required=True, key="trs", bind="query-params"
    )
    with st.container(width=240):
        zone, name, _ = study.pick_zone()
    seed = st.number_input(
        "Seed",
        0,
        999_999,
        key="seed",
        bind="query-params",
        width=140,
        help="Fixes the lottery. The same seed always gives the same people.",
    )

population = study.population("trs", seed)
stages = describe.trs_stages(fit, population, zone)
totals = stages.sum()
left, right = st.columns([3, 2], gap="large")
with left:
    show.chart(people.trs_stage(describe.spread_of(stages, SHOWN), stage, name), "stages")
    if len(stages) > SHOWN:
        st.caption(
            f"{SHOWN} of the {len(stages):,} respondents, from the lightest to the heaviest."
        )
with right:
    st.subheader(stage, anchor=False)
    st.markdown(
        {
            "Weights": f"The fit shares this zone's {totals['people']:,.0f} people among the "
            "respondents, in fractions.",
            "Truncate": "Cut each weight down to a whole number, and put the remainders aside. "
            f"Together they come to {show.number(totals['remainder'])} people.",
            "Replicate": "Make that many copies of each respondent. "
            f"That gives {totals['whole']:,.0f} people, which is {totals['sampled']:,.0f} short.",
            "Sample": f"Draw the missing {totals['sampled']:,.0f} by lot, nobody twice. A larger "
            "remainder has a better chance. Change the seed, and others are drawn.",
        }[stage]
    )
    so_far = {"Weights": "weight", "Sample": "people"}.get(stage, "whole")
    show.figures({"Simulated so far": totals[so_far], "Wanted": totals["people"]})

st.header("TRS against proportional probabilities", anchor=False)
st.markdown(
    "The simpler way is to draw *everyone* by lot, in proportion to weight. That leaves far more "
    "to chance, so the counts stray further from the census."
)
rivals = {"Fractional": fit, "TRS": population, "Proportional": study.population("pp", seed)}
show.chart(plots.thumbnails(list(rivals.items()), 3, "Census against simulated"), "rivals")
table = pd.DataFrame({label: result.metrics() for label, result in rivals.items()}).T
show.table(table.rename(columns=show.MEASURE_NAMES))

show.python(
    study.code,
    f"""
    population = smsim.integerise(smsim.ipf(problem), method="trs", seed={seed})
    print(round(population.metrics()["tae"], 3))
    """,
    round(population.metrics()["tae"], 3),
)
shell.leave(lesson)
