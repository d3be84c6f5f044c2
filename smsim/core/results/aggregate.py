"""Summing a result to larger areas."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, Matrix, parents_of, tally
from smsim.core.blocks import blocks, each
from smsim.core.errors import InputError, listing, require_choice
from smsim.core.problem.aligned import Aligned
from smsim.core.problem.inputs import texts
from smsim.core.problem.parts import ZONE
from smsim.core.problem.problem import problem_of
from smsim.core.results.fit import Fit
from smsim.core.results.population import Population
from smsim.core.results.result import Result
from smsim.core.results.status import judged
from smsim.core.results.weights import Copies, Rule


class Pooled(Rule):
    """An area's weights are the sum of its zones'."""

    def __init__(self, rule: Rule, area_of: Ints, areas: int) -> None:
        self.rule, self.area_of, self.patterns, self.zones = rule, area_of, rule.patterns, areas

    def ratios(self, rows: Ints) -> Floats:
        def work(zones: Ints) -> Floats:
            return self.rule.ratios(zones) @ (self.area_of[zones, None] == rows)

        members = np.flatnonzero(np.isin(self.area_of, rows))
        return np.asarray(sum(each(work, blocks(members, len(self.patterns)))))

    def pattern_sums(self, values: Matrix) -> Floats:
        return np.asarray(tally(self.area_of, self.zones) @ self.rule.pattern_sums(values))


def aggregate(result: Result, lookup: Mapping[Hashable, Hashable] | pd.Series | str) -> Result:
    """The same people, in larger areas. `lookup` gives every zone's area, or None to omit it.

    Use it to compare with figures that exist only for those areas.
    `lookup` may instead name one of the problem's levels, whose own tables are then kept.
    Every statistic is then of the area's pooled people, and not an average of its zones.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> smsim.aggregate(fit, dict(zip(range(1, 7), "NNNSSS"))).total().round().to_dict()
    {'N': 33.0, 'S': 27.0}
    """
    problem, level = result.problem, lookup if isinstance(lookup, str) else None
    if level is not None:
        require_choice("larger level", level, problem.areas.columns)
    areas = pd.Series(lookup if level is None else problem.areas[level]).copy()
    areas.index, zones = texts(areas.index), texts(problem.zones)
    if areas.index.has_duplicates:
        twice = listing(areas.index[areas.index.duplicated()])
        raise InputError(f"The lookup repeats the zone {twice}. Give each zone one area.")
    if len(absent := zones.difference(areas.index)):
        raise InputError(f"The lookup has no area for the zone {listing(absent)}. Add it.")
    area_of, labels = pd.factorize(areas[zones])
    if not len(labels):
        raise InputError("The lookup leaves out every zone. Give some zones an area.")
    pooled = _pooled(problem.aligned, area_of, pd.Index(labels, name=ZONE), level)
    sums, weights = tally(area_of, len(labels)), result.solution.weights
    cut_short = sums @ (result.solution.status == "stopped") > 0
    if isinstance(weights, Rule):
        rule = Pooled(weights, area_of, len(labels))
        return Fit(problem_of(pooled), judged(pooled, rule, cut_short))
    copies = Copies(weights.patterns, sums.astype(np.int64) @ weights.state)
    return Population(problem_of(pooled), judged(pooled, copies, cut_short))


def _pooled(data: Aligned, area_of: Ints, labels: pd.Index, level: str | None) -> Aligned:
    """The problem for areas. For one of its own levels, that keeps every table."""
    sums = tally(area_of, len(labels))
    pooled = data.with_targets(sums @ data.targets, labels)
    if level is None:
        return pooled if data.plain else pooled.with_levels(pooled.levels)
    place, first = data.levels.index(data.level(level)), pooled.levels[0]
    for inner in data.levels[1 : place + 1]:
        parents = parents_of(len(inner.areas), inner.area_of, area_of)
        targets = tally(parents, len(labels)) @ inner.targets
        for table in inner.tables:
            first = first.with_table(table, targets[:, inner.spans[table.name]])
    example = np.unique(area_of, return_index=True)[1]  # a zone of each area
    outer = [replace(old, area_of=old.area_of[example]) for old in data.levels[place + 1 :]]
    return pooled.with_levels([replace(first, means=data.levels[place].means), *outer])
