"""What a reading decided, what proves it, and what it has to ask."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from smsim.core.arrays import Ints
from smsim.core.errors import InputError
from smsim.io.read.cells.grid import Grid
from smsim.io.read.options import Options

MOST_SPELLED = 4  # answers in a message, and labels in an answer


@dataclass(frozen=True)
class Answer:
    label: str
    #: fields of `Options` to set. Each holds what was given before too, so it replaces that.
    options: dict[str, Any]


@dataclass(frozen=True)
class Question:
    text: str
    answers: list[Answer] = field(default_factory=list)

    def __str__(self) -> str:
        """With the option that gives each answer."""
        spelled = [
            f"{answer.label} ({', '.join(map(_spelled, answer.options.items()))})."
            for answer in self.answers[:MOST_SPELLED]
        ]
        others = [f"Or: {text}" for text in spelled[1:]]
        return " ".join([self.text, *spelled[:1], *others])


def _spelled(option: tuple[str, Any]) -> str:
    """
    >>> _spelled(("where", {"Year": ["2024"]})), _spelled(("fill", 0))
    ('where "Year=2024"', 'fill 0')
    """
    name, value = option
    if isinstance(value, dict):
        lists = {key: [held] if isinstance(held, str) else held for key, held in value.items()}
        value = [f"{key}={item}" for key, items in lists.items() for item in items]
    if isinstance(value, int | float):
        return f"{name} {value:g}"
    items = [value] if isinstance(value, str) else value
    shown = ", ".join(f'"{item}"' for item in items[:MOST_SPELLED])
    more = len(items) - MOST_SPELLED
    return f"{name} {shown} and {more:,} more" if more > 0 else f"{name} {shown}"


class UnsettledError(InputError):
    """A file that cannot be read until a question is answered."""

    question: Question


@dataclass
class Plan:
    """How the grid is taken. Rows and columns are its own, counted from 0."""

    heading_rows: list[int] = field(default_factory=list)
    body_rows: list[Ints] = field(default_factory=list)
    #: by column: its key in the option `roles`, and its role
    keys: dict[int, str] = field(default_factory=dict)
    roles: dict[int, str] = field(default_factory=dict)
    #: columns that are taken for labels by their headings, though their numbers could be counts
    like_counts: list[int] = field(default_factory=list)
    #: whether the zones are the columns
    turned: bool = False
    #: the cells that are counted, each as its row × the grid's width + its column
    counted: Ints | None = None

    def assign(self, key: str, role: str) -> None:
        self.roles |= {place: role for place, known in self.keys.items() if known == key}


@dataclass
class Account:
    """Filled in as a file is read, so that it tells how far a reading got if that fails."""

    options: Options
    grid: Grid | None = None
    plan: Plan = field(default_factory=Plan)
    notes: list[str] = field(default_factory=list)
    proof: list[str] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)
    #: labels that `keep` and `drop` may name, though they are not in the table
    labels: list[str] = field(default_factory=list)
    #: the row at fault, and its column if one cell is
    fault: tuple[int, int | None] | None = None
    #: every cell that should be a count and is not, numbered as in `Plan.counted`
    faulty: Ints | None = None
    #: whether the file's totals bear the reading out, and whether zones may lie within others
    proved: bool = False
    overlapping: bool = False

    def answer(self, label: str, **changes: Any) -> Answer:
        """An answer that adds to the options already given."""
        for name, value in changes.items():
            if name in ("where", "roles"):
                changes[name] = getattr(self.options, name) | value
            elif name in ("keep", "drop"):
                changes[name] = [*getattr(self.options, name), *value]
        return Answer(label, changes)

    def doubt(self, text: str, *answers: Answer) -> None:
        if all(text != doubt.text for doubt in self.doubts):
            self.doubts.append(Question(text, list(answers)))

    def ask(
        self, text: str, *answers: Answer, row: int | np.integer | None = None
    ) -> UnsettledError:
        """The error to raise when reading cannot go on."""
        if row is not None:
            self.fault = int(row), None
        question = Question(text, list(answers))
        error = UnsettledError(str(question))
        error.question = question
        return error
