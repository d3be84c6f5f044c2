"""Summing a result to larger areas."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, Matrix, parents_of, tally
from smsim.core.blocks import blocks, each
from smsim.core.errors import InputError, listing, require_choice
from smsim.core.problem.inputs import texts
from smsim.core.problem.parts import ZONE
from smsim.core.problem.problem import problem_of
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.results.population import Population
from smsim.core.results.result import Fit, Result
from smsim.core.results.solution import solution_from
from smsim.core.results.weights import FractionalWeights, WholeWeights


class AreaWeights(FractionalWeights):
    """An area's weights are the sum of its zones'."""

    def __init__(self, rule: FractionalWeights, area_of: Ints, areas: int) -> None:
        self.of_each_zone = rule
        self.area_of = area_of
        self.patterns = rule.patterns
        self.zones = areas

    def ratios(self, rows: Ints) -> Floats:
        def work(zones: Ints) -> Floats:
            return self.of_each_zone.ratios(zones) @ (self.area_of[zones, None] == rows)

        members = np.flatnonzero(np.isin(self.area_of, rows))
        return np.asarray(sum(each(work, blocks(members, len(self.patterns)))))

    def pattern_sums(self, values: Matrix) -> Floats:
        return np.asarray(tally(self.area_of, self.zones) @ self.of_each_zone.pattern_sums(values))


def _areas_of_zones(lookup: pd.Series, zones: pd.Index) -> tuple[Ints, pd.Index]:
    """Each zone's position among the areas, or -1 if it is left out; and the areas."""
    lookup = lookup.set_axis(texts(lookup.index))
    zones = texts(zones)
    if lookup.index.has_duplicates:
        twice = listing(lookup.index[lookup.index.duplicated()])
        raise InputError(f"The lookup repeats the zone {twice}. Give each zone one area.")
    absent = zones.difference(lookup.index)
    if len(absent):
        raise InputError(f"The lookup has no area for the zone {listing(absent)}. Add it.")
    area_of, labels = pd.factorize(lookup[zones])
    if not len(labels):
        raise InputError("The lookup leaves out every zone. Give some zones an area.")
    return area_of, labels


def aggregate(result: Result, lookup: Mapping[Hashable, Hashable] | pd.Series | str) -> Result:
    """The same people, in larger areas. Use it to compare with figures for those areas.

    Every statistic is then of the area's pooled people, and not an average of its zones.

    Parameters
    ----------
    result
        A fit or a population.
    lookup
        Each zone's area, or None to leave the zone out. It may instead be the name of one of the
        problem's levels, whose own tables are then kept.

    Returns
    -------
    Fit or Population
        Of the same kind as `result`, with the areas for its zones.

    Examples
    --------
    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> smsim.aggregate(fit, dict(zip(range(1, 7), "NNNSSS"))).total().round().to_dict()
    {'N': 33.0, 'S': 27.0}
    """
    problem = result.problem
    level = None
    if isinstance(lookup, str):
        require_choice("larger level", lookup, problem.areas.columns)
        level, lookup = lookup, problem.areas[lookup]
    area_of, labels = _areas_of_zones(pd.Series(lookup), problem.zones)
    pooled = _pooled(problem.arrays, area_of, pd.Index(labels, name=ZONE), level)
    sums = tally(area_of, len(labels))
    weights = result.solution.weights
    cut_short = sums @ (result.solution.status == "stopped") > 0
    if isinstance(weights, FractionalWeights):
        rule = AreaWeights(weights, area_of, len(labels))
        return Fit(problem_of(pooled), solution_from(pooled, rule, cut_short))
    copies = WholeWeights(weights.patterns, sums.astype(np.int64) @ weights.state)
    return Population(problem_of(pooled), solution_from(pooled, copies, cut_short))


def _pooled(
    data: ProblemArrays, area_of: Ints, labels: pd.Index, level: str | None
) -> ProblemArrays:
    """The problem for areas. For one of its own levels, that keeps every table."""
    sums = tally(area_of, len(labels))
    pooled = data.with_targets(sums @ data.targets, labels)
    if level is None:
        return pooled if data.plain else pooled.with_levels(pooled.levels)
    place = data.levels.index(data.level(level))
    first = pooled.levels[0]
    # The tables of this level, and of those within it, become the areas' own.
    for inner in data.levels[1 : place + 1]:
        parents = parents_of(len(inner.areas), inner.area_of, area_of)
        targets = tally(parents, len(labels)) @ inner.targets
        for table in inner.tables:
            first = first.with_table(table, targets[:, inner.spans[table.name]])
    example = np.unique(area_of, return_index=True)[1]  # a zone of each area
    outer = [replace(old, area_of=old.area_of[example]) for old in data.levels[place + 1 :]]
    return pooled.with_levels([replace(first, means=data.levels[place].means), *outer])
