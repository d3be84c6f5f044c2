"""Problems made inside the package, and what it needs to know of one beyond the public members.

None of these warns. Warning filters are global, and so are not safe to change among threads.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from smsim.core.arrays import Floats, Ints
from smsim.core.errors import InputError
from smsim.core.problem.assembly import assemble
from smsim.core.problem.doubts import find_doubts
from smsim.core.problem.geography import read_levels
from smsim.core.problem.parts import MEMBERS
from smsim.core.problem.problem import Problem, problem_of


def quiet_problem(
    survey: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    start_weights: Any = None,
    *,
    members: pd.DataFrame | None = None,
    household: str | None = None,
    areas: pd.DataFrame | None = None,
    within: str | None = None,
) -> Problem:
    """Return what `Problem` would, without its warnings."""
    return problem_of(
        assemble(
            survey,
            tables,
            start_weights,
            members=members,
            household=household,
            areas=areas,
            within=within,
        )
    )


def with_targets(problem: Problem, targets: Floats, zones: pd.Index | None = None) -> Problem:
    return problem_of(problem.arrays.with_targets(targets, zones))


def with_start(problem: Problem, start: Floats) -> Problem:
    return problem_of(problem.arrays.with_start(start))


def in_zones(problem: Problem, rows: Ints) -> Problem:
    """Return the problem with only the zones at these positions."""
    return problem_of(problem.arrays.in_zones(rows))


def with_tables(problem: Problem, names: Iterable[str]) -> Problem:
    """Return the problem with its means, and only these tables: in this order at each level."""
    means = [mean.name for mean in problem.arrays.means]
    return with_only(problem, [*names, *means])


def with_only(problem: Problem, names: list[str]) -> Problem:
    """Return the problem with only these tables and known means."""
    levels = [level.only(names) for level in problem.arrays.levels]
    if not levels[0].tables:
        raise InputError(
            "That would leave the zones with no table. Keep one, or add another first."
        )
    return problem_of(problem.arrays.with_levels(levels))


def with_areas(problem: Problem, areas: pd.DataFrame) -> Problem:
    """Return the problem with more larger levels, which have no tables yet."""
    data = problem.arrays
    lookup = problem.areas.join(areas.drop(columns=problem.areas.columns, errors="ignore"))
    known = {level.name: level for level in data.levels}
    levels = [known.get(level.name, level) for level in read_levels(lookup, data.zones)]
    return problem_of(replace(data, levels=(data.levels[0], *levels)))


def doubts(problem: Problem) -> list[str]:
    """Return the warnings that `Problem` gives."""
    return find_doubts(problem.arrays)


def row_noun(problem: Problem) -> str:
    """Return the word for a survey row: "respondent", or with no survey "kind of person"."""
    return problem.arrays.row_noun


def fingerprint(problem: Problem) -> str:
    """Return a digest that is equal for problems with the same content."""
    return problem.arrays.fingerprint


def beyond_ipf(problem: Problem) -> str:
    """Return what IPF cannot fit in a problem, such as "members". Empty if there is nothing."""
    return problem.arrays.beyond_ipf


@dataclass(frozen=True)
class About:
    """What kind of table one is."""

    #: "households" or "people"
    unit: str
    of_members: bool
    #: the larger level that it has a row for each area of. None for the zones' own tables
    level: str | None
    #: whether it counts all the households, or all the people, once
    complete: bool
    #: whether a column of its name holds each one's category
    is_column: bool


def about_tables(problem: Problem) -> dict[str, About]:
    """Return what kind of table each is, by name."""
    data = problem.arrays
    member_columns = () if data.members is None else data.members.table.columns
    found = {}
    for level in data.levels:
        for table in level.tables:
            of_members = table.counts == MEMBERS
            is_member_column = of_members and table.complete and table.name in member_columns
            found[table.name] = About(
                unit=data.unit(table.name),
                of_members=of_members,
                level=None if level is data.levels[0] else level.name,
                complete=table.complete,
                is_column=table.codes is not None or is_member_column,
            )
    return found


def ipf_tables(problem: Problem) -> list[str]:
    """Return the zones' own tables of answers. Bare totals are given only if there is no other."""
    tables = [table for table in problem.arrays.levels[0].tables if table.codes is not None]
    divided = [table for table in tables if len(table.categories) > 1]
    return [table.name for table in divided or tables]


def ipf_part(problem: Problem) -> Problem:
    """Return a problem of the survey and `ipf_tables`, with nothing else."""
    tables = {name: problem.tables[name] for name in ipf_tables(problem)}
    return quiet_problem(problem.survey, tables, problem.start_weights)
