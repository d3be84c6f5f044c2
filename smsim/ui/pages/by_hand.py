"""The hand example's tables, as they would be written on paper."""

from fractions import Fraction

import pandas as pd
import streamlit as st

from smsim.lessons.by_hand import Counts, Step, tabulate

# Each number that the sum uses has a colour and a kind of border, the same wherever it stands.
STYLE = """<style>
.paper { border-collapse: collapse; width: 100%; text-align: center; font-size: 0.95rem; }
.paper caption { caption-side: top; text-align: left; font-weight: 600; color: inherit; }
.paper td, .paper th { padding: 4px 6px; border-bottom: 1px solid #8a8f9844; text-align: center; }
.paper .followed { background: #8a8f9822; font-weight: 600; }
.old, .census, .surveyed { padding: 0 6px; border-radius: 5px; white-space: nowrap; }
.old { background: #56b4e944; border: 2px dotted #56b4e9; }
.census { background: #e69f0044; border: 2px solid #e69f00; }
.surveyed { background: #009e7344; border: 2px dashed #009e73; }
.sum { line-height: 2; }
</style>"""
WORDS = {"16-49": "16–49", "50+": "50+", "m": "male", "f": "female"}


def _marked(value: object, kind: str, on: bool = True) -> str:
    return f'<span class="{kind}">{value}</span>' if on else str(value)


def _table(caption: str, head: list[str], rows: list[list[object]], followed: int = -1) -> None:
    body = ""
    for n, row in enumerate(rows):
        style = "followed" if n == followed else ""
        cells = "".join(f"<td>{cell}</td>" for cell in row)
        body += f'<tr class="{style}">{cells}</tr>'
    titles = "".join(f"<th>{title}</th>" for title in head)
    st.html(
        f'{STYLE}<table class="paper"><caption>{caption}</caption><tr>{titles}</tr>{body}</table>'
    )


def survey_list(survey: pd.DataFrame, weights: list[Fraction], caption: str, followed: int) -> None:
    people = zip(survey.itertuples(), weights, strict=True)
    rows = [[p.Index, p.years, WORDS[p.age], WORDS[p.sex], weight] for p, weight in people]
    _table(caption, ["Respondent", "Years", "Age", "Sex", "Weight"], rows, followed)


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
            return _marked(
                tabulate(survey, weights, **answers),
                "surveyed",
                [*answers.values()] == [highlighted],
            )
        if len(answers) != 1:
            return "?" if answers else ""
        ((name, category),) = answers.items()
        return _marked(counts[name][category], "census", category == highlighted)

    sexes = list(counts["sex"])
    rows = [
        [WORDS[age], *(cell(age=age, sex=sex) for sex in sexes), cell(age=age)]
        for age in counts["age"]
    ]
    rows.append(["All", *(cell(sex=sex) for sex in sexes), cell()])
    _table(caption, ["", *(WORDS[sex] for sex in sexes), "All"], rows)


def working(step: Step, followed: int, hidden: list[int]) -> None:
    """A step's sums, a row a respondent. The `hidden` are left for the learner."""
    rows: list[list[object]] = []
    for n, (category, old) in enumerate(zip(step.categories, step.before, strict=True)):
        used = {"old": old, "census": step.census[category], "surveyed": step.surveyed(category)}
        cells = [_marked(value, kind, n == followed) for kind, value in used.items()]
        rows.append([n + 1, WORDS[category], *cells, "<b>?</b>" if n in hidden else step.after[n]])
    head = ["Respondent", step.constraint.title(), "Old weight", "× census", "÷ survey", "= new"]
    _table(f"Fitting {step.constraint}", head, rows, followed)
    category = step.categories[followed]
    parts = [str(w) for w, c in zip(step.before, step.categories, strict=True) if c == category]
    st.html(
        f'<div class="sum">Respondent {followed + 1} is {WORDS[category]}. The zone has '
        f"{_marked(step.census[category], 'census')} such people. "
        f"The survey has {' + '.join(parts)} "
        f"= {_marked(step.surveyed(category), 'surveyed')}. That ratio scales the old weight, "
        f"{_marked(step.before[followed], 'old')}.</div>"
    )
