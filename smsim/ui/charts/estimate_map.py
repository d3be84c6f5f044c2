"""The map of an estimate, with how far it can be trusted."""

from typing import Any

import pandas as pd
import streamlit as st

from smsim.core.checking.uncertainty import trust
from smsim.core.checking.uncertainty.total_intervals import LEVEL, passed_over
from smsim.core.errors import InputError
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.results.statistic import Statistic
from smsim.plots.intervals import ranked
from smsim.ui.state.study import Study
from smsim.ui.widgets import show

ESTIMATE, SURELY, INTERVALS = VIEWS = "Estimate", "Surely above or below", "Intervals"
NO_INTERVAL = (
    "This statistic has no total interval, so we cannot say how wrong its map is. Only means, "
    "shares, totals and counts have one."
)
NO_SURVEY = (
    "There are no intervals, because there is no survey. This map knows no relationship that the "
    "tables do not show."
)


def why_no_intervals(study: Study, statistic: Statistic) -> str:
    """In one line, or empty if the statistic has them."""
    if has_no_survey(study.by_zone.problem):
        return NO_SURVEY
    if trust.average_behind(statistic) is None:
        return NO_INTERVAL
    try:
        study.intervals(statistic)
    except InputError as problem:
        return f"We cannot say how wrong this map is. {show.plain(problem)}"
    return ""


def estimate_map(
    study: Study,
    statistic: Statistic,
    key: str,
    *,
    title: str = "",
    values: pd.Series | None = None,
    **options: Any,
) -> None:
    """`options` are those of `Study.map`. `values` stand in for the fit's own on the map."""
    title = title or f"Simulated. {statistic.title}"
    values = study.value(statistic) if values is None else values
    options.setdefault("percent", statistic.percent)
    if reason := why_no_intervals(study, statistic):
        study.map(values, title, key, **options)
        st.caption(reason)
        return
    view = st.segmented_control(
        "Show",
        VIEWS,
        default=ESTIMATE,
        required=True,
        key=f"{key}_as",
        bind="query-params",
        label_visibility="collapsed",
    )
    if view == ESTIMATE:
        study.map(values, title, key, **options)
    elif view == SURELY:
        table = study.intervals(statistic)
        sides = trust.sure_sides(table)
        study.map(values, f"{title}, against the region", key, sides=sides, **options)
        if trust.is_borrowed(table):
            st.caption(trust.NO_VERDICT)
    else:
        shared = {name: options[name] for name in ("selected", "height") if name in options}
        interval_chart(study, statistic, f"{key} intervals", title, **shared)
    note_trust(study, statistic)


def interval_chart(
    study: Study, statistic: Statistic, key: str, title: str, **options: Any
) -> None:
    """The zones' total intervals, in order. With `selected`, a zone can be clicked."""
    table, percent = study.intervals(statistic), statistic.percent
    chart = ranked(table, study.names, title, percent=percent, place=study.place, **options)
    show.chart(chart, key, on_zone=study.choose_zone if "selected" in options else None)
    st.caption(
        "The thick part is the interval that the survey's error alone would give. Errors add as "
        "squares, so it is longer than the survey's share of the width."
    )


def note_trust(study: Study, statistic: Statistic) -> None:
    """How far to trust the map, and what the intervals are made of."""
    average = trust.average_behind(statistic) or statistic
    table, dataset = study.intervals(average), study.dataset
    sentences = trust.trust_sentences(table, average.percent, study.place)
    show.prose(f"**How far to trust it.** {show.plain(sentences)}")
    notes = [trust.width_sentence(table, study.place)]
    if statistic.additive:
        notes.insert(0, trust.SCALED.format(average="share" if average.percent else "mean"))
    notes += passed_over(table, LEVEL, dataset.cluster, dataset.known_figures(average))
    if said := " ".join(notes).strip():
        st.caption(show.plain(said))
