"""In a table with no total, columns that do not behave like categories of one population."""

import re

import numpy as np
import pandas as pd

from smsim.core.arrays import Floats
from smsim.core.errors import listing
from smsim.io.read.census.account import Account
from smsim.io.read.languages import words

FEWEST_ZONES, MOST_COLUMNS = 12, 200
BAND = re.compile(r"(?<![\d.])\d{1,2}(?: ?(?:[-–]|to) ?\d{1,3}|\+)$")


def _strangers(table: Floats) -> list[int]:
    """Columns that are never zero, and do not rise with a zone's size though most others do."""
    ranks = pd.DataFrame(table).rank().to_numpy()
    varied = np.flatnonzero(ranks.std(axis=0) > 0)
    if len(varied) < 3:
        return []
    alike = np.corrcoef(ranks[:, varied].T)
    together = alike[(alike > 0.8).sum(axis=1).argmax()]
    if (together > 0.8).sum() < max(2, len(varied) / 2):
        return []
    return list(varied[(together < 0.35) & (table[:, varied].min(axis=0) > 0)])


def _is_whole(table: Floats) -> bool:
    """Whether the first column exceeds each other one, and they keep a steady ratio to it."""
    first, rest = table[:, 0], table[:, 1:]
    if not (first > 1.3 * rest.max(axis=1)).all():
        return False
    ratio = rest.sum(axis=1) / first
    return bool(ratio.mean() > 0.25 and 0 < ratio.std() < 0.2 * ratio.mean())


def _are_one_count(table: Floats, names: list[str]) -> bool:
    """Whether all the columns are nearly the same, as one count at several dates is."""
    top, bottom = table.max(axis=1), table.min(axis=1)
    if np.mean(bottom >= 0.85 * top) < 0.9 or top.std() < 0.3 * top.mean():
        return False
    if len(names) == 2:  # they may be the sexes
        ahead = np.mean(table[:, 0] > table[:, 1])
        return not any(map(words.SEX.search, names)) and ahead in (0, 1)
    return True


def look_over(counts: pd.DataFrame, account: Account) -> None:
    if len(counts) < FEWEST_ZONES or not 1 < counts.shape[1] <= MOST_COLUMNS:
        return
    table, names = counts.to_numpy()[:: len(counts) // 300 + 1], list(counts.columns)
    odd = [names[n] for n in _strangers(table) if not account.options.keeps([names[n]])]
    odd = [name for name in odd if not BAND.search(name)]  # the old are few where students are many
    if odd:
        account.doubt(
            f"Unlike the other categories, {listing(odd, 4)} does not rise with a zone's size. It "
            "may be a code, a percentage or a measurement.",
            account.answer("Leave it out", drop=odd),
            account.answer("It is a count", keep=odd),
        )
    elif _are_one_count(table, names):
        account.doubt(
            f"{listing(names, 4)} are nearly equal in every zone, so they may count the same "
            "people.",
            *(account.answer(f'Keep only "{name}"', columns=[name]) for name in names[::-1][:12]),
            account.answer("They are categories", columns=["*"]),
        )
    elif _is_whole(table) and not account.options.keeps(names[:1]):
        account.doubt(
            f'"{names[0]}" is the largest column in every zone, and the others keep in step with '
            "it. It may be the whole population, or they may count something else.",
            account.answer("They are all categories", keep=names[:1]),
            account.answer("Keep only that column", columns=names[:1]),
            account.answer("Leave it out", drop=names[:1]),
        )
