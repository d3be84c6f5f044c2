"""Tables of shares or percentages, which look like tables of counts."""

import numpy as np

from smsim.core.arrays import Floats

REMEDY = "Give counts, or scale this table to one of counts with the key harmonise."


def _unit(sums: Floats, whole: bool) -> int | None:
    """1 or 100, if the sums are all that, but for rounding and for empty ones."""
    sums = sums[sums > 0]
    for unit in (1, 100):
        if len(sums) and (np.abs(sums - unit) <= 0.03 * unit).all():
            # Whole numbers may be people who happen to come to about 100.
            chance = whole and (len(sums) < 2 or np.mean(sums == unit) < 0.3)
            return None if chance else unit
    return None


def may_be_rates(table: Floats) -> bool:
    """Whether there are fractions and nothing over 100. The total of rates is not their sum."""
    return bool((table % 1 > 0).any() and not (table > 100).any())


def note(counts: Floats) -> str | None:
    """What to say of a table whose zones, or whose categories, each add up to 1 or 100."""
    whole = bool((counts == np.floor(counts)).all())
    if unit := _unit(counts.sum(axis=1), whole):
        people = "1 person" if unit == 1 else "100 people"
        return (
            f"Every zone adds up to {unit}, so these seem to be shares, and people.csv will have "
            f"{people} a zone. {REMEDY}"
        )
    if not whole and min(counts.shape) > 1 and (unit := _unit(counts.sum(axis=0), whole)):
        return (
            f"Every category adds up to {unit} over the zones, so these seem to be shares. Give "
            "counts."
        )
    return None
