"""A survey and the census tables that it is to be fitted to."""

import copy
import hashlib
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from smsim.core import inputs
from smsim.core.arrays import Floats, Ints, Mask, divide
from smsim.core.errors import InputError, InputWarning, listing, require_choice
from smsim.core.patterns import Patterns

# Totals further apart than this share are more than the noise of rounding.
TOTALS_TOLERANCE = 0.01
INVENTED = "invented"  # the survey column that marks invented respondents


class Problem:
    """A survey and census tables, checked and matched by label. It never changes.

    Parameters
    ----------
    survey
        A row a respondent. `survey["age"]` holds each respondent's category in the table
        named "age". Whoever has no answer there is left out, with a warning: their weight is 0.
    tables
        For each constraint, a DataFrame of counts: a row a zone, a column a category.
    start_weights
        The survey's design weights, if it has any: a column name, a Series or a list.

    Examples
    --------
    >>> survey = pd.DataFrame({"sex": ["m", "m", "f"]})
    >>> Problem(survey, {"sex": pd.DataFrame({"f": [6], "m": [4]}, index=["North"])})
    Problem(3 respondents, 1 zones, constraints: sex)
    """

    def __init__(
        self, survey: pd.DataFrame, tables: Mapping[str, pd.DataFrame], start_weights: Any = None
    ) -> None:
        self._read(survey, tables, start_weights)
        for message in self._doubts():
            warnings.warn(message, InputWarning, stacklevel=2)

    @classmethod
    def _quietly(
        cls, survey: pd.DataFrame, tables: Mapping[str, pd.DataFrame], start_weights: Any = None
    ) -> "Problem":
        """Build without warnings. (Warning filters are global, so not safe among threads.)"""
        problem = cls.__new__(cls)
        problem._read(survey, tables, start_weights)
        return problem

    def _read(self, survey: pd.DataFrame, tables: Mapping[str, pd.DataFrame], start: Any) -> None:
        inputs.check_survey(survey)
        if not isinstance(tables, Mapping) or not tables:
            raise InputError('There are no tables. Give at least one, as in {"age": age_table}.')
        for name, table in tables.items():
            inputs.check_labels(name, table)
        self._names = list(tables)
        first = self._names[0]
        self._survey = survey.copy()
        self._zones = tables[first].index.rename("zone")
        self._columns = pd.MultiIndex.from_tuples(
            [(name, category) for name, table in tables.items() for category in table.columns],
            names=["constraint", "category"],
        )
        self._counts: Floats = np.hstack(
            [inputs.read_counts(name, table, self._zones, first) for name, table in tables.items()]
        )
        self._codes: Ints = np.column_stack(
            [inputs.read_categories(name, survey, table.columns) for name, table in tables.items()]
        )
        self._start = inputs.read_start_weights(start, survey)
        self._patterns = Patterns(self._codes, [t.shape[1] for t in tables.values()], self._start)
        if not len(self._patterns):
            raise InputError(
                f"No respondent has both a start weight above 0 and an answer for each of "
                f"{listing(tables)}. Fill in the answers, or drop the table that lacks them."
            )

    def _doubts(self) -> Iterator[str]:
        totals = self._totals()
        gaps = divide(np.ptp(totals, axis=1), totals.min(axis=1), np.inf)
        gaps[np.ptp(totals, axis=1) == 0] = 0
        if (apart := gaps > TOTALS_TOLERANCE).any():
            worst = totals[gaps.argmax()]
            yield (
                f"The tables' totals differ by more than 1% in {apart.sum():,} of {len(gaps):,} "
                f'zones. In zone {self._zones[gaps.argmax()]}, "{self._names[worst.argmax()]}" '
                f'has {worst.max():,.6g} and "{self._names[worst.argmin()]}" has '
                f"{worst.min():,.6g}. Check that they count the same people, or scale them with "
                "problem.harmonise(to=...)."
            )
        if (absent := self._codes < 0).any():
            names = [name for name, gap in zip(self._names, absent.T, strict=True) if gap.any()]
            yield (
                f"{absent.any(axis=1).sum():,} respondents have no answer for {listing(names)}, "
                "so they get no weight. Fill in their answers to use them."
            )
        wanted = self._counts.sum(axis=0)
        for place in np.flatnonzero((self._patterns.members.sum(axis=1) == 0) & (wanted > 0)):
            name, category = self._columns[place]
            yield (
                f'Table "{name}" has {wanted[place]:,.6g} people in "{category}", but nobody in '
                "the survey is in that category. Merge it with another, or add respondents."
            )

    @property
    def survey(self) -> pd.DataFrame:
        """A row a respondent."""
        return self._survey.copy(deep=False)

    @property
    def zones(self) -> pd.Index:
        """The zones, in the first table's order."""
        return self._zones

    @property
    def constraints(self) -> list[str]:
        """The tables' names, in the order that they are fitted by default."""
        return list(self._names)

    @property
    def targets(self) -> pd.DataFrame:
        """The census counts: zones × (constraint, category)."""
        return self._frame(self._counts)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The census counts, a table a constraint."""
        return {
            name: pd.DataFrame(self._counts[:, span], self._zones, self._categories(name))
            for name, span in zip(self._names, self._patterns.spans, strict=True)
        }

    @property
    def start_weights(self) -> pd.Series:
        """Each respondent's weight before fitting."""
        return pd.Series(self._start, self._survey.index, name="start weight")

    def harmonise(self, to: str) -> "Problem":
        """A new problem, with each table scaled to the zone totals of the table named `to`.

        Choose the table that counts the people you mean to simulate.
        """
        require_choice("table", to, self._names)
        totals = self._totals()
        wanted = totals[:, [self._names.index(to)]]
        stuck = np.argwhere((totals == 0) & (wanted > 0))
        if len(stuck):
            zone, table = stuck[0]
            raise InputError(
                f'Table "{self._names[table]}" has nobody in zone {self._zones[zone]}, so it '
                f'cannot be scaled to the {wanted[zone, 0]:,.6g} of table "{to}". '
                "Correct its counts, or leave that zone out."
            )
        scale = np.repeat(divide(wanted, totals, 0), self._patterns.sizes, axis=1)
        return self._with_counts(self._counts * scale, self._zones)

    def __repr__(self) -> str:
        return (
            f"Problem({len(self._survey):,} respondents, {len(self._zones):,} zones, "
            f"constraints: {', '.join(map(str, self._names))})"
        )

    def _with_counts(self, counts: Floats, zones: pd.Index) -> "Problem":
        problem = copy.copy(self)
        problem._counts, problem._zones = counts, zones
        vars(problem).pop("_digest", None)
        return problem

    def _with_start(self, start: Floats) -> "Problem":
        problem = self._with_counts(self._counts, self._zones)
        problem._start = start
        problem._patterns = Patterns(self._codes, self._patterns.sizes, start)
        return problem

    def _in_zones(self, rows: Ints) -> "Problem":
        return self._with_counts(self._counts[rows], self._zones[rows])

    def _with_tables(self, names: Iterable[str]) -> "Problem":
        tables = self.tables
        return self._quietly(self._survey, {name: tables[name] for name in names}, self._start)

    def _frame(self, counts: Floats) -> pd.DataFrame:
        return pd.DataFrame(counts, self._zones, self._columns, copy=True)

    def _categories(self, name: str) -> pd.Index:
        span = self._patterns.spans[self._names.index(name)]
        return pd.Index([category for _, category in self._columns[span]])

    def _totals(self) -> Floats:
        """Zones × constraints."""
        return np.add.reduceat(self._counts, [span.start for span in self._patterns.spans], axis=1)

    def _invented(self) -> Mask:
        """Which respondents were made up to fill empty cells."""
        marks = self._survey.get(INVENTED)
        if marks is None or marks.dtype.kind != "b":
            return np.zeros(len(self._survey), dtype=bool)
        return np.asarray(marks.to_numpy(dtype=bool, na_value=False))

    def _populations(self) -> Floats:
        """By zone: the median of its tables' totals."""
        return np.median(self._totals(), axis=1)

    def _rows(self, zones: Iterable[Hashable] | Hashable | None) -> Ints:
        """The positions of one zone, several, or all."""
        if zones is None:
            return np.arange(len(self._zones))
        many = isinstance(zones, Iterable) and not isinstance(zones, str)
        wanted = inputs.texts(zones if many else [zones])  # type: ignore[arg-type]
        rows = inputs.texts(self._zones).get_indexer(wanted)
        if (rows < 0).any():
            require_choice("zone", wanted[rows < 0][0], self._zones)
        return rows

    @cached_property
    def _digest(self) -> str:
        """A fingerprint of all the content, for caches."""
        digest = hashlib.sha256(repr((list(self._columns), list(self._survey))).encode())
        for labelled in (self._survey, self._zones):
            digest.update(pd.util.hash_pandas_object(labelled).to_numpy().tobytes())
        for array in (self._counts, self._start):
            digest.update(array.tobytes())
        return digest.hexdigest()
