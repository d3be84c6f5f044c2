"""Statistics within a zone, and how uncertain they are."""

from functools import partial

import pandas as pd
import streamlit as st

import smsim
from smsim.batch.intervals import interval_table
from smsim.core.checking.uncertainty.resampling import Repetition
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.results.result import Result
from smsim.core.results.statistic import Statistic
from smsim.plots import people
from smsim.ui.charts.estimate_map import estimate_map, interval_chart, note_trust, why_no_intervals
from smsim.ui.state.study import Study
from smsim.ui.widgets import figure_code, scope, show, statistic

QUICK = 500  # with more zones, whole people are made only when they are asked for
SOURCES = {"integerising": "Integerising again", "survey": "Resampling the survey"}


def statistics(study: Study, seed: int) -> None:
    chosen = statistic.pick(study)
    left, right = st.columns([3, 2], gap="large")
    with right:
        bases = ["fractional weights", f"whole {study.unit}"]
        basis = st.radio("Map from", bases, horizontal=True, key="basis", bind="query-params")
        table = study.value(chosen).to_frame(bases[0])
        if basis == bases[1] or len(study.by_zone.names) <= QUICK:
            population = study.population("balanced", seed)
            table[bases[1]] = study.slowly(
                "Counting", (repr(chosen), seed), lambda _: chosen(population)
            )
        show.table(table.set_axis(study.names), height=320)
    with left:
        estimate_map(study, chosen, "inside", values=table[basis])
    statistic.note_weakness(study, chosen)


def _by_area(chosen: Statistic, level: str, result: Result) -> pd.Series:
    return chosen(smsim.aggregate(result, level))


def intervals(
    study: Study, chosen: Statistic, source: str, repeats: int, seed: int
) -> pd.DataFrame:
    measure = partial(_by_area, chosen, study.level) if study.level else chosen
    repetition = Repetition(study.by_zone.fit(), measure, source, "balanced", seed)
    table = study.slowly(
        SOURCES[source],
        (repr(chosen), repeats, seed),
        lambda bar: interval_table(repetition, repeats, progress=bar),
    )
    if study.level and source == "survey":  # one respondent shows no spread
        several = study.support(chosen) > 1 + 1e-6
        table = table.assign(low=table["low"].where(several), high=table["high"].where(several))
    return table.clip(0, 1) if chosen.percent else table


def _total_intervals(study: Study, chosen: Statistic, drawn: list[str]) -> None:
    if reason := why_no_intervals(study, chosen):
        st.info(reason)
        return
    drawn.append(figure_code.of_intervals(study, chosen))
    left, right = st.columns([2, 1], gap="large")
    with left:
        interval_chart(study, chosen, "total", f"Total intervals. {chosen.title}", height=380)
    with right:
        table = study.intervals(chosen)
        show.figures({"Median total width": (table["high"] - table["low"]).median()})
        note_trust(study, chosen)


def uncertainty(study: Study, seed: int, drawn: list[str]) -> None:
    """The code that draws its main figure is added to `drawn`."""
    chosen = statistic.pick(study)
    statistic.note_weakness(study, chosen)
    _total_intervals(study, chosen, drawn)
    if has_no_survey(study.problem):
        return
    st.subheader("Two smaller sources of error", anchor=False)
    study = scope.sample(study)
    repeats = st.segmented_control(
        "Repetitions", [20, 100, 500], default=20, required=True, key="repeats", bind="query-params"
    )
    work = f"fits the model {repeats} more times, and makes whole {study.unit} as often"
    if not scope.agreed(study, work):
        return
    tables = {source: intervals(study, chosen, source, repeats, seed) for source in SOURCES}
    ends = pd.concat(tables.values())
    limits = ends.min().min(), ends.max().max()
    for column, (source, table) in zip(st.columns(2, gap="large"), tables.items(), strict=True):
        with column:
            if table["low"].isna().all():
                st.info(f"{SOURCES[source]} gives no interval: too few respondents count.")
                continue
            title = f"{SOURCES[source]}: simulated 95% intervals"
            show.chart(
                people.intervals(table, study.names, title, chosen.title, limits, study.place),
                source,
            )
            show.figures({"Median width": (table["high"] - table["low"]).median()})
    show.prose(
        "The left shows the luck of the lottery. The right shows the luck of who was surveyed, "
        "which is usually far larger. **Neither covers the model being wrong.** If a place differs "
        "in ways that the constraints do not carry, its true value can lie outside both. Total "
        "intervals allow for that, so they are the ones to quote."
    )
