"""Validation without outside figures, against a local survey, and against a known truth."""

from functools import partial

import pandas as pd
import streamlit as st

from smsim.core.checking import summaries
from smsim.core.checking.validation import validation
from smsim.core.checking.validation.agreement import compare
from smsim.core.checking.validation.join import join
from smsim.core.errors import listing
from smsim.core.problem.from_tables import has_no_survey
from smsim.core.problem.variants import about_tables
from smsim.core.results.statistic import Statistic
from smsim.core.words import counted, readable, readable_list
from smsim.plots import basic
from smsim.plots.style import BLUE, GREY, SKY
from smsim.ui.charts.estimate_map import estimate_map
from smsim.ui.pages.validate import aligning, outside_figures, trials
from smsim.ui.state.study import Study
from smsim.ui.widgets import menus, scope, show, upload_boxes

GUESSES = {"model": "model", "centred": "model, recentred", "baseline": "regional shares"}
SIGNIFICANCE = 0.05  # the usual level of a test
LARGEST_CATEGORY = """largest = census.sum().idxmax()
predicted = guess.reindex(columns=census.columns, fill_value=0)[largest]
smsim.plot.scatter(predicted, census[largest], title=f"{largest}: predicted and census").show()"""


def predicted(study: Study, name: str) -> pd.Series:
    """The share who are put in the wrong category when this table is left out, by each guess."""
    work = partial(validation.leave_out, study.problem, name, study.dataset.method)
    return study.slowly("Leaving a table out", name, work)


def python(study: Study) -> None:
    """The same in Python, for the last table that is a column of the survey."""
    about = about_tables(study.problem)
    names = [name for name in validation.testable(study.problem) if about[name].is_column]
    if not names:
        return
    some = scope.sample(study)
    name = names[-1]
    table = about[name]
    fit = some.dataset.method.code
    if table.level:
        fit = f"smsim.aggregate({fit}, {table.level!r})"
    if table.of_members:
        fit += ".members"
    census = some.problem.tables[name]
    comparable = len(census) >= 3 and census[census.sum().idxmax()].nunique() > 1
    show.python(
        some.code,
        f"""
        # Leave one out: the share of {table.unit} who are put in the wrong category
        census = problem.tables[{name!r}]
        problem = smsim.drop_constraint(problem, {name!r})
        shares = {fit}.shares({name!r})
        guess = shares.mul(census.sum(axis=1), axis=0)
        print(round(guess.sub(census, fill_value=0).abs().sum().sum() / census.sum().sum() / 2, 4))
        """,
        round(predicted(some, name)["model"], 4),
        LARGEST_CATEGORY if comparable else "",
    )


def _testable(study: Study) -> list[str]:
    """The tables to leave out: none, until the visitor agrees to any wait."""
    constraints, names = study.problem.constraints, validation.testable(study.problem)
    if len(constraints) < 2:
        st.info("With one table, there is none to predict it from.")
        return []
    if untested := [name for name in constraints if name not in names]:
        st.caption(
            f"Not tested: {show.plain(readable_list(untested))}. A table needs several categories "
            "and several areas, and the zones must keep one. "
            "The rest are judged at their own levels."
        )
    work = f"fits the model {counted(len(names), 'more time')}, and then twice for intervals"
    return names if names and scope.agreed(study, work) else []


def _left_out(study: Study, names: list[str]) -> None:
    table = pd.DataFrame([predicted(study, name) for name in names]).rename(readable)
    title = "Each table, predicted from the others"
    unit = f"{study.unit_of(*names).capitalize()} in the wrong category"
    chart = basic.bars(
        table.rename(columns=GUESSES), title, unit, colours=[BLUE, SKY, GREY], number=".1%"
    )
    show.chart(chart, "left out", "Shorter is better.")
    wins = list(table.index[table["model"] < table["baseline"]])
    show.prose(
        "The model beats giving every zone the region's shares for "
        f"**{show.plain(', '.join(wins)) or 'no table'}**. *Recentred* first corrects the model's "
        "overall bias, to show whether the other tables know how zones differ."
    )


def _explained(study: Study) -> None:
    """How much of a variable each constraint explains in the survey."""
    if study.variables() and not study.variables(members=False):
        st.info("What the tables explain is found for households' variables. There are none.")
        return
    variable = menus.variable(study, members=False)
    shares = study.keep(("r2", variable), lambda: validation.explained(study.problem, variable))
    title = f"How much the constraints explain in the survey: {study.dataset.variables[variable]}"
    chart = basic.bars(
        shares.rename(readable).to_frame("R²"),
        title,
        "Adjusted R²",
        across=True,
        number=".1%",
        height=max(280, 110 + 24 * len(shares)),
    )
    show.chart(chart, "explained")
    together = shares.iloc[-1]
    if pd.notna(together):
        show.prose(
            f"Together they explain **{max(together, 0):.0%}** of the differences between "
            "respondents. The model can place only that part. It spreads the rest evenly."
        )


