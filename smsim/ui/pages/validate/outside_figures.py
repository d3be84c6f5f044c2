"""A simulated statistic against figures from outside the model."""

from collections.abc import Hashable
from dataclasses import replace

import pandas as pd
import streamlit as st

import smsim
from smsim.core.checking import validation
from smsim.core.checking.agreement import Comparison, compare
from smsim.core.checking.join import Join, join, near_matches
from smsim.core.errors import listing
from smsim.core.results.statistic import Statistic
from smsim.model.dataset import Outside
from smsim.plots import basic, check
from smsim.ui import show, statistic, uploads
from smsim.ui.study import Study

UPLOAD = "Upload my own"
ZONES, AREAS, LOOKUP = "Zones", "The dataset's larger areas", "Areas from my lookup"
LEGEND = {
    "r": "Pearson's correlation: whether the two rise and fall together.",
    "Fitted line": "Least squares: simulated = intercept + slope × outside.",
    "Ratio of SDs": "The simulated standard deviation ÷ the outside one. Under 1, the model "
    "understates the differences between places.",
}


def _source(study: Study, title: str) -> Outside | None:
    if title != UPLOAD:
        bundled = study.dataset.outside[title]
        if st.toggle("Compare another simulated statistic", key="other"):
            return replace(bundled, statistic=statistic.pick(study), same_units=False)
        return bundled
    found = uploads.records(
        f"A table with a column of {study.place}s and a column of figures", "outside"
    )
    if found is None:
        return None
    figures = uploads.pairs(found, "outside", "Outside figures")
    return Outside(figures, statistic.pick(study))


def _misses(study: Study, first: Join, joined: Join, confirmed: dict[str, Hashable]) -> None:
    """List what did not join, and offer near matches."""
    missed = joined.unjoined
    if not (missed or confirmed or len(joined.zones_missed)):
        return

    def toggle(label: str, zone: Hashable) -> None:
        if confirmed.pop(label, None) is None:
            confirmed[label] = zone

    with st.expander("The misses, and near matches to confirm", icon=":material/link_off:"):
        near, zones, labels = st.columns([3, 2, 2])
        near.caption("A similar name may be a different place. Tick only those you know.")
        for label, zone in near_matches(first).items():
            near.checkbox(
                show.plain(f"{label} is {study.names[zone]}"),
                label in confirmed,
                on_change=toggle,
                args=(label, zone),
            )
        with zones:
            show.table(
                joined.zones_missed.to_frame(f"{study.place.capitalize()} with no figure"),
                hide_index=True,
            )
        with labels:
            show.table(pd.DataFrame({f"Figure with no {study.place}": missed}), hide_index=True)


def _lookup(study: Study, level: str) -> pd.Series | None:
    """Each zone's area."""
    if level != LOOKUP:
        return None if level == ZONES else study.dataset.places["area"].reindex(study.problem.zones)
    found = uploads.records("A table with a column of zones and a column of areas", "lookup")
    if found is None:
        return None
    joined = join(uploads.pairs(found, "lookup", "Areas", numbers=False), study.names)
    if missed := list(joined.zones_missed):
        st.warning(show.plain(f"These zones have no area, and are left out: {listing(missed)}."))
    return joined.matched.reindex(study.problem.zones)


def _by_area(
    study: Study, source: Outside, matched: pd.Series, areas: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """Simulated and outside figures for areas, whether the outside ones are for areas or zones."""
    fit = study.fit()
    chosen = source.statistic
    labels = areas.dropna().unique()
    direct = join(source.figures, pd.Series(labels, labels)).matched
    if len(direct) > len(matched):
        st.caption(f"The outside figures are for areas: {len(direct)} of {len(labels)} match.")
        return chosen(smsim.aggregate(fit, areas)), direct
    how = "summed" if chosen.additive else "averaged, weighted by population,"
    st.caption(f"Both sets of figures are {how} over each area's matched zones.")
    people = None if chosen.additive else chosen.of(fit).total()
    return validation.pool_figures(study.value(chosen), matched, areas, people)


def headline(result: Comparison) -> None:
    sign = "−" if result.slope < 0 else "+"
    line = f"{show.number(result.intercept)} {sign} {show.number(abs(result.slope))} x"
    first = {"Compared": len(result.table), "r": round(result.r, 3)}
    show.figures({**first, "Fitted line": line, "Ratio of SDs": result.spread}, LEGEND)


def _charts(
    study: Study, result: Comparison, areas: pd.Series | None, source: Outside, title: str
) -> None:
    chosen: Statistic = source.statistic
    residuals = result.table["residual"]
    names = study.names if areas is None else residuals.index.to_series()
    left, middle, right = st.columns(3)
    with left:
        y = f"Simulated: {chosen.title}"
        chart = basic.against(
            result, names, "Simulated against outside", title, y, source.same_units, study.place
        )
        show.chart(chart, "against", f"r is {result.r:.3f}.")
    with middle:
        mapped = residuals.reindex(study.problem.zones) if areas is None else areas.map(residuals)
        study.map(
            mapped.astype(float), "Simulated − fitted line", "residual", diverging=True, height=400
        )
    with right:
        table = validation.normal_quantiles(residuals)[["normal", "residual"]]
        table.columns = pd.Index(["If the residuals were normal", "Residual"])
        show.chart(check.points(table, names, "Q-Q plot of the residuals", place=study.place), "qq")
    explanation = (
        "Residuals that cluster on the map point to something local that the constraints miss. "
        f"Points that leave the Q-Q line are {study.place}s that are more wrong than chance would "
        "make them."
    )
    if not source.same_units:
        explanation += " The two are in different units, so read r, not the ratio."
    show.prose(explanation)


def view(study: Study) -> None:
    dataset = study.dataset
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = st.selectbox(
            "Outside figures", [*dataset.outside, UPLOAD], key="figures", bind="query-params"
        )
        levels = [ZONES, AREAS, LOOKUP] if "area" in dataset.places else [ZONES, LOOKUP]
        level = ZONES
        if not study.level:  # else the Level has chosen the areas
            level = st.selectbox("Compare by", levels, key="level", bind="query-params")
    source = _source(study, title)
    if source is None:
        return
    areas = _lookup(study, level)
    title = str(source.figures.name) if title == UPLOAD else title
    confirmed = st.session_state.setdefault(f"confirmed {dataset.name} {study.level} {title}", {})
    first = join(source.figures, study.names)
    known = {label: zone for label, zone in confirmed.items() if zone in study.names.index}
    joined = join(source.figures, study.names, known)
    with show.errors():
        simulated, outside = study.value(source.statistic), joined.matched
        if areas is not None:
            simulated, outside = _by_area(study, source, joined.matched, areas)
        result = compare(simulated, outside)
        headline(result)
        _charts(study, result, areas, source, title)
        statistic.note_weakness(study, source.statistic)
    st.caption(
        f"{len(joined.matched):,} of the {len(study.names):,} {study.place}s join by code or name."
    )
    _misses(study, first, joined, confirmed)
