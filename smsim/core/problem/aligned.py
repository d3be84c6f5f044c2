"""A problem as arrays that line up, which is all that a solver needs."""

import hashlib
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints, Mask
from smsim.core.errors import require_choice
from smsim.core.problem.inputs import texts
from smsim.core.problem.patterns import Patterns

INVENTED = "invented"  # the survey column that marks invented respondents
ZONE = "zone"  # the name of the finest level


@dataclass(frozen=True, eq=False)
class Level:
    """The controls of one level of geography. A control is one column of one table."""

    name: str
    areas: pd.Index
    #: for each zone, the position of the area that it lies in
    area_of: Ints
    #: (constraint, category)
    controls: pd.MultiIndex
    #: areas × controls
    targets: Floats

    @classmethod
    def of_zones(cls, zones: pd.Index, controls: pd.MultiIndex, targets: Floats) -> "Level":
        return cls(ZONE, zones, np.arange(len(zones)), controls, targets)


@dataclass(frozen=True, eq=False)
class Aligned:
    """Checked inputs, matched by position. Nothing in it is ever changed in place."""

    survey: pd.DataFrame
    constraints: tuple[str, ...]
    #: the zones first, then any larger areas
    levels: tuple[Level, ...]
    #: respondents × constraints: the position of each one's category, or -1
    codes: Ints
    #: by respondent
    start: Floats
    #: with what each adds to each control, as `incidence`
    patterns: Patterns

    @property
    def zones(self) -> pd.Index:
        return self.levels[0].areas

    @property
    def controls(self) -> pd.MultiIndex:
        """The zones' own controls."""
        return self.levels[0].controls

    @property
    def targets(self) -> Floats:
        """Zones × their own controls."""
        return self.levels[0].targets

    @property
    def invented(self) -> Mask:
        """Which respondents were made up to fill empty cells."""
        marks = self.survey.get(INVENTED)
        if marks is None or marks.dtype.kind != "b":
            return np.zeros(len(self.survey), dtype=bool)
        return np.asarray(marks.to_numpy(dtype=bool, na_value=False))

    def span(self, constraint: str) -> slice:
        """Where a table's controls are."""
        return self.patterns.spans[self.constraints.index(constraint)]

    def categories(self, constraint: str) -> pd.Index:
        return pd.Index([category for _, category in self.controls[self.span(constraint)]])

    def codes_of(self, constraint: str) -> Ints:
        """Each respondent's position among a table's categories, or -1."""
        return self.codes[:, self.constraints.index(constraint)]

    def totals(self) -> Floats:
        """Zones × constraints."""
        return np.add.reduceat(self.targets, [span.start for span in self.patterns.spans], axis=1)

    def populations(self) -> Floats:
        """By zone: the median of its tables' totals."""
        return np.median(self.totals(), axis=1)

    def rows(self, zones: Iterable[Hashable] | Hashable | None = None) -> Ints:
        """The positions of one zone, several, or all."""
        if zones is None:
            return np.arange(len(self.zones))
        many = isinstance(zones, Iterable) and not isinstance(zones, str)
        wanted = texts(zones if many else [zones])  # type: ignore[arg-type]
        rows = texts(self.zones).get_indexer(wanted)
        if (rows < 0).any():
            require_choice("zone", wanted[rows < 0][0], self.zones)
        return rows

    def frame(self, counts: Floats) -> pd.DataFrame:
        """Counts that are shaped like the targets, with their labels."""
        return pd.DataFrame(counts, self.zones, self.controls, copy=True)

    def with_targets(self, targets: Floats, zones: pd.Index | None = None) -> "Aligned":
        zones = self.zones if zones is None else zones
        return replace(self, levels=(Level.of_zones(zones, self.controls, targets),))

    def with_start(self, start: Floats) -> "Aligned":
        return replace(self, start=start, patterns=Patterns(self.codes, self.patterns.sizes, start))

    def in_zones(self, rows: Ints) -> "Aligned":
        return self.with_targets(self.targets[rows], self.zones[rows])

    @cached_property
    def fingerprint(self) -> str:
        """A digest of all the content, for caches."""
        digest = hashlib.sha256(repr((list(self.controls), list(self.survey))).encode())
        for labelled in (self.survey, self.zones):
            digest.update(pd.util.hash_pandas_object(labelled).to_numpy().tobytes())
        for array in (self.targets, self.start):
            digest.update(array.tobytes())
        return digest.hexdigest()
