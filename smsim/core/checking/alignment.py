"""Outside figures for larger areas, as one more constraint."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from smsim.core.errors import InputError, require_choice
from smsim.core.problem.align import add_mean
from smsim.core.problem.inputs import texts
from smsim.core.problem.problem import Problem, problem_of
from smsim.core.problem.variants import with_areas

ELSEWHERE = "(no figure)"


def aligned_name(variable: str, answers: Sequence[str]) -> str:
    return f"{variable}: {' or '.join(answers)}" if answers else variable


def _with_indicator(problem: Problem, variable: str, answers: Sequence[str]) -> Problem:
    """With a column that is 1 for those who gave one of the answers."""
    data = problem.aligned
    members = data.members if variable not in data.survey else None
    frame = data.survey if members is None else members.table
    require_choice("survey column", variable, frame.columns)
    given = pd.Series(texts(frame[variable]), frame.index).where(frame[variable].notna())
    for answer in answers:
        require_choice(f'answer to "{variable}" that reads', answer, given.dropna().unique())
    gave = given.isin(answers).astype(float).where(given.notna())
    frame = frame.assign(**{aligned_name(variable, answers): gave})
    if members is None:
        return problem_of(replace(data, survey=frame))
    return problem_of(replace(data, members=replace(members, table=frame)))


def aligned_to(
    problem: Problem,
    variable: str,
    answers: Sequence[str],
    figures: Mapping[str, float],
    areas: Mapping[str, Sequence[str]],
) -> Problem:
    """With the mean of a variable, or the share who gave some answers, known for some areas.

    `areas` lists each area's zones. Without it there is one figure, for all the zones.
    """
    if not figures or (not areas and len(figures) > 1) or (areas and figures.keys() - areas.keys()):
        raise InputError(
            "Give one figure for all the zones, or list the zones of each figure's area."
        )
    if answers and not all(0 <= figure <= 1 for figure in figures.values()):
        raise InputError("A share must be from 0 to 1. Divide percentages by 100.")
    lookup = pd.Series(ELSEWHERE if areas else next(iter(figures)), problem.zones)
    for area, zones in areas.items():
        rows = problem.aligned.rows(zones)
        if (lookup.iloc[rows] != ELSEWHERE).any():
            raise InputError(f'"{area}" has a zone that is in another area too. Give it just one.')
        lookup.iloc[rows] = area
    level = f"area of {aligned_name(variable, answers)}"
    problem = with_areas(problem, lookup.to_frame(level))
    problem = _with_indicator(problem, variable, answers) if answers else problem
    means = pd.Series(figures, dtype=float).reindex(lookup.unique())
    return problem_of(
        add_mean(problem.aligned, aligned_name(variable, answers), means, level=level)
    )
