"""How often total intervals hold a truth that was held back, and how wrong the estimates are."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from smsim.core.checking.uncertainty.total_intervals import (
    BORROWED,
    KNOWN,
    LEVEL,
    TotalIntervals,
    already_used,
    enough_known,
)
from smsim.core.checking.uncertainty.trust import place_share
from smsim.core.checking.validation import trial as trying
from smsim.core.checking.validation.trial import Trial
from smsim.core.results.statistic import Statistic
from smsim.core.words import number
from smsim.plots import basic, people
from smsim.ui.state.study import Study
from smsim.ui.widgets import menus, show

HEIGHT = 330
EXACT = 1e-9  # an RMSE below this is rounding error, so no change in it means anything
SLIGHT_CHANGE = 0.05  # of the RMSE: a smaller change is described as hardly any
WHOLE_NUMBERS_FROM = 100  # intervals that reach this far have their widths written without decimals
GUESSES = {"estimate": "The model", "flat": "Region's figure", "aligned": "Model, aligned"}
TOTAL, SURVEY = "Total intervals hold", "Survey-only intervals hold"
LEGEND = {
    TOTAL: "How often the 95% intervals for survey and place together hold the truth.",
    SURVEY: "How often they would if they allowed only for the luck of the survey.",
}


def intervals(
    study: Study,
    trial: Trial,
    unit: str,
    *,
    survey_only: bool = False,
    percent: bool = False,
    height: int = HEIGHT,
) -> None:
    """Chart total or survey-only intervals against the truth. The two kinds share one scale."""
    ends = trial.judged[["low", "high", "truth"]]
    limits = ends.min().min(), ends.max().max()
    table = trial.survey_only if survey_only else trial.judged
    title = "Survey-only intervals" if survey_only else "Total intervals"
    held = trial.held_by_survey if survey_only else trial.held
    table = table[["estimate", "low", "high", "truth"]]
    chart = people.intervals(
        table, study.names, f"{title} hold {held:.0%}", unit, limits, study.place
    )
    chart.update_layout(height=height, yaxis_tickformat=".0%" if percent else None)
    show.chart(chart, title)


def _headline(trial: Trial) -> None:
    place = place_share(trial.judged)
    held = {TOTAL: f"{trial.held:.0%}", SURVEY: f"{trial.held_by_survey:.0%}"}
    show.figures({**held, "Total width": f"{1 - place:.0%} survey, {place:.0%} place"}, LEGEND)


def _verdict(trial: Trial) -> str:
    rmse = trial.rmse
    nearer = "nearer the truth" if rmse["estimate"] < rmse["flat"] else "no nearer the truth"
    said = (
        "A 95% interval should hold the truth 95% of the time. Total intervals allow for the place "
        f"effect as well as the luck of the survey. The model is **{nearer}** than simply giving "
        "every zone the region's true figure."
    )
    if "aligned" in rmse and rmse["estimate"] > EXACT:
        change = rmse["aligned"] / rmse["estimate"] - 1
        if abs(change) < SLIGHT_CHANGE:
            effect = "**hardly changes** its RMSE"
        else:
            effect = f"**{'cuts' if change < 0 else 'raises'} its RMSE by {abs(change):.0%}**"
        said += f" Aligning the model to that one figure {effect}."
    if trial.table["basis"].iloc[0] == BORROWED:
        said += " Here the place effect's size is borrowed from the tables, so it is rough."
    return said


def _compared(study: Study, whole: Trial, shown: Trial, unit: str, percent: bool = False) -> None:
    left, middle, right = st.columns(3)
    if not shown.judged.empty:
        with left:
            intervals(study, shown, unit, percent=percent)
        with middle:
            intervals(study, shown, unit, survey_only=True, percent=percent)
    with right:
        errors = whole.rmse.rename(GUESSES).to_frame("RMSE")
        number = ".1%" if percent else ",.3~r"
        chart = basic.bars(
            errors, "A typical error", "RMSE", across=True, number=number, height=HEIGHT
        )
        show.chart(chart, "typical error", "Shorter is better.")
    show.prose(_verdict(whole))


def left_out(study: Study, names: list[str]) -> None:
    """Estimate one of these tables from the others, and test the intervals against it."""
    dataset = study.dataset
    names = trying.triable(study.problem, names)
    if not names:
        return
    left, middle, right = st.columns([1, 1, 3], vertical_alignment="bottom")
    with left:
        name = menus.one("Leave out", names, "left_out", len(names) - 1)
    work = partial(trying.left_out, study.problem, name, dataset.method, dataset.cluster)
    whole = study.slowly("Estimating a table that is left out", name, work)
    if whole.judged.empty:
        st.info("Too few respondents stand behind these zones to give intervals.")
        return
    label = middle.selectbox("Category drawn", whole.table.index.unique(0))
    with right:
        _headline(whole)
    _compared(study, whole, Trial(whole.table.xs(label)), "Share", percent=True)
    st.caption(
        "The fit to a table proves nothing, since the model was made to match it. Left out, the "
        "table is a truth to test against. The two charts of intervals are for one category, and "
        "the rest is for them all."
    )


def truth(study: Study, statistic: Statistic, known: pd.Series) -> None:
    table, method = study.intervals(statistic), study.dataset.method
    work = partial(trying.against_truth, study.fit(), statistic, table, known, method)
    trial = study.slowly("Aligning to the truth", repr(statistic), work)
    _headline(trial)
    _compared(study, trial, trial, statistic.title)


def outside(study: Study, statistic: Statistic, figures: pd.Series, uploaded: bool) -> None:
    """Say how often the intervals hold outside figures, and what knowing them would change."""
    fit = study.fit()
    if statistic.percent and not figures.dropna().between(0, 1).all():
        st.caption("To test the intervals, give shares from 0 to 1. Divide percentages by 100.")
        return

    def work() -> list[Trial]:
        total = TotalIntervals(fit, cluster=study.dataset.cluster)
        untold, told = total.table(statistic), total.table(statistic, figures)
        truth = figures.reindex(told.index).mask(told["used"])
        return [Trial(table.assign(truth=truth)) for table in (untold, told)]

    key = ("against outside", repr(statistic), tuple(figures.dropna().items()))
    # What is made from an upload must stay out of the shared cache.
    keeper = replace(study, public=False, source=None) if uploaded else study
    untold, told = keeper.keep(key, work)
    if used := already_used(told.table):
        st.caption(show.plain(f"{used} They are left out of the test of the intervals."))
    if untold.judged.empty:
        return
    source = "borrowed" if untold.table["basis"].iloc[0] == BORROWED else "found from clusters"
    amount: Callable[[float], str] = (
        "{:.1%}".format if statistic.percent else partial(number, figures=3)
    )
    if untold.reach >= WHOLE_NUMBERS_FROM or told.reach >= WHOLE_NUMBERS_FROM:
        amount = "{:,.0f}".format
    said = (
        f"With the place effect {source}, the 95% total intervals hold "
        f"**{untold.held:.0%}** of these {len(untold.judged):,} figures. Survey-only intervals "
        f"hold **{untold.held_by_survey:.0%}**."
    )
    if told.table["basis"].iloc[0] == KNOWN:
        said += (
            f" The figures can also set the intervals: a typical one would then be "
            f"{amount(2 * told.reach)} wide, and not {amount(2 * untold.reach)}. To do so, give "
            "them as `known` in the model file or in Python."
        )
    else:
        least = enough_known(LEVEL)
        said += f" With {least} or more, the figures could set the intervals themselves."
    show.prose(said)
