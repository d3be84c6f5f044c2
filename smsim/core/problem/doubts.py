"""Inputs that can be fitted, but that may not mean what was intended."""

from collections.abc import Iterator

import numpy as np

from smsim.core.arrays import divide
from smsim.core.errors import listing
from smsim.core.problem.aligned import Aligned

# Totals further apart than this share are more than the noise of rounding.
TOTALS_TOLERANCE = 0.01


def _unequal_totals(data: Aligned) -> Iterator[str]:
    totals = data.totals()
    spread = np.ptp(totals, axis=1)
    gaps = np.where(spread == 0, 0, divide(spread, totals.min(axis=1), np.inf))
    apart = gaps > TOTALS_TOLERANCE
    if apart.any():
        worst = totals[gaps.argmax()]
        yield (
            f"The tables' totals differ by more than 1% in {apart.sum():,} of {len(gaps):,} "
            f'zones. In zone {data.zones[gaps.argmax()]}, "{data.constraints[worst.argmax()]}" '
            f'has {worst.max():,.6g} and "{data.constraints[worst.argmin()]}" has '
            f"{worst.min():,.6g}. Check that they count the same people, or scale them with "
            "problem.harmonise(to=...)."
        )


def _missing_answers(data: Aligned) -> Iterator[str]:
    absent = data.codes < 0
    if absent.any():
        names = [name for name in data.constraints if (data.codes_of(name) < 0).any()]
        yield (
            f"{absent.any(axis=1).sum():,} respondents have no answer for {listing(names)}, "
            "so they get no weight. Fill in their answers to use them."
        )


def _empty_categories(data: Aligned) -> Iterator[str]:
    wanted = data.targets.sum(axis=0)
    for place in np.flatnonzero((data.patterns.incidence.sum(axis=1) == 0) & (wanted > 0)):
        name, category = data.controls[place]
        yield (
            f'Table "{name}" has {wanted[place]:,.6g} people in "{category}", but nobody in '
            "the survey is in that category. Merge it with another, or add respondents."
        )


def find_doubts(data: Aligned) -> list[str]:
    return [*_unequal_totals(data), *_missing_answers(data), *_empty_categories(data)]
