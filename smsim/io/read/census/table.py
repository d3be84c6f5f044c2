"""A census download as zones × innermost categories, with an account of what was left out."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats, Ints
from smsim.core.errors import InputError, hint, listing
from smsim.io.read import decimal_marks
from smsim.io.read.census import headings, layout, shares, sums, totals, words
from smsim.io.read.census.blocks import find_blocks
from smsim.io.read.census.headings import JOINT, Facets
from smsim.io.read.census.sheet import Sheet
from smsim.io.read.census.sieve import Sieve
from smsim.io.read.grid import read_grid
from smsim.io.read.options import MOST_COUNT, Options
from smsim.io.read.source import File


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    counts: pd.DataFrame
    #: by zone: its name, and whatever else the file says of it
    places: pd.DataFrame
    #: the file's own total of all categories, if it has one
    total: pd.Series | None
    #: subtotals that were left out, and the categories that they sum
    groups: dict[str, list[str]]
    left_out: list[str]
    notes: list[str]
    #: those of the notes that may make the estimates wrong
    doubts: list[str] = field(default_factory=list)
    #: the note that says that these seem to be shares, if they do
    shares: str | None = None

    @cached_property
    def names(self) -> pd.Series | None:
        """The column that reads most like the zones' names."""
        worded = [
            column
            for heading, column in self.places.items()
            if not words.CODE.search(heading)
            and column.nunique() > 0.5 * len(column)
            and column.str.contains("[^\\W\\d]{3}").mean() > 0.5
        ]
        return max(worded, key=pd.Series.nunique, default=None)


def _require_known(name: str, options: Options, known: Iterable[str]) -> None:
    if options.keep or options.drop:
        spelled = {label.casefold(): label for label in known}
        for label in (*options.keep, *options.drop):
            if label.strip().casefold() not in spelled:
                raise InputError(
                    f'{name} has no zone or category "{label}" to keep or drop. '
                    + hint(label, list(spelled.values())[:5000])
                )


def _distinct(names: list[str], found: totals.Totals, file: str) -> list[str]:
    """A label that is used twice takes its subtotal's label too."""
    uses, labels = Counter(name.casefold() for name in names), list(names)
    for parent, parts in found.parts.items():
        for part in parts:
            if uses[names[part].casefold()] > 1:
                labels[part] = names[parent].rstrip(":") + JOINT + names[part]
    inner = pd.Index([label for n, label in enumerate(labels) if n not in found.reasons])
    if (twice := inner.str.casefold().duplicated()).any():
        raise InputError(
            f"{file} has {listing(inner[twice].unique())} twice. Rename or remove one."
        )
    return labels


