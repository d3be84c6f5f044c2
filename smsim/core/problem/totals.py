"""Tables that count the same people should have the same totals."""

from dataclasses import replace

import numpy as np

from smsim.core.arrays import Floats, divide, parents_of, sums_by
from smsim.core.errors import InputError
from smsim.core.problem.parts import Level
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.words import number


def table_totals(data: ProblemArrays, level: Level, counts: str) -> dict[str, Floats]:
    """Return, by table, the total in each of a level's areas.

    The tables are those of this level and the levels within it that count everyone once: all the
    respondents or all the members, as `counts` says.
    """
    found = {}
    for inner in data.levels[: data.levels.index(level) + 1]:
        parents = parents_of(len(inner.areas), inner.area_of, level.area_of)
        for table in inner.tables:
            if table.counts == counts and table.complete:
                totals = inner.targets[:, inner.spans[table.name]].sum(axis=1)
                found[table.name] = sums_by(parents, totals, len(level.areas))
    return found


def harmonised(data: ProblemArrays, to: str) -> ProblemArrays:
    """Return a copy in which every table that counts what `to` counts has its totals."""
    trusted_level, trusted = data.find(to)
    if not trusted.complete:
        raise InputError(f'"{to}" does not count everyone once. Harmonise to a table that does.')
    levels = []
    for level in data.levels:
        # The two tables can be compared only in the larger of their levels' areas.
        outer = max(level, trusted_level, key=data.levels.index)
        totals = table_totals(data, outer, trusted.counts)
        targets = level.targets.copy()
        parents = parents_of(len(level.areas), level.area_of, outer.area_of)
        for name in (name for name in level.spans if name in totals):
            stuck = np.flatnonzero((totals[name] == 0) & (totals[to] > 0))
            if len(stuck):
                raise InputError(
                    f'Table "{name}" has nobody in {outer.name} {outer.areas[stuck[0]]}, so it '
                    f'cannot be scaled to the {number(totals[to][stuck[0]], 6)} of table "{to}". '
                    f"Correct its counts, or leave that {outer.name} out."
                )
            targets[:, level.spans[name]] *= divide(totals[to], totals[name], 0)[parents, None]
        levels.append(replace(level, targets=targets))
    return replace(data, levels=tuple(levels))
