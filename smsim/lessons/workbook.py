"""The hand example as a spreadsheet exercise, with live formulae."""

from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from smsim.core.problem.problem import Problem
from smsim.lessons.by_hand import RIGHT_WITHIN

INSTRUCTIONS = [
    "Fill each yellow cell with a formula. Its check turns green when it is right.",
    "New weight = old weight × census count ÷ weighted survey count, in the respondent's category.",
    'Change the census counts in column B, and everything follows. "Answers" has the formulae.',
]
STYLES = {
    "title": {"bold": True, "font_size": 14},
    "head": {"bold": True, "bottom": 1, "text_wrap": True, "align": "right"},
    "text": {"align": "right"},
    "number": {"num_format": "0.000"},
    "blank": {"num_format": "0.000", "bg_color": "#FFF6CC", "border": 1},
    "right": {"bg_color": "#C6EFCE", "font_color": "#006100"},
    "wrong": {"bg_color": "#FFC7CE", "font_color": "#9C0006"},
}
# Rows, as the spreadsheet numbers them. Each table has its headings above it, and a total below.
CATEGORY_ROWS = range(7, 11)
RESPONDENT_ROWS = range(14, 19)
# The categories' columns: their names, the census, and the weighted survey at each stage.
CATEGORY, CENSUS = "A", "B"
WEIGHTED_COUNTS = ["C", "D", "E"]
CATEGORY_HEADINGS = ["Category", "Census", "Survey at the start", "After age", "After sex"]
# The respondents' columns: their answer for each constraint, and their weights at each stage.
ANSWERS = {"age": "B", "sex": "C"}
WEIGHTS = ["D", "E", "G"]
RESPONDENT_HEADINGS = [
    "Respondent",
    "Age",
    "Sex",
    "Start weight",
    "Weight after age",
    "Check",
    "Weight after sex",
    "Check",
]


class Step(NamedTuple):
    """The columns that fitting one constraint uses, and the rows that the learner fills in."""

    answers: str
    weighted_counts: str
    old_weights: str
    new_weights: str
    checks: str
    blanks: range


STEPS = [
    Step(ANSWERS["age"], WEIGHTED_COUNTS[0], WEIGHTS[0], WEIGHTS[1], "F", RESPONDENT_ROWS[2:3]),
    Step(ANSWERS["sex"], WEIGHTED_COUNTS[1], WEIGHTS[1], WEIGHTS[2], "H", RESPONDENT_ROWS[2:]),
]


def _span(column: str, rows: range) -> str:
    """A range of cells that stays fixed when a formula is copied, such as $B$7:$B$10."""
    return f"${column}${rows[0]}:${column}${rows[-1]}"


