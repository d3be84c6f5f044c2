"""The survey as a model file describes it: who is in it, and which columns are numbers."""

import re

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, hint, listing
from smsim.core.inputs import text
from smsim.io.census import words
from smsim.io.model.link import banded
from smsim.io.model.matching import Terms
from smsim.io.model.spec import Constraint, Model
from smsim.io.records import Records

# Surveys write "refused" or "not asked" as a small negative number, or as a row of nines.
LOW_CODE, HIGH_CODE = re.compile(r"-(?:1?\d|[789]\d|9+[6-9])"), re.compile(r"9+[6-9](?:\.9+)?")


def _codes_among(values: pd.Series) -> list[str]:
    """Numbers that stand apart from the rest, and look like codes for a missing answer."""
    distinct = np.unique(values.dropna())
    top = next((own for own in distinct[::-1] if not HIGH_CODE.fullmatch(text(own))), 0)
    if top <= 0:
        return []
    low = distinct[distinct < 0]
    # A scale that runs from -2 to 2, or a profit and loss, has no such codes.
    scale = np.array_equal(distinct, -distinct[::-1])
    if scale or not all(LOW_CODE.fullmatch(text(own)) for own in low):
        low = low[:0]
    return [text(own) for own in (*low, *distinct[distinct > 2 * top])]


class Survey:
    def __init__(self, model: Model, records: Records) -> None:
        self.model, self.records = model, records
        self.notes = list(records.notes)
        self.rows = pd.RangeIndex(len(records.rows))
        for name, wanted in model.respondents.items():
            self._narrow(name, wanted)

    def _narrow(self, name: str, wanted: list[str]) -> None:
        answers, terms = self.answers(name), Terms(wanted, {})
        given = list(answers.dropna().unique())
        hits = {answer: terms.find(answer) for answer in given}
        for place in set(range(len(wanted))).difference(*hits.values()):
            raise InputError(
                f'No respondent has "{wanted[place]}" for "{name}". {hint(wanted[place], given)}'
            )
        chosen = answers.isin([answer for answer in given if hits[answer]])
        self.notes.append(
            f'Kept the {chosen.sum():,} of {len(chosen):,} respondents whose "{name}" is one of '
            f"{listing(wanted)}."
        )
        self.rows = answers.index[chosen]

    def answers(self, name: str) -> pd.Series:
        """A column as text, with numbers in one spelling."""
        column = self.records.typed(name, self.model.missing)
        if column.dtype.kind in "if":
            column = column.map({value: text(value) for value in column.dropna().unique()})
        return column.astype("str").loc[self.rows]

    def linked(self, constraint: Constraint) -> dict[str, pd.Series]:
        """The answers that a constraint is to be linked with."""
        columns = {name: self.answers(name) for name in constraint.variable}
        cuts = {name: labels for name, labels in constraint.bands.items() if name in columns}
        return columns | {name: banded(columns[name], labels) for name, labels in cuts.items()}

    def table(self) -> pd.DataFrame:
        """Every column, as numbers where it holds nothing else or the model says so."""
        model, records = self.model, self.records
        given = {records.find(name): numbers for name, numbers in model.numbers.items()}
        wanted = {records.find(name) for name in [*(model.estimate or []), model.weight] if name}
        columns = {
            name: records.numbers(name, model.missing, given.get(name))
            if name in wanted or name in given
            else records.typed(name, model.missing)
            for name in records.columns
        }
        for name, column in columns.items():
            cells = records.grid.codes[records.rows, records.columns[name]]
            mostly = 0.5 < records.grid.numeric[cells].mean() < 1 and column.nunique() > 20
            if column.dtype.kind not in "if" and mostly:
                try:
                    records.numbers(name, model.missing)
                except InputError as error:
                    self.notes.append(f'"{name}" is read as text, and is not estimated. {error}')
        return pd.DataFrame(columns).loc[self.rows]

    def doubts(self, table: pd.DataFrame, estimated: list[str]) -> list[str]:
        """Of the numeric columns in use, those that seem to hold codes for missing answers."""
        linked = [self.records.find(v) for own in self.model.constraint for v in own.variable]
        found = []
        for name in dict.fromkeys([*estimated, *linked]):
            column = table[name]
            # Among a few codes, each is linked to a category by name.
            measured = column.dtype.kind in "if" and (name not in linked or column.nunique() > 15)
            if measured and (codes := _codes_among(column)):
                found.append(
                    f'"{name}" has {listing(codes)} in {column.isin(map(float, codes)).sum():,} '
                    "of its rows, which may be codes for no answer. They count as numbers until "
                    "you list them among the answers that mean missing."
                )
        return found

    def ids(self) -> pd.Index:
        """The id column, or else each respondent's place in the file, from 1."""
        if self.model.id is None:
            return pd.Index(self.rows + 1, name="respondent")
        ids = self.records.typed(self.model.id).loc[self.rows]
        if (bad := ids.isna() | ids.duplicated()).any():
            raise InputError(
                f"{self.records.grid.at(self.records.rows[bad.idxmax()])} has a blank or repeated "
                f'"{ids.name}". Give each respondent their own id, or use no id column.'
            )
        return pd.Index(ids, name="respondent")

    def estimated(self, table: pd.DataFrame) -> list[str]:
        """The columns named for estimating, or else all the numeric ones but ids and weights."""
        model, find = self.model, self.records.find
        if model.estimate is not None:
            return list(dict.fromkeys(map(find, model.estimate)))
        others = {find(name) for name in (model.id, model.weight) if name}
        return [
            name
            for name, column in table.select_dtypes("number").items()
            if name not in others and not (column.is_unique and is_id(name))
        ]


def is_id(name: str) -> bool:
    return bool(words.CODE.search(name)) or name.casefold() in ("respondent", "column 1", "pid")
