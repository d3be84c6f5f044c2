import pandas as pd
import streamlit as st

from smsim.batch.zones import estimate_table, with_columns
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.variants import about_tables
from smsim.core.words import readable
from smsim.model.build import NAME
from smsim.plots import basic, check
from smsim.plots.breaks import SCHEMES
from smsim.plots.maps import MapOptions
from smsim.ui.charts import dragging
from smsim.ui.charts.estimate_map import estimate_map, why_no_intervals
from smsim.ui.pages import cakemap
from smsim.ui.widgets import (
    downloads,
    figure_code,
    menus,
    picker,
    quiz,
    scope,
    shell,
    show,
    statistic,
)

lesson = shell.enter("explore", ask=False)
study = scope.pick_level(picker.pick(methods=True))
if study.dataset.name != NAME:
    quiz.ask(lesson)
fit, chosen = study.fit(), statistic.pick(study)
values, title = study.value(chosen), f"Simulated. {chosen.title}"
whom, unit = chosen.of(fit), statistic.unit(study, chosen)

statistic.note_weakness(study, chosen)
left, right = st.columns([3, 2], gap="large")
with right, st.container(horizontal=True):
    scheme = st.selectbox("Breaks", SCHEMES, key="breaks", bind="query-params")
    place = menus.zone(study)
with left:
    options = MapOptions(scheme=scheme, selected=place.row, group=study.group)
    estimate_map(study, chosen, "map", options=options)
ends = pd.DataFrame(index=values.index)
if not why_no_intervals(study, chosen):
    ends = study.intervals(chosen)[["low", "high", "basis"]]
with right:
    table = pd.DataFrame(
        {
            "Simulated": values,
            **ends.filter(["low", "high"]).rename(columns=str.capitalize),
            unit.capitalize(): study.keep(("total", unit), whom.total).round(),
            "Effective size": study.support(chosen).round(),
            "TAE": study.measures("zone")["tae"].round(),
        }
    )
    behind, heading = "Effective size", "Estimates, and the respondents behind them"
    if has_no_survey(study.problem):
        table = table.drop(columns=behind)
        behind, heading = unit.capitalize(), "Estimates, and the people behind them"
    points = table[[behind, "Simulated"]].dropna()
    chart = check.points(
        points, study.names, heading, place.row, study.place, same_units=False, height=260
    )
    chart.update_layout(showlegend=False, yaxis_tickformat=".1~%" if chosen.percent else ",~r")
    dragging.scatter(study, chart, "points", points[[behind]], points[["Simulated"]])
    table = table if study.group is None else table.loc[study.group]
    table = table.set_axis(study.names[table.index].rename(study.place.capitalize()))
    show.table(table.sort_values("Simulated", ascending=False), height=300)
    if "cakes" in chosen.variables:
        cakemap.note_difference(study)

st.header(f"Compare {study.place}s", anchor=False)
left, right = st.columns([2, 3], gap="large")
with left:
    other = menus.zone(study, "With", min(1, len(values) - 1), key="other_zone")
    pair = {chosen.name: values.iloc[chosen.row] for chosen in (place, other)}
    number = ".1%" if chosen.percent else ",.4~r"
    both = pd.Series(pair).to_frame("simulated")
    show.chart(basic.bars(both, title, "Value", across=True, number=number, height=200), "pair")
with right:
    questions = list(statistic.answers(study, chosen.members))
    if study.unit == "people":  # with members, the tables that can serve come first already
        tables = [name for name, about in about_tables(study.problem).items() if about.is_column]
        questions = list(dict.fromkeys([*tables, *questions]))
    question = menus.one("By their answers to", questions, "profile")
    if question is not None:
        key = ("shares", question, repr(chosen.where), unit)
        shares = study.keep(key, lambda: whom.shares(question, chosen.where))
        shares = shares.iloc[list(dict.fromkeys([place.row, other.row]))].rename(study.names).T
        heading = f"Simulated {unit} by {readable(question)}"
        show.chart(basic.bars(shares, heading, "Share", across=True, number=".1%"), "profiles")

st.header("Download", anchor=False)
dataset = study.dataset
column = statistic.heading(chosen)
more = {column: values, **ends.add_prefix(f"{column}: ")}
downloads.results(
    study, lambda: with_columns(estimate_table(dataset.variables, dataset.shares, fit), more)
)

show.python(
    study.fitted,
    f"values = {chosen.code(study.result)}\nprint(round(values.iloc[{place.row}], 4))",
    round(values.iloc[place.row], 4),
    figure_code.of_map(study, "values", chosen, scheme),
)
shell.leave(lesson, study)
