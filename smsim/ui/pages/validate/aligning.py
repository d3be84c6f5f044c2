"""Outside figures for larger areas, turned into a constraint."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from smsim.core.checking.remedies.alignment import REGION, answers_of, is_aligned, why_not_align
from smsim.core.checking.remedies.remedy import Remedy, aligned_values, aligning
from smsim.core.checking.uncertainty.quantity import quantity_of
from smsim.core.errors import InputError
from smsim.core.results.statistic import Statistic
from smsim.model.build import NAME
from smsim.model.dataset import Outside
from smsim.plots.maps import MapOptions
from smsim.ui.charts import zone_map
from smsim.ui.charts.estimate_map import note_trust, why_no_intervals
from smsim.ui.state import workspace
from smsim.ui.state.study import Study
from smsim.ui.widgets import show
from smsim.ui.widgets import statistic as statistics

#: the fit meets a figure if it is within this share of it, plus this amount for figures near 0
MET_RELATIVE, MET_ABSOLUTE = 0.005, 1e-4
#: figures within this share of each other are the same ones, rounded for an address or a file
SAME_RELATIVE = 1e-3


class Aligning(NamedTuple):
    """A remedy that aligned the model, with the studies before and after it."""

    remedy: Remedy
    before: Study
    after: Study


def _step(study: Study, statistic: Statistic) -> Aligning | None:
    """The step that aligned the model to figures for this statistic, if any did."""
    if statistic.method not in ("mean", "shares") or statistic.where:
        return None
    if statistic.members and statistic.variables[0] in study.problem.survey:
        return None
    wanted = ("align", statistic.variables, answers_of(statistic))
    while study.remedy and study.before:
        if (study.remedy.do, [study.remedy.variable], study.remedy.categories) == wanted:
            return Aligning(study.remedy, study.before, study)
        study = study.before
    return None


def _no_test(text: str) -> None:
    st.warning(text, icon=":material/link:")


def note(study: Study, statistic: Statistic) -> None:
    """Label a comparison that aligning may have spoilt."""
    if is_aligned(study.by_zone.problem, statistic):
        _no_test(
            "**No longer a fair test.** The model is aligned to outside figures for this variable. "
            "They can no longer serve as a test, nor can any figures that they were made from."
        )


def _before_and_after(statistic: Statistic, remedy: Remedy, before: Study, after: Study) -> None:
    steps = {"Before": before, "After": after}
    values = {when: step.value(statistic) for when, step in steps.items()}
    both = pd.concat(values)
    options = MapOptions(limits=(both.min(), both.max()), percent=statistic.percent, height=330)
    *columns, right = st.columns(3)
    for column, (when, step) in zip(columns, steps.items(), strict=True):
        with column:
            zone_map.draw(
                step, values[when], f"{when}: {statistic.title}", f"{when} aligning", options
            )
    table = pd.DataFrame(
        {when: aligned_values(step.fit(), statistic, remedy) for when, step in steps.items()}
    ).assign(Outside=pd.Series(remedy.figures))
    with right:
        show.table(table.rename_axis("Area"), height=min(330, 38 + 35 * len(table)))
        applied = workspace.remedies(after.dataset.name)
        st.button("Undo aligning", icon=":material/undo:", on_click=applied.remove, args=(remedy,))
    is_met = np.isclose(table["After"], table["Outside"], rtol=MET_RELATIVE, atol=MET_ABSOLUTE)
    if missed := np.count_nonzero(~is_met):
        st.warning(
            f"The fit misses {missed:,} of these figures. They may contradict the tables, or the "
            "survey may lack the people to meet them. Check them, or undo."
        )
    said = "Both maps are on one scale."
    if before.dataset.method.name != after.dataset.method.name:
        said += " An aligned model is fitted by entropy, whichever method was chosen."
    st.caption(said)
    if not why_no_intervals(after, statistic):
        note_trust(after, statistic)


def _same_figures(first: Remedy, second: Remedy) -> bool:
    return first.figures.keys() == second.figures.keys() and all(
        np.isclose(second.figures[area], figure, rtol=SAME_RELATIVE)
        for area, figure in first.figures.items()
    )


def _button(study: Study, statistic: Statistic, figures: pd.Series, remedy: Remedy) -> None:
    if reason := why_not_align(study.problem, statistic, figures):
        st.caption(show.plain(reason))
        return
    try:
        remedy.apply(study.problem)
    except InputError as problem:
        st.caption(f"The model cannot be aligned to these figures. {show.plain(problem)}")
        return
    applied = workspace.remedies(study.dataset.name)
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Align to this figure" if len(remedy.figures) == 1 else "Align to these figures"
        st.button(label, type="primary", on_click=applied.append, args=(remedy,))
        where = "the page's address" if study.dataset.name != NAME else "your model file"
        st.caption(
            f"That makes a constraint, which is kept in {where}. The estimates should improve, "
            "but you lose this test."
        )


def offer(study: Study, source: Outside, figures: pd.Series, areas: pd.Series | None) -> bool:
    """Draw a button that aligns the model to these figures, or say why it cannot be done.

    `areas` is each zone's area, if the figures are by area. Returns whether the figures are still
    a test: once they are a constraint, there is nothing left to compare.
    """
    statistic = source.statistic
    figures = figures.dropna()
    remedy = None
    if areas is not None and len(figures) and source.same_units:
        remedy = aligning(study.problem, statistic, figures, areas)
    step = _step(study, statistic)
    if step and remedy and _same_figures(step.remedy, remedy):
        _no_test(
            "**No test.** These figures are now a constraint, so they can no longer serve as a "
            "test: the model was made to match them."
        )
        _before_and_after(statistic, *step)
        return False
    note(study, statistic)
    if not source.same_units:
        st.caption(
            "The model cannot be aligned to these figures, as they measure something else. Under "
            "*Outside figures*, upload or type figures for the statistic itself."
        )
    elif remedy:
        _button(study, statistic, figures, remedy)
    elif len(figures) and not step:
        reason = why_not_align(study.problem, statistic, figures)
        st.caption(
            show.plain(reason)
            or "To align the model to these figures, choose larger areas under *Compare by*."
        )
    return True


def typed(study: Study) -> None:
    """Let the visitor type one figure for all the zones together, and align the model to it."""
    statistic = statistics.pick(study)
    note(study, statistic)
    if step := _step(study, statistic):
        _before_and_after(statistic, *step)
        return
    if reason := why_not_align(study.problem, statistic, pd.Series(dtype=float)):
        st.info(show.plain(reason))
        return
    fit = study.fit()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        figure = st.number_input(
            "The region's share, from 0 to 1" if statistic.percent else "The region's mean",
            value=None,
            format="%g",
            key=f"typed {study.dataset.name} {statistic.title}",
            help="A figure that you trust, for the same people and in the same units.",
            width=260,
        )
        show.figures({"The model gives": quantity_of(fit, statistic).overall(fit)})
    if figure is not None:
        figures = pd.Series({REGION: figure})
        _button(study, statistic, figures, aligning(study.problem, statistic, figures))
