"""Whom a statistic is of: the survey's rows or their members, and which of them count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Mask, Matrix
from smsim.core.errors import InputError, require_choice
from smsim.core.problem.inputs import column, numeric, texts
from smsim.core.problem.parts import Members
from smsim.core.problem.problem_arrays import ProblemArrays

Where: TypeAlias = Mapping[str, Any] | pd.Series | None
Variables: TypeAlias = str | Sequence[str] | None


def listed(variables: Variables) -> list[str]:
    return [variables] if isinstance(variables, str) else list(variables or [])


@dataclass(frozen=True, eq=False)
class Units:
    """A row for each respondent; or with `members`, for each member."""

    frame: pd.DataFrame
    #: the rows that are in the subgroup
    chosen: Mask
    members: Members | None

    def answered(self, variables: Variables) -> Mask:
        """The rows behind a figure: those chosen that have a value for each variable."""
        known = self.chosen
        for name in listed(variables):
            known = known & column(self.frame, name).notna().to_numpy()
        return known

    def values(self, variable: str) -> tuple[Floats, Mask]:
        """The numbers, with 0 for rows that do not count; and which rows do."""
        values = numeric(self.frame, variable)
        known = self.chosen & ~np.isnan(values)
        return np.where(known, values, 0), known

    def by_respondent(self, values: Matrix) -> Matrix:
        """Sum values that have a column for each row into a column for each respondent."""
        return values if self.members is None else values @ self.members.by_household.T


def units_of(
    data: ProblemArrays, variables: Variables, where: Where, members: bool = False
) -> Units:
    """The rows that a statistic of these variables is of.

    They are the survey's, unless `members` is set or only the members have one of the columns.
    """
    survey = data.survey
    names = listed(variables)
    if isinstance(where, Mapping):
        names += list(where)
    if data.members is not None:
        for name in names:
            require_choice("survey column", name, [*survey.columns, *data.members.table.columns])
        if members or any(name not in survey for name in names):
            frame = _members_with(names, data.members, survey)
            return Units(frame, subgroup(frame, where), data.members)
    return Units(survey, subgroup(survey, where), None)


def _members_with(names: list[str], members: Members, survey: pd.DataFrame) -> pd.DataFrame:
    """A row for each member, with these columns. One that they lack is their household's."""
    frame = members.table[[name for name in dict.fromkeys(names) if name in members.table]]
    for name in names:
        if name not in frame:
            frame[name] = survey[name].array.take(members.household)
    return frame


def _gave_answer(survey: pd.DataFrame, variable: str, wanted: Any) -> Mask:
    """Which respondents gave the wanted answer, or one of a list. Answers are matched as text."""
    answers = column(survey, variable)
    codes, labels = pd.factorize(answers)
    possible = texts(answers.cat.categories if answers.dtype == "category" else labels)
    wanted = texts(wanted if pd.api.types.is_list_like(wanted) else [wanted])
    for label in wanted:
        require_choice(f'answer to "{variable}" that reads', label, possible)
    return np.isin(codes, np.flatnonzero(texts(labels).isin(wanted)))


def subgroup(survey: pd.DataFrame, where: Where) -> Mask:
    """Which respondents `where` chooses."""
    chosen = np.ones(len(survey), dtype=bool)
    if where is None:
        return chosen
    if isinstance(where, Mapping):
        for variable, wanted in where.items():
            chosen &= _gave_answer(survey, variable, wanted)
        return chosen
    is_true_or_false = isinstance(where, pd.Series) and where.dtype.kind == "b"
    if not is_true_or_false or len(survey.index.difference(where.index)):
        raise InputError(
            'The subgroup is not understood. Give answers, as in {"sex": "f"}, '
            "or a Series of True and False that is indexed like the survey."
        )
    return np.asarray(where.reindex(survey.index).to_numpy(dtype=bool, na_value=False))
