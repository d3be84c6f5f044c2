"""Plots for checking a model's inputs and its fit. A zone chosen in one is chosen in all."""

import numpy as np
import pandas as pd
import streamlit as st

import smsim
from smsim.core.checking import summaries
from smsim.core.checking.summaries import ZONE_SAE_MARK
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.variants import about_tables, beyond_ipf, row_noun
from smsim.core.results.result import Result
from smsim.core.words import readable
from smsim.plots import basic, check, people
from smsim.plots import fit as plots
from smsim.plots.maps import MapOptions
from smsim.plots.style import GREY, colour
from smsim.ui.charts import dragging, zone_map
from smsim.ui.state.study import Place, Study
from smsim.ui.widgets import menus, show

WORST = 20  # zones in the heat map


def error_map(study: Study, place: Place) -> None:
    errors = study.measures("zone")["tae"].round(2)
    title = f"Total absolute error of the simulated {study.unit_of()}"
    options = MapOptions(errors=True, selected=place.row, group=study.group, height=400)
    zone_map.draw(study, errors, title, "errors", options)


def _map_of_group(study: Study, place: Place) -> None:
    """Beside a scatter, once its points have been dragged over."""
    if study.group is not None:
        error_map(study, place)


def shares(study: Study, name: str) -> None:
    """One table's shares in the whole census, beside the survey's if there is one."""
    columns, whose = ["census", "survey"], "All zones and the survey"
    if has_no_survey(study.problem):
        columns, whose = ["census"], "All zones"
    table = study.keep("shares", lambda: summaries.category_shares(study.problem))
    chart = basic.bars(
        table.loc[name, columns],
        f"{whose}: {readable(name)}",
        "Share",
        across=True,
        colours=[GREY, colour(study.problem.constraints.index(name))],
        number=".1%",
    )
    show.chart(chart, "shares")


def inputs(study: Study, place: Place) -> None:
    problem, about = study.problem, about_tables(study.problem)
    same = "people" if study.unit == "people" else "households, or people,"
    every = "The survey should resemble the census, and every"
    if has_no_survey(problem):
        every = "Every"
    show.prose(f"Look before you fit. {every} table should count the same {same} in a zone.")
    with st.container(horizontal=True):
        name = menus.one("Table", problem.constraints, "table")
        unit = study.unit_of(name)
        alike = [n for n, t in about.items() if t.complete and not t.level and t.unit == unit]
        others = [other for other in alike if other != name] or [name]
        if name in alike:
            other = menus.one("Compare its totals with", others, "versus")
    left, right = st.columns(2, gap="large")
    with left:
        _map_of_group(study, place)
        shares(study, name)
    with right:
        if not about[name].complete:
            st.info(f"This table does not count all {unit} once, so it has no total to compare.")
            return
        if level := about[name].level:
            st.info(f"To compare this table's totals, change the Level to {show.plain(level)}.")
            return
        if other == name and len(about) > 1:
            st.info(f"No other table counts all the {unit} in each {study.place}.")
            return
        totals = summaries.table_totals(problem)[[other, name]]
        totals.columns = pd.Index([f"{unit.capitalize()} in {readable(table)}" for table in totals])
        title = f"Each {study.place}'s total in two tables"
        chart = check.points(totals, study.names, title, place.row, study.place)
        alt = "Points off the line are totals that disagree."
        dragging.scatter(study, chart, "totals", totals.iloc[:, [0]], totals.iloc[:, [1]], alt)


def ranges(study: Study, _: Place) -> None:
    names = [name for name, table in about_tables(study.problem).items() if table.is_column]
    if not names:
        st.info("No table here puts each respondent in one category, so none has ranges.")
        return
    with st.container(horizontal=True):
        name = menus.one("Table", names, "table")
        variable = menus.variable(study)
    table = summaries.survey_ranges(study.problem, variable, name)
    title = study.dataset.variables[variable]
    show.chart(check.ranges(table, f"{title}: least to greatest in the survey", title), "ranges")
    show.prose(
        "Where a category is a band of this number, its range should be what its label says."
    )


def measures(study: Study, place: Place) -> None:
    left, right = st.columns([3, 2], gap="large")
    with left:
        chart = plots.scatter(study.fit(), study.names, selected=place.row, unit=study.unit_of())
        dragging.scatter(study, chart, "scatter", study.problem.targets, study.fit().simulated)
    with right:
        _map_of_group(study, place)
        show.measures(study.measures(), study.unit_of(*study.problem.constraints))
        lived_in = study.problem.targets.any(axis=1)  # an empty zone would pass for nothing
        marks = summaries.pass_marks(
            study.measures(), study.measures("zone")[lived_in], study.place
        )
        for mark, (value, passes, is_share) in marks.iterrows():
            badge = (
                ":green-badge[:material/check: Pass]"
                if passes
                else ":red-badge[:material/close: Fail]"
            )
            shown = f"{value:.0%}" if is_share else show.number(value)
            show.prose(f"{badge} {mark}: **{shown}**")
        worst = study.measures("zone")["sae"].fillna(0)
        show.prose(
            f"These usual pass marks are lenient: a model can pass with some {study.place}s badly "
            "wrong. "
            f"Here the worst is {show.plain(study.names[worst.idxmax()])}, with an SAE of "
            f"{show.number(worst.max())}."
        )
    by = st.segmented_control(
        "Measures by", ["constraint", "category", "zone"], default="constraint", required=True,
        key="by", bind="query-params", format_func=lambda by: study.place if by == "zone" else by,
    )  # fmt: skip
    table = study.measures(by).rename(columns=show.MEASURE_NAMES)
    table = table.assign(**{f"SAE under {ZONE_SAE_MARK}": table["SAE"] < ZONE_SAE_MARK})
    if by == "zone":
        table = table.assign(Status=study.fit().status).set_axis(study.names.rename(study.place))
        table = table.sort_values("TAE", ascending=False)
    else:
        table = table.rename(readable, level=0 if by == "category" else None)
    show.table(table)


