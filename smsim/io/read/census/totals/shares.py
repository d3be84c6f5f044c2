"""Tables of shares, percentages or rates, which look like tables of counts."""

import numpy as np

from smsim.core.arrays import Floats
from smsim.io.read.census.account import Account

PERCENT = 100
UNITS = (1, PERCENT)  # what shares add up to
UNIT_TOLERANCE = 0.03  # as a share: each of many percentages may have been rounded
LEAST_EXACT = 0.3  # whole percentages come to exactly 100 in this share of zones, and people do not
FEWEST_CELLS = 12  # a smaller table of small fractions may be an exercise
SAMPLE = 2000  # zones that are looked at
REMEDY = "Give counts, or scale this table to one of counts with the key harmonise."


def are_whole(counts: Floats) -> bool:
    return bool((counts == np.floor(counts)).all())


def may_be_rates(table: Floats) -> bool:
    """Whether there are fractions and nothing over 100. The total of rates is not their sum."""
    return bool((table % 1 > 0).any() and not (table > PERCENT).any())


def _common_unit(sums: Floats, whole_numbers: bool) -> int | None:
    """1 or 100, if every sum but the empty ones is about that. Otherwise None."""
    sums = sums[sums > 0]
    for unit in UNITS:
        if len(sums) and (np.abs(sums - unit) <= UNIT_TOLERANCE * unit).all():
            may_be_people = whole_numbers and (len(sums) < 2 or np.mean(sums == unit) < LEAST_EXACT)
            return None if may_be_people else unit
    return None


def note(counts: Floats) -> str | None:
    """What to say of a table whose zones, or whose categories, each add up to 1 or 100."""
    whole_numbers = are_whole(counts)
    if unit := _common_unit(counts.sum(axis=1), whole_numbers):
        people = "1 person" if unit == 1 else "100 people"
        return (
            f"Every zone adds up to {unit}, so these seem to be shares, and people.csv will have "
            f"{people} a zone. {REMEDY}"
        )
    if whole_numbers or min(counts.shape) < 2:
        return None
    if unit := _common_unit(counts.sum(axis=0), whole_numbers):
        return (
            f"Every category adds up to {unit} over the zones, so these seem to be shares. Give "
            "counts."
        )
    return None


def doubt_rates(counts: Floats, account: Account) -> None:
    """Ask about a table of small fractions that add up to nothing in particular."""
    sample = counts[:SAMPLE]
    mostly_fractions = np.count_nonzero(sample % 1 > 0) > sample.size / 2
    if sample.size >= FEWEST_CELLS and sample.max() <= PERCENT and mostly_fractions:
        account.doubt(
            "Most cells are fractions, and none is over 100, so these may be percentages or rates. "
            "Give counts."
        )
