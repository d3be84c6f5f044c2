"""Whether the categories that are kept count everyone once, as far as arithmetic can show."""

import math

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.errors import listing
from smsim.core.words import counted
from smsim.io.read.census.account import Account, Answer
from smsim.io.read.census.totals import sums, suspects
from smsim.io.read.languages import words

NOTHING = "Nothing in the file proves this reading: it has no totals to check it against."
MOST_TRIES = 300


def _runs(table: Floats, whole: Floats, start: int = 0) -> list[range]:
    """Runs of columns, one after another, that each add up to `whole` in every zone."""
    reach = np.concatenate([[0], np.cumsum(table.sum(axis=0))])
    target = whole.sum()
    found: list[range] = []
    ends = np.minimum(np.searchsorted(reach, reach + 0.99 * target), len(reach) - 1)
    close = np.flatnonzero(np.abs(reach[ends] - reach - target) <= 0.01 * target)
    for first in close[close >= start][:MOST_TRIES].tolist():
        if first >= start and len(found) < 12:
            last = int(ends[first])
            while last + 1 < len(reach) and reach[last + 1] - reach[first] - target <= abs(
                reach[last] - reach[first] - target
            ):
                last += 1
            if sums.evidence(whole, table[:, first:last].T) >= sums.SURE:
                found.append(range(first, last))
                start = last
    return found


def _alike(table: Floats) -> list[range]:
    """The first run of columns that later runs add up to as well, with those."""
    for end in range(2, min(table.shape[1] - 1, 120)):
        if found := _runs(table, table[:, :end].sum(axis=1), end):
            return [range(end), *found]
    return []


def _choices(groups: list[list[str]], account: Account) -> list[Answer]:
    return [
        account.answer(f'Keep "{names[0]}" to "{names[-1]}"', columns=names)
        for names in groups
        if len(names) > 1
    ]


