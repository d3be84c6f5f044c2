"""A reading laid open: the file's own cells, what each was taken for, and what is still to ask."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.errors import InputError
from smsim.io.read.census.table import Table, read_census
from smsim.io.read.grid import read_grid
from smsim.io.read.options import Options
from smsim.io.read.source import File


@dataclass(frozen=True)
class Answer:
    label: str
    #: fields of `Options` to set. Each holds what was given before too, so it replaces that.
    options: dict[str, Any]


@dataclass(frozen=True)
class Question:
    text: str
    answers: list[Answer] = field(default_factory=list)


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


def inspect(file: File, options: Options) -> Reading:
    """Read a table as far as it can be read. A bad table raises nothing."""
    table, error, cells = None, None, pd.DataFrame()
    try:
        grid = read_grid(file, options.sheet, options.encoding)
        rows = np.arange(len(grid.codes))
        rows = np.union1d(rows[:40], rows[-8:])
        cells = pd.DataFrame(grid.texts[grid.codes[rows, :60]], rows + 1)
        cells.columns = [f"column {n + 1}" for n in range(cells.shape[1])]
        table = read_census(file, options)
    except InputError as fault:
        error = str(fault)
    kinds = pd.DataFrame("left out", cells.index, cells.columns)
    columns = [Column(key, "nothing") for key in cells]
    questions = [Question(doubt) for doubt in table.doubts] if table else []
    return Reading(table, error, columns, cells, kinds, table.notes if table else [], [], questions)
