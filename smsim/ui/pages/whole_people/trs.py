"""Truncate, replicate, sample: stage by stage for one zone."""

import streamlit as st

from smsim.core.problem.variants import row_noun
from smsim.core.words import plural
from smsim.lessons.integerisers import spread_of, trs_stages
from smsim.plots import people
from smsim.ui.state.study import Study
from smsim.ui.widgets import menus, show

SHOWN = 20


def stages(study: Study, seed: int) -> None:
    if study.level:
        st.caption("TRS works on one zone at a time, so this view does not depend on the Level.")
    study, unit = study.by_zone, study.unit
    row = row_noun(study.problem)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        stage = st.segmented_control(
            "Stage", people.STAGES, default="Weights", required=True, key="trs", bind="query-params"
        )
        with st.container(width=240):
            zone, name, _ = menus.zone(study)
    table = trs_stages(study.fit(), zone, seed)
    totals = table.sum()
    left, right = st.columns([3, 2], gap="large")
    with left:
        show.chart(people.trs_stage(spread_of(table, SHOWN), stage, name, unit, row), "stages")
        if len(table) > SHOWN:
            st.caption(f"{SHOWN} of the {len(table):,} {plural(row)}, light and heavy alike.")
    with right:
        st.subheader(stage, anchor=False)
        show.prose(
            {
                "Weights": f"The fit shares this zone's {totals['people']:,.0f} {unit} among the "
                f"{plural(row)}, in fractions.",
                "Truncate": "Cut each weight down to a whole number, and put the remainders aside. "
                f"Together they come to {show.number(totals['remainder'])} {unit}.",
                "Replicate": f"Make that many copies of each {row}. That gives "
                f"{totals['whole']:,.0f} {unit}, which is {totals['sampled']:,.0f} short.",
                "Sample": f"Draw the missing {totals['sampled']:,.0f} by lot, nobody twice. A "
                "larger remainder has a better chance. Change the seed, and others are drawn.",
            }[stage]
        )
        so_far = {"Weights": "weight", "Sample": "people"}.get(stage, "whole")
        show.figures({"Simulated so far": totals[so_far], "Wanted": totals["people"]})
