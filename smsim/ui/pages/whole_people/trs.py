"""Truncate, replicate, sample: stage by stage, for five people and then for a whole zone."""

import streamlit as st

from smsim.core.problem.variants import row_noun
from smsim.core.words import counted, plural
from smsim.lessons.by_hand import WORDS
from smsim.lessons.five_whole_people import Lottery
from smsim.lessons.integerisers import spread_of, trs_stages
from smsim.plots import people
from smsim.ui.charts import five_people
from smsim.ui.state.study import Study
from smsim.ui.widgets import menus, paper, show

SHOWN = 20  # respondents in a zone's chart
MANY_DRAWS = 100
MOST_DRAWS = 2000  # by which the tally has settled
DRAWS = "five people's draws"  # a key of the session's state
STORY = {
    "Weights": "These are the five people from *By hand*. A weight of 3.6 is three whole figures "
    "and 0.6 of one. The zone has room for 12 people. Choose **Truncate**.",
    "Truncate": "Cut the parts off, and put them aside. These **remainders** add up to 2 people. "
    "Choose **Replicate**.",
    "Replicate": "The whole figures move into the zone, as copies of their respondents. That makes "
    "10 people, which is 2 short. Choose **Sample**.",
    "Sample": "Draw the missing 2 by lot, nobody twice. A larger remainder has a better chance, so "
    "over many draws each bar settles near its remainder's mark.",
}


def _draw_more(more: int) -> None:
    st.session_state[DRAWS] = min(st.session_state.get(DRAWS, 1) + more, MOST_DRAWS)


def _against_the_census(lottery: Lottery) -> None:
    """The last draw's counts by TRS and by balanced, with those that miss marked."""
    rows = []
    for method, title in (("trs", "TRS"), ("balanced", "Balanced")):
        pairs = zip(lottery.last_counts(method), lottery.census, strict=True)
        rows.append([title, *(paper.marked(n, "missed", n != census) for n, census in pairs)])
    head = ["", *(WORDS[category] for _, category in lottery.census.index)]
    paper.table("People in this draw", head, [["Census", *lottery.census.astype(int)], *rows])
    show.prose(
        f"In {counted(lottery.draws, 'draw')}, TRS matched the census in "
        f"**{lottery.matches('trs'):,}**. Balanced draws by lot too, but keeps the counts: it "
        f"matched in **{lottery.matches('balanced'):,}**."
    )


def _five_people(stage: str, seed: int) -> None:
    draws = st.session_state.get(DRAWS, 1)
    lottery = Lottery(Study.of("simple").problem, seed, draws)
    left, right = st.columns([3, 2], gap="large")
    with left:
        five_people.draw_trs(lottery, stage)
    with right:
        show.prose(STORY[stage])
        if stage == "Sample":
            _against_the_census(lottery)


def stages(study: Study, seed: int) -> None:
    with st.container(horizontal=True):
        stage = st.segmented_control(
            "Stage",
            people.STAGES,
            default="Weights",
            required=True,
            key="trs",
            bind="query-params",
            label_visibility="collapsed",
        )
        if stage == "Sample":
            done = st.session_state.get(DRAWS, 1) >= MOST_DRAWS
            for label, more in (("Draw again", 1), (f"Draw {MANY_DRAWS} more", MANY_DRAWS)):
                st.button(label, on_click=_draw_more, args=(more,), disabled=done)
    _five_people(stage, seed)
    st.subheader(f"The same in a zone of {show.plain(study.dataset.card.title)}", anchor=False)
    _whole_zone(study, stage, seed)


def _whole_zone(study: Study, stage: str, seed: int) -> None:
    if study.level:
        st.caption("TRS works on one zone at a time, so this view does not depend on the Level.")
    study, unit = study.by_zone, study.unit
    row = row_noun(study.problem)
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
