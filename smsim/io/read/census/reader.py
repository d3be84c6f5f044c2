"""A census download as zones × innermost categories, with an account of what was left out."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smsim.core.errors import hint
from smsim.io.read.cells import decimal_marks
from smsim.io.read.cells.grid import beside
from smsim.io.read.census.account import Account
from smsim.io.read.census.filtering.steps import Sifting
from smsim.io.read.census.layout import arrange, label_words
from smsim.io.read.census.layout.codebook import read_codebook
from smsim.io.read.census.layout.sources import open_sheet
from smsim.io.read.census.totals import overlaps, proof, shares
from smsim.io.read.languages import words
from smsim.io.read.options import Options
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
    #: what the file's own arithmetic shows of this reading
    proof: list[str] = field(default_factory=list)

    @cached_property
    def names(self) -> pd.Series | None:
        """The column that reads most like the zones' names."""
        step = len(self.places) // 1000 + 1
        distinct = {
            heading: len(column.unique())
            for heading, column in self.places.items()
            if not words.CODE.search(heading)
            and column.iloc[::step].str.contains("[^\\W\\d]{3}").mean() > 0.5
        }
        if 2 * max(distinct.values(), default=0) <= len(self.places):
            return None
        return self.places[max(distinct, key=distinct.__getitem__)]


def _proposed(file: File, account: Account) -> Sifting:
    """Every cell that may be a count, by zone and category."""
    sheet, blocks = open_sheet(file, account)
    codebook = read_codebook(beside(file, account.options.sheet))
    labelled = arrange.whole_table(sheet, blocks, codebook, account)
    keys = account.plan.keys
    known = {key.casefold() for key in (*keys.values(), *labelled.side)}
    known |= {f"column {place + 1}" for place in keys}
    known |= {text.casefold() for text in sheet.grid.row(blocks[0].headings[-1])}
    for key in account.options.roles:
        if key.strip().casefold() not in known and not account.plan.turned:
            near = hint(key, list(keys.values())[:5000])
            raise account.ask(f'{sheet.grid.name} has no column "{key}" to give a role. {near}')
    return Sifting(sheet, labelled, account)


def _proved(
    sifting: Sifting, counts: pd.DataFrame, total: int | None, groups: dict[str, list[str]]
) -> pd.Series | None:
    """Put the reading to the proof. Gives the file's own total, if it has one."""
    account, zones = sifting.account, sifting.zones.kept
    if total is not None:
        whole = pd.Series(sifting.values[zones, total], counts.index)
        return whole if proof.against_total(counts, whole, account) else None
    sizes = dict(zip(sifting.columns.names, np.nansum(sifting.values[zones], axis=0), strict=True))
    proof.without_total(counts, groups, sizes, account)
    if account.proof:
        account.proof.append("The file has no total of all the categories to check them against.")
    else:
        account.proof.append(proof.NOTHING)
    return None


def read_with(file: File, account: Account) -> Table:
    """Read a table, and keep the account of that."""
    sifting = _proposed(file, account)
    total_columns: list[int] = []
    try:
        sifting.choose_columns()
        sifting.read_numbers()
        sifting.leave_total_zones()
        sifting.leave_columns_without_counts()
        total_columns, parts = sifting.leave_total_categories()
        total_column = sifting.total(total_columns, parts)
        sifting.settle_dashes(total_column)
        counts = sifting.counts()
    finally:
        sifting.note_roles(total_columns)
        account.notes += sifting.left_out()
    groups = sifting.groups(parts)
    total = _proved(sifting, counts, total_column, groups)
    label_words.doubt(account, adds_up=total is not None and account.proved)
    if account.overlapping:
        account.proof[:] = [overlaps.UNPROVED]
    values, kept = counts.to_numpy(), sifting.remaining()
    whole = bool((values == np.floor(values)).all())
    if not account.options.decimal and (
        doubt := decimal_marks.doubt(sifting.grid, sifting.codes[kept])
    ):
        account.doubt(doubt)
    if not (as_shares := shares.note(values)) and not whole:
        proof.of_fractions(values, account)
    doubts = [str(doubt) for doubt in account.doubts]
    sieves = sifting.columns, sifting.zones
    return Table(
        name=sifting.grid.name,
        counts=counts.astype(np.int64) if whole else counts,
        places=sifting.side.iloc[sifting.zones.kept, 1:].set_axis(counts.index),
        total=total,
        groups=groups,
        left_out=[sieve.names[n] for sieve in sieves for n in sorted(sieve.out)],
        notes=list(dict.fromkeys([*account.notes, *doubts, *filter(None, [as_shares])])),
        doubts=doubts,
        shares=as_shares,
        proof=account.proof,
    )


def read_census(file: File, options: Options) -> Table:
    return read_with(file, Account(options))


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

    What was left out, and why, is logged, and is kept in `table.attrs["notes"]`. Those notes
    that may mean a wrong reading are in "doubts" too, and "proof" has what the totals show.

    Parameters
    ----------
    zone, layout
        The heading of the zones' column; and "wide", "long", "transposed", "one-area" or
        "numbered".
    keep, drop
        Zones or categories to keep though they look like totals, or to leave out.
    fill
        A count for cells that are empty or suppressed. By default they are an error.
    where, columns, roles
        By heading, the values of the rows to keep; the only columns that are counts, with * for
        any text; and by heading, what a column is.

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
    chosen: Any = {"where": where or {}, "columns": columns, "roles": roles or {}}
    table = read_census(File.at(path), Options(*given, **chosen))
    for note in table.notes:
        logging.getLogger("smsim").warning("%s: %s", table.name, note)
    table.counts.attrs |= {"notes": table.notes, "proof": table.proof, "doubts": table.doubts}
    return table.counts
