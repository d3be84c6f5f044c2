"""The hand example's tables, as they would be written on paper."""

from fractions import Fraction

import pandas as pd
import streamlit as st

from smsim.lessons.by_hand import WORDS, Counts, Step, tabulate, total_error, written
from smsim.plots import basic
from smsim.plots.style import GREY, colour
from smsim.ui.widgets import paper, show
from smsim.ui.widgets.paper import marked


def survey_list(survey: pd.DataFrame, weights: list[Fraction], caption: str, followed: int) -> None:
    people = zip(survey.itertuples(), weights, strict=True)
    rows = [[p.Index, p.years, WORDS[p.age], WORDS[p.sex], weight] for p, weight in people]
    paper.table(caption, ["Respondent", "Years", "Age", "Sex", "Weight"], rows, followed)


def cross_table(
    survey: pd.DataFrame,
    counts: Counts,
    weights: list[Fraction] | None,
    caption: str,
    highlighted: str = "",
) -> None:
    """Age × sex. With no weights: the census, as margins round four unknown cells."""

    def cell(**answers: str) -> object:
        if weights is not None:
            return marked(
                written(tabulate(survey, weights, **answers)),
                "surveyed",
                [*answers.values()] == [highlighted],
            )
        if len(answers) != 1:
            return "?" if answers else ""
        ((name, category),) = answers.items()
        return marked(counts[name][category], "census", category == highlighted)

    sexes = list(counts["sex"])
    rows = [
        [WORDS[age], *(cell(age=age, sex=sex) for sex in sexes), cell(age=age)]
        for age in counts["age"]
    ]
    rows.append(["All", *(cell(sex=sex) for sex in sexes), cell()])
    paper.table(caption, ["", *(WORDS[sex] for sex in sexes), "All"], rows)


def working(step: Step, followed: int, hidden: list[int]) -> None:
    """A step's sums, a row a respondent. The `hidden` are left for the learner."""
    rows: list[list[object]] = []
    for n, (category, old) in enumerate(zip(step.categories, step.before, strict=True)):
        used = {"old": old, "census": step.census[category], "surveyed": step.surveyed(category)}
        cells = [marked(value, kind, n == followed) for kind, value in used.items()]
        rows.append([n + 1, WORDS[category], *cells, "<b>?</b>" if n in hidden else step.after[n]])
    head = ["Respondent", step.constraint.title(), "Old weight", "× census", "÷ survey", "= new"]
    paper.table(f"Fitting {step.constraint}", head, rows, followed)
    category = step.categories[followed]
    parts = [str(w) for w, c in zip(step.before, step.categories, strict=True) if c == category]
    st.html(
        f'<div class="sum">Respondent {followed + 1} is {WORDS[category]}. The zone has '
        f"{marked(step.census[category], 'census')} such people. "
        f"The survey has {' + '.join(parts)} "
        f"= {marked(step.surveyed(category), 'surveyed')}. That ratio scales the old weight, "
        f"{marked(step.before[followed], 'old')}.</div>"
    )


def step_labels(steps: list[Step], tables: int) -> list[str]:
    """Such as "2.1 age", for the first table of the second iteration."""
    return [
        f"{position // tables + 1}.{position % tables + 1} {step.constraint}"
        for position, step in enumerate(steps)
    ]


def every_step(survey: pd.DataFrame, counts: Counts, steps: list[Step], chosen: int) -> None:
    """The weights and the error after each step. The one at the position `chosen` stands out."""
    rows = [
        [
            label,
            *(f"{float(weight):.3f}" for weight in step.after),
            show.number(float(total_error(survey, counts, step.after)), 2),
        ]
        for label, step in zip(step_labels(steps, len(counts)), steps, strict=True)
    ]
    head = ["Step", *map(str, survey.index), "Error"]
    paper.table("Each respondent's weight, step by step", head, rows, chosen)


def margins_chart(survey: pd.DataFrame, counts: Counts, weights: list[Fraction]) -> None:
    """The census beside the simulated counts, which have the colour of their table."""
    rows = {
        WORDS[category]: {
            "census": count,
            f"simulated {name}": float(tabulate(survey, weights, **{name: category})),
        }
        for name, table in counts.items()
        for category, count in table.items()
    }
    colours = [GREY, *map(colour, range(len(counts)))]
    margins = pd.DataFrame.from_dict(rows, orient="index")
    chart = basic.bars(margins, "How close are we?", "People", colours=colours, height=220)
    chart.update_traces(offsetgroup="simulated")  # so that these share one place beside the census
    chart.update_traces(offsetgroup="census", selector={"name": "census"})
    show.chart(chart, "margins", "Census and simulated counts of the four categories.")