def leave_one_out(study: Study) -> None:
    if study.level:
        st.caption("This view does not depend on the Level.")
    study = study.by_zone
    some = scope.sample(study)
    names = _testable(some)
    has_survey = not has_no_survey(study.problem)
    if has_survey:
        with show.errors():
            trials.left_out(some, names)
    left, right = st.columns(2, gap="large")
    if names:
        with left:
            _left_out(some, names)
    if not has_survey:
        return
    with right:
        _explained(study)


def _local_answers(study: Study, variable: str) -> pd.Series | None:
    """A local survey's answers, indexed by zone code or name."""
    bundled = study.dataset.extras.get("local survey")
    if bundled is not None and not st.toggle("Use my own local survey"):
        return bundled.set_index("zone")[variable]
    row = f"A row a local respondent, with their {study.place} and their answer"
    found = upload_boxes.records(row, "local")
    return None if found is None else upload_boxes.pairs(found, "local", "Answers")


def local_survey(study: Study) -> None:
    left, right = st.columns([1, 2], gap="large")
    with left:
        variable = menus.variable(study)
        unit = study.unit if variable in study.problem.survey else "people"
        if study.unit != "people":
            st.caption(f"This variable is of {unit}, so the local survey must be too.")
        aligning.note(study, Statistic("", "mean", (variable,)))
        answers = _local_answers(study, variable)
        if answers is None:
            return
        labels = answers.index.unique()
        joined = join(pd.Series(labels, labels), study.names)
        if missed := joined.labels_missed + joined.repeated:
            st.warning(
                show.plain(f"These match no {study.place}, and are left out: {listing(missed)}.")
            )
        if joined.matched.empty:
            return
        zone = st.selectbox(
            f"Surveyed {study.place}", joined.matched.index, format_func=study.names.get
        )
    sample = answers[answers.index == joined.matched[zone]]
    copies = study.copies(zone, "balanced", 0)
    values, copies = summaries.values_and_copies(study.problem, variable, copies)
    tests = validation.local_tests(values, copies, sample, unit)
    each = "person" if unit == "people" else "household"
    with right:
        means = {
            "Simulated mean": tests["simulated"],
            f"Local mean (n = {sample.count()})": tests["local"],
        }
        show.figures(
            {
                **means,
                "Welch's t": tests["t"],
                "p": tests["t_p"],
                "ANOVA F": tests["f"],
                "p of F": tests["f_p"],
            }
        )
        title = f"{study.dataset.variables[variable]} in {study.names[zone]}"
        table = validation.distributions(values, copies, sample)
        show.chart(basic.lines(table, title, "Percentile", "Value", height=320), "local")
    if tests["t_p"] < SIGNIFICANCE:
        verdict = "The means differ by more than chance would explain."
    else:
        verdict = "The test finds no difference. With a small local survey, that is weak comfort."
    left.markdown(
        f"{verdict} Both tests treat each simulated {each} as independent, though they are copies "
        "of far fewer respondents, so their p-values are too small."
    )


def truth(study: Study) -> None:
    known = study.dataset.truth
    if known is None and study.by_zone.dataset.truth is not None:
        st.info("The truth is known for zones. Change the Level to Zones.")
        return
    if known is None:
        st.info("Nobody knows the truth for a real place. Choose Crumbshire or Hearthdale.")
        return
    with st.container(width=300):
        variable = menus.variable(study)
    title = study.dataset.variables[variable]
    chosen = Statistic(title, "mean", (variable,))
    aligning.note(study, chosen)
    trials.truth(study, chosen, known[variable])
    result = compare(study.value(chosen), known[variable])
    outside_figures.headline(result)
    left, right = st.columns(2, gap="large")
    with left:
        chart = basic.against(result, study.names, title, "True", "Simulated", same_units=True)
        show.chart(chart, "truth", f"r is {result.r:.3f}.")
        show.prose(
            f"The fit to the census is r = **{show.number(study.measures()['r'])}**. Against the "
            f"truth it is r = **{result.r:.2f}**, and the simulated wards vary "
            f"**{result.spread:.0%}** as much as the true ones."
        )
    with right:
        estimate_map(study, chosen, "estimate")
