"""A simulated statistic against figures from outside the model."""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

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
from smsim.ui.charts.estimate_map import simulated_title
from smsim.ui.pages.validate import aligning, trials
from smsim.ui.state import keys
from smsim.ui.state.study import Study
from smsim.ui.widgets import show, statistic, upload_boxes

UPLOAD, TYPED = "Upload my own", "Type one for the whole region"
ZONES, AREAS, LOOKUP = "Zones", "The dataset's larger areas", "Areas from my lookup"
FEWEST_AREAS = 3  # a line fits any two points, so fewer are no test
LEGEND = {
    "r": "Pearson's correlation: whether the two rise and fall together.",
    "Fitted line": "Least squares: simulated = intercept + slope × outside.",
    "Ratio of SDs": "The simulated standard deviation ÷ the outside one. Under 1, the model "
    "understates the differences between places.",
}


class ZoneJoin(NamedTuple):
    """Outside figures matched to zones, before and after the visitor's help."""

    unaided: Join
    joined: Join
    #: by label, the zone that the visitor says it is. The session keeps this dictionary
    confirmed: dict[str, Hashable]


class SideBySide(NamedTuple):
    """Simulated and outside figures for the same places."""

    simulated: pd.Series
    outside: pd.Series
    #: if those places are areas, the area of each zone that counts towards one
    areas: pd.Series | None


def _source(study: Study, title: str) -> Outside | None:
    """The figures and the statistic to hold against them. None until a file is uploaded."""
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


def _misses(study: Study, zones: ZoneJoin) -> None:
    """List what did not join, and offer near matches."""
    unaided, joined, confirmed = zones
    missed = joined.unjoined
    if not (missed or confirmed or len(joined.zones_missed)):
        return

    def toggle(label: str, zone: Hashable) -> None:
        if confirmed.pop(label, None) is None:
            confirmed[label] = zone

    with st.expander("The misses, and near matches to confirm", icon=":material/link_off:"):
        near, lone_zones, lone_labels = st.columns([3, 2, 2])
        near.caption("A similar name may be a different place. Tick only those you know.")
        for label, zone in near_matches(unaided).items():
            near.checkbox(
                show.plain(f"{label} is {study.names[zone]}"),
                label in confirmed,
                on_change=toggle,
                args=(label, zone),
            )
        with lone_zones:
            show.table(
                joined.zones_missed.to_frame(f"{study.place.capitalize()} with no figure"),
                hide_index=True,
            )
        with lone_labels:
            show.table(pd.DataFrame({f"Figure with no {study.place}": missed}), hide_index=True)


def _lookup(study: Study, level: str) -> pd.Series | None:
    """Each zone's area. None if zones are compared, or until the lookup is uploaded."""
    if level == ZONES:
        return None
    if level == AREAS:
        return study.dataset.places["area"].reindex(study.problem.zones)
    found = upload_boxes.records("A table with a column of zones and a column of areas", "lookup")
    if found is None:
        return None
    joined = join(upload_boxes.pairs(found, "lookup", "Areas", numbers=False), study.names)
    if missed := list(joined.zones_missed):
        st.warning(show.plain(f"These zones have no area, and are left out: {listing(missed)}."))
    return joined.matched.reindex(study.problem.zones)


def _join_to_areas(figures: pd.Series, areas: pd.Series) -> Join:
    """Match the figures' labels to the areas that the zones are in."""
    labels = areas.dropna().unique()
    return join(figures, pd.Series(labels, labels))


def _evident_areas(study: Study, figures: pd.Series, matched: pd.Series) -> pd.Series | None:
    """The dataset's larger areas, if more of the figures match those than match zones."""
    areas = _lookup(study, AREAS) if "area" in study.dataset.places else None
    if areas is not None and len(_join_to_areas(figures, areas).matched) > len(matched):
        return areas
    return None


def _are_for_areas(by_area: pd.Series, by_zone: pd.Series) -> bool:
    """Whether the figures are for areas. Where zones and areas share codes, the visitor says."""
    if by_area.empty:
        return False
    if by_zone.empty:
        return True
    question = "These labels could be zones or larger areas. The figures are for"
    likelier = 1 if len(by_area) >= len(by_zone) else 0
    return st.radio(question, [ZONES, "Larger areas"], likelier, horizontal=True) != ZONES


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
        y = simulated_title(chosen)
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


