"""Summing a result to larger areas."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, tally
from smsim.core.blocks import blocks, each
from smsim.core.errors import InputError, listing
from smsim.core.problem.inputs import texts
from smsim.core.problem.variants import with_targets
from smsim.core.results.fit import Fit
from smsim.core.results.population import Population
from smsim.core.results.result import Result
from smsim.core.results.solution import Solution
from smsim.core.results.status import status_of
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


def aggregate(result: Result, lookup: Mapping[Hashable, Hashable] | pd.Series) -> Result:
    """The same people, in larger areas. `lookup` gives every zone's area, or None to omit it.

    Use it to compare with figures that exist only for those areas.
    Every statistic is then of the area's pooled people, and not an average of its zones.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> smsim.aggregate(fit, dict(zip(range(1, 7), "NNNSSS"))).total().round().to_dict()
    {'N': 33.0, 'S': 27.0}
    """
    problem, areas = result.problem, pd.Series(lookup).copy()
    areas.index, zones = texts(areas.index), texts(problem.zones)
    if areas.index.has_duplicates:
        twice = listing(areas.index[areas.index.duplicated()])
        raise InputError(f"The lookup repeats the zone {twice}. Give each zone one area.")
    if len(absent := zones.difference(areas.index)):
        raise InputError(f"The lookup has no area for the zone {listing(absent)}. Add it.")
    area_of, labels = pd.factorize(areas[zones])
    if not len(labels):
        raise InputError("The lookup leaves out every zone. Give some zones an area.")
    sums = tally(area_of, len(labels))
    pooled = with_targets(problem, sums @ problem.aligned.targets, pd.Index(labels, name="zone"))
    solution = result.solution
    simulated = sums @ solution.simulated
    status = status_of(pooled.aligned, simulated, sums @ (solution.status == "stopped") > 0)
    weights = solution.weights
    if isinstance(weights, Rule):
        return Fit(pooled, Solution(Pooled(weights, area_of, len(labels)), simulated, status))
    copies = Copies(weights.patterns, sums.astype(np.int64) @ weights.state)
    return Population(pooled, Solution(copies, simulated, status))
