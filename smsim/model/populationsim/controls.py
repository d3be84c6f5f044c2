"""controls.csv, and the tables that its rows make up."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.errors import InputError, listing, require_choice
from smsim.io.read.cells import decoding
from smsim.io.read.formats import tables
from smsim.io.read.records import read_records
from smsim.io.read.source import File
from smsim.model.populationsim.expressions import Expression
from smsim.model.populationsim.settings import Settings
from smsim.model.populationsim.tables import TypedColumns, without_comments

COLUMNS = ["target", "geography", "seed_table", "importance", "control_field", "expression"]
MOST = 1000


@dataclass(frozen=True, eq=False)
class Control:
    target: str
    geography: str
    seed_table: str
    importance: float
    field: str
    expression: Expression


@contextmanager
def blaming(target: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f'The control "{target}": {error}') from error


def read_controls(file: File, settings: Settings) -> list[Control]:
    if tables.is_text(file):
        # A last row that leaves out its note and its line end would seem to be cut short.
        file = File(file.name, f"{decoding.decode(file, None, [])}\n".encode())
    records = read_records(without_comments(file, []))
    texts = {name: records.column(name).text(keep_case=True) for name in COLUMNS}
    importances = TypedColumns(records).column(records.find("importance"), in_use=True)
    rows = pd.DataFrame(texts | {"importance": importances.astype("str")}).fillna("")
    rows = rows[(rows != "").any(axis=1)]
    if len(rows) > MOST:
        raise InputError(f"{file.name} has over {MOST:,} controls. Use fewer.")
    if (twice := rows["target"].duplicated()).any():
        raise InputError(f"{file.name} repeats {listing(rows['target'][twice])}. Rename one.")
    controls = []
    for target, geography, table, importance, field, text in rows.itertuples(index=False):
        with blaming(target):
            require_choice("geography", geography, settings.geographies)
            require_choice("seed_table", table, ["households", "persons"])
            number = float(pd.to_numeric(importance, errors="coerce"))
            if not 0 < number < np.inf:
                raise InputError(f'Its importance is "{importance}". Give a number above 0.')
            expression = Expression(text, table)
        controls.append(Control(target, geography, table, number, field, expression))
    require_choice("control for total_hh_control called", settings.total_hh_control, rows["target"])
    return controls


def grouped(controls: list[Control], numbers: dict[str, Floats]) -> Iterator[list[Control]]:
    """Runs of controls that count nobody twice. A run ends once it has counted everyone."""
    run, counted = list[Control](), np.zeros(0)
    for control in controls:
        adds, last = numbers[control.target], run[-1] if run else None
        alike = last and (last.geography, last.seed_table) == (
            control.geography,
            control.seed_table,
        )
        if not (alike and not counted.all() and (counted + adds).max() <= 1):
            if run:
                yield run
            run, counted = [], np.zeros(len(adds))
        run.append(control)
        counted = counted + adds
    if run:
        yield run


def name_for(run: list[Control], taken: set[str]) -> str:
    """What the controls' names share: hh_size_1 and hh_size_2 make hh_size."""
    letters = zip(*(control.target for control in run), strict=False)
    name = "".join(same[0] for same in takewhile(lambda same: len(set(same)) == 1, letters))
    if len(run) > 1:
        name = (name.rpartition("_")[0] or name.rstrip("0123456789")).removesuffix("_by")
    name = name if len(name) > 2 else run[0].target
    while name in taken:
        name += "_table"
    return name