class _Writer:
    """Writes one sheet: the exercise, with its blanks, or the answers."""

    def __init__(self, sheet: Any, styles: dict[str, Any], is_exercise: bool) -> None:
        self.sheet = sheet
        self.styles = styles
        self.is_exercise = is_exercise

    def formula(self, cell: str, text: str, style: str = "number") -> None:
        self.sheet.write_formula(cell, f"={text}", self.styles[style], "")  # "": recalculate it

    def headings(self, headings: list[str], above: range) -> None:
        row = above[0] - 1
        self.sheet.write_row(f"A{row}", headings, self.styles["head"])
        self.sheet.set_row(row - 1, 32)  # two lines high. This call counts rows from 0

    def instructions(self) -> None:
        self.sheet.set_column("A:H", 14)
        self.sheet.write("A1", f"IPF by hand: {self.sheet.name.lower()}", self.styles["title"])
        self.sheet.write_column("A2", INSTRUCTIONS)

    def categories(self, problem: Problem) -> None:
        """Each category's census count and weighted survey counts, and the total errors."""
        self.headings(CATEGORY_HEADINGS, above=CATEGORY_ROWS)
        counts = problem.targets.iloc[0].items()
        for row, ((constraint, category), count) in zip(CATEGORY_ROWS, counts, strict=True):
            self.sheet.write(f"{CATEGORY}{row}", category, self.styles["text"])
            if self.is_exercise:
                self.sheet.write(f"{CENSUS}{row}", count)
            else:
                self.formula(f"{CENSUS}{row}", f"Exercise!{CENSUS}{row}", "text")
            in_category = f"--({_span(ANSWERS[constraint], RESPONDENT_ROWS)}=${CATEGORY}{row})"
            for column, weights in zip(WEIGHTED_COUNTS, WEIGHTS, strict=True):
                weighted = f"SUMPRODUCT({in_category},{_span(weights, RESPONDENT_ROWS)})"
                self.formula(f"{column}{row}", weighted)
        total_row = CATEGORY_ROWS[-1] + 1
        self.sheet.write(f"A{total_row}", "Total error", self.styles["text"])
        for column in WEIGHTED_COUNTS:
            errors = f"{_span(CENSUS, CATEGORY_ROWS)}-{_span(column, CATEGORY_ROWS)}"
            self.formula(f"{column}{total_row}", f"SUMPRODUCT(ABS({errors}))")

    def respondents(self, problem: Problem) -> None:
        """Each respondent's answers and weights, and the weights' totals."""
        self.headings(RESPONDENT_HEADINGS, above=RESPONDENT_ROWS)
        people = problem.survey[list(ANSWERS)].itertuples()
        for row, person in zip(RESPONDENT_ROWS, people, strict=True):
            self.sheet.write_row(f"A{row}", [*person, 1], self.styles["text"])
            for step in STEPS:
                if self.is_exercise and row in step.blanks:
                    self.blank(step, row)
                else:
                    self.new_weight(step, row)
        total_row = RESPONDENT_ROWS[-1] + 1
        self.sheet.write(f"A{total_row}", "Total", self.styles["text"])
        for column in WEIGHTS:
            self.formula(f"{column}{total_row}", f"SUM({_span(column, RESPONDENT_ROWS)})")
        checks = f"{STEPS[0].checks}{RESPONDENT_ROWS[0]}:{STEPS[-1].checks}{RESPONDENT_ROWS[-1]}"
        for word, style in (("Right", "right"), ("Not yet", "wrong")):
            rule = {"type": "cell", "criteria": "==", "value": f'"{word}"'}
            self.sheet.conditional_format(checks, {**rule, "format": self.styles[style]})

    def new_weight(self, step: Step, row: int) -> None:
        """The formula: old weight × census count ÷ weighted survey count."""
        place = f"MATCH({step.answers}{row},{_span(CATEGORY, CATEGORY_ROWS)},0)"
        census = f"INDEX({_span(CENSUS, CATEGORY_ROWS)},{place})"
        survey = f"INDEX({_span(step.weighted_counts, CATEGORY_ROWS)},{place})"
        weight = f"{step.old_weights}{row}*{census}/{survey}"
        self.formula(f"{step.new_weights}{row}", f"IF({survey}=0,0,{weight})")

    def blank(self, step: Step, row: int) -> None:
        """A cell for the learner to fill, and beside it a check against the answers."""
        cell = f"{step.new_weights}{row}"
        self.sheet.write_blank(cell, None, self.styles["blank"])
        close = f"IF(ISNUMBER({cell}),ABS({cell}-Answers!{cell})<{float(RIGHT_WITHIN)},FALSE)"
        verdict = f'IF({cell}="","To do",IF({close},"Right","Not yet"))'
        self.formula(f"{step.checks}{row}", verdict, "text")


def write_workbook(problem: Problem, path: Path) -> None:
    """Write the exercise and its answers, for the first zone of a problem shaped like `simple`."""
    with xlsxwriter.Workbook(path) as book:
        styles = {name: book.add_format(style) for name, style in STYLES.items()}
        for name in ("Exercise", "Answers"):
            writer = _Writer(book.add_worksheet(name), styles, is_exercise=name == "Exercise")
            writer.instructions()
            writer.categories(problem)
            writer.respondents(problem)
