"""Merging categories, and dropping a table. Each gives a new problem."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, tally
from smsim.core.errors import InputError, require_choice
from smsim.core.problem.inputs import read_categories, text, texts
from smsim.core.problem.parts import Level
from smsim.core.problem.problem import Problem, problem_of
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.problem.variants import with_only


def category_places(problem: Problem, constraint: str, labels: object) -> Ints:
    """Return the positions, in order, of one or more of a table's categories."""
    require_choice("table", constraint, problem.constraints)
    known = texts(problem.arrays.categories(constraint))
    wanted = texts(labels if pd.api.types.is_list_like(labels) else [labels])  # type: ignore[arg-type]
    for label in wanted:
        require_choice(f'category of "{constraint}" called', label, known)
    return np.unique(known.get_indexer(wanted))


def merge_categories(
    problem: Problem, constraint: str, categories: Sequence[Hashable], label: str | None = None
) -> Problem:
    """Make several categories one, in the table and in the survey. Use it for rare categories.

    Parameters
    ----------
    problem
        The problem to change.
    constraint
        The table's name.
    categories
        Two or more of its categories.
    label
        What to call the merged category. By default, the old labels joined by " + ".

    Returns
    -------
    Problem
        A new problem, with one category in place of those. The old one is unchanged.

    Examples
    --------
    >>> import smsim
    >>> problem = smsim.datasets.load("commute").problem
    >>> merged = smsim.merge_categories(problem, "mode", ["car.d", "car.p"], "car")
    >>> merged.tables["mode"].columns.tolist()
    ['bicycle', 'bus', 'car', 'walk']
    """
    data = problem.arrays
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
    return problem_of(_relabelled(problem.arrays, constraint, labels))


def _relabelled(data: ProblemArrays, constraint: str, labels: np.ndarray) -> ProblemArrays:
    """Return a copy with new labels for a table's categories. Those that share one are summed."""
    level, table = data.find(constraint)
    group, merged = pd.factorize(labels)
    sums = tally(group, len(merged))
    answers = np.append(labels, np.array([None]))  # so that the code -1 gives no answer
    importance = sums @ table.importance / np.bincount(group)
    new = replace(table, categories=pd.Index(list(merged)), importance=importance)
    if table.codes is not None:
        new = replace(new, codes=np.append(group, -1)[table.codes])
        data = replace(data, survey=data.survey.assign(**{constraint: answers[table.codes]}))
    else:
        new = replace(new, numbers=table.numbers @ sums.T)
        if data.members is not None and table.complete:
            codes = read_categories(constraint, data.members.table, table.categories)
            people = data.members.table.assign(**{constraint: answers[codes]})
            data = replace(data, members=replace(data.members, table=people))
    changed = replace(Level.bare(level.name, level.areas, level.area_of), means=level.means)
    for old in level.tables:
        targets = level.targets[:, level.spans[old.name]]
        if old is table:
            changed = changed.with_table(new, targets @ sums.T)
        else:
            changed = changed.with_table(old, targets)
    return data.with_levels(changed if old is level else old for old in data.levels)


def drop_constraint(problem: Problem, constraint: str) -> Problem:
    """Fit without one table. Its survey column stays, and can be estimated.

    Use it when a table is defined unlike the survey, or to test the model on that table.

    Parameters
    ----------
    problem
        The problem to change.
    constraint
        The name of a table, or of a known mean.

    Returns
    -------
    Problem
        A new problem, without that constraint. The old one is unchanged.

    Examples
    --------
    >>> import smsim
    >>> problem = smsim.datasets.load("commute").problem
    >>> smsim.drop_constraint(problem, "mode").constraints
    ['age', 'sex']
    """
    means = [mean.name for mean in problem.arrays.means]
    names = [*problem.constraints, *means]
    require_choice("table", constraint, names)
    if problem.constraints == [constraint]:
        raise InputError(f'"{constraint}" is the only table. Add another before dropping it.')
    return with_only(problem, [name for name in names if name != constraint])
