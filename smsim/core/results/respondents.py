"""Survey columns as values, and the respondents who stand behind a figure."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Mask
from smsim.core.errors import InputError, require_choice
from smsim.core.problem.inputs import numbers, texts

Where: TypeAlias = Mapping[str, Any] | pd.Series | None


def column(survey: pd.DataFrame, variable: str) -> pd.Series:
    require_choice("survey column", variable, survey.columns)
    return survey[variable]


def numeric(survey: pd.DataFrame, variable: str) -> Floats:
    """A survey column as floats, with NaN for a missing answer."""
    answers = column(survey, variable)
    values = numbers(answers.astype(float) if answers.dtype.kind == "b" else answers)
    bad = ~np.isfinite(values) & answers.notna().to_numpy()
    if bad.any():
        raise InputError(
            f'The survey\'s column "{variable}" holds "{answers[bad].iloc[0]}", which is not a '
            "number. Turn its answers into numbers, or ask for its shares instead."
        )
    return values


def subgroup(survey: pd.DataFrame, where: Where) -> Mask:
    """Which respondents `where` chooses."""
    chosen = np.ones(len(survey), dtype=bool)
    if isinstance(where, Mapping):
        for variable, wanted in where.items():
            answers = column(survey, variable)
            codes, labels = pd.factorize(answers)
            known = texts(answers.cat.categories if answers.dtype == "category" else labels)
            wanted = texts(wanted if pd.api.types.is_list_like(wanted) else [wanted])
            for label in wanted:
                require_choice(f'answer to "{variable}" that reads', label, known)
            chosen &= np.append(texts(labels).isin(wanted), False)[codes]
    elif where is not None:
        if not (isinstance(where, pd.Series) and where.dtype.kind == "b") or len(
            survey.index.difference(where.index)
        ):
            raise InputError(
                'The subgroup is not understood. Give answers, as in {"sex": "f"}, '
                "or a Series of True and False that is indexed like the survey."
            )
        chosen = where.reindex(survey.index).to_numpy(dtype=bool, na_value=False)
    return chosen


def answered(survey: pd.DataFrame, variables: str | Sequence[str] | None, where: Where) -> Mask:
    """The respondents behind a figure: those in the subgroup who have a value for each variable."""
    chosen = subgroup(survey, where)
    names = [variables] if isinstance(variables, str) else list(variables or [])
    for name in names:
        chosen = chosen & column(survey, name).notna().to_numpy()
    return chosen
