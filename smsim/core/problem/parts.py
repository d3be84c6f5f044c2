"""The pieces of a problem: tables, known means, levels of geography, and members."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from smsim.core.arrays import Floats, Ints, Matrix, spans_of, tally

ZONE = "zone"  # the name of the finest level
RESPONDENTS, MEMBERS = "respondents", "members"  # what a table counts


@dataclass(frozen=True, eq=False)
class Table:
    """What each respondent adds to a table's controls. A control is one of its columns."""

    name: str
    categories: pd.Index
    #: by category
    importance: Floats
    counts: str = RESPONDENTS
    #: where each respondent is in just one category: its position, or -1 for no answer
    codes: Ints | None = None
    #: otherwise: sparse, respondents × categories
    numbers: Matrix = None
    #: whether its categories count everyone once, so that its total is the population
    complete: bool = True

    @property
    def incidence(self) -> Matrix:
        """Sparse, categories × respondents."""
        if self.codes is None:
            return self.numbers.T.tocsr()
        return tally(self.codes, len(self.categories))


@dataclass(frozen=True, eq=False)
class Mean:
    """A column whose mean is known: Σ weight × value ÷ Σ weight × base, in each area."""

    name: str
    importance: float
    #: by area; NaN where it is not known
    known: Floats
    #: by respondent: their value, or the sum of their members'; and how many values that is
    value: Floats
    base: Floats
    #: the survey column that it is about. For a share, `name` is of a column made from that
    variable: str

    @cached_property
    def usual(self) -> tuple[float, float]:
        """The survey's mean and standard deviation, which put the column on a scale of people."""
        values = self.value[self.base > 0] / self.base[self.base > 0]
        return float(values.mean()), float(values.std()) or 1.0

    @property
    def scores(self) -> Floats:
        """`value`, in standard deviations from the usual."""
        return (self.value - self.usual[0] * self.base) / self.usual[1]


@dataclass(frozen=True, eq=False)
class Level:
    """One level of geography, and what is known of its areas."""

    name: str
    areas: pd.Index
    #: for each zone, the position of the area that it lies in
    area_of: Ints
    tables: tuple[Table, ...]
    #: areas × the tables' controls, side by side
    targets: Floats
    means: tuple[Mean, ...] = ()

    @classmethod
    def bare(cls, name: str, areas: pd.Index, area_of: Ints) -> "Level":
        return cls(name, areas, area_of, (), np.zeros((len(areas), 0)))

    @property
    def constrained(self) -> bool:
        return bool(self.tables or self.means)

    @cached_property
    def controls(self) -> pd.MultiIndex:
        pairs = [(table.name, label) for table in self.tables for label in table.categories]
        return pd.MultiIndex.from_tuples(pairs, names=["constraint", "category"])

    @cached_property
    def spans(self) -> dict[str, slice]:
        """Where each table's controls are."""
        found = spans_of([len(table.categories) for table in self.tables])
        return {table.name: span for table, span in zip(self.tables, found, strict=True)}

    @property
    def importance(self) -> Floats:
        return np.concatenate([[], *(table.importance for table in self.tables)])

    @property
    def incidence(self) -> Matrix:
        """Sparse, controls × respondents."""
        return sparse.vstack([table.incidence for table in self.tables], format="csr")

    def from_zones(self, values: Floats) -> Floats:
        """Sum values that have a row a zone into a row an area."""
        return np.asarray(tally(self.area_of, len(self.areas)) @ values)

    def with_table(self, table: Table, targets: Floats) -> "Level":
        both = np.hstack([self.targets, targets])
        return replace(self, tables=(*self.tables, table), targets=both)

    def only(self, names: list[str]) -> "Level":
        """Return the level with only these of its tables and means, in this order."""
        level = Level.bare(self.name, self.areas, self.area_of)
        tables = {table.name: table for table in self.tables}
        for name in names:
            if name in tables:
                level = level.with_table(tables[name], self.targets[:, self.spans[name]])
        return replace(level, means=tuple(mean for mean in self.means if mean.name in names))

    def in_zones(self, rows: Ints) -> "Level":
        """Return the level with only the areas that these zones lie in."""
        area_of, kept = pd.factorize(self.area_of[rows])
        means = tuple(replace(mean, known=mean.known[kept]) for mean in self.means)
        return Level(self.name, self.areas[kept], area_of, self.tables, self.targets[kept], means)


@dataclass(frozen=True, eq=False)
class Members:
    """The people who live in the survey's households."""

    table: pd.DataFrame
    #: the column of `table` that names the household
    key: str
    #: by member: the position of their household in the survey
    household: Ints
    households: int

    @cached_property
    def by_household(self) -> Matrix:
        """Sparse, households × members."""
        return tally(self.household, self.households)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.household, minlength=self.households)


@dataclass(frozen=True, eq=False)
class Homes:
    """The areas that respondents must stay in."""

    #: the level, which is also a column of the survey
    level: str
    labels: pd.Index
    #: positions among the labels. A respondent from none of the areas has -1
    of_zone: Ints
    of_respondent: Ints