def residuals(study: Study, place: Place) -> None:
    fit, errors = study.fit(), study.measures("zone")["tae"].to_numpy()
    unit = study.unit_of()
    label = f"As a share of the {study.place}'s {' or '.join(study.units_of())}"
    relative = st.toggle(label, key="relative", bind="query-params")
    rows = pd.unique(np.append(np.argsort(-errors, kind="stable")[:WORST], place.row))
    table = summaries.residuals(fit, rows, relative).set_axis(study.names.iloc[rows])
    left, right = st.columns([2, 1], gap="large")
    with left:
        title = f"Simulated − census, worst {study.place}s first"
        chart = check.heat_map(table, rows, title, place.row, relative)
        alt = f"A plus marks too many simulated {unit}, and a minus too few."
        show.chart(chart, "residuals", alt, study.choose_zone)
        st.caption(
            f"A coloured row is a hard {study.place}. A coloured column is a faulty category."
        )
    with right:
        profile = summaries.zone_profile(fit, place.zone)
        show.chart(plots.profile(profile, place.name, study.problem.constraints, unit), "profile")


def _one_category(
    study: Study, place: Place, cell: tuple[str, str], fit: Result, title: str
) -> None:
    unit = study.unit_of(cell[0])
    census, simulated = study.problem.targets[cell], fit.simulated[cell]
    table = pd.DataFrame({f"Census ({unit})": census, f"Simulated ({unit})": simulated})
    chart = check.points(table, study.names, title, place.row, study.place)
    dragging.scatter(study, chart, "one category", census.to_frame(), simulated.to_frame())


def _if_to_one_side(study: Study) -> str:
    """What to make of a category that lies wholly to one side of the line."""
    sources = "two tables" if has_no_survey(study.problem) else "the survey and the census"
    return f"{sources} probably define it differently: check the edges of its band."


def category(study: Study, place: Place) -> None:
    problem = study.problem
    cells = {f"{name}: {label}": (name, label) for name, label in problem.targets.columns}
    titles = {key: f"{readable(name)}: {label}" for key, (name, label) in cells.items()}
    if study.level or beyond_ipf(problem):
        left, right = st.columns([3, 2], gap="large")
        with right:
            cell = cells[menus.one("Category", titles, "category")]
            _map_of_group(study, place)
            show.prose(
                "This is the finished fit. If a category lies wholly to one side of the line, "
                + _if_to_one_side(study)
            )
        with left:
            _one_category(study, place, cell, study.fit(), str(cell[1]))
        return
    steps = study.slowly("Tracing", None, lambda _: smsim.trace(problem, 3))
    labels = {
        f"{step} {name}".strip(): f"{step} {readable(name)}".strip()
        for step, name in steps.steps["constraint"].items()
    }
    left, right = st.columns([3, 2], gap="large")
    with right:
        cell = cells[menus.one("Category", titles, "category")]
        last = len(problem.constraints)
        step = menus.one("After IPF's step", labels, "after", last)
        _map_of_group(study, place)
        show.prose(
            "Straight after its own table is fitted, a category must lie on the line. Later steps "
            "should disturb it only a little. If it lies wholly to one side, "
            + _if_to_one_side(study)
        )
    with left:
        fit = study.keep(("step", step), lambda: steps[list(labels).index(step)])
        _one_category(study, place, cell, fit, f"{cell[1]}, after step {labels[step]}")


def weights(study: Study, place: Place) -> None:
    fit = study.fit()
    one_zone = people.zone_weights(
        fit.weights(place.zone).iloc[:, 0], place.name, study.unit, row_noun(study.problem)
    )
    if has_no_survey(study.problem):
        show.prose("With no survey, each figure here is the number of people of one kind.")
        show.chart(one_zone, "weights")
        return
    sizes = study.effective_size()
    left, right = st.columns(2, gap="large")
    with left:
        title = "Effective sample size (respondents)"
        options = MapOptions(selected=place.row, group=study.group, height=400)
        zone_map.draw(study, sizes, title, "sizes", options)
    with right:
        spread = summaries.weight_spread(fit, place.zone)
        show.figures(
            {
                "Effective size": round(sizes.iloc[place.row], 1),
                "Median weight": spread["median"],
                "Largest": spread["largest"],
                "Ten heaviest carry": f"{np.nan_to_num(spread['top ten']):.0%}",
            }
        )
        show.chart(one_zone, "weights")
    show.prose(
        "When a few respondents carry most of the weight, their answers become the "
        f"{study.place}'s estimates. The effective sample size says how many equal respondents "
        f"the {study.place} is worth."
    )