def against_total(counts: pd.DataFrame, total: pd.Series, account: Account) -> bool:
    """Compare the categories with the file's own total. Gives whether that can be their total."""
    table, whole, names = counts.to_numpy(), total.to_numpy(), list(counts.columns)
    summed, known = table.sum(axis=1), ~np.isnan(whole)
    people = summed.sum()
    if total.sum() < 0.9 * summed[known].sum():
        some = np.flatnonzero(known)[:: known.sum() // 200 + 1]
        runs = _runs(table[some], whole[some])
        account.doubt(
            f"The categories add up to {people:,.0f}, but the largest total is "
            f"{total.sum():,.0f}. Some may overlap, or count something else. Drop those, or name "
            "the columns of one table.",
            *_choices([names[run.start : run.stop] for run in runs], account),
        )
        return False
    gaps, zones = np.abs(summed - whole)[known], int(known.sum())
    everywhere = f"in all {zones:,} zones" if zones > 1 else "in the one zone"
    said = f"The categories add up to {people:,.0f}, and the total to {total.sum():,.0f}."
    if abs(total.sum() - people) > 0.5:
        account.notes.append(said)
    if zones and gaps.max() <= 0.5:
        account.proof.append(f"The categories add up to the file's total {everywhere}.")
        account.proved = True
    elif zones and (gaps <= sums.NOISE * math.sqrt(len(names)) + 0.005 * whole[known]).all():
        account.proof.append(
            f"The categories add up to the file's total {everywhere}, to within {gaps.max():,.0f}."
        )
        account.proved = True
    else:
        account.proved = False
        account.proof.append(
            f"The categories miss the file's total in {(gaps > 0.5).sum():,} of "
            f"{counted(zones, 'zone')}, so it does not prove this reading."
        )
        chosen = account.options.drop or account.options.columns or account.options.keep
        apart = abs(total.sum() - summed[known].sum()) > 0.02 * total.sum()
        # A total and one part are a table too: the rest is what the part leaves.
        if apart and not chosen and (len(names) > 1 or words.UNIVERSE.match(names[0])):
            account.doubt(f"{said} Some may be missing, or count something else.")
    return True


def without_total(
    counts: pd.DataFrame, groups: dict[str, list[str]], sizes: dict[str, float], account: Account
) -> None:
    """Look for signs of several tables. `groups` are the sums left out, and `sizes` their sums."""
    names, options, doubts = list(counts.columns), account.options, len(account.doubts)
    table = counts.to_numpy()[:: len(counts) // 200 + 1]
    if groups:
        account.proof.append(f"Sums of other categories check out: {listing(groups, 4)}.")
    runs = _alike(table)
    for parts in sorted(groups.values(), key=len, reverse=True)[:5]:
        again = _runs(table, counts[parts].to_numpy()[:: len(counts) // 200 + 1].sum(axis=1))
        runs = again if len(again) > max(len(runs), 1) else runs
    if runs:
        account.doubt(
            f"It seems to hold several tables, as {len(runs)} runs of columns add up to the same "
            "in every zone. Together they count people several times. Name the columns of one.",
            *_choices([names[run.start : run.stop] for run in runs], account),
        )
        return
    if options.columns:
        return
    if groups:
        largest = max(groups, key=sizes.__getitem__)
        inside = set(groups[largest])
        others = [name for name in names if name not in inside]
        # A cross-tabulation has other sums of as many parts, such as the other sex.
        twins = [parts for parts in groups.values() if len(parts) == len(inside)]
        crossed = {name for parts in twins for name in parts} >= set(others)
        if others and not crossed and sizes[largest] >= 2 * counts[others].sum().median():
            account.doubt(
                f'"{largest}" is the sum of some categories, but not of {listing(others, 4)}. '
                "Those may count something else, or the same people again.",
                *_choices([groups[largest]], account),
                account.answer("They are all one table", columns=["*"]),
            )
    elif len(names) > 3 and all(map(words.OPAQUE.fullmatch, names)):
        account.doubt(
            "Its headings do not say what the columns are, and no total shows which are counts. "
            "Name the columns of one table.",
            account.answer("They are all counts of one table", columns=["*"]),
        )
    elif len(counts) >= 10 and len(names) > 2:
        _look_for_a_whole(counts, table, account)
    if len(account.doubts) == doubts:
        _look_for_scattered_parts(table, names, account)
    if len(account.doubts) == doubts:
        suspects.look_over(counts, account)


def _look_for_scattered_parts(table: Floats, names: list[str], account: Account) -> None:
    """One of the largest columns as the sum of any choice of the others."""
    for whole in np.argsort(-table.sum(axis=0))[: 3 if 3 < len(names) < 200 else 0]:
        others = np.delete(np.arange(len(names)), whole)
        others = others[(table[:, others] <= table[:, [whole]] + sums.NOISE).all(axis=0)]
        found = sums.all_but_some(table[:, whole], table[:, others].T)
        name = names[whole]
        if found and found[1] >= sums.SURE + sums.SEARCHED and not account.options.keeps([name]):
            parts = [names[n] for n in np.delete(others, found[0])]
            account.doubt(
                f'"{name}" is the sum of {listing(parts, 4)}, so people are counted twice.',
                account.answer("Drop it, as a total", drop=[name]),
                account.answer("Keep it", keep=[name]),
            )
            return


def _look_for_a_whole(counts: pd.DataFrame, table: Floats, account: Account) -> None:
    """A column that is the sum of some others, though they are not next to it."""
    largest = int(table.sum(axis=0).argmax())
    name, rest = str(counts.columns[largest]), counts.columns.delete(largest).tolist()
    runs = _runs(np.delete(table, largest, axis=1), table[:, largest])
    if runs and not account.options.keeps([name]):
        account.doubt(
            f'"{name}" is the sum of some other categories, so people are counted twice.',
            *_choices([rest[run.start : run.stop] for run in runs], account),
            account.answer("Drop it, as a total", drop=[name]),
        )
        return
    column, others = table[:, largest], np.delete(table, largest, axis=1).sum(axis=1)
    towers = bool((column > 3 * others).all()) and others.std() > 0 and column.std() > 0
    if towers and np.corrcoef(column, others)[0, 1] < 0.2 and not account.options.keeps([name]):
        account.doubt(
            f'"{name}" is far larger than the other categories, and does not rise with them. It '
            "may be a code or a measurement.",
            account.answer("Leave it out", drop=[name]),
            account.answer("It is a count", keep=[name]),
        )


def of_fractions(counts: Floats, account: Account) -> None:
    """Rates and percentages that add up to nothing in particular."""
    some = counts[:2000]
    if some.size >= 12 and some.max() <= 100 and (some % 1 > 0).mean() > 0.5:
        account.doubt(
            "Most cells are fractions, and none is over 100, so these may be percentages or rates. "
            "Give counts."
        )
