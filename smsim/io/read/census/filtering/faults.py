"""Cells that are not counts, and the ways round them that will work."""

import numpy as np
import pandas as pd

from smsim.core.arrays import Ints, Mask
from smsim.core.words import counted
from smsim.io.read.census.account import Account, Answer
from smsim.io.read.census.layout.sheet import Sheet
from smsim.io.read.options import MOST_COUNT


def _answers(table: pd.DataFrame, bad: Mask, gaps: Mask, account: Account) -> list[Answer]:
    answers = []
    if not (bad & ~gaps).any():
        cells = f"the {bad.sum():,} empty cells" if bad.sum() > 1 else "the empty cell"
        answers.append(account.answer(f"Fill {cells} with 0", fill=0))
    for one, several, labels, faulty in (
        ("zone", "zones", table.index, bad.any(axis=1)),
        ("category", "categories", table.columns, bad.any(axis=0)),
    ):
        if not faulty.all():
            these = f"those {faulty.sum():,} {several}" if faulty.sum() > 1 else f"that {one}"
            answers.append(account.answer(f"Leave out {these}", drop=labels[faulty].tolist()))
    return answers


def require_counts(
    sheet: Sheet, table: pd.DataFrame, cells: Ints, gaps: Mask, account: Account
) -> None:
    """`gaps` are the cells that the option `fill` would fill."""
    grid, values = sheet.grid, table.to_numpy()
    bad = ~((values >= 0) & (values <= MOST_COUNT))
    if not bad.any():
        return
    worst = bad & ~gaps if (bad & ~gaps).any() else bad
    row, column = divmod(int(worst.argmax()), bad.shape[1])
    cell, whose = cells[row, column], f'"{table.columns[column]}" in zone {table.index[row]}'
    others = int(bad.sum()) - 1
    more = f" {counted(others, 'more cell is', 'more cells are')} faulty too."
    more, account.faulty = more if others else "", cells[bad & (cells >= 0)]
    answers = _answers(table, bad, gaps, account)
    remedy = "Correct the file, or choose:" if answers else "Correct the file."
    if cell < 0:
        raise account.ask(f"{grid.name} has no row for {whose}.{more} {remedy}", *answers)
    code = grid.codes.flat[cell]
    why = "marks a suppressed or missing count" if sheet.marker[code] else "is not a count"
    if values[row, column] > MOST_COUNT:
        why = "is too large for a count"
    fault = f'is "{grid.texts[code]}", which {why}' if code else "is empty"
    line, place = divmod(int(cell), grid.codes.shape[1])
    account.fault = line, place
    raise account.ask(f"{grid.at(line)}: {whose} {fault}.{more} {remedy}", *answers)


def dashes_are_zero(counts: np.ndarray, total: np.ndarray, dashes: Mask) -> bool:
    """Whether zones with dashes add up to their totals as well as the others do."""
    gaps, dashed = np.abs(np.nansum(counts, axis=1) - total), dashes.any(axis=1)
    usual = np.nan_to_num(gaps[~dashed]).max(initial=0)
    if usual > 0.02 * np.nan_to_num(total).mean():
        return False
    return bool((gaps[dashed] <= usual + 0.5).all() and (total[dashed] > 0).any())
