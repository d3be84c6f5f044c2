"""Problems made inside the package, and what it needs to know of one beyond the public members.

None of these warns. Warning filters are global, and so are not safe to change among threads.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from smsim.core.arrays import Floats, Ints
from smsim.core.problem.align import align
from smsim.core.problem.doubts import find_doubts
from smsim.core.problem.problem import Problem, problem_of


def quiet_problem(
    survey: pd.DataFrame, tables: Mapping[str, pd.DataFrame], start_weights: Any = None
) -> Problem:
    return problem_of(align(survey, tables, start_weights))


def with_targets(problem: Problem, targets: Floats, zones: pd.Index | None = None) -> Problem:
    return problem_of(problem.aligned.with_targets(targets, zones))


def with_start(problem: Problem, start: Floats) -> Problem:
    return problem_of(problem.aligned.with_start(start))


def in_zones(problem: Problem, rows: Ints) -> Problem:
    """Only the zones at these positions."""
    return problem_of(problem.aligned.in_zones(rows))


def with_tables(problem: Problem, names: Iterable[str]) -> Problem:
    """Only these tables, in this order."""
    tables, data = problem.tables, problem.aligned
    return quiet_problem(data.survey, {name: tables[name] for name in names}, data.start)


def doubts(problem: Problem) -> list[str]:
    """The warnings that `Problem` gives."""
    return find_doubts(problem.aligned)


def fingerprint(problem: Problem) -> str:
    """Equal for problems with the same content."""
    return problem.aligned.fingerprint
