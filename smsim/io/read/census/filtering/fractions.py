"""Columns of fractions among whole numbers, whose headings give no warning.

Counts may be fractions too, if they are estimates. RULES, at the end, lists the signs that they
are percentages or averages instead.
"""

import numpy as np

from smsim.core.arrays import Floats, Ints, Mask
from smsim.io.read.census.totals import shares, sums

SAMPLE = 2000  # zones that are looked at
MOST_COLUMNS = 200  # that are compared, in looking for a total of the fractions
LONE_FEWEST_ZONES = 10  # in a smaller table, one column may have all the fractions by chance
LONE_FEWEST_COLUMNS = 4
RATES_FEWEST_ZONES = 4
# Shares of a column's cells that are fractions. With one decimal place, a tenth are whole anyway.
NEARLY_ALL_CELLS = 0.7
MOST_CELLS = 0.5
SOME_CELLS = 0.2  # enough if none is over 100: a rare category's percentage is often 0
LARGE_COUNT = 300  # whole numbers above this are surely counts, and not rounded percentages
TOTAL_TOLERANCE = 0.02  # as a share: how near rounded parts come to their total
SUBTOTAL_TOLERANCE = 0.0005  # stricter, as many subtotals are tried


def the_only_fractions(counts: Floats, fractional: Floats) -> Mask:
    """One column of fractions among several of whole numbers is an average, such as an age."""
    zones, columns = counts.shape
    large_enough = zones >= LONE_FEWEST_ZONES and columns >= LONE_FEWEST_COLUMNS
    if large_enough and np.count_nonzero(fractional) == 1:
        return fractional > NEARLY_ALL_CELLS
    return np.zeros(columns, dtype=bool)


def shares_beside_counts(counts: Floats, fractional: Floats) -> Mask:
    """Columns that add up to 1 or 100, beside at least as many whole ones, are their shares."""
    found = fractional > 0
    if len(counts) > 1 and 1 < found.sum() <= len(found) / 2:
        summed = counts[:, found].sum(axis=1)
        summed = summed[summed > 0]
        if any(np.allclose(summed, unit, rtol=TOTAL_TOLERANCE) for unit in shares.UNITS):
            return found
    return np.zeros_like(found)


def rates_beside_large_counts(counts: Floats, fractional: Floats) -> Mask:
    """Fractions beside large whole numbers are rates, unless one of those is their total."""
    found = fractional > MOST_CELLS
    whole = np.nan_to_num(counts[:, fractional == 0])
    if len(counts) < RATES_FEWEST_ZONES or not found.any() or whole.max(initial=0) <= LARGE_COUNT:
        return np.zeros_like(found)
    running = np.cumsum(np.nansum(counts[:, fractional > 0], axis=0))[:MOST_COLUMNS]
    totals = whole.sum(axis=0)[:MOST_COLUMNS]
    has_total = np.isclose(totals, running[-1], rtol=TOTAL_TOLERANCE).any()
    has_subtotal = np.isclose(totals[:, None], running[1:], rtol=SUBTOTAL_TOLERANCE).any()
    if has_total or has_subtotal:
        return np.zeros_like(found)
    may_be_percentages = np.nan_to_num(counts).max(axis=0) <= shares.PERCENT
    return found | (may_be_percentages & (fractional > SOME_CELLS))


#: Each is given zones × columns, and the share of each column's cells that are fractions. A column
#: is left out if any rule gives it.
RULES = (the_only_fractions, shares_beside_counts, rates_beside_large_counts)


def not_counts(counts: Floats) -> Ints:
    """The columns of zones × columns whose fractions show that they are not counts."""
    sample = counts[:: sums.sample_step(len(counts), SAMPLE)]
    fractional = (sample > np.floor(sample)).mean(axis=0)
    found = np.zeros(len(fractional), dtype=bool)
    if fractional.any():
        for rule in RULES:
            found |= rule(sample, fractional)
    return np.flatnonzero(found)
