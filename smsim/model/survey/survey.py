"""The survey as a model file describes it: who is in it, and which columns are numbers."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, listing
from smsim.core.words import counted
from smsim.io.read.census.reader import Table
from smsim.io.read.column import Column
from smsim.io.read.languages import words
from smsim.io.read.records import Records
from smsim.model.matching import spelling
from smsim.model.matching.link import Pairing, banded, pairings
from smsim.model.matching.spelling import Spelling
from smsim.model.spec import Constraint, Model


class Survey:
    """One file's rows. `keys` are the headings that join it to another file, `exact` those to
    which `missing` does not apply, and `amounts` those that must be numbers."""

    def __init__(
        self,
        model: Model,
        records: Records,
        unit: str = "respondent",
        *,
        keys: Collection[str] = (),
        exact: Collection[str] = (),
        amounts: Collection[str] = (),
    ) -> None:
        self.model, self.records, self._unit = model, records, unit
        self._keys, self._exact, self._amounts = keys, exact, amounts
        self.notes, self.doubts = list(records.notes), list(records.doubts)
        self.rows = pd.RangeIndex(len(records.rows))
        for name, wanted in model.respondents.items():
            chosen = spelling.wanted_rows(records.column(name), self._missing(name), wanted)
            chosen = chosen.loc[self.rows]
            if not chosen.any():
                raise InputError(
                    f'No {unit} has {listing(wanted)} for "{name}", among those kept so far. '
                    f"Keep more {unit}s."
                )
            self.notes.append(
                f'Kept the {chosen.sum():,} of {len(chosen):,} {unit}s whose "{name}" is one '
                f"of {listing(wanted)}."
            )
            self.rows = chosen.index[chosen]

    def _missing(self, name: str) -> list[str]:
        return [] if self.records.find(name) in self._exact else self.model.missing

    @cached_property
    def numbers(self) -> dict[str, dict[str, float]]:
        """The model's number for each answer, by the column's heading."""
        return {self.records.find(name): told for name, told in self.model.numbers.items()}

    @cached_property
    def _estimate(self) -> set[str]:
        return set(map(self.records.find, self.model.estimate or []))

    def _is_chosen(self, name: str, chosen: str | None) -> bool:
        return bool(chosen) and self.records.find(chosen or "") == name

    def is_id_or_weight(self, name: str) -> bool:
        """The model's own, its clusters, or one headed like an id and never repeats."""
        if self._is_chosen(name, self.model.id) or self._is_chosen(name, self.model.weight):
            return True
        if name in self._keys or name.casefold() == (self.model.cluster or " ").strip().casefold():
            return True
        if not is_id(name) or name in self._estimate:
            return False
        column = self.records.column(name)
        cells = pd.Series(column.stored[column.places]).loc[self.rows]
        return cells.is_unique

    def column(self, name: str) -> Column:
        """With the model's `missing`, which does not apply to ids or weights."""
        column, missing = self.records.column(name), self._missing(name)
        if self.is_id_or_weight(column.name):
            return column
        absent = column.without(missing).absent
        if told := self.numbers.get(column.name):  # a number outweighs the file's missing codes
            absent &= (column.named(told) < 0) | (column.named(missing, either=False) >= 0)
        return replace(column, absent=absent)

    def answers(self, name: str) -> pd.Series:
        """A column as text, with numbers in one spelling."""
        return self.records.column(name).without(self._missing(name)).answers().loc[self.rows]

    def _spelled(self, constraint: Constraint, name: str, option: Spelling) -> pd.Series:
        answers = option.column.answers()
        if name in constraint.bands:
            return banded(answers.loc[self.rows], constraint.bands[name])
        column, told = self.records.column(name), constraint.answers.get(name, {})
        return spelling.as_told(answers, column, self._missing(name), told).loc[self.rows]

    def linked(self, constraint: Constraint, table: Table) -> dict[str, pd.Series]:
        """The answers to link a constraint with: labels or codes, as suits its table."""
        columns = {name: self.answers(name) for name in constraint.variable}
        for name in columns:

            def paired(option: Spelling, name: str = name) -> Pairing:
                answers = self._spelled(constraint, name, option)
                return pairings(constraint, table, columns | {name: answers})[name]

            column, told = self.records.column(name), constraint.answers.get(name, {})
            options = spelling.spellings(column, self._missing(name), told)
            chosen = spelling.first_suited(options, paired) if len(options) > 1 else None
            if chosen and chosen.bare_codes and not told:
                said = f'"{name}" is linked to {table.name} by its codes, and not by its labels.'
                if chosen.one_to_one:
                    self.notes.append(said)
                else:
                    self.doubts.append(f"{said} If they are not amounts, use the key answers.")
            usual = Spelling(column.without(self._missing(name)))
            columns[name] = self._spelled(constraint, name, chosen or usual)
        return columns

    def _weights(self, column: Column) -> pd.Series:
        """Those who are kept need a number, 0 or more. Those left out may have anything."""
        name, grid = column.name, self.records.grid
        leave_out = (
            f'leave them out, by keeping only those whose "{name}" is 0+. In a model file, that is '
            f'respondents."{name}" = "0+".'
        )
        is_kept = np.isin(np.arange(len(column.stored)), column.places[self.rows])
        unused_words = ~is_kept & ~grid.numeric[column.stored]
        weights = replace(column, absent=column.absent | unused_words).numbers(
            self.numbers.get(name), f"Give each {self._unit} a weight, or {leave_out}"
        )
        kept = weights.loc[self.rows]
        if not (kept >= 0).any():
            raise InputError(f'{grid.name} has no weights in "{name}". Choose another column.')
        for fault, bad in (("a blank", kept.isna()), ("a negative number", kept < 0)):
            if bad.any():
                who = counted(bad.sum(), f"{self._unit} has", f"{self._unit}s have")
                raise InputError(
                    f'{who} {fault} in "{name}", the column of weights. The first is in '
                    f"{grid.at(column.rows[bad.idxmax()])}. Give each a weight of 0 or more, or "
                    f"{leave_out}"
                )
        return weights

    def _values(self, name: str) -> pd.Series:
        column = self.column(name)
        if self._is_chosen(name, self.model.weight):
            return self._weights(column)
        if name in self.numbers or name in self._amounts:
            return column.numbers(self.numbers.get(name))
        if name not in self._estimate:
            return column.typed(keep_case=self.is_id_or_weight(name))
        try:
            return column.numbers()
        except InputError:
            if column.looks_numeric():
                raise
            return column.text()

    def table(self) -> pd.DataFrame:
        """Every column, as numbers where it holds nothing else or the model says so."""
        columns = {name: self._values(name) for name in self.records.columns}
        return pd.DataFrame(columns).loc[self.rows]

    def ids(self) -> pd.Index:
        """The id column, or else each respondent's place in the file, from 1."""
        if self.model.id is None:
            return pd.Index(self.rows + 1, name="respondent")
        ids = id_values(self.records, self.model.id).loc[self.rows]
        if (bad := ids.isna() | ids.duplicated()).any():
            raise InputError(
                f"{self.records.grid.at(self.records.rows[bad.idxmax()])} has a blank or repeated "
                f'"{ids.name}". Give each respondent their own id, or use no id column.'
            )
        return pd.Index(ids, name="respondent")


def id_values(records: Records, name: str) -> pd.Series:
    column = records.column(name)
    column = column.as_codes() if column.codes_first else column.as_labels()
    return column.typed(keep_case=True)


def is_id(name: str) -> bool:
    return bool(words.CODE.search(name)) or name.casefold() in ("respondent", "column 1", "pid")
