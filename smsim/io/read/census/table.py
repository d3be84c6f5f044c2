"""A census download as zones × innermost categories, with an account of what was left out."""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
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


class _Sieve:
    """The zones or the categories that are still in, and why the others are not."""

    def __init__(
        self, kind: str, names: list[str], aliases: Sequence[Facets], options: Options
    ) -> None:
        self.kind, self.names, self.aliases, self.options = kind, names, aliases, options
        self.out: dict[int, str] = {}
        if options.drop:
            self.out = {n: "as asked" for n, own in enumerate(aliases) if options.drops(own)}

    def leave(self, items: Iterable[int], reason: str) -> None:
        for item in items:
            if not self.options.keeps(self.aliases[item]):
                self.out.setdefault(item, reason)

    def leave_totals(self, found: totals.Totals, among: Ints, notes: list[str]) -> None:
        for item, reason in found.reasons.items():
            self.leave([among[item]], reason)
        for item in among[found.doubtful]:
            if item not in self.out and not self.options.keeps(self.aliases[item]):
                notes.append(
                    f'Kept "{self.names[item]}", which is about as large as all the other '
                    f"{self.kind} together, or larger. Drop it if it is a total."
                )

    @property
    def kept(self) -> Ints:
        return np.delete(np.arange(len(self.names)), list(self.out))

    def account(self) -> list[str]:
        by_reason = defaultdict(list)
        for item in sorted(self.out):
            by_reason[self.out[item]].append(self.names[item])
        return [
            f"Left out {len(own):,} of the {self.kind} ({reason}): {listing(own, 8)}."
            for reason, own in by_reason.items()
        ]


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
    inner = pd.Index([own for n, own in enumerate(labels) if n not in found.reasons])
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
    more = f" {len(bad) - 1:,} more cells are faulty too." * (len(bad) > 1)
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
        any(map(words.NOT_A_COUNT.search, facets)) or (own != facets[-1] and own in headed)
        for facets, own in zip(top, estimates, strict=True)
    ]


def _fractions(counts: Floats) -> Ints:
    """Among whole numbers: a lone column of fractions, or columns that add up to 1 or 100."""
    fractional = (counts % 1 > 0).mean(axis=0)
    lone = min(counts.shape) > 3 and len(counts) >= 10 and np.count_nonzero(fractional) == 1
    whole = counts[:, fractional > 0].sum(axis=1)
    shares = any(np.allclose(whole[whole > 0], unit, rtol=0.02) for unit in (1, 100))
    shares &= len(counts) > 1 and 1 < int(np.count_nonzero(fractional)) <= len(fractional) / 2
    return np.flatnonzero(((fractional > 0.7) & lone) | ((fractional > 0) & shares))


def read_census(file: File, options: Options) -> Table:
    grid = read_grid(file, options.sheet, options.encoding)
    sheet, notes = Sheet(grid), list(grid.notes)
    piece = layout.whole_table(sheet, find_blocks(sheet, notes), options, notes)
    side, cells = piece.side, piece.cells

    codes = np.where(cells < 0, 0, grid.codes.take(cells))
    measures = _measures(piece.top)
    counted = [n for n, measure in enumerate(measures) if not measure and codes[:, n].any()]
    short = dict(
        zip(counted, headings.without_shared([piece.top[n] for n in counted]), strict=True)
    )
    labels = [short.get(n, facets) for n, facets in enumerate(piece.top)]
    names = [JOINT.join(label) for label in labels]
    aliases = [(name, *facets) for name, facets in zip(names, piece.top, strict=True)]
    columns = _Sieve("categories", names, aliases, options)
    zones = _Sieve("zones", side.iloc[:, 0].tolist(), side.to_numpy(object).tolist(), options)
    known = (
        text for own in (aliases, zones.aliases, [side.columns]) for row in own for text in row
    )
    _require_known(grid.name, options, known)
    columns.leave(
        np.flatnonzero(measures), "not counts: margins of error, percentages and the like"
    )

    def remaining() -> tuple[Any, ...]:
        if not (len(zones.kept) and len(columns.kept)):
            account = " ".join([*zones.account(), *columns.account()])
            raise InputError(f"{grid.name} has no counts left. {account} Keep some of those.")
        return np.ix_(zones.kept, columns.kept)

    values = np.full(cells.shape, np.nan)
    values[remaining()] = decimal_marks.values(grid, codes[remaining()], options.decimal, notes)
    among = zones.kept
    zones.leave_totals(totals.of_zones(side.iloc[among], values[remaining()]), among, notes)
    columns.leave(np.flatnonzero(~codes[zones.kept].any(axis=0)), "empty")
    columns.leave(columns.kept[_fractions(values[remaining()])], "fractions, among whole numbers")
    among = columns.kept
    found = totals.of_categories([labels[n] for n in among], values[remaining()])
    for n, name in zip(among, _distinct([names[n] for n in among], found, grid.name), strict=True):
        names[n] = name
    columns.leave_totals(found, among, notes)

    gaps = ((codes == 0) | sheet.marker[codes])[remaining()]
    index = pd.Index(side.iloc[zones.kept, 0], name="zone")
    counts = pd.DataFrame(values[remaining()], index, [names[n] for n in columns.kept])
    if options.fill is not None and gaps.any():
        counts = counts.mask(gaps, options.fill)
        notes.append(f"Filled {gaps.sum():,} empty or suppressed cells with {options.fill:g}.")
    _require_counts(sheet, counts, cells[remaining()])
    notes += [*zones.account(), *columns.account()]
    parts = {n: among[sums.leaves(found.parts, n)] for n in found.parts}
    wholes = [
        pd.Series(values[zones.kept, among[n]], index)
        for n in found.reasons
        if all(map(words.TOTAL.search, labels[among[n]]))
        or set(columns.kept) <= {*parts.get(n, ())}
    ]
    total, people = max(wholes, key=pd.Series.sum, default=None), counts.to_numpy().sum()
    if total is not None and total.sum() < 0.9 * people:
        notes.append(
            f"The categories add up to {people:,.0f}, but the largest total is {total.sum():,.0f}. "
            "Some may overlap, or count something else. Drop those."
        )
        total = None
    if total is not None and abs(total.sum() - people) > 0.5:
        notes.append(
            f"The categories add up to {people:,.0f}, and the total to {total.sum():,.0f}."
        )
    groups = {
        names[among[n]]: [names[leaf] for leaf in own if leaf not in columns.out]
        for n, own in parts.items()
        if among[n] in columns.out
    }
    doubt = None if options.decimal else decimal_marks.doubt(grid, codes[remaining()])
    doubts, as_shares = [doubt] if doubt else [], shares.note(counts.to_numpy())
    notes += filter(None, [doubt, as_shares])
    return Table(
        grid.name,
        counts.astype(np.int64) if (counts % 1 == 0).all(axis=None) else counts,
        side.iloc[zones.kept, 1:].set_axis(index),
        total,
        groups,
        [sieve.names[n] for sieve in (columns, zones) for n in sorted(sieve.out)],
        list(dict.fromkeys(notes)),
        doubts,
        as_shares,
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
    table = read_census(File.at(path), Options(*given))
    for note in table.notes:
        logging.getLogger("smsim").warning("%s: %s", table.name, note)
    table.counts.attrs["notes"] = table.notes
    return table.counts
