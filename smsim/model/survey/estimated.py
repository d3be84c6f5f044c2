"""Which of a survey's columns are estimated, and why the others are not."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from smsim.core.errors import InputError, listing
from smsim.core.problem.inputs import text
from smsim.io.read.column import Column
from smsim.io.read.formats.value_labels import NINES
from smsim.io.read.languages import words
from smsim.model.survey.survey import Survey, is_id

# Surveys write "refused" or "not asked" as a small negative number, or as a row of nines.
LOW_CODE = re.compile(r"-(?:1?\d|[789]\d|9+[6-9])")
FEW_ANSWERS, MOST_ANSWERS, MOST_DOUBTS = 15, 200, 3
NOTHING = "There is nothing numeric to estimate."


def _codes_among(values: pd.Series) -> list[float]:
    """Numbers that stand apart from the rest, and look like codes for a missing answer."""
    distinct = np.unique(values.dropna())
    top = next((value for value in distinct[::-1] if not NINES.fullmatch(text(value))), 0)
    if top <= 0:
        return []
    low = distinct[distinct < 0]
    # A scale that runs from -2 to 2, or a profit and loss, has no such codes.
    scale = np.array_equal(distinct, -distinct[::-1])
    if scale or not all(LOW_CODE.fullmatch(text(value)) for value in low):
        low = low[:0]
    return [*low, *distinct[distinct > 2 * top]]


class Estimated:
    """`means` and `shares` name the columns. `notes` and `doubts` account for the rest."""

    def __init__(self, survey: Survey, table: pd.DataFrame) -> None:
        model, find = survey.model, survey.records.find
        self._survey, self._table = survey, table
        self._linked = [find(name) for one in model.constraint for name in one.variable]
        self._reasons: dict[str, list[str]] = defaultdict(list)
        self._doubts: dict[str, dict[str, str]] = defaultdict(dict)
        numeric = [name for name in table if table[name].dtype.kind in "if"]
        if model.estimate is not None:
            named = list(dict.fromkeys(map(find, model.estimate)))
            self.means = [name for name in named if name in numeric]
            self.shares = [name for name in named if name not in numeric]
            self._require_few_answers()
            self._reasons["not named under estimate"] = [n for n in table if n not in named]
        else:
            apart = [name for name in table if survey.is_id_or_weight(name)]
            self._reasons["ids or weights"] = apart
            self.means = sorted((n for n in numeric if n not in apart), key=self._is_dressed)
            self.shares = []
            for name in table:
                if name not in numeric and name not in apart:
                    self._place_text(name)
        for name in dict.fromkeys([*self.means, *self._linked]):
            if name in numeric:
                self._check_numbers(name)
        if model.weight:
            self._check_mark(find(model.weight))

    def _is_dressed(self, name: str) -> bool:
        """Columns with labels, or with debts written as accounts write them, go after the rest."""
        column, survey = self._survey.column(name), self._survey
        if name in survey.numbers:
            return False
        labels = not column.codes_first and (column.stored != column.shown)[~column.absent].any()
        labels = labels and not survey.records.grid.numeric[column.shown[~column.absent]].all()
        return bool(labels or np.isin(column.stored, survey.records.debts).any())

    def _require_few_answers(self) -> None:
        for name in self.shares:
            if (count := self._table[name].nunique()) > MOST_ANSWERS:
                raise InputError(
                    f'"{name}" has {count:,} different answers, and shares are given for at most '
                    f"{MOST_ANSWERS}. Group its answers, or take it out of estimate."
                )

    def _place_text(self, name: str) -> None:
        answers, column = self._table[name], self._survey.column(name)
        count = answers.nunique()
        if not count:
            self._reasons["no answers"].append(name)
        elif name in self._linked and count <= FEW_ANSWERS:
            self._reasons["the categories of a constraint"].append(name)
        elif column.looks_numeric():
            self._place_numeric_text(name, column)
        elif count > FEW_ANSWERS or (count == answers.count() and count > 3):
            self._reasons["text with many different answers"].append(name)
        elif self.means or count == 1:
            self._reasons["categories: name one under estimate for its shares"].append(name)
        else:
            self.shares.append(name)

    def _place_numeric_text(self, name: str, column: Column) -> None:
        code = column.code_among_numbers()
        if code and (is_id(name) or words.PLACE.match(name)):
            self._reasons["codes"].append(name)
            return
        try:
            column.numbers()
        except InputError as error:
            why = str(error)
        else:
            cause = f'It has "{code}", which is taken for a code.' if code else "It has labels."
            why = f"{cause} If it is an amount, name it under the key estimate."
        doubt = f'"{name}" is read as text, and is not estimated. {why}'
        self._doubts["look numeric, but are not estimated"][name] = doubt

    def _check_mark(self, name: str) -> None:
        if doubt := self._survey.column(name).ambiguity(self._survey.numbers.get(name, {})):
            self._doubts["may have points between thousands"][name] = f'In "{name}", {doubt}'

    def _check_numbers(self, name: str) -> None:
        self._check_mark(name)
        values, column = self._table[name], self._survey.column(name)
        labelled = {} if name in self._survey.numbers else column.labels_counted(suspect=True)
        # Among a few codes, each is linked to a category by name.
        unlabelled = name not in self._linked or values.nunique() > FEW_ANSWERS
        codes = [code for code in labelled if (values == code).any()]
        codes = sorted({*codes, *(_codes_among(values) if unlabelled else [])})
        if codes:
            said = [f"{text(c)} ({labelled[c]})" if c in labelled else text(c) for c in codes]
            self._doubts["may have codes for no answer"][name] = (
                f'"{name}" has {listing(said)} in {values.isin(codes).sum():,} of its rows, which '
                "may be codes for no answer. They count as numbers until you list them among the "
                "answers that mean missing (the key missing)."
            )

    @property
    def notes(self) -> list[str]:
        groups = [f"{listing(names)} ({why})" for why, names in self._reasons.items() if names]
        notes = [f"Not estimated: {'; '.join(groups)}."] if groups else []
        counted = {
            name: labels
            for name in self.means
            if name not in self._survey.numbers
            and ((column := self._survey.column(name)).measured or column.codes_first)
            and (labels := column.labels_counted(suspect=False))
        }
        if counted:
            code, label = next(iter(next(iter(counted.values())).items()))
            notes.append(
                f'In {listing(counted)}, a labelled value counts as its code: "{label}" is '
                f"{text(code)}."
            )
        if not self.means and not self.shares and self._survey.model.estimate is None:
            notes.append(NOTHING)
        return notes

    @property
    def doubts(self) -> list[str]:
        """A few of each kind in full, and the rest by name."""
        found = []
        for kind, doubts in self._doubts.items():
            found += list(doubts.values())[:MOST_DOUBTS]
            if more := list(doubts)[MOST_DOUBTS:]:
                found.append(f"More columns {kind}: {listing(more, 12)}.")
        return found