def _controls(study: Study) -> tuple[str, str]:
    """Ask which figures to use, and whether to compare zones or areas. Returns the two answers."""
    dataset = study.dataset
    with st.container(horizontal=True, vertical_alignment="bottom"):
        title = st.selectbox(
            "Outside figures", [*dataset.outside, UPLOAD, TYPED], key="figures", bind="query-params"
        )
        if study.level or title == TYPED:  # the areas are already settled
            return title, ZONES
        levels = [ZONES, AREAS, LOOKUP] if "area" in dataset.places else [ZONES, LOOKUP]
        return title, st.selectbox("Compare by", levels, key="level", bind="query-params")


def _join_to_zones(study: Study, figures: pd.Series, title: str) -> ZoneJoin:
    key = f"{keys.CONFIRMED_PREFIX}{study.dataset.name} {study.level} {title}"
    confirmed = st.session_state.setdefault(key, {})
    unaided = join(figures, study.names)
    usable = {label: zone for label, zone in confirmed.items() if zone in study.names.index}
    joined = join(figures, study.names, usable) if usable else unaided
    return ZoneJoin(unaided, joined, confirmed)


def _by_zone(study: Study, chosen: Statistic, matched: pd.Series) -> SideBySide:
    """Figures for the study's own places, which are areas if a Level has been chosen."""
    areas = study.by_zone.problem.areas[study.level] if study.level else None
    return SideBySide(study.value(chosen), matched, areas)


def _by_area(study: Study, chosen: Statistic, matched: pd.Series, areas: pd.Series) -> SideBySide:
    """Figures that were given for areas."""
    st.caption(f"The outside figures are for areas: {len(matched)} of {areas.nunique()} match.")
    return SideBySide(chosen(smsim.aggregate(study.fit(), areas)), matched, areas)


def _pooled(study: Study, chosen: Statistic, matched: pd.Series, areas: pd.Series) -> SideBySide:
    """Figures for areas, made from those that were given for zones."""
    how = "summed" if chosen.additive else "averaged, weighted by population,"
    st.caption(f"Both sets of figures are {how} over each area's matched zones.")
    people = None if chosen.additive else chosen.of(study.fit()).total()
    simulated, outside = validation.pool_figures(study.value(chosen), matched, areas, people)
    return SideBySide(simulated, outside, areas[matched.dropna().index])


def _show_comparison(
    study: Study, source: Outside, title: str, both: SideBySide, areas: pd.Series | None
) -> None:
    result = compare(both.simulated, both.outside)
    headline(result)
    _charts(study, result, areas, source, title)


def _compare_areas(study: Study, source: Outside, title: str, areas: pd.Series) -> None:
    """The rest of the view, for figures that are labelled with areas."""
    joined = _join_to_areas(source.figures, areas)
    with show.errors():
        both = _by_area(study, source.statistic, joined.matched, areas)
        is_test = aligning.offer(study.by_zone, source, both.outside, both.areas)
        if is_test and len(both.outside) >= FEWEST_AREAS:
            _show_comparison(study, source, title, both, areas)
        statistic.note_weakness(study, source.statistic)
    if missed := joined.unjoined:
        st.warning(show.plain(f"These match no area, and are left out: {listing(missed)}."))


def _compare_zones(
    study: Study,
    source: Outside,
    title: str,
    matched: pd.Series,
    *,
    areas: pd.Series | None,
    uploaded: bool,
) -> None:
    """Compare figures that are labelled with zones. With `areas`, they are pooled first."""
    chosen = source.statistic
    if areas is None:
        both = _by_zone(study, chosen, matched)
    else:
        both = _pooled(study, chosen, matched, areas)
    is_test = aligning.offer(study.by_zone, source, both.outside, both.areas)
    if is_test:
        _show_comparison(study, source, title, both, areas)
        if areas is None and source.same_units and chosen.is_average:
            trials.outside(study, chosen, both.outside, uploaded)
    statistic.note_weakness(study, chosen)


def view(study: Study) -> None:
    title, level = _controls(study)
    if title == TYPED:
        aligning.typed(study.by_zone)
        return
    source = _source(study, title)
    if source is None:
        return
    areas = _lookup(study, level)
    uploaded = title == UPLOAD
    if uploaded:
        title = str(source.figures.name)
    zones = _join_to_zones(study, source.figures, title)
    matched = zones.joined.matched
    if level == ZONES:
        areas = _evident_areas(study, source.figures, matched)
    if areas is not None and _are_for_areas(_join_to_areas(source.figures, areas).matched, matched):
        _compare_areas(study, source, title, areas)
        return
    with show.errors():
        _compare_zones(study, source, title, matched, areas=areas, uploaded=uploaded)
    st.caption(f"{len(matched):,} of the {len(study.names):,} {study.place}s join by code or name.")
    _misses(study, zones)
