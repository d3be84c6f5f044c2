"""Whether "-" in a cell means zero. Some offices use it so, and others for a withheld count.

Dashes are read as zero until the totals have been found. RULES lists what can then prove it.
"""

import numpy as np

from smsim.core.errors import listing
from smsim.core.words import counted
from smsim.io.read.census.filtering.candidates import Candidates
from smsim.io.read.census.totals.proof import EXACT

LOOSE_TOTAL = 0.02  # of the average total: if other zones miss by more, totals prove nothing
FEWEST_AREAS = 4  # with fewer, one may equal the sum of the others by chance
FEWEST_FOR_EMPTY_ZONES = 10  # zones: in a smaller table, a row of dashes is better looked at


def categories_add_up(table: Candidates, total: int | None) -> str | None:
    """Zones with dashes add up to the file's total as well as the other zones do."""
    if total is None:
        return None
    totals = table.values[table.zones.kept, total]
    gaps = np.abs(np.nansum(table.kept_values(), axis=1) - totals)
    dashed = table.dashes[table.kept_cells()].any(axis=1)
    usual_gap = np.nan_to_num(gaps[~dashed]).max(initial=0)
    if usual_gap > LOOSE_TOTAL * np.nan_to_num(totals).mean():
        return None
    if (gaps[dashed] <= usual_gap + EXACT).all() and (totals[dashed] > 0).any():
        return "their zones then add up to the total"
    return None


def zones_add_up(table: Candidates, total: int | None) -> str | None:
    """The zones add up exactly to a larger area that was left out."""
    values = table.values[:, table.categories.kept]
    summed = values[table.zones.kept].sum(axis=0)
    left_out = values[list(table.zones.reasons)]
    if len(values) >= FEWEST_AREAS and summed.any() and (left_out == summed).all(axis=1).any():
        return "the zones then add up to their total"
    return None


#: Each gives the reason that dashes are zero, or None. `total` is the column of the file's total.
RULES = (categories_add_up, zones_add_up)


def settle(table: Candidates, total: int | None) -> None:
    """Keep dashes as zero if a rule proves it, and otherwise make them missing.

    A few zones that have nothing but dashes are taken to be empty, with a doubt.
    """
    account = table.account
    dashes = table.dashes[table.kept_cells()]
    if not dashes.any():
        return
    for rule in RULES:
        if reason := rule(table, total):
            account.proof.append(f'"-" is zero in {counted(dashes.sum(), "cell")}, as {reason}.')
            return
    table.values[table.dashes] = np.nan
    zones = table.zones.kept
    empty = zones[dashes.all(axis=1)]
    if len(zones) >= FEWEST_FOR_EMPTY_ZONES and 0 < len(empty) < len(zones) / 2:
        table.values[empty] = 0
        names = table.zones.names_of(empty)
        account.doubt(
            f"Zones with a dash in every cell are taken to be empty: {listing(names, 3)}.",
            account.answer("They are empty", fill=0),
            account.answer("Leave them out", drop=names),
        )
