"""The hand example as a spreadsheet exercise, with live formulae."""

from pathlib import Path
from typing import Any

import xlsxwriter

from smsim.core.problem.problem import Problem

ASIDE = 'Change the census counts in column B, and everything follows. "Answers" has the formulae.'
STYLES = {
    "title": {"bold": True, "font_size": 14},
    "head": {"bold": True, "bottom": 1, "text_wrap": True, "align": "right"},
    "text": {"align": "right"},
    "number": {"num_format": "0.000"},
    "blank": {"num_format": "0.000", "bg_color": "#FFF6CC", "border": 1},
    "right": {"bg_color": "#C6EFCE", "font_color": "#006100"},
    "wrong": {"bg_color": "#FFC7CE", "font_color": "#9C0006"},
}
# Rows, as the spreadsheet numbers them: the four categories, and the five respondents.
COUNTS, PEOPLE = range(7, 11), range(14, 19)
# For each step: the respondents' columns of category, old weight, new weight and check; the
# categories' column of weighted counts; and the rows that the learner fills in.
STEPS = [("B", "D", "E", "F", "C", PEOPLE[2:3]), ("C", "E", "G", "H", "D", PEOPLE[2:])]


def _span(column: str, rows: range) -> str:
    return f"${column}${rows[0]}:${column}${rows[-1]}"


def _sheet(sheet: Any, problem: Problem, styles: dict[str, Any], exercise: bool) -> None:
    def formula(cell: str, text: str, style: str = "number") -> None:
        sheet.write_formula(cell, f"={text}", styles[style], "")  # "" makes it recalculate

    sheet.set_column("A:H", 14)
    sheet.write("A1", f"IPF by hand: {sheet.name.lower()}", styles["title"])
    sheet.write_column(
        "A2",
        [
            "Fill each yellow cell with a formula. Its check turns green when it is right.",
            "New weight = old weight × census count ÷ weighted survey count, in the respondent's "
            "category.",
            ASIDE,
        ],
    )
    sheet.write_row(
        "A6",
        ["Category", "Census", "Survey at the start", "After age", "After sex"],
        styles["head"],
    )
    heads = [
        "Respondent",
        "Age",
        "Sex",
        "Start weight",
        "Weight after age",
        "Check",
        "Weight after sex",
        "Check",
    ]
    sheet.write_row("A13", heads, styles["head"])
    for row in (5, 12):
        sheet.set_row(row, 32)
    for row, ((name, category), count) in zip(COUNTS, problem.targets.iloc[0].items(), strict=True):
        sheet.write_row(f"A{row}", [category], styles["text"])
        if exercise:
            sheet.write(f"B{row}", count)
        else:
            formula(f"B{row}", f"Exercise!B{row}", "text")
        answers = _span("B" if name == "age" else "C", PEOPLE)
        for column, weights in zip("CDE", "DEG", strict=True):
            formula(f"{column}{row}", f"SUMPRODUCT(--({answers}=$A{row}),{_span(weights, PEOPLE)})")
    sheet.write("A11", "Total error", styles["text"])
    for column in "CDE":
        formula(f"{column}11", f"SUMPRODUCT(ABS({_span('B', COUNTS)}-{_span(column, COUNTS)}))")
    for row, person in zip(PEOPLE, problem.survey[["age", "sex"]].itertuples(), strict=True):
        sheet.write_row(f"A{row}", [*person, 1], styles["text"])
        for answer, old, new, check, weighted, blanks in STEPS:
            place = f"MATCH({answer}{row},{_span('A', COUNTS)},0)"
            census, survey = (f"INDEX({_span(side, COUNTS)},{place})" for side in ("B", weighted))
            if exercise and row in blanks:
                sheet.write_blank(f"{new}{row}", None, styles["blank"])
                close = f"IF(ISNUMBER({new}{row}),ABS({new}{row}-Answers!{new}{row})<0.005,FALSE)"
                formula(
                    f"{check}{row}",
                    f'IF({new}{row}="","To do",IF({close},"Right","Not yet"))',
                    "text",
                )
            else:
                formula(f"{new}{row}", f"IF({survey}=0,0,{old}{row}*{census}/{survey})")
    sheet.write("A19", "Total", styles["text"])
    for column in "DEG":
        formula(f"{column}19", f"SUM({_span(column, PEOPLE)})")
    for word, style in (("Right", "right"), ("Not yet", "wrong")):
        rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": styles[style]}
        sheet.conditional_format(f"F{PEOPLE[0]}:H{PEOPLE[-1]}", rule)


def write_workbook(problem: Problem, path: Path) -> None:
    """For the first zone of a problem shaped like `simple`."""
    with xlsxwriter.Workbook(path) as book:
        styles = {name: book.add_format(style) for name, style in STYLES.items()}
        for name in ("Exercise", "Answers"):
            _sheet(book.add_worksheet(name), problem, styles, name == "Exercise")
