"""Merging categories, and dropping a table. Each gives a new problem."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints
from smsim.core.errors import InputError, require_choice
from smsim.core.problem.inputs import text, texts
from smsim.core.problem.problem import Problem
from smsim.core.problem.variants import quiet_problem, with_tables


def category_places(problem: Problem, constraint: str, labels: object) -> Ints:
    require_choice("table", constraint, problem.constraints)
    known = texts(problem.aligned.categories(constraint))
    wanted = texts(labels if pd.api.types.is_list_like(labels) else [labels])  # type: ignore[arg-type]
    for label in wanted:
        require_choice(f'category of "{constraint}" called', label, known)
    return np.unique(known.get_indexer(wanted))


def merge_categories(
    problem: Problem, constraint: str, categories: Sequence[Hashable], label: str | None = None
) -> Problem:
    """Make several categories one, in the table and in the survey. Use it for rare categories.

    >>> import smsim
    >>> problem = smsim.datasets.load("commute").problem
    >>> merged = smsim.merge_categories(problem, "mode", ["car.d", "car.p"], "car")
    >>> merged.tables["mode"].columns.tolist()
    ['bicycle', 'bus', 'car', 'walk']
    """
    data = problem.aligned
    places = category_places(problem, constraint, categories)
    if len(places) < 2:
        raise InputError("There is nothing to merge. Choose two or more categories.")
    labels = data.categories(constraint).to_numpy(dtype=object, copy=True)
    label = label or " + ".join(map(text, labels[places]))
    if label in texts(np.delete(labels, places)):
        raise InputError(
            f'Table "{constraint}" has a category "{label}" already. Use another name.'
        )
    labels[places] = label
    tables, survey = problem.tables, problem.survey
    tables[constraint] = tables[constraint].T.groupby(labels, sort=False).sum().T
    survey[constraint] = np.append(labels, np.array([None]))[data.codes_of(constraint)]
    return quiet_problem(survey, tables, data.start)


def drop_constraint(problem: Problem, constraint: str) -> Problem:
    """Fit without one table. Its survey column stays, and can be estimated.

    Use it when a table is defined unlike the survey, or to test the model on that table.

    >>> import smsim
    >>> problem = smsim.datasets.load("commute").problem
    >>> smsim.drop_constraint(problem, "mode").constraints
    ['age', 'sex']
    """
    require_choice("table", constraint, problem.constraints)
    if len(problem.constraints) == 1:
        raise InputError(f'"{constraint}" is the only table. Add another before dropping it.')
    return with_tables(problem, [name for name in problem.constraints if name != constraint])
