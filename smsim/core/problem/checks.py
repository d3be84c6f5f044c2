"""The checks of a problem's inputs. Each gives facts, and no words.

`doubts` words them as the warnings that `Problem` gives, and `checking/findings` as findings.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from smsim.core.arrays import Floats, Mask, divide
from smsim.core.problem.parts import MEMBERS, RESPONDENTS, Level
from smsim.core.problem.problem_arrays import ProblemArrays
from smsim.core.problem.totals import table_totals

TOTALS_TOLERANCE = 0.01  # totals further apart than this share differ by more than rounding
CENSUS_NOISE = 15  # people: censuses blur counts, so totals can differ by about this much
GROSS_DIFFERENCE = 0.1  # a total that is out by this share will distort its area's estimates
ONE_SIDED = 0.5  # if this share of the gaps does not cancel out over the areas, they are no noise


@dataclass(frozen=True, eq=False)
class Difference:
    """One table's totals against another's. Each array has a number for each area."""

    table: str
    totals: Floats
    #: the table that it is compared with
    reference: str
    reference_totals: Floats

    @property
    def gaps(self) -> Floats:
        return np.abs(self.totals - self.reference_totals)

    @property
    def beyond_noise(self) -> Mask:
        """The areas where the gap is more than a census's blurring and rounding could cause."""
        return self.gaps > np.maximum(CENSUS_NOISE, TOTALS_TOLERANCE * self.reference_totals)

    @property
    def is_gross(self) -> bool:
        """Whether any gap that is beyond noise is also a large share of its area's total."""
        large = self.gaps > GROSS_DIFFERENCE * self.reference_totals
        return bool((large & self.beyond_noise).any())

    @property
    def counts_another_population(self) -> bool:
        """Whether the gaps mostly lie one way. Noise would cancel out over many areas."""
        everyone = self.reference_totals.sum()
        net_gap = abs(self.totals.sum() - everyone)
        return bool(net_gap > max(TOTALS_TOLERANCE * everyone, ONE_SIDED * self.gaps.sum()))


@dataclass(frozen=True, eq=False)
class Totals:
    """The totals, in one level's areas, of all the tables that should count the same people."""

    level: Level
    #: the tables of this level and of those within it, the zones' own first
    by_table: dict[str, Floats]

    @property
    def spread(self) -> Floats:
        """By area: how far the highest total is above the lowest, as a share of the lowest."""
        totals = np.column_stack(list(self.by_table.values()))
        gaps = np.ptp(totals, axis=1)
        return np.where(gaps == 0, 0, divide(gaps, totals.min(axis=1), np.inf))

    @property
    def typical_table(self) -> str:
        """The table whose grand total is nearest to all the others'."""
        sums = np.array([totals.sum() for totals in self.by_table.values()])
        distances = np.abs(sums - sums[:, None]).sum(axis=1)
        return list(self.by_table)[int(distances.argmin())]

    def differences_from(self, reference: str) -> list[Difference]:
        """Return each of the level's own tables, compared with the table named `reference`."""
        return [
            Difference(name, totals, reference, self.by_table[reference])
            for name, totals in self.by_table.items()
            if name != reference and name in self.level.spans
        ]


def totals_to_compare(data: ProblemArrays) -> Iterator[Totals]:
    """Yield each level's totals of respondents, and then of members, if it has such a table."""
    for level in data.levels:
        for counts in (RESPONDENTS, MEMBERS):
            by_table = table_totals(data, level, counts)
            if any(name in level.spans for name in by_table):
                yield Totals(level, by_table)


def missing_answers(data: ProblemArrays) -> dict[str, Mask]:
    """Return the respondents who are in none of a table's categories, for tables that have any."""
    missing = {table.name: table.codes < 0 for table in data.tables if table.codes is not None}
    return {name: respondents for name, respondents in missing.items() if respondents.any()}


def uncounted_members(data: ProblemArrays) -> dict[str, int]:
    """Return how many members are in none of a table's categories, for tables that have any."""
    if data.members is None:
        return {}
    uncounted = {
        table.name: len(data.members.table) - int(table.numbers.sum())
        for table in data.tables
        if table.counts == MEMBERS and table.complete
    }
    return {name: count for name, count in uncounted.items() if count}


def respondents_without_home(data: ProblemArrays) -> int:
    """Return how many respondents must stay in their own area, but are from none that has zones."""
    if data.homes is None:
        return 0
    return int(np.count_nonzero(data.homes.of_respondent < 0))


def households_without_members(data: ProblemArrays) -> int:
    """Return how many households can be given weight though nobody lives in them."""
    if data.members is None:
        return 0
    return int(np.count_nonzero((data.members.sizes == 0) & (data.patterns.start > 0)))


@dataclass(frozen=True)
class EmptyCategory:
    """A category in which the census has people, and the survey has nobody with any weight."""

    table: str
    category: Hashable
    people: float


def empty_categories(data: ProblemArrays) -> Iterator[EmptyCategory]:
    for level in data.levels:
        if not level.tables:
            continue
        people = level.targets.sum(axis=0)
        in_survey = level.incidence @ data.patterns.start
        for control in np.flatnonzero((in_survey == 0) & (people > 0)):
            table, category = level.controls[control]
            yield EmptyCategory(table, category, people[control])
