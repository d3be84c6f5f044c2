"""A simulated statistic against figures from outside the model."""

from collections.abc import Hashable
from dataclasses import replace

import pandas as pd
import streamlit as st

import smsim
from smsim.core.checking.validation import validation
from smsim.core.checking.validation.agreement import Comparison, compare
from smsim.core.checking.validation.join import Join, join, near_matches
from smsim.core.errors import listing
from smsim.core.results.statistic import Statistic
from smsim.model.dataset import Outside
from smsim.plots import basic, check
from smsim.plots.maps import MapOptions
from smsim.ui.charts import zone_map
from smsim.ui.pages.validate import aligning, trials
from smsim.ui.state.study import Study
from smsim.ui.widgets import show, statistic, upload_boxes

UPLOAD, TYPED = "Upload my own", "Type one for the whole region"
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
    found = upload_boxes.records(
        f"A table with a column of {study.place}s and a column of figures", "outside"
    )
    if found is None:
        return None
    figures = upload_boxes.pairs(found, "outside", "Outside figures")
    chosen = statistic.pick(study)
    same = st.checkbox("My figures measure this same thing, in the same units", True, key="same")
    return Outside(figures, chosen, same)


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
    found = upload_boxes.records("A table with a column of zones and a column of areas", "lookup")
    if found is None:
        return None
    joined = join(upload_boxes.pairs(found, "lookup", "Areas", numbers=False), study.names)
    if missed := list(joined.zones_missed):
        st.warning(show.plain(f"These zones have no area, and are left out: {listing(missed)}."))
    return joined.matched.reindex(study.problem.zones)


def _for_areas(figures: pd.Series, areas: pd.Series) -> pd.Series:
    """Those of the figures that are labelled with an area."""
    labels = areas.dropna().unique()
    return join(figures, pd.Series(labels, labels)).matched


def _evident_areas(study: Study, figures: pd.Series, matched: pd.Series) -> pd.Series | None:
    """The dataset's larger areas, if the figures are plainly for those and not for zones."""
    areas = _lookup(study, AREAS) if "area" in study.dataset.places else None
    return areas if areas is not None and len(_for_areas(figures, areas)) > len(matched) else None


def _are_for_areas(by_area: pd.Series, by_zone: pd.Series) -> bool:
    """Ask, where zones and areas share codes."""
    if by_area.empty or by_zone.empty:
        return not by_area.empty
    question = "These labels could be zones or larger areas. The figures are for"
    likelier = int(len(by_area) >= len(by_zone))
    return st.radio(question, [ZONES, "Larger areas"], likelier, horizontal=True) != ZONES


def _pooled(
    study: Study, chosen: Statistic, matched: pd.Series, areas: pd.Series
) -> tuple[pd.Series, pd.Series]:
    """Simulated and outside figures for areas, from those for zones."""
    how = "summed" if chosen.additive else "averaged, weighted by population,"
    st.caption(f"Both sets of figures are {how} over each area's matched zones.")
    people = None if chosen.additive else chosen.of(study.fit()).total()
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
    place = study.place if areas is None else "area"
    left, middle, right = st.columns(3)
    with left:
        y = f"Simulated: {chosen.title}"
        chart = basic.against(
            result, names, "Simulated against outside", title, y, source.same_units, place
        )
        show.chart(chart, "against", f"r is {result.r:.3f}.")
    with middle:
        mapped = residuals.reindex(study.problem.zones) if areas is None else areas.map(residuals)
        heading = "Simulated − fitted line"
        options = MapOptions(diverging=True, height=400, narrow=True)
        zone_map.draw(study, mapped.astype(float), heading, "residual", options)
    with right:
        table = validation.normal_quantiles(residuals)[["normal", "residual"]]
        table.columns = pd.Index(["If the residuals were normal", "Residual"])
        show.chart(check.points(table, names, "Q-Q plot of the residuals", place=place), "qq")
    explanation = (
        "Residuals that bunch on the map point to something local that the constraints miss. "
        f"Points that leave the Q-Q line are {place}s that are more wrong than chance would "
        "make them."
    )
    if not source.same_units:
        explanation += " The two are in different units, so read r, not the ratio."
    show.prose(explanation)


def view(study: Study) -> None:
    dataset = study.dataset
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = st.selectbox(
            "Outside figures", [*dataset.outside, UPLOAD, TYPED], key="figures", bind="query-params"
        )
        levels = [ZONES, AREAS, LOOKUP] if "area" in dataset.places else [ZONES, LOOKUP]
        level = ZONES
        if not study.level and title != TYPED:  # else the Level has chosen the areas
            level = st.selectbox("Compare by", levels, key="level", bind="query-params")
    if title == TYPED:
        aligning.typed(study.by_zone)
        return
    source = _source(study, title)
    if source is None:
        return
    areas = _lookup(study, level)
    uploaded = title == UPLOAD
    title = str(source.figures.name) if uploaded else title
    confirmed = st.session_state.setdefault(f"confirmed {dataset.name} {study.level} {title}", {})
    first = join(source.figures, study.names)
    known = {label: zone for label, zone in confirmed.items() if zone in study.names.index}
    joined = join(source.figures, study.names, known) if known else first
    if level == ZONES:
        areas = _evident_areas(study, source.figures, joined.matched)
    direct = joined.matched.iloc[:0] if areas is None else _for_areas(source.figures, areas)
    for_areas = _are_for_areas(direct, joined.matched)
    chosen = source.statistic
    with show.errors():
        simulated, outside, covered = study.value(chosen), joined.matched, areas
        if areas is None:
            covered = study.by_zone.problem.areas[study.level] if study.level else None
        elif for_areas:
            st.caption(
                f"The outside figures are for areas: {len(direct)} of {areas.nunique()} match."
            )
            simulated, outside = chosen(smsim.aggregate(study.fit(), areas)), direct
        else:
            simulated, outside = _pooled(study, chosen, joined.matched, areas)
            covered = areas[joined.matched.dropna().index]
        is_test = aligning.offer(study.by_zone, source, outside, covered)
        if is_test and (len(outside) >= 3 or not for_areas):
            result = compare(simulated, outside)
            headline(result)
            _charts(study, result, areas, source, title)
            if areas is None and source.same_units and chosen.is_average:
                trials.outside(study, chosen, outside, uploaded)
        statistic.note_weakness(study, chosen)
    if for_areas and areas is not None:
        labels = areas.dropna().unique()
        if missed := join(source.figures, pd.Series(labels, labels)).unjoined:
            st.warning(show.plain(f"These match no area, and are left out: {listing(missed)}."))
        return
    st.caption(
        f"{len(joined.matched):,} of the {len(study.names):,} {study.place}s join by code or name."
    )
    _misses(study, first, joined, confirmed)