def _require_counts(sheet: Sheet, table: pd.DataFrame, cells: Ints) -> None:
    grid, bad = sheet.grid, np.argwhere(~(table.ge(0) & table.le(MOST_COUNT)).to_numpy())
    if not len(bad):
        return
    row, column = bad[0]
    cell, whose = cells[row, column], f'"{table.columns[column]}" in zone {table.index[row]}'
    more = f" {len(bad) - 1:,} more cells are faulty too." if len(bad) > 1 else ""
    remedy = "Correct the file, drop that zone or category, or give a value to fill such cells."
    if cell < 0:
        raise InputError(f"{grid.name} has no row for {whose}. {remedy}{more}")
    code = grid.codes.flat[cell]
    why = "marks a suppressed or missing count" if sheet.marker[code] else "is not a count"
    if table.iloc[row, column] > MOST_COUNT:
        why, remedy = "is too large for a count", "Correct the file, or drop that zone or category."
    fault = f'is "{grid.texts[code]}", which {why}'
    where = grid.at(cell // grid.codes.shape[1])
    raise InputError(f"{where}: {whose} {fault if code else 'is empty'}. {remedy}{more}")


def _measures(top: list[Facets]) -> list[bool]:
    """Columns that are headed as no counts. A margin's code is its estimate's, with M for E."""
    headed = {facets[-1] for facets in top}
    estimates = [re.sub(r"(?<=\w)M(?=$|\d{3}$)", "E", facets[-1]) for facets in top]
    return [
        any(map(words.NOT_A_COUNT.search, facets))
        or (estimate != facets[-1] and estimate in headed)
        for facets, estimate in zip(top, estimates, strict=True)
    ]


def _fractions(counts: Floats) -> Ints:
    """Among whole numbers: a lone column of fractions, or columns that add up to 1 or 100."""
    fractional = (counts % 1 > 0).mean(axis=0)
    lone = min(counts.shape) > 3 and len(counts) >= 10 and np.count_nonzero(fractional) == 1
    whole = counts[:, fractional > 0].sum(axis=1)
    shares = any(np.allclose(whole[whole > 0], unit, rtol=0.02) for unit in (1, 100))
    shares &= len(counts) > 1 and 1 < int(np.count_nonzero(fractional)) <= len(fractional) / 2
    return np.flatnonzero(((fractional > 0.7) & lone) | ((fractional > 0) & shares))


class _Reading:
    """A file's cells, and which of its zones and categories are left after each step."""

    def __init__(self, file: File, options: Options) -> None:
        self.grid = grid = read_grid(file, options.sheet, options.encoding)
        self.sheet, self.notes, self.options = Sheet(grid), list(grid.notes), options
        blocks = find_blocks(self.sheet, self.notes)
        labelled = layout.whole_table(self.sheet, blocks, options, self.notes)
        self.side, self.top, self.cells = labelled.side, labelled.top, labelled.cells
        self.codes = np.where(self.cells < 0, 0, grid.codes.take(self.cells))
        self.values = np.full(self.cells.shape, np.nan)
        self.measures = _measures(self.top)
        self.labels = self._short_labels()
        names = [JOINT.join(label) for label in self.labels]
        aliases = [(name, *facets) for name, facets in zip(names, self.top, strict=True)]
        self.columns = Sieve("categories", names, aliases, options)
        places = self.side.to_numpy(object).tolist()
        self.zones = Sieve("zones", self.side.iloc[:, 0].tolist(), places, options)
        known = chain.from_iterable([*aliases, *places, self.side.columns])
        _require_known(grid.name, options, known)

    def _short_labels(self) -> list[Facets]:
        """The headings, without what all the columns of counts share."""
        counted = [
            n for n, measure in enumerate(self.measures) if not measure and self.codes[:, n].any()
        ]
        shortened = headings.without_shared([self.top[n] for n in counted])
        short = dict(zip(counted, shortened, strict=True))
        return [short.get(n, facets) for n, facets in enumerate(self.top)]

    def account(self) -> list[str]:
        return [*self.zones.account(), *self.columns.account()]

    def remaining(self) -> tuple[Any, ...]:
        if not (len(self.zones.kept) and len(self.columns.kept)):
            account = " ".join(self.account())
            raise InputError(f"{self.grid.name} has no counts left. {account} Keep some of those.")
        return np.ix_(self.zones.kept, self.columns.kept)

    def read_numbers(self) -> None:
        if self.options.columns:
            aliases = self.columns.aliases
            others = [n for n, names in enumerate(aliases) if not self.options.chooses(names)]
            self.columns.leave(others, "not among the columns asked for")
        reason = "not counts: margins of error, percentages and the like"
        self.columns.leave(np.flatnonzero(self.measures), reason)
        kept, decimal = self.remaining(), self.options.decimal
        self.values[kept] = decimal_marks.values(self.grid, self.codes[kept], decimal, self.notes)

    def leave_total_zones(self) -> None:
        among = self.zones.kept
        found = totals.of_zones(self.side.iloc[among], self.values[self.remaining()])
        self.zones.leave_totals(found, among, self.notes)

    def leave_columns_without_counts(self) -> None:
        self.columns.leave(np.flatnonzero(~self.codes[self.zones.kept].any(axis=0)), "empty")
        fractions = self.columns.kept[_fractions(self.values[self.remaining()])]
        self.columns.leave(fractions, "fractions, among whole numbers")

    def leave_total_categories(self) -> tuple[list[int], dict[int, Ints]]:
        """Gives the columns that are totals, and the innermost columns that each sum holds."""
        among, names = self.columns.kept, self.columns.names
        found = totals.of_categories([self.labels[n] for n in among], self.values[self.remaining()])
        distinct = _distinct([names[n] for n in among], found, self.grid.name)
        for n, name in zip(among, distinct, strict=True):
            names[n] = name
        self.columns.leave_totals(found, among, self.notes)
        parts = {among[n]: among[sums.leaves(found.parts, n)] for n in found.parts}
        return [among[n] for n in found.reasons], parts

    def counts(self) -> pd.DataFrame:
        kept, fill = self.remaining(), self.options.fill
        gaps = ((self.codes == 0) | self.sheet.marker[self.codes])[kept]
        index = pd.Index(self.side.iloc[self.zones.kept, 0], name="zone")
        names = [self.columns.names[n] for n in self.columns.kept]
        counts = pd.DataFrame(self.values[kept], index, names)
        if fill is not None and gaps.any():
            counts = counts.mask(gaps, fill)
            self.notes.append(f"Filled {gaps.sum():,} empty or suppressed cells with {fill:g}.")
        _require_counts(self.sheet, counts, self.cells[kept])
        return counts

    def grand_total(
        self, counts: pd.DataFrame, total_columns: list[int], parts: dict[int, Ints]
    ) -> pd.Series | None:
        wholes = [
            pd.Series(self.values[self.zones.kept, n], counts.index)
            for n in total_columns
            if all(map(words.TOTAL.search, self.labels[n]))
            or set(self.columns.kept) <= {*parts.get(n, ())}
        ]
        if not wholes:
            return None
        total, people = max(wholes, key=pd.Series.sum), counts.to_numpy().sum()
        if total.sum() < 0.9 * people:
            self.notes.append(
                f"The categories add up to {people:,.0f}, but the largest total is "
                f"{total.sum():,.0f}. Some may overlap, or count something else. Drop those."
            )
            return None
        if abs(total.sum() - people) > 0.5:
            self.notes.append(
                f"The categories add up to {people:,.0f}, and the total to {total.sum():,.0f}."
            )
        return total

    def groups(self, parts: dict[int, Ints]) -> dict[str, list[str]]:
        names, out = self.columns.names, self.columns.out
        return {
            names[n]: [names[leaf] for leaf in leaves if leaf not in out]
            for n, leaves in parts.items()
            if n in out
        }

    def decimal_doubt(self) -> str | None:
        if self.options.decimal:
            return None
        return decimal_marks.doubt(self.grid, self.codes[self.remaining()])


def read_census(file: File, options: Options) -> Table:
    reading = _Reading(file, options)
    reading.read_numbers()
    reading.leave_total_zones()
    reading.leave_columns_without_counts()
    total_columns, parts = reading.leave_total_categories()
    counts = reading.counts()
    reading.notes += reading.account()
    total = reading.grand_total(counts, total_columns, parts)
    doubt, as_shares = reading.decimal_doubt(), shares.note(counts.to_numpy())
    reading.notes += filter(None, [doubt, as_shares])
    sieves = reading.columns, reading.zones
    return Table(
        name=reading.grid.name,
        counts=counts.astype(np.int64) if (counts % 1 == 0).all(axis=None) else counts,
        places=reading.side.iloc[reading.zones.kept, 1:].set_axis(counts.index),
        total=total,
        groups=reading.groups(parts),
        left_out=[sieve.names[n] for sieve in sieves for n in sorted(sieve.out)],
        notes=list(dict.fromkeys(reading.notes)),
        doubts=[doubt] if doubt else [],
        shares=as_shares,
    )


def read_table(
    path: str | Path,
    *,
    zone: str | None = None,
    layout: str | None = None,
    keep: Sequence[str] = (),
    drop: Sequence[str] = (),
    fill: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, Any] | None = None,
    columns: Sequence[str] = (),
    roles: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """A census download as zones × innermost categories.

    What was left out, and why, is logged, and is kept in `table.attrs["notes"]`.

    Parameters
    ----------
    zone, layout
        The heading of the zones' column; and "wide", "long" or "transposed".
    keep, drop
        Zones or categories to keep though they look like totals, or to leave out.
    fill
        A count for cells that are empty or suppressed. By default they are an error.

    Examples
    --------
    Use it to get a table for `Problem` from a file that has titles, totals and footnotes.

    >>> import pathlib, tempfile
    >>> import smsim
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "sex.csv")
    >>> _ = path.write_text("ward,Total,Men,Women\\nNorth,12,7,5\\nSouth,10,4,6")
    >>> smsim.read_table(path).loc["North"].to_dict()
    {'Men': 7, 'Women': 5}
    >>> folder.cleanup()
    """
    given: Any = (zone, layout, keep, drop, fill, decimal, encoding, sheet)
    given += (None, where or {}, columns, roles or {})
    table = read_census(File.at(path), Options(*given))
    for note in table.notes:
        logging.getLogger("smsim").warning("%s: %s", table.name, note)
    table.counts.attrs["notes"] = table.notes
    return table.counts
