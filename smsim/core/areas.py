"""Summing a result to larger areas."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, tally
from smsim.core.blocks import blocks, each
from smsim.core.engine import status_of
from smsim.core.errors import InputError, listing
from smsim.core.factors import Rule
from smsim.core.fit import Fit
from smsim.core.inputs import texts
from smsim.core.population import Population
from smsim.core.result import Result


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

    Every statistic is then of the area's pooled people, and not an average of its zones.

    >>> import smsim
    >>> fit = smsim.ipf(smsim.datasets.load("simple").problem)
    >>> aggregate(fit, dict(zip(range(1, 7), "NNNSSS"))).total().round().to_dict()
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
    pooled = problem._with_counts(sums @ problem._counts, pd.Index(labels, name="zone"))
    simulated = sums @ result._simulated
    status = status_of(pooled, simulated, sums @ (result._status == "stopped") > 0)
    if isinstance(result, Population):
        return Population(pooled, sums.astype(np.int64) @ result._copies, status)
    assert isinstance(result, Fit)
    return Fit(pooled, Pooled(result._rule, area_of, len(labels)), simulated, status, None)
