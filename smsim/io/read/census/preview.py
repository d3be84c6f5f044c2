"""A reading laid open: the file's own cells, what each was taken for, and what is still to ask."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError
from smsim.io.read.cells.grid import Grid
from smsim.io.read.census.account import Account, Answer, Question, UnsettledError
from smsim.io.read.census.reader import Table, read_with
from smsim.io.read.options import Options
from smsim.io.read.source import File

__all__ = ["Answer", "Column", "Question", "Reading", "inspect"]

FIRST_ROWS, LAST_ROWS, COLUMNS = 40, 8, 60
KINDS = {"zone": "zone", "count": "count", "total": "left out", "nothing": "left out"}


@dataclass(frozen=True)
class Column:
    key: str  # for the option `roles`
    role: str


@dataclass(frozen=True, eq=False)
class Reading:
    table: Table | None
    error: str | None
    #: every column of the file. `cells` and `kinds` are headed by these keys.
    columns: list[Column]
    cells: pd.DataFrame
    kinds: pd.DataFrame
    plan: list[str]
    proof: list[str]
    questions: list[Question]
    #: whether the file's own totals bear the reading out, with nothing left to ask
    proved: bool = False


def _kinds(
    grid: Grid, rows: Ints, places: Ints, columns: list[Column], account: Account
) -> np.ndarray:
    plan = account.plan
    kinds = np.full((len(rows), len(places)), "left out", dtype=object)
    usual = np.array([KINDS.get(columns[place].role, "label") for place in places], dtype=object)
    kinds[np.isin(rows, np.concatenate([[-1], *plan.body_rows]))] = usual
    if plan.counted is not None:
        width = grid.codes.shape[1]
        counted = np.zeros(grid.codes.size + 1, dtype=bool)  # the last is for missing cells
        counted[plan.counted] = True
        shown = counted[:-1].reshape(-1, width)[rows]
        kinds[(kinds == "count") & ~shown[:, places]] = "left out"
        kinds[~shown.any(axis=1)] = "left out"
    headings = np.isin(rows, plan.heading_rows)
    kinds[headings] = "heading"
    if plan.turned:
        kinds[np.ix_(headings, usual == "count")] = "zone"
    if account.fault:
        row, column = account.fault
        kinds[np.ix_(rows == row, places >= 0 if column is None else places == column)] = "fault"
    if account.faulty is not None:
        kinds[np.isin(rows[:, None] * grid.codes.shape[1] + places, account.faulty)] = "fault"
    return kinds


def _shown(account: Account) -> tuple[list[Column], pd.DataFrame, pd.DataFrame]:
    """The columns, the cells to show, and their kinds."""
    grid, plan = account.grid, account.plan
    if grid is None:
        return [], pd.DataFrame(), pd.DataFrame()
    height, width = grid.codes.shape
    columns = [
        Column(plan.keys.get(place, f"column {place + 1}"), plan.roles.get(place, "nothing"))
        for place in range(width)
    ]
    rows = np.union1d(np.arange(min(FIRST_ROWS, height)), np.arange(height)[-LAST_ROWS:])
    places = np.arange(min(COLUMNS, width))
    if account.fault:
        row, column = account.fault
        rows = np.union1d(rows, [row])
        if column is not None and column >= COLUMNS:
            places[-1] = column
    index, keys = rows + 1 - grid.headed, [columns[place].key for place in places]
    cells = pd.DataFrame(grid.texts[grid.codes[np.ix_(rows, places)]], index, keys)
    return columns, cells, pd.DataFrame(_kinds(grid, rows, places, columns, account), index, keys)


def inspect(file: File, options: Options) -> Reading:
    """Read a table as far as it can be read. A bad table raises nothing."""
    account, table, error, questions = Account(options), None, None, []
    try:
        table = read_with(file, account)
    except UnsettledError as fault:
        error = str(fault)
        questions = [fault.question] if fault.question.answers else []
    except InputError as fault:
        error = str(fault)
    questions += account.doubts
    if table and table.shares:
        questions.append(Question(table.shares))
    marks = [
        account.answer("A decimal point", decimal="."),
        account.answer("A decimal comma", decimal=","),
    ]
    if error and "option decimal" in error:
        questions.insert(0, Question(error))
    questions = [Question(q.text, marks) if "option decimal" in q.text else q for q in questions]
    plan = list(dict.fromkeys(account.notes))
    proved = table is not None and account.proved and not questions
    return Reading(table, error, *_shown(account), plan, account.proof, questions, proved)
